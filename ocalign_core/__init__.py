"""Object-centric alignments: where a business process departed from its rules.

The names here are the public API, and stay compatible from release to release. The subpackages may change.
Each name is imported on first use, so that a program pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ocalign_core.version import __version__ as __version__

_HOMES = {
    "support.errors": "InputError InvalidAlignmentError OCAlignError",
    "log.event_log": "Attribute Event EventLog",
    "log.execution": "Execution",
    "log.variants": "Variant variants",
    "net.petri_net": "Arc Net Place Transition",
    "formats.logs": "read_log",
    "formats.nets": "read_net write_net",
    "alignment.settings": "Ignore Settings",
    "alignment.scope": "Population split_log",
    "alignment.alignment": "Alignment Move",
    "alignment.graph": "alignment_graph",
    "alignment.replay": "check_alignment",
    "formats.results": "write_results",
    "run.flattened": "compare_flattened",
    "run": "align align_log",
    "discovery.options": "DiscoveryOptions",
    "discovery.worker": "discover",
    "discovery.ocpa_logs": "log_from_ocpa log_to_ocpa",
    "discovery.ocpa_nets": "net_from_ocpa net_to_ocpa",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = [
    "Alignment",
    "Arc",
    "Attribute",
    "DiscoveryOptions",
    "Event",
    "EventLog",
    "Execution",
    "Ignore",
    "InputError",
    "InvalidAlignmentError",
    "Move",
    "Net",
    "OCAlignError",
    "Place",
    "Population",
    "Settings",
    "Transition",
    "Variant",
    "align",
    "align_log",
    "alignment_graph",
    "check_alignment",
    "compare_flattened",
    "discover",
    "log_from_ocpa",
    "log_to_ocpa",
    "net_from_ocpa",
    "net_to_ocpa",
    "read_log",
    "read_net",
    "split_log",
    "variants",
    "write_net",
    "write_results",
]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if TYPE_CHECKING:
    from ocalign_core.alignment.alignment import Alignment, Move
    from ocalign_core.alignment.graph import alignment_graph
    from ocalign_core.alignment.replay import check_alignment
    from ocalign_core.alignment.scope import Population, split_log
    from ocalign_core.alignment.settings import Ignore, Settings
    from ocalign_core.discovery.ocpa_logs import log_from_ocpa, log_to_ocpa
    from ocalign_core.discovery.ocpa_nets import net_from_ocpa, net_to_ocpa
    from ocalign_core.discovery.options import DiscoveryOptions
    from ocalign_core.discovery.worker import discover
    from ocalign_core.formats.logs import read_log
    from ocalign_core.formats.nets import read_net, write_net
    from ocalign_core.formats.results import write_results
    from ocalign_core.log.event_log import Attribute, Event, EventLog
    from ocalign_core.log.execution import Execution
    from ocalign_core.log.variants import Variant, variants
    from ocalign_core.net.petri_net import Arc, Net, Place, Transition
    from ocalign_core.run import align, align_log
    from ocalign_core.run.flattened import compare_flattened
    from ocalign_core.support.errors import InputError, InvalidAlignmentError, OCAlignError
