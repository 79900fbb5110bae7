"""Reading and writing object-centric Petri nets. Formats are told apart by content."""

from ocalign_core.formats.nets.native import net_from_document, net_to_document
from ocalign_core.formats.nets.reader import DEFAULT_TYPE, NotANetError, read_bpmn, read_net, read_nets
from ocalign_core.formats.nets.writer import write_net

__all__ = [
    "DEFAULT_TYPE",
    "NotANetError",
    "net_from_document",
    "net_to_document",
    "read_bpmn",
    "read_net",
    "read_nets",
    "write_net",
]
