"""From a BPMN process to a plain Petri net with the same runs.

A sequence flow is a place, and a node is a few transitions. A process is over once all its tokens wait at end events,
or one is at an end that stops the rest. A transition for each such state takes all its tokens, so that nothing
follows a subprocess before all of it is done.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from xml.etree.ElementTree import Element

from ocalign_core.formats.nets.bpmn.elements import (
    ACTIVITIES,
    Definitions,
    has_condition,
    is_set,
    is_throwing,
    name_of,
    nodes_in,
    refusal,
)
from ocalign_core.formats.nets.bpmn.fragment import Move, Places, reached_from, simplified
from ocalign_core.formats.nets.bpmn.states import States

START, END = 0, 1
_MOST_EXITS, _MOST_PLACES, _MOST_ROUNDS, _DEEPEST = 500, 200_000, 20, 30
_RAISED = ("error", "escalation")


def translate(definitions: Definitions, process: Element) -> list[Move]:
    """The moves that lead from START to END."""
    definitions.refuse_inexpressible(process)
    moves = simplified(_Scope(definitions, process, count(END + 1)).moves(START, END), START, [END])
    reached = reached_from(START, moves)
    for move in moves:
        if move.label is not None and not move.inputs <= reached:
            raise refusal(move.element, "no way leads to it from a start. Connect it, or remove it")
    return moves


class _Scope:
    """One run of a process or subprocess. Inside `parent`, it has the `boundary` events, each with its next place."""

    def __init__(
        self,
        definitions: Definitions,
        element: Element,
        numbers: Iterator[int],
        parent: "_Scope | None" = None,
        boundary: dict[Element, int] | None = None,
    ) -> None:
        self._definitions, self._element, self._numbers = definitions, element, numbers
        self._parent, self._boundary = parent, boundary or {}
        self._around: list[Element] = [*parent._around, element] if parent else [element]
        self._nodes = nodes_in(element)
        self._moves: list[Move] = []
        self._ends: dict[int, Element] = {}  # places where a token is done, with the element that says so
        self._stops: set[int] = set()  # those of them that stop all other tokens
        self._passed_up: dict[Element, int] = {}  # the parent's stop for each error that is not caught here
        self._into: defaultdict[Element, list[int]] = defaultdict(list)
        self._out_of: defaultdict[Element, dict[Element, int]] = defaultdict(dict)

    def moves(self, before: int, after: int) -> list[Move]:
        start = self._place()
        self._read_flows()
        self._begin(start)
        for node in self._nodes:
            self._add_node(node)
        inner = simplified(self._moves, start, self._ends)
        entry = Move(self._element, frozenset([before]), frozenset([start]))
        return [entry, *inner, *self._exits(States(self._element, inner, start, self._ends), after)]

    def _place(self) -> int:
        if (number := next(self._numbers)) > _MOST_PLACES:
            raise refusal(self._around[0], "with its subprocesses and repetitions it is too large. Split it")
        return number

    def _add(self, element: Element, inputs: Iterable[int], outputs: Iterable[int], label: str | None = None) -> None:
        self._moves.append(Move(element, frozenset(inputs), frozenset(outputs), label))

    # Flows

    def _read_flows(self) -> None:
        own = set(self._nodes)
        for flow in self._element.iterfind("sequenceFlow"):
            source, target = (self._definitions.find(flow.get(end)) for end in ("sourceRef", "targetRef"))
            if source is None or target is None or not own.issuperset((source, target)):
                raise refusal(flow, "it does not join two elements of its process. Connect both of its ends")
            if source.tag == "endEvent" or target.tag in ("startEvent", "boundaryEvent"):
                raise refusal(flow, "it leaves an end event, or enters a start or boundary event. Redraw it")
            self._out_of[source][flow] = place = self._place()
            self._into[target].append(place)
        for node in self._nodes:
            if node.tag == "intermediateThrowEvent" and (link := self._link(node)) is not None:
                self._out_of[node][node] = place = self._place()
                self._into[self._link_target(node, link)].append(place)

    def _link(self, node: Element) -> str | None:
        link = self._definitions.triggers(node).get("link")
        return None if link is None else name_of(link) or name_of(node)

    def _link_target(self, throwing: Element, link: str) -> Element:
        targets = [node for node in self._nodes if node.tag == "intermediateCatchEvent" and self._link(node) == link]
        if len(targets) != 1:
            raise refusal(throwing, f"{len(targets) or 'no'} link events of its process go on from it. Draw just one")
        return targets[0]

    def _begin(self, start: int) -> None:
        """Start events are alternatives. Without any, all that has no flow into it begins at once."""
        first = [node for node in self._nodes if not self._into[node] and node.tag != "boundaryEvent"]
        events = [node for node in first if node.tag == "startEvent"]
        if not first:
            raise refusal(self._element, "it has no start. Add a start event")
        for node in first:
            if events and node not in events:
                raise refusal(node, "no sequence flow leads to it. Connect it, or remove it")
            self._into[node].append(self._place())
        for together in [[event] for event in events] or [first]:
            self._add(together[0], [start], [self._into[node][0] for node in together])

    def _go_on(self, node: Element, inputs: Iterable[int]) -> None:
        flows = self._out_of[node]
        if not flows:
            self._add(node, inputs, [self._end_at(node)])
        elif node.tag in ("exclusiveGateway", "eventBasedGateway") or _is_either_or(node, list(flows)):
            for place in flows.values():
                self._add(node, inputs, [place])
        else:
            self._add(node, inputs, flows.values())

    def _end_at(self, element: Element, *, stops: bool = False) -> int:
        self._ends[place := self._place()] = element
        if stops:
            self._stops.add(place)
        return place

    # Nodes

    def _add_node(self, node: Element) -> None:
        if node.tag == "boundaryEvent":
            host = self._definitions.find(node.get("attachedToRef"))
            if host is None or host not in self._nodes or host.tag not in ACTIVITIES:
                raise refusal(node, "it is attached to no task or subprocess. Attach it, or remove it")
        elif node.tag == "parallelGateway":
            self._go_on(node, self._into[node])
        elif node.tag == "endEvent" or self._stops_the_scope(node):
            for place in self._into[node]:
                self._add(node, [place], [self._end_at(node, stops=self._stops_the_scope(node))])
        else:
            ready = self._place()
            for place in self._into[node]:
                self._add(node, [place], [ready])
            self._go_on(node, [self._add_activity(node, ready) if node.tag in ACTIVITIES else ready])

    def _stops_the_scope(self, node: Element) -> bool:
        if not is_throwing(node):
            return False
        triggers = self._definitions.triggers(node)
        return "terminate" in triggers or "error" in triggers or self._is_caught(node)

    def _add_activity(self, activity: Element, ready: int) -> int:
        """Returns the place where it is done."""
        boundary = {}
        for event in self._element.iterfind("boundaryEvent"):
            if self._definitions.find(event.get("attachedToRef")) is activity:
                boundary[event] = self._place()
                self._go_on(event, [boundary[event]])
        least, most = _rounds(activity, self._definitions.content(activity))
        done = self._place()
        for finished in range(most or 1):
            before, after = self._place(), self._place()
            self._add(activity, [ready], [before])
            self._add_round(activity, before, after, boundary)
            if finished >= least:
                self._add(activity, [ready], [done])
            if most is None:
                self._add(activity, [after], [before])
            ready = after
        self._add(activity, [ready], [done])
        return done

    def _add_round(self, activity: Element, before: int, after: int, boundary: dict[Element, int]) -> None:
        content = self._definitions.content(activity)
        if content is None:
            self._add(activity, [before], [after], name_of(activity))
            for event, place in boundary.items():
                self._add(event, [before], [place])
        elif content in self._around or len(self._around) > _DEEPEST:
            raise refusal(activity, "it calls itself, or lies too deep. Draw a loop instead")
        else:
            self._moves += _Scope(self._definitions, content, self._numbers, self, boundary).moves(before, after)

    # Leaving

    def _exits(self, states: States, after: int) -> list[Move]:
        # A boundary event that nothing inside raises can happen at any moment.
        raised = [node for node in self._definitions.nodes_below(self._element) if is_throwing(node)]
        sudden = [event for event in self._boundary if not any(self._catches(event, node) for node in raised)]
        reached = states.reachable(self._is_over, every=bool(sudden))
        if not sudden and any(state & self._stops and len(state) > 1 for state in reached):
            reached = states.reachable(self._is_over, every=True)
        exits = [(state, self._boundary[event]) for event in sudden for state in reached]
        for state in filter(self._is_over, reached):
            stops = sorted(state & self._stops)
            exits += [(state, self._after_stop(self._ends[stop], after)) for stop in stops] or [(state, after)]
        if len(exits) > _MOST_EXITS:
            raise refusal(self._element, "it can end in too many states. Join its parallel branches before it ends")
        # At the top, an exit that leaves tokens behind only leads to a dead end. In a subprocess they could run on.
        if self._parent and any(last < state for last, _ in exits for state in reached):
            raise refusal(self._element, "it can seem over while a branch still runs. Join its branches before it ends")
        return [Move(self._element, state, frozenset([place])) for state, place in exits]

    def _is_over(self, state: Places) -> bool:
        return bool(state & self._stops) or self._ends.keys() >= state

    def _after_stop(self, event: Element, after: int) -> int:
        """An error that no boundary event here catches stops the scope around this one too."""
        if self._parent is None or "terminate" in self._definitions.triggers(event):
            return after
        catching = [boundary for boundary in self._boundary if self._catches(boundary, event)]
        if not catching:
            if event not in self._passed_up:
                self._passed_up[event] = self._parent._end_at(event, stops=True)
            return self._passed_up[event]
        codes = self._codes(event)
        return self._boundary[max(catching, key=lambda boundary: self._codes(boundary) == codes)]

    def _is_caught(self, event: Element) -> bool:
        here = any(self._catches(boundary, event) for boundary in self._boundary)
        return here or (self._parent is not None and self._parent._is_caught(event))

    def _catches(self, boundary: Element, event: Element) -> bool:
        """A boundary event that names no error catches all."""
        wanted, raised = self._codes(boundary), self._codes(event)
        return any(wanted[kind] in (None, raised[kind]) for kind in wanted.keys() & raised.keys())

    def _codes(self, event: Element) -> dict[str, str | None]:
        triggers = self._definitions.triggers(event)
        return {kind: triggers[kind].get(f"{kind}Ref") for kind in _RAISED if kind in triggers}


def _is_either_or(node: Element, flows: list[Element]) -> bool:
    """Whether conditions on the flows that leave an activity make one choice. Without any, all flows are taken."""
    defaults = [flow for flow in flows if node.get("default") and flow.get("id") == node.get("default")]
    conditional = [flow for flow in flows if has_condition(flow) and flow not in defaults]
    if node.tag == "parallelGateway" or len(flows) == 1 or not (conditional or defaults):
        return False
    if len(flows) == 2 and conditional and defaults:
        return True
    raise refusal(node, "the conditions on its flows may hold in any combination. Branch with a gateway after it")


def _rounds(activity: Element, content: Element | None) -> tuple[int, int | None]:
    """How often it happens at least, and at most. None is no limit."""
    if (loop := activity.find("standardLoopCharacteristics")) is not None:
        return 0 if is_set(loop, "testBefore") else 1, _limit(activity, loop.get("loopMaximum"))
    if (instances := activity.find("multiInstanceLoopCharacteristics")) is None:
        return 1, 1
    if content is not None and not is_set(instances, "isSequential"):
        raise refusal(activity, "its instances run side by side. Draw them as a diagram for their own object type")
    most = _limit(activity, instances.findtext("loopCardinality"))
    may_stop_early = bool((instances.findtext("completionCondition") or "").strip())
    return 1 if most is None or may_stop_early else most, most


def _limit(activity: Element, text: str | None) -> int | None:
    """None for a formula, and for the 0 that modellers write for no limit."""
    digits = (text or "").strip()
    if not (digits.isascii() and digits.isdigit()):
        return None
    if len(digits) > 9 or int(digits) > _MOST_ROUNDS:
        raise refusal(activity, f"OCAlign counts up to {_MOST_ROUNDS} repetitions. Remove its limit")
    return int(digits) or None
