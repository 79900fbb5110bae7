"""A trace's cheapest path within a beam, read backwards from its fronts."""

from collections.abc import Sequence
from itertools import chain, islice

from ocalign_core.engines.fast.lone.beam import ENTER, RESUME, Advance, Beam, first_activity
from ocalign_core.engines.fast.lone.crossing import Crossings
from ocalign_core.engines.fast.lone.terms import LOG, MATCHED, Leeway, Letter, Path, Segment, Tie, Trace


class Paths:
    """Each branch is asked for its own share of the events, and such shares repeat far more often than traces do."""

    def __init__(self, beam: Beam, crossings: Crossings) -> None:
        self._beam, self._crossings = beam, crossings
        self._branches = {
            block: [Paths(own, crossings) for own in branches] for block, branches in beam.branches.items()
        }
        self._segments: dict[Advance, Segment] = {}
        self._paths: dict[tuple[Trace, Leeway], Path] = {}
        self._visits: dict[tuple[int, Trace, bool, bool], Path] = {}

    def cost(self, trace: Trace, leeway: Leeway) -> int:
        """Above that of the log moves for all events."""
        front = self._beam.starts[leeway.started]
        cost: float = 0
        for letter in trace:
            front, change, _ = front.successors.get(letter) or front.after(letter)
            cost += change
        return int(cost + (min(front.endings(open=True)) if leeway.open else front.to_end))

    def path(self, trace: Trace, leeway: Leeway) -> Path:
        front, trail = self._beam.starts[leeway.started], []
        for letter in trace:
            front, _, origins = front.successors.get(letter) or front.after(letter)
            trail.append(origins)
        if not all(trail):
            return self._with_ties(trace, leeway)
        index, end = front.best(leeway.open), len(trace)
        path: Path = [((), LOG)] * end
        path.append((self._beam.ways.ending(front.positions[index].exit), LOG))
        for n in reversed(range(end)):
            index, advance = trail[n][index]
            if advance:
                path[n] = steps, step = self._segments.get(advance) or self._segment(advance)
                if step <= ENTER:
                    visit = advance[1], trace[n:end], step == RESUME, leeway.open and end == len(trace)
                    *path[n:end], (endings, _) = self._visits.get(visit) or self._visit(*visit)
                    path[n] = steps + path[n][0], path[n][1]
                    path[end] = endings + path[end][0], path[end][1]
                end = n
        return path

    def _with_ties(self, trace: Trace, leeway: Leeway) -> Path:
        """Finds the best order of each tie that this region decides, and then the path for that order."""
        fronts = [self._beam.starts[leeway.started]]
        for letter in trace:
            fronts.append(fronts[-1].after(letter)[0])
        index, orders = fronts.pop().best(leeway.open), list[Sequence[Letter]]()
        for letter, front in zip(reversed(trace), reversed(fronts), strict=True):
            if isinstance(letter, Tie) and letter.depth == self._beam.depth:
                index, order = self._crossings.way_to(front, letter, index)
                orders.append(order)
            else:
                index, _ = front.after(letter)[2][index]
                orders.append([letter])
        orders.reverse()
        segments, path = iter(self.path(tuple(chain(*orders)), leeway)), []
        for size in map(len, orders):
            own = list(islice(segments, size))
            marked = [steps if taken == LOG else (*steps, MATCHED + taken) for steps, taken in own]
            path.append(own[0] if len(own) == 1 else (tuple(chain(*marked)), LOG))
        return [*path, *segments]

    def _share(self, trace: Trace, leeway: Leeway) -> Path:
        path = self._paths.get((trace, leeway))
        if path is None:
            path = self._paths[trace, leeway] = self.path(trace, leeway)
        return path

    def _visit(self, block: int, trace: Trace, started: bool, open: bool) -> Path:
        """The path through a block: those of its branches, merged in the order of the events."""
        branches, branch_of, leeway = self._branches[block], self._beam.branch_of[block].get, Leeway(started, open)
        owners = [branch_of(letter if type(letter) is str else first_activity(letter)) for letter in trace]
        shares: list[list[Letter]] = [[] for _ in branches]
        for letter, owner in zip(trace, owners, strict=True):
            if owner is not None:
                shares[owner].append(letter)
        parts = [iter(branch._share(tuple(share), leeway)) for branch, share in zip(branches, shares, strict=True)]
        path = [((), LOG) if owner is None else next(parts[owner]) for owner in owners]
        path.append((tuple([step for part in parts for step in next(part)[0]]), LOG))
        self._visits[block, trace, started, open] = path
        return path

    def _segment(self, advance: Advance) -> Segment:
        source, target, step = advance
        steps = chain(*reversed(self._beam.trees[source].arcs_to_root(target)))
        return self._segments.setdefault(advance, (tuple(steps), step))
