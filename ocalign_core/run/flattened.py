"""The classic way beside ours: align each object alone, and find where the answers contradict each other.

Flattening keeps one object's events and its type's part of the net, so it cannot see what partners demand. Optima can
tie, and a tie is no contradiction: of an object's optimal alignments, we take one that judges the most events as our
alignment does.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.scope import applied_net
from ocalign_core.alignment.settings import MAX_COST, Settings
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import latest_time
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.petri_net import Arc, Net, Transition
from ocalign_core.run import align
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, listed

# A move without its object: kind, the event's place in the trace, transition, activity.
_Step: TypeAlias = tuple[Literal["sync", "log", "model"], int | None, str | None, str | None]


class Flattened(Struct, frozen=True):
    """One object's optimal alignment alone, beside its share of ours.

    `joint_moves` index our moves. `moves` and `cost` are None where the time ran out.
    """

    object: str
    moves: tuple[Move, ...] | None
    cost: int | None
    joint_moves: tuple[int, ...]
    joint_cost: int


class Contradiction(Struct, frozen=True):
    """`split`: alone, an event's objects disagree on it. `accepted` or `rejected`: they agree, and we find otherwise.
    `overlooked`: an object judges every event as we do, but does not see that steps are missing.

    `moves` index our moves. `dissenters` are the objects whose own alignment differs from ours there.
    """

    kind: Literal["split", "accepted", "rejected", "overlooked"]
    moves: tuple[int, ...]
    dissenters: tuple[str, ...]
    message: str


class FlattenedComparison(Struct, frozen=True):
    """Every logged object's flattened alignment, and the contradictions in the order of our moves."""

    objects: Mapping[str, Flattened]
    contradictions: tuple[Contradiction, ...]


def compare_flattened(
    execution: Execution,
    alignment: Alignment,
    net: Net,
    settings: Settings | None = None,
    *,
    progress: Callable[[float], object] | None = None,
) -> FlattenedComparison:
    """Compare an execution's alignment with the flattened ones. Pass the net and settings that it was made with."""
    if not alignment.moves:
        raise InputError(f"execution '{execution.id}' has no alignment to compare with")
    settings = settings or Settings()
    net = applied_net(net, settings)
    events = {event.id: (n, event) for n, event in enumerate(execution.events)}
    paths: dict[str, list[int]] = {o: [] for o in execution.object_types}
    for index, move in enumerate(alignment.moves):
        for o in move.objects:
            if o in paths:
                paths[o].append(index)
    aligner, objects = _LoneAligner(net, settings), {}
    for done, (o, path) in enumerate(paths.items()):
        if progress:
            progress(done / len(paths))
        share = tuple([replace(alignment.moves[index], objects=(o,)) for index in path])
        joint_cost = sum([move.cost(settings) for move in share])
        # Our share is a valid alignment of the object alone, so it stands unless a cheaper one exists.
        moves = aligner.align(o, execution.object_types[o], share, events) if joint_cost else share
        cost = None if moves is None else sum([move.cost(settings) for move in moves])
        objects[o] = Flattened(o, share if cost == joint_cost else moves, cost, tuple(path), joint_cost)
    found = _Contradictions(execution, alignment, net, objects)
    return FlattenedComparison(objects, tuple(sorted(found, key=lambda contradiction: contradiction.moves)))


def flattened_net(net: Net, object_type: str) -> Net:
    """The part of the net that one object of this type sees."""
    places = tuple(place for place in net.places if place.object_type == object_type)
    own = {place.id for place in places}
    arcs = tuple(Arc(arc.source, arc.target) for arc in net.arcs if arc.source in own or arc.target in own)
    touched = {end for arc in arcs for end in (arc.source, arc.target)}
    return Net(places, tuple(t for t in net.transitions if t.id in touched), arcs)


def binding_obstacle(net: Net, activity: str | None, object_types: Sequence[str]) -> str | None:
    """Why an event with objects of these types fits no transition in any state, or None if it can fit."""
    rules = [rule for rule in firing_rules(net).values() if rule.label == activity]
    counts = Counter(object_types)
    if not rules:
        return "the net has no such step"
    if any(rule.binds(counts) for rule in rules):
        return None
    rule = min(rules, key=lambda rule: len(counts.keys() ^ set(rule.object_types)))
    for kind, needed in rule.fixed.items():
        if counts[kind] != needed:
            return (
                f"the step needs {counted(needed, 'object')} of type {kind}, and the event has {counts[kind] or 'none'}"
            )
    return f"the step takes no {listed([kind for kind in counts if kind not in rule.object_types], conjunction='or')}"


class _LoneAligner:
    """Aligns single objects, each distinct trace once."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self._net, self._settings = net, settings
        self._nets: dict[str, Net] = {}
        self._known: dict[object, list[_Step] | None] = {}

    def align(
        self, o: str, kind: str, share: Sequence[Move], events: Mapping[str, tuple[int, Event]]
    ) -> tuple[Move, ...] | None:
        """`events` has each with its place in the log."""
        taken = sorted((events[move.event], move.kind == "log") for move in share if move.event is not None)
        trace = [(event, rejected) for (_, event), rejected in taken]
        ends = self._settings.may_have_started(trace[0][0].time), self._settings.may_be_open(trace[-1][0].time)
        key: tuple[object, ...] = kind, ends, *[(event.activity, rejected) for event, rejected in trace]
        if self._settings.equal_times == "any-order":
            key += _timing([event for event, _ in trace])
        if key not in self._known:
            self._known[key] = self._solve(o, kind, trace)
        if (steps := self._known[key]) is None:
            return None
        return tuple(Move(how, None if n is None else trace[n][0].id, t, name, (o,)) for how, n, t, name in steps)

    def _solve(self, o: str, kind: str, trace: Sequence[tuple[Event, bool]]) -> list[_Step] | None:
        """Costs are scaled beyond the number of events, so that one unit per event can break ties and do no more.

        Skipping an event costs a unit more where we matched it, and a unit less where we skipped it too. Costs go by
        activity, so each activity gets two names, `+name` and `-name`, and its transitions a twin.
        """
        if kind not in self._nets:
            self._nets[kind] = _twinned(flattened_net(self._net, kind))
        net, settings = self._nets[kind], self._settings
        # A round scale lets most traces share their settings, and so one engine.
        scale, nudge = max(32, 1 << len(trace).bit_length()), 1
        if scale * max([1, *settings.log_costs.values(), *settings.model_costs.values()]) >= MAX_COST:
            scale, nudge = 1, 0
        events = tuple(replace(e, activity="+-"[rejected] + e.activity, objects=(o,)) for e, rejected in trace)
        scaled = Settings(
            time_limit=settings.time_limit,
            missing_objects="never",
            equal_times=settings.equal_times,
            open_since=settings.open_since,
            started_before=settings.started_before,
            log_costs={
                name: scale * settings.log_costs.get(name[1:], 1) + (nudge if name[0] == "+" else -nudge)
                for name in sorted({*net.activities, *(event.activity for event in events)})
            },
            model_costs={name: scale * settings.model_costs.get(name[1:], 1) for name in net.activities},
        )
        found = align(Execution(o, events, {o: kind}), net, scaled)
        if found.status != "optimal":
            return None
        place: dict[str | None, int] = {event.id: n for n, event in enumerate(events)}
        return [
            (m.kind, place.get(m.event), m.transition and m.transition[1:], m.activity and m.activity[1:])
            for m in found.moves
        ]


def _timing(events: Sequence[Event]) -> tuple[object, ...]:
    """Equal for traces whose events have the same possible orders."""
    rank = {time: n for n, time in enumerate(sorted({t for e in events for t in (e.time, latest_time(e))}))}
    return tuple([(rank[event.time], rank[latest_time(event)], event.sequence) for event in events])


def _twinned(net: Net) -> Net:
    """Every id and label gains a sign: `+`, or `-` for the twin that each visible transition gets."""
    twins = {t.id for t in net.transitions if t.label is not None}
    transitions = [
        Transition(sign + t.id, None if t.label is None else sign + t.label)
        for t in net.transitions
        for sign in ("+-" if t.id in twins else "+")
    ]
    arcs = [Arc("+" + arc.source, "+" + arc.target) for arc in net.arcs]
    arcs += [Arc("-" + arc.source, "+" + arc.target) for arc in net.arcs if arc.source in twins]
    arcs += [Arc("+" + arc.source, "-" + arc.target) for arc in net.arcs if arc.target in twins]
    return Net(tuple(replace(place, id="+" + place.id) for place in net.places), tuple(transitions), tuple(arcs))


class _Contradictions:
    """Finds the contradictions, and puts them in words."""

    def __init__(self, execution: Execution, alignment: Alignment, net: Net, objects: Mapping[str, Flattened]) -> None:
        self._types, self._moves, self._net, self._objects = execution.object_types, alignment.moves, net, objects
        self._obstacles: dict[object, str | None] = {}

    def __iter__(self) -> Iterator[Contradiction]:
        dissenters: dict[int, list[str]] = {}
        for o, flat in self._objects.items():
            if flat.moves is None or flat.cost == flat.joint_cost:
                continue
            alone = {move.event: move.kind for move in flat.moves}
            ours = [(index, self._moves[index]) for index in flat.joint_moves]
            differing = [index for index, move in ours if move.event is not None and alone[move.event] != move.kind]
            for index in differing:
                dissenters.setdefault(index, []).append(o)
            if not differing:
                yield self._overlooked(flat, flat.moves)
        for index, objects in dissenters.items():
            yield self._on_event(index, objects)

    def _on_event(self, index: int, dissenters: list[str]) -> Contradiction:
        move, against = self._moves[index], set(dissenters)
        others = [o for o in move.objects if o not in against and self._objects[o].moves is not None]
        accept, reject = (others, dissenters) if move.kind == "sync" else (dissenters, others)
        accepts = f"{self._who(accept)} accept{'s' * (len(accept) == 1)}"
        rejects = f"{self._who(reject)} reject{'s' * (len(reject) == 1)}"
        name, outcome = f"“{move.activity}”", "as expected" if move.kind == "sync" else "not allowed here"
        kind: Literal["split", "accepted", "rejected"]
        if others:
            first = all(self._opens(o, index) for o in move.objects)
            kind, subject = "split", f"their first activity, {name}" if first else name
            start = self._model_steps(reject[0])[:1] if first and len(reject) == 1 else []
            instead = f" and starts with “{start[0]}”" if start and start[0] != move.activity else ""
            text = f"Taken alone, the objects disagree on {subject}: {accepts} it, but {rejects} it{instead}."
        elif accept:
            kind, text = "accepted", f"Taken alone, {accepts} {name}{self._partner_ending(move)}."
        else:
            kind, text = "rejected", f"Taken alone, {rejects} {name}."
        obstacle = self._obstacle(move) if move.kind == "log" else None
        text += f" With all objects together, it is {outcome}{f': {obstacle}' if obstacle else ''}."
        return Contradiction(kind, (index,), tuple(dissenters), text)

    def _overlooked(self, flat: Flattened, alone: Sequence[Move]) -> Contradiction:
        seen, unseen = Counter(move.activity for move in alone if move.kind == "model"), []
        for index in flat.joint_moves:
            if (move := self._moves[index]).kind == "model" and move.deviates:
                seen[move.activity] -= 1
                if seen[move.activity] < 0:
                    unseen.append(index)
        names = listed(dict.fromkeys(f"“{self._moves[index].activity}”" for index in unseen), conjunction="or")
        text = (
            f"Taken alone, {self._who([flat.object])} does not miss {names} here. With all objects together, it does."
        )
        return Contradiction("overlooked", tuple(unseen), (flat.object,), text)

    def _obstacle(self, move: Move) -> str | None:
        types = sorted(self._types[o] for o in move.objects)
        if (key := (move.activity, *types)) not in self._obstacles:
            self._obstacles[key] = binding_obstacle(self._net, move.activity, types)
        return self._obstacles[key]

    def _partner_ending(self, move: Move) -> str:
        """Where the step lacks its one possible partner, what became of that partner."""
        if not self._obstacle(move):
            return ""
        rules = [rule for rule in firing_rules(self._net).values() if rule.label == move.activity]
        lacking = {kind for rule in rules for kind in rule.fixed} - {self._types[o] for o in move.objects}
        path = self._objects[move.objects[0]].joint_moves
        partners = {o for index in path for o in self._moves[index].objects if self._types.get(o) in lacking}
        if len(partners) != 1:
            return ""
        steps = self._model_steps(partner := partners.pop())
        if not steps or move.activity in steps:
            return ""
        return f", although {self._who([partner])} ends with “{steps[-1]}”"

    def _model_steps(self, o: str) -> list[str]:
        """What should have happened to an object, by its own alignment."""
        return [move.activity for move in self._objects[o].moves or () if move.kind != "log" and move.activity]

    def _opens(self, o: str, index: int) -> bool:
        return index == next(n for n in self._objects[o].joint_moves if self._moves[n].event is not None)

    def _who(self, objects: Sequence[str]) -> str:
        """Such as "o1 (order) and i1 and i2 (item)". Type names are the user's, so they take no plural."""
        by_type: dict[str, list[str]] = {}
        for o in objects:
            by_type.setdefault(self._types[o], []).append(o)
        return listed([f"{listed(own)} ({kind})" for kind, own in by_type.items()])
