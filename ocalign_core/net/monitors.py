"""Putting rules into force. Each gets a monitor: a few places and silent transitions that watch its steps.

A monitor only adds arcs to those steps, of the kind that they have for its type, so it can hold them back and do
nothing else. The net then accepts exactly those of its former runs that obey the rule. Each monitor keeps its number
of tokens, so the net stays bounded.

A net with rules is *enforced* wherever it is aligned or stored, and *folded* only to be drawn and edited.
"""

from itertools import count
from typing import NamedTuple

from msgspec.structs import replace

from ocalign_core.net.editing import nodes_of, numbers, remove, with_marked_ends
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.net.rules import Rule


class _Monitor(NamedTuple):
    """`watched` leads an activity from one place to another, and `silent` a transition from places to places."""

    initial: list[str]
    final: list[str]
    watched: dict[str, tuple[str, str]]
    silent: dict[str, tuple[list[str], list[str]]]


def add_rule(net: Net, rule: Rule) -> Net:
    """The enforced net with one more rule, unless it has that one. It may be left without any run: see `checks`."""
    if any(replace(own, id=rule.id) == rule for own in net.rules):
        return enforced(net)
    taken = {node.id.partition(".")[0] for node in nodes_of(net)} | {own.id for own in net.rules}
    name = next(name for n in count(1) if (name := f"rule{n}") not in taken)
    return enforced(replace(net, rules=(*net.rules, replace(rule, id=name))))


def folded(net: Net) -> Net:
    """The net with its rules as sentences alone, without their monitors."""
    if not net.rules:
        return net
    prefixes = tuple(f"{rule.id}." for rule in net.rules)
    return remove(net, {node.id for node in nodes_of(net) if node.id.startswith(prefixes)})


def enforced(net: Net) -> Net:
    """The net with a new monitor for each of its rules, whether or not it was folded."""
    if not net.rules:
        return net
    net = with_marked_ends(folded(net))
    for rule in net.rules:
        net = _attached(net, rule, _monitor(rule))
    return net


def _monitor(rule: Rule) -> _Monitor:
    if rule.kind == "needs":
        watched = {rule.earlier: ("waiting", "seen"), rule.step: ("seen", "seen")}
        return _Monitor(["waiting"], ["waiting"], watched, {"reset": (["seen"], ["waiting"])})
    if rule.kind == "never-after":
        watched = {rule.step: ("open", "open"), rule.earlier: ("closed", "closed")}
        return _Monitor(["open"], ["closed"], watched, {"close": (["open"], ["closed"])})
    if rule.max == 0:
        return _Monitor([], [], {rule.step: ("never", "never")}, {})
    return _counter(rule)


def _counter(rule: Rule) -> _Monitor:
    """The step uses up a permit. Where more than one is counted, a second token tells which permit is out."""
    most = rule.max or rule.min
    turns = [[f"turn{n}"] if most > 1 else [] for n in range(1, most + 1)]
    silent = {f"renew{n}": (["used", *turns[n - 1]], ["permit", *turns[n]]) for n in range(1, most)}
    silent |= {f"stop{n}": (turns[n - 1], turns[-1]) for n in range(max(1, rule.min), most)}
    if rule.min == 0:
        silent["waive"] = ["permit"], ["used"]
    if rule.max is None:
        silent["renew"] = ["used"], ["permit"]
    return _Monitor(["permit", *turns[0]], ["used", *turns[-1]], {rule.step: ("permit", "used")}, silent)


def _attached(net: Net, rule: Rule, monitor: _Monitor) -> Net:
    def own(name: str) -> str:
        return f"{rule.id}.{name}"

    arcs = []
    for step in net.transitions:
        if step.label in monitor.watched and rule.each in (bound := numbers(net, step.id)):
            before, after = map(own, monitor.watched[step.label])
            style = bound[rule.each] is None, bound[rule.each] or 1
            arcs += [Arc(before, step.id, *style), Arc(step.id, after, *style)]
    names = [place for ends in monitor.watched.values() for place in ends]
    for name, (inputs, outputs) in monitor.silent.items():
        arcs += [Arc(own(place), own(name)) for place in inputs]
        arcs += [Arc(own(name), own(place)) for place in outputs]
        names += [*inputs, *outputs]
    places = [Place(own(p), rule.each, p in monitor.initial, p in monitor.final) for p in dict.fromkeys(names)]
    silent = [Transition(own(name), None) for name in monitor.silent]
    return replace(net, places=(*net.places, *places), transitions=(*net.transitions, *silent), arcs=(*net.arcs, *arcs))
