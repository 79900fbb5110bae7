"""Which findings each deviating move stems from."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.findings.finding import Finding


class Attribution:
    """`moves` holds the indices for each of the findings, and `unexplained` those of none, in connected sets.

    A move that was made for several objects can stem from several findings. A finding also has the moves of its own
    events, where the alignment found it cheaper to match those and to drop others.
    """

    def __init__(self, alignment: Alignment, findings: Sequence[Finding]) -> None:
        self._open = {index: move for index, move in enumerate(alignment.moves) if move.deviates}
        self._all = dict(self._open)
        self.moves: list[list[int]] = [[] for _ in findings]
        self._claim(findings)
        self._spread(self.moves, lambda move: [(o, move.activity) for o in move.objects])
        self._claim_by_object(findings)
        self._spread(self.moves, lambda move: move.objects)
        self.unexplained: list[list[int]] = []
        while self._open:
            self.unexplained.append([first := next(iter(self._open))])
            del self._open[first]
            self._spread(self.unexplained[-1:], lambda move: move.objects)
        matched = {move.event: index for index, move in enumerate(alignment.moves) if move.kind == "sync"}
        for finding, own in zip(findings, self.moves, strict=True):
            own += [matched[event.id] for event in finding.events if event.id in matched]

    def _claim(self, findings: Sequence[Finding]) -> None:
        """A finding has the log moves of its events, and the model moves of its steps for its objects."""
        logged = {move.event: index for index, move in self._all.items()}
        modelled: dict[Hashable, list[int]] = defaultdict(list)
        for index, move in self._all.items():
            for o in move.objects if move.kind == "model" else ():
                modelled[o, move.activity].append(index)
        for finding, own in zip(findings, self.moves, strict=True):
            events = finding.events + finding.context * (finding.kind in ("out of order", "repeated"))
            found = {logged[event.id] for event in events if event.id in logged}
            for o in finding.objects if finding.kind == "missing" else ():
                if waiting := modelled.get((o, finding.subject)):
                    found.add(waiting.pop(0) if waiting[1:] else waiting[0])
            self._give(own, found)

    def _claim_by_object(self, findings: Sequence[Finding]) -> None:
        """What is left goes to a finding that accuses one of its objects. A finding without any takes its objects'."""
        of_object: dict[str, list[int]] = defaultdict(list)
        for index, move in self._all.items():
            for o in move.objects:
                of_object[o].append(index)
        for finding, own in sorted(zip(findings, self.moves, strict=True), key=lambda pair: bool(pair[1])):
            if own and not self._open:
                break
            if own:
                self._give(own, {n for o in finding.objects for n in of_object.pop(o, ()) if n in self._open})
            else:
                near = {index for o in finding.objects for index in of_object[o]}
                steps = finding.subject, finding.other
                self._give(own, {index for index in near if self._all[index].activity in steps} or near)

    def _spread(self, sets: Sequence[list[int]], links: Callable[[Move], Iterable[Hashable]]) -> None:
        """Extend the sets by the open moves that are linked to them, the nearest links first."""
        linked: dict[Hashable, list[int]] = defaultdict(list)
        for index, move in self._open.items():
            for link in links(move):
                linked[link].append(index)
        queue = [(index, own) for own in sets for index in own]
        for index, own in queue:
            for link in links(self._all[index]):
                found = [other for other in linked.pop(link, ()) if other in self._open]
                self._give(own, found)
                queue += [(other, own) for other in found]

    def _give(self, own: list[int], indices: Iterable[int]) -> None:
        for index in sorted(indices):
            own.append(index)
            self._open.pop(index, None)
