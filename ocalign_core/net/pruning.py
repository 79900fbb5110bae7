"""Edits that turn a discovered net, which allows whatever happened, into a policy."""

from collections.abc import Callable, Collection, Iterable, Mapping

from msgspec.structs import replace

from ocalign_core.net.composing import add_silent, sides, unwire
from ocalign_core.net.editing import mark, numbers, remove
from ocalign_core.net.firing import FiringRule, firing_rules, initial_markings
from ocalign_core.net.liveness import dead_parts
from ocalign_core.net.petri_net import Net


def forbid(net: Net, step: str) -> Net:
    """Remove a transition and whatever that leaves dead. A type that has no other way goes straight on instead."""
    stuck, kinds, rest = dead_parts(net).types, list(numbers(net, step)), net
    while kinds and (cut_off := dead_parts(remove(rest, [step])).types - stuck):
        # Bridge the type that needs the step itself, before one that is only held up by it.
        kind = min(kinds, key=lambda kind: (not _needs(rest, step, kind), kind not in cut_off))
        kinds.remove(kind)
        rest = leave_out(rest, step, kind)
    return _swept(net, remove(rest, [step]))


def take_out(net: Net, step: str) -> Net:
    """Remove a transition, and join what came before it to what came after."""
    for kind in numbers(net, step):
        net = leave_out(net, step, kind)
    return remove(net, [step])


def leave_out(net: Net, step: str, kind: str) -> Net:
    """Let one type's objects go straight on, instead of through this step."""
    inputs, outputs = sides(net, step, kind)
    net = unwire(net, step, kind)
    if set(inputs) == set(outputs) or not inputs or not outputs:
        return net
    twins = [
        r.id for r in _silent_rules(net) if r.id != step and _sides(r) == ({kind: set(inputs)}, {kind: set(outputs)})
    ]
    net = remove(net, twins)
    fused = _fused(net, inputs[0], outputs[0]) if len(inputs) == len(outputs) == 1 else None
    return fused or add_silent(net, inputs, outputs)


def bypasses(net: Net, step: str) -> list[str]:
    """The silent transitions by which objects skip the step: per type, the closest."""

    def skipped(flow: _Flow, inputs: list[str], outputs: list[str]) -> set[str]:
        if step in flow.after(outputs, inputs) or flow.after([step], inputs).isdisjoint(outputs):
            return set()
        return flow.after(inputs, outputs) & flow.before(outputs, inputs)

    return _closest(net, step, skipped)


def repeats(net: Net, step: str, kind: str | None = None) -> list[str]:
    """The silent transitions by which objects go back to before the step: per type or for this one, the closest."""

    def repeated(flow: _Flow, inputs: list[str], outputs: list[str]) -> set[str]:
        goes_back = flow.after(flow.start, outputs).issuperset(outputs) and not flow.within_reach(inputs, outputs)
        return flow.after(outputs, ()) & flow.before(inputs, outputs) if goes_back else set()

    return _closest(net, step, repeated, kind)


def make_mandatory(net: Net, step: str) -> Net:
    return _swept(net, remove(net, bypasses(net, step)))


def allow_once(net: Net, step: str, kind: str | None = None) -> Net:
    return _swept(net, remove(net, repeats(net, step, kind)))


def repeating_types(net: Net, step: str) -> list[str]:
    return [kind for kind in numbers(net, step) if repeats(net, step, kind)]


def may_avoid(net: Net, step: str) -> bool:
    """Whether some type of the step has a way to its end without it, silent or not."""
    return not all(_needs(net, step, kind) for kind in numbers(net, step))


def may_recur(net: Net, step: str) -> bool:
    """Whether some type of the step has a way back to it, silent or not."""
    return any(step in _Flow(net, kind).after(sides(net, step, kind)[1], ()) for kind in numbers(net, step))


class _Flow:
    """One type's arcs as a plain graph."""

    def __init__(self, net: Net, kind: str) -> None:
        own = {place.id for place in net.places if place.object_type == kind}
        self.start = initial_markings(net)[kind]
        self._next: dict[str, list[str]] = {}
        self._previous: dict[str, list[str]] = {}
        for arc in net.arcs:
            if arc.source in own or arc.target in own:
                self._next.setdefault(arc.source, []).append(arc.target)
                self._previous.setdefault(arc.target, []).append(arc.source)

    def after(self, sources: Iterable[str], stops: Collection[str]) -> set[str]:
        """The nodes that can be reached from the sources, up to and including the stops."""
        return _reach(self._next, sources, stops)

    def before(self, targets: Iterable[str], stops: Collection[str]) -> set[str]:
        return _reach(self._previous, targets, stops)

    def within_reach(self, places: Collection[str], stops: Collection[str]) -> bool:
        """Whether the start leads to any of the places without passing a stop."""
        return not self.after(self.start, stops).isdisjoint(places)


def _reach(edges: Mapping[str, list[str]], sources: Iterable[str], stops: Collection[str]) -> set[str]:
    found = set(sources)
    waiting = list(found)
    while waiting:
        if (node := waiting.pop()) not in stops:
            new = [other for other in edges.get(node, ()) if other not in found]
            found.update(new)
            waiting += new
    return found


def _closest(
    net: Net, step: str, span: Callable[[_Flow, list[str], list[str]], set[str]], only: str | None = None
) -> list[str]:
    """Per type of the step, the silent transitions with the smallest span that holds it."""
    found = []
    silent = [rule for rule in _silent_rules(net) if rule.id != step]
    for kind in numbers(net, step) if only is None else [only]:
        flow = _Flow(net, kind)
        spans = {r.id: span(flow, r.consumes[kind], r.produces[kind]) for r in silent if _passes(r, kind)}
        sizes = {name: len(nodes) for name, nodes in spans.items() if step in nodes}
        found += [name for name, size in sizes.items() if size == min(sizes.values())]
    return list(dict.fromkeys(found))


def _passes(rule: FiringRule, kind: str) -> bool:
    return kind in rule.consumes and kind in rule.produces


def _needs(net: Net, step: str, kind: str) -> bool:
    others = [place.id for place in net.places if place.object_type != kind]
    return kind in dead_parts(remove(net, [step, *others])).types


def _swept(before: Net, after: Net) -> Net:
    """Without what the edit left dead or needless. What was dead before may be half drawn, and stays."""
    old, new = dead_parts(before), dead_parts(after)
    if new.types - old.types:
        return after
    net = remove(after, new.nodes - old.nodes, new.arcs - old.arcs)
    touched = {end for arc in set(before.arcs) - set(net.arcs) for end in (arc.source, arc.target)}
    for name in [rule.id for rule in _silent_rules(net)]:
        arcs = [arc for arc in net.arcs if name in (arc.source, arc.target)]
        inputs, outputs = [a.source for a in arcs if a.target == name], [a.target for a in arcs if a.source == name]
        plain = len(inputs) == len(outputs) == 1 and inputs != outputs and list(numbers(net, name).values()) == [1]
        if plain and touched & {*inputs, *outputs}:
            net = _fused(remove(net, [name]), inputs[0], outputs[0]) or net
    return net


def _fused(net: Net, first: str, second: str) -> Net | None:
    """The two places as one, if that allows no more than a silent step between them would."""
    a, b = (next(place for place in net.places if place.id == name) for name in (first, second))
    only_way_out = not a.final and all(arc.source != first for arc in net.arcs)
    only_way_in = not b.initial and all(arc.target != second for arc in net.arcs)
    arcs = [
        replace(arc, source=first, waypoints=())
        if arc.source == second
        else (replace(arc, target=first, waypoints=()) if arc.target == second else arc)
        for arc in net.arcs
    ]
    clash = (
        len({(arc.source, arc.target) for arc in arcs}) < len(arcs)
        or (a.initial and b.initial)
        or (a.final and b.final)
    )
    if clash or not (only_way_out or only_way_in):
        return None
    net = mark(
        remove(replace(net, arcs=tuple(arcs)), [second]),
        first,
        initial=a.initial or b.initial,
        final=a.final or b.final,
    )
    loop = {a.object_type: {first}}
    return remove(net, [rule.id for rule in _silent_rules(net) if _sides(rule) == (loop, loop)])


def _silent_rules(net: Net) -> list[FiringRule]:
    return [rule for rule in firing_rules(net).values() if rule.label is None]


def _sides(rule: FiringRule) -> tuple[dict[str, set[str]], ...]:
    return tuple({kind: set(places) for kind, places in side.items()} for side in (rule.consumes, rule.produces))
