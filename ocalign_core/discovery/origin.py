"""Telling a net that only describes its log from one that tests it."""

from msgspec.json import encode
from msgspec.structs import replace

from ocalign_core.discovery.options import NAME, DiscoveryOptions
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.editing import sorted_structure
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InputError

TESTS_NOTHING = "The net was discovered from this log and never edited. It describes the log, and tests nothing."


def marked(net: Net, log: EventLog) -> Net:
    """The net with the mark that it was discovered from this log. An edit voids the mark, and moving a node doesn't."""
    return replace(net, discovered=f"{_structure(net)}-{_paths(log, net)}")


def only_describes(net: Net, log: EventLog) -> bool:
    """Whether the net was discovered from this log and never edited, so that it states no policy."""
    if not net.discovered:
        return _looks_discovered(net, log)
    structure, _, paths = net.discovered.partition("-")
    return structure == _structure(net) and paths == _paths(log, net)


def _looks_discovered(net: Net, log: EventLog) -> bool:
    """Earlier versions left no mark, but their name and their ids, and a net that allows all that the log does."""
    if net.name != NAME:
        return False
    from ocalign_core.discovery.behaviour import behaviour_of
    from ocalign_core.discovery.canonical import canonical
    from ocalign_core.discovery.paths import PathChecker

    if _structure(canonical(net)) != _structure(net):
        return False
    try:
        behaviour = behaviour_of(log, DiscoveryOptions(object_types=net.object_types, activities=net.activities))
    except InputError:  # the log lacks one of them
        return False
    variable = {(rule.label, kind) for rule in firing_rules(net).values() for kind in rule.variable}
    return variable == behaviour.variable and all(
        all(map(PathChecker(net, kind).fits, traces)) for kind, traces in behaviour.traces.items()
    )


def _structure(net: Net) -> str:
    return _digest(*sorted_structure(net))


def _paths(log: EventLog, net: Net) -> str:
    """Of what the objects did, so that the same log is known again in another file or format."""
    from ocalign_core.discovery.behaviour import traces_by_type

    traces = traces_by_type(log.events, log.object_types)
    return _digest(*(sorted(traces[kind].items()) for kind in net.object_types if kind in traces))


def _digest(*parts: object) -> str:
    from hashlib import sha256  # slow to load, and most nets carry no mark

    return sha256(encode(parts)).hexdigest()[:16]
