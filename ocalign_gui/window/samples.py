"""The samples on the start screen."""

from pathlib import Path

from msgspec import Struct

from ocalign_core.support.resources import resource_path
from ocalign_gui.state.workspace import Page


class Sample(Struct, frozen=True):
    """`page` is the one that shows the sample best."""

    title: str
    description: str
    log: Path
    net: Path
    page: Page
    controls: Path | None = None


SAMPLES = (
    Sample(
        "Purchase to pay",
        "Simulated orders, invoices and payments, with control failures to find and review.",
        resource_path("samples", "purchase-to-pay", "log.json.gz"),
        resource_path("samples", "purchase-to-pay", "net.json"),
        "overview",
        resource_path("samples", "purchase-to-pay", "controls.json"),
    ),
    Sample(
        "Packaging",
        "One package with two items. Small enough to learn how to read an alignment.",
        resource_path("samples", "packaging", "log.json"),
        resource_path("samples", "packaging", "net.json"),
        "executions",
    ),
)


def sample_of(log_file: Path | None) -> Sample | None:
    return next((sample for sample in SAMPLES if sample.log == log_file), None)
