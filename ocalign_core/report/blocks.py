"""The parts of a working paper. How they look on a page is not decided here."""

from typing import TypeAlias

from msgspec import Struct

from ocalign_core.audit.overview import Figure
from ocalign_core.findings.finding import Finding
from ocalign_core.net.petri_net import Net
from ocalign_core.report.tables import Table

# A paper that nobody can read is no evidence. The workbook has everything.
MOST_LISTED = 50


class Heading(Struct, frozen=True):
    text: str
    level: int = 1


class Paragraph(Struct, frozen=True):
    """An `alert` must not be overlooked."""

    text: str
    alert: bool = False


class KeyFigures(Struct, frozen=True):
    figures: dict[str, str]


class Chart(Struct, frozen=True):
    caption: str
    bars: tuple[Figure, ...]


class NetPicture(Struct, frozen=True):
    """A section of its own, since it may need a page of its own."""

    title: str
    caption: str
    net: Net


class ExampleGraph(Struct, frozen=True):
    caption: str
    finding: Finding


Block: TypeAlias = Heading | Paragraph | KeyFigures | Table | Chart | NetPicture | ExampleGraph


def part_of(shown: int, total: int) -> str:
    return f" Listed are {shown:,} of {total:,}; the workbook has them all." if shown < total else ""
