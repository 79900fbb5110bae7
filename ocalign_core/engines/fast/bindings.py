"""Who takes a model move with whom. Partners that share events in the log come first."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ocalign_core.engines.fast.concurrency import Concurrency
from ocalign_core.engines.fast.fronts import LOG, Segment
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.support.deadline import Deadline

NEARBY = 12  # events on either side of a model move that say whom it belongs with
SAME_EVENT = 100  # the weight of sharing the very event that the model move puts in its proper place

Paths = Sequence[Sequence[Segment]]


class Member:
    """One object's part in one model move. It falls between the events `opens` and `closes`, unless it is shifted."""

    __slots__ = ("affinity", "binding", "closes", "kind", "layer", "object", "opens", "refused", "transition")

    def __init__(self, o: int, kind: str, transition: int, layer: int, opens: int, closes: int) -> None:
        self.object, self.kind, self.transition, self.layer = o, kind, transition, layer
        self.opens, self.closes = opens, closes
        self.binding: Binding = NOBODY
        self.affinity = 0
        self.refused: tuple[Binding, ...] = ()


class Binding:
    """The members of one model move."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        self.objects: set[int] = set()
        self.kinds: defaultdict[str, int] = defaultdict(int)

    def add(self, member: Member, affinity: int) -> None:
        member.binding, member.affinity = self, affinity
        self.members.append(member)
        self.objects.add(member.object)
        self.kinds[member.kind] += 1

    def remove(self, member: Member) -> None:
        self.members.remove(member)
        self.objects.discard(member.object)
        self.kinds[member.kind] -= 1

    def distance(self, member: Member) -> int:
        """How many events lie between the member and the binding's first one."""
        return max(0, member.opens - self.members[0].closes, self.members[0].opens - member.closes)


NOBODY = Binding()


def swap(member: Member, other: Member) -> None:
    bindings = member.binding, other.binding
    for binding, leaving, coming in zip(bindings, (member, other), (other, member), strict=True):
        binding.remove(leaving)
        binding.add(coming, 0)


class Matching:
    """The bindings of one transition. `firings` is how many there will be, once loops have supplied their members."""

    def __init__(self, problem: Problem, paths: Paths, members: list[Member], firings: int) -> None:
        self._problem, self._paths, self._firings = problem, paths, firings
        self._transition = members[0].transition
        self.fixed = problem.model.rules[self._transition].fixed
        self.bindings: list[Binding] = []
        self.unmatched: list[Member] = []
        self._at_event: defaultdict[int, list[Binding]] = defaultdict(list)
        by_kind: defaultdict[str, list[Member]] = defaultdict(list)
        for member in members:
            by_kind[member.kind].append(member)
        for kind in sorted(by_kind, key=lambda kind: (kind not in self.fixed, -len(by_kind[kind]), kind)):
            own = sorted(by_kind[kind], key=lambda member: member.closes)
            if not self.fixed:
                for member in own:
                    if not self._join_relatives(member):
                        self._found(member)
            elif not self.bindings and self.fixed.get(kind) == 1:
                for member in own:
                    self._found(member)
            else:
                # A distant relative must not take the place of one who is there at the time.
                own = [member for member in own if not self._join_relatives(member)]
                own = [member for member in own if not self._join_relatives(member, distant=True)]
                self._match_strangers(own, kind)

    def vacancies(self) -> Iterator[tuple[Binding, str]]:
        for binding in self.bindings:
            for kind, weight in self.fixed.items():
                for _ in range(weight - binding.kinds[kind]):
                    yield binding, kind

    def rematch(self, members: Iterable[Member], deadline: Deadline) -> bool:
        """Move members that blocked the order to bindings that they can meet. Returns whether any moved."""
        anchors = [member for binding in self.bindings for member in binding.members if member.kind in self.fixed]
        concurrency = Concurrency(self._problem, [(member.object, member.layer, member.layer) for member in anchors])
        bits = {member: 1 << n for n, member in enumerate(anchors)}

        def suits(member: Member, binding: Binding, without: Member | None) -> bool:
            needed = sum(bits.get(other, 0) for other in binding.members if other is not without)
            free = member.object not in binding.objects and binding not in member.refused
            return free and concurrency.meets(member.object, member.layer) & needed == needed

        moved = False
        for member in members:
            deadline.left()
            old = member.binding
            if len(old.members) == 1:
                continue
            member.refused += (old,)
            for binding in sorted(self.bindings, key=lambda binding: binding.distance(member)):
                if member.kind not in self.fixed:
                    swaps: list[Member | None] = [None]
                else:
                    swaps = [m for m in binding.members if m.kind == member.kind and suits(m, old, member)]
                if swaps and suits(member, binding, swaps[0]):
                    if swaps[0]:
                        swap(member, swaps[0])
                    else:
                        old.remove(member)
                        binding.add(member, 0)
                    moved = True
                    break
        return moved

    def _nearby(self, member: Member) -> Iterator[tuple[int, int]]:
        """The shared events around a member, each with its weight."""
        problem = self._problem
        if member.object < len(problem.traces):
            trace, path = problem.traces[member.object], self._paths[member.object]
            first = max(0, member.layer - NEARBY)
            for layer, event in enumerate(trace[first : member.layer + NEARBY], first):
                if len(problem.events[event]) > 1:
                    same = path[layer][1] == LOG and self._transition in problem.classes[event].namesakes
                    yield event, SAME_EVENT if same else 1

    def _has_room(self, binding: Binding, member: Member) -> bool:
        weight = self.fixed.get(member.kind)
        return member.object not in binding.objects and (weight is None or binding.kinds[member.kind] < weight)

    def _join_relatives(self, member: Member, *, distant: bool = False) -> bool:
        scores: Counter[Binding] = Counter()
        for event, weight in self._nearby(member):
            for binding in self._at_event.get(event, ()):
                scores[binding] += weight
        best, best_key = None, None
        for binding, score in scores.items():
            if self._has_room(binding, member):
                distance = binding.distance(member)
                key = score >= SAME_EVENT, not distance, score, -distance
                if (distant or not distance or score >= SAME_EVENT) and (best_key is None or key > best_key):
                    best, best_key = binding, key
        if best:
            best.add(member, scores[best])
        return best is not None

    def _found(self, member: Member) -> Binding:
        binding = Binding()
        binding.add(member, 2 * SAME_EVENT * NEARBY)
        self.bindings.append(binding)
        for event, _ in self._nearby(member):
            self._at_event[event].append(binding)
        return binding

    def _match_strangers(self, members: list[Member], kind: str) -> None:
        """Without a relative: a binding of one's own while there are any left, else the nearest in time."""

        def closes(binding: Binding) -> int:
            return binding.members[0].closes

        weight = self.fixed.get(kind)
        roomy = sorted((p for p in self.bindings if weight is None or p.kinds[kind] < weight), key=closes)
        for member in members:
            if self._join_relatives(member, distant=True):
                continue
            at = bisect_left(roomy, member.closes, key=closes)
            near = [p for p in roomy[max(0, at - NEARBY) : at + NEARBY] if self._has_room(p, member)]
            near = near or [p for p in roomy if self._has_room(p, member)]
            binding = min(near, key=lambda p: p.distance(member), default=None)
            if len(self.bindings) < self._firings and (binding is None or weight is None or binding.distance(member)):
                binding = self._found(member)
                insort(roomy, binding, key=closes)
            elif binding:
                binding.add(member, 0)
            else:
                self.unmatched.append(member)
                continue
            if binding.kinds[kind] == weight:
                roomy.remove(binding)
