"""Turning an alignment's moves into findings."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.findings.finding import Finding, Kind
from ocalign_core.findings.keys import Keys
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.project.version1 import sentences
from ocalign_core.project.version1.pairing import cluster_moves
from ocalign_core.project.version1.paths import Paths
from ocalign_core.project.version1.precedence import Precedence


def findings_of(execution: Execution, alignment: Alignment, precedence: Precedence) -> list[Finding]:
    """The findings of one execution. Every deviating move is in exactly one."""
    return _Reader(execution, alignment, precedence).findings() if alignment.cost else []


class _Reader:
    def __init__(self, execution: Execution, alignment: Alignment, precedence: Precedence) -> None:
        self.execution, self.alignment, self.precedence = execution, alignment, precedence
        self.moves = alignment.moves
        self.paths = Paths(execution, alignment, precedence)
        self.clusters = cluster_moves(alignment)
        self.surplus = {cluster[0] for cluster in self.clusters if len(cluster) == 1}
        self.keys = Keys()
        self._due: dict[tuple[str, str], list[int]] = {}

    def findings(self) -> list[Finding]:
        added: dict[str, list[int]] = {o: [] for o in self.alignment.added_objects}
        found = []
        for cluster in self.clusters:
            if added and (new := [o for o in self._objects(cluster) if o in added]):
                added[new[0]] += cluster
            else:
                found.append(self._classify(cluster))
        return found + [self._missing_object(o, sorted(cluster)) for o, cluster in added.items()]

    def _classify(self, cluster: list[int]) -> Finding:
        logged = [index for index in cluster if self.moves[index].kind == "log"]
        modelled = [index for index in cluster if self.moves[index].kind == "model"]
        if not logged:
            return self._missing(modelled[0])
        recorded, expected = self._objects(logged), self._objects(modelled)
        if len(cluster) == 2 and set(recorded) == set(expected):
            return self._out_of_order(logged[0], modelled[0])
        if len(logged) == 1 and (repeated := self._repeated(cluster, logged[0], expected)):
            return repeated
        return self._wrong_objects(cluster, logged, recorded, expected) if modelled else self._unexpected(logged[0])

    def _missing(self, index: int) -> Finding:
        activity, objects = self.moves[index].activity or "", self._objects([index])
        before, after = self.paths.due_after(index, objects), self.paths.due_before(index, objects)
        if before and after and before.time > after.time:  # they are of different objects, and bracket nothing
            after = None
        elsewhere = [self.paths.occurrences(o, activity) for o in objects]
        sentence = sentences.missing(activity, objects, before, after, further=all(elsewhere))
        tied = any(self._tied_nearby(occurrences, index) for occurrences in elsewhere)
        finding = self._finding("missing", activity, [index], objects, sentence, (before, after), tied)
        near = self.paths.before(index, objects) or self.paths.after(index, objects)
        return replace(finding, time=near.time) if near else finding

    def _out_of_order(self, logged: int, modelled: int) -> Finding:
        event = self.paths.event_at[logged]
        objects = self._objects([logged])
        passed = self.paths.farthest_passed(logged, modelled, objects)
        sentence = sentences.out_of_order(event, objects, passed, late=modelled < logged)
        tied = passed.time == event.time if passed else self.paths.tied(logged)
        return self._finding("out of order", event.activity, [logged, modelled], objects, sentence, [passed], tied)

    def _repeated(self, cluster: list[int], logged: int, expected: Sequence[str]) -> Finding | None:
        """The step has its due occurrence elsewhere for every object, save those that exist for this event alone.

        So a second payment of an invoice is a repetition, although it comes with a payment document of its own.
        """
        event = self.paths.event_at[logged]
        again = [o for o in self._objects([logged]) if len(self.paths.of_object[o]) > 1]
        if not again or not set(event.objects).difference(again).issuperset(expected):
            return None
        kind, activity = self.execution.object_types, event.activity
        # A payment run may pay any number of times, so its other payments are no evidence.
        again = [o for o in again if not self.precedence.leads(kind[o], activity, activity, directly=True)]
        if not again:
            return None
        due = {o: other for o in again if (other := self._due_occurrence(o, event.activity, logged))}
        if len(due) < len(again):
            return None
        sentence, others = sentences.repeated(event, due), {other.id: other for other in due.values()}.values()
        objects = tuple(dict.fromkeys([*again, *event.objects]))
        return self._finding("repeated", event.activity, cluster, objects, sentence, others, self.paths.tied(logged))

    def _wrong_objects(
        self, cluster: list[int], logged: list[int], recorded: list[str], expected: list[str]
    ) -> Finding:
        events = [self.paths.event_at[index] for index in logged]
        both = set(recorded).intersection(expected)
        kept = [o for o in recorded if o in both]
        extra, lacking = ([o for o in side if o not in both] for side in (recorded, expected))
        sentence = sentences.wrong_objects(events, kept, extra, lacking)
        tied = any(map(self.paths.tied, logged))
        return self._finding("wrong objects", events[0].activity, cluster, kept + extra + lacking, sentence, (), tied)

    def _unexpected(self, index: int) -> Finding:
        event = self.paths.event_at[index]
        objects, known = self._objects([index]), event.activity in self.precedence.activities
        before = self.paths.last_in_order(index, objects) if known else None
        sentence, tied = sentences.unexpected(event, objects, known, before), known and self.paths.tied(index)
        return self._finding("unexpected", event.activity, [index], objects, sentence, [before], tied)

    def _missing_object(self, added: str, cluster: list[int]) -> Finding:
        kind = self.alignment.added_objects[added]
        steps = cluster or [index for index, move in enumerate(self.moves) if added in move.objects]
        objects = [o for o in self._objects(steps) if o in self.execution.object_types] or [self._lead()]
        at = steps[0] if steps else 0
        events = [self.paths.event_at[index] for index in cluster if index in self.paths.event_at]
        near = events[0] if events else self.paths.before(at, objects) or self.paths.after(at, objects)
        near = near or self.execution.events[0]
        activities = list(dict.fromkeys(filter(None, (self.moves[index].activity for index in steps))))
        sentence = sentences.missing_object(kind, objects, activities, near.time)
        return self._finding("missing object", kind, cluster, objects, sentence, () if events else [near], False)

    def _finding(
        self,
        kind: Kind,
        subject: str,
        cluster: list[int],
        objects: Sequence[str],
        sentence: str,
        cited: Iterable[Event | None],
        tied: bool,
    ) -> Finding:
        moves = tuple(sorted(cluster))
        events = tuple(self.paths.event_at[index] for index in moves if index in self.paths.event_at)
        context = tuple(filter(None, cited))
        time = (events or context or self.execution.events)[0].time
        return Finding(
            key=self.keys.next(kind, subject, objects, events),
            kind=kind,
            subject=subject,
            title=sentences.TITLES[kind].format(subject),
            sentence=sentence,
            objects=tuple(objects),
            time=time,
            events=events,
            context=context,
            execution=self.execution.id,
            moves=moves,
            on_equal_times=tied,
            proven=self.alignment.status == "optimal",
        )

    def _objects(self, indices: Iterable[int]) -> list[str]:
        """Those of the rarest type first, so that a sentence that is cut short names the order before its items."""
        objects = list(dict.fromkeys(o for index in indices for o in self.moves[index].objects))
        if len(objects) > 2:
            types = self.execution.object_types
            sizes = Counter(map(types.get, objects))
            objects.sort(key=lambda o: sizes[types.get(o)])
        return objects

    def _lead(self) -> str:
        types, first = self.execution.object_types, self.execution.events[0].objects
        here, everywhere = Counter(types[o] for o in first), Counter(types.values())
        return min(first, key=lambda o: (here[types[o]], everywhere[types[o]], o))

    def _due_occurrence(self, o: str, activity: str, index: int) -> Event | None:
        """The nearest other event of this activity that the net has a place for, an earlier one first."""
        if activity not in self.precedence.activities:
            return None
        if (due := self._due.get((o, activity))) is None:
            due = self._due[o, activity] = [i for i in self.paths.occurrences(o, activity) if i not in self.surplus]
        at = bisect_left(due, index)
        others = [i for i in due[max(0, at - 1) : at + 2] if i != index]
        return self.paths.event_at[others[0]] if others else None

    def _tied_nearby(self, occurrences: list[int], index: int) -> bool:
        at = bisect_left(occurrences, index)
        return any(map(self.paths.tied, occurrences[max(0, at - 1) : at + 1]))
