"""A trace's cheapest path within a beam, read backwards from its fronts."""

from itertools import chain

from ocalign_core.engines.fast.lone.beam import ENTER, Advance, Beam
from ocalign_core.engines.fast.lone.terms import LOG, Path, Segment, Trace


class Paths:
    """Each branch is asked for its own share of the events, and such shares repeat far more often than traces do."""

    def __init__(self, beam: Beam) -> None:
        self._beam = beam
        self._branches = {block: [Paths(own) for own in branches] for block, branches in beam.branches.items()}
        self._segments: dict[Advance, Segment] = {}
        self._paths: dict[Trace, Path] = {}
        self._visits: dict[tuple[int, Trace], Path] = {}

    def cost(self, trace: Trace) -> int:
        """Above that of the log moves for all events."""
        front = self._beam.start
        cost: float = 0
        for activity in trace:
            front, change, _ = front.successors.get(activity) or front.after(activity)
            cost += change
        return int(cost + front.to_end)

    def path(self, trace: Trace) -> Path:
        front, trail = self._beam.start, []
        for activity in trace:
            front, _, origins = front.successors.get(activity) or front.after(activity)
            trail.append(origins)
        index, end = front.best, len(trace)
        path: Path = [((), LOG)] * end
        path.append((self._beam.ways.ending(front.positions[index].exit), LOG))
        for n in reversed(range(end)):
            index, advance = trail[n][index]
            if advance:
                path[n] = steps, step = self._segments.get(advance) or self._segment(advance)
                if step == ENTER:
                    *path[n:end], (endings, _) = self._visit(advance[1], trace[n:end])
                    path[n] = steps + path[n][0], path[n][1]
                    path[end] = endings + path[end][0], path[end][1]
                end = n
        return path

    def _share(self, trace: Trace) -> Path:
        path = self._paths.get(trace)
        if path is None:
            path = self._paths[trace] = self.path(trace)
        return path

    def _visit(self, block: int, trace: Trace) -> Path:
        """The path through a block: those of its branches, merged in the order of the events."""
        path = self._visits.get((block, trace))
        if path is None:
            branches, branch_of = self._branches[block], self._beam.branch_of[block]
            shares: list[list[str]] = [[] for _ in branches]
            for activity in filter(branch_of.__contains__, trace):
                shares[branch_of[activity]].append(activity)
            parts = [iter(branch._share(tuple(share))) for branch, share in zip(branches, shares, strict=True)]
            path = [next(parts[branch_of[activity]]) if activity in branch_of else ((), LOG) for activity in trace]
            path.append((tuple([step for part in parts for step in next(part)[0]]), LOG))
            self._visits[block, trace] = path
        return path

    def _segment(self, advance: Advance) -> Segment:
        source, target, step = advance
        steps = chain(*reversed(self._beam.trees[source].arcs_to_root(target)))
        return self._segments.setdefault(advance, (tuple(steps), step))
