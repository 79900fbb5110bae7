"""Stage 5: exact A* over all objects together. Exponential, but complete: it decides what the flows leave open."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations_with_replacement, count, islice, product
from typing import Any, TypeAlias

from msgspec.structs import replace

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import LOG, EventClass
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.problem import NO_EVENT, Firing, Problem, Solution
from ocalign_core.engines.fast.progress import Progress
from ocalign_core.engines.fast.regrets import Ahead
from ocalign_core.support.deadline import Deadline

# Per object: (role, layer, state, a bit for each event of its block that is done). The role is the object itself while
# it has events left. After that it is -1 - the number of its lifecycle, so that interchangeable objects are equal.
Position: TypeAlias = tuple[int, int, int, int]
Node: TypeAlias = tuple[Position, ...]

SLICE = 2_000  # successors between turns of the other stages
SHORT = 3  # slices
MEMORY = 400_000_000  # bytes, about


def search_with(progress: Progress, added: Sequence[Lifecycle], deadline: Deadline) -> None:
    """A short search for a solution that adds just these objects, whose own costs then inform the heuristic too."""
    problem = progress.problem
    fuller = Progress(replace(problem, lifecycles=[*problem.lifecycles, *added]))
    fuller.cost = progress.cost - len(added)
    list(islice(Search(fuller.problem, (), deadline).run(fuller), SHORT))
    progress.offer(fuller.solution and fuller.solution._replace(added=added))


def _key(node: Node, trail: Any) -> tuple[Node, bool]:
    """Equal where only interchangeable objects differ. Before the first firing, objects may still be added."""
    return tuple(sorted(node)), trail is None


class Search:
    """The heuristic is the sum of what each object needs to finish alone."""

    def __init__(self, problem: Problem, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        self._lifecycles = list(dict.fromkeys([*problem.lifecycles, *addable]))
        self._addable = [-1 - self._lifecycles.index(lifecycle) for lifecycle in addable]
        self._idle = [-1 - self._lifecycles.index(lifecycle) for lifecycle in problem.lifecycles]
        self._ahead: dict[int, tuple[list[EventClass], list[Ahead]]] = {}
        self._estimates: dict[Position, float] = {}

    def run(self, progress: Progress, *, any_run: bool = False) -> Iterator[None]:
        """With `any_run`, head for the first solution: only running out of nodes then proves anything."""
        start = tuple((o if self._problem.traces[o] else role, 0, START, 0) for o, role in enumerate(self._idle))
        newest, generated = count(-1, -1), 0
        # (priority, estimate, tie-break, cost, node, firings as a linked list)
        queue: list[tuple[float, float, int, int, Node, Any]] = [(0, self._estimate(start), 0, 0, start, None)]
        best: dict[tuple[Node, bool], int] = {}
        while queue:
            if len(best) * (400 + 24 * len(start)) > MEMORY:
                return
            _, estimate, _, cost, node, trail = heappop(queue)
            if cost + estimate >= progress.cost:
                break
            if not any_run:
                progress.raise_bound(cost + estimate)
            if best.get(_key(node, trail), cost) < cost:
                continue  # it has been queued again at a lower cost
            if self._focus(node) is None:
                return self._finish(progress, node, trail)
            for price, after, firing in self._successors(node, may_add=trail is None):
                link = (firing, trail) if firing else None
                key, reached = _key(after, link), cost + price
                if key not in best or (reached < best[key] and not any_run):
                    best[key], left = reached, self._estimate(after)
                    if reached + left < progress.cost:
                        heappush(queue, (0 if any_run else reached + left, left, next(newest), reached, after, link))
                if generated % 64 == 0:
                    self._deadline.left()
                generated += 1
                if generated % SLICE == 0:
                    yield
        progress.raise_bound(progress.cost)

    def _finish(self, progress: Progress, node: Node, trail: Any) -> None:
        firings = []
        while trail:
            firing, trail = trail
            firings.append(firing)
        added = [self._lifecycle(position) for position in node[len(self._idle) :]]
        if self._problem.keeps_time(event for event, _, _ in reversed(firings) if event != NO_EVENT):
            progress.offer(Solution(firings[::-1], added))

    def _lifecycle(self, position: Position) -> Lifecycle:
        role = position[0]
        return self._problem.lifecycles[role] if role >= 0 else self._lifecycles[-1 - role]

    def _estimate(self, node: Node) -> float:
        total = 0.0
        for position in node:
            if position not in self._estimates:
                self._estimates[position] = self._to_finish_alone(position)
            total += self._estimates[position]
        return total

    def _to_finish_alone(self, position: Position) -> float:
        (role, layer, state, done), problem = position, self._problem
        regrets = self._lifecycle(position).traces.regrets
        if not regrets:
            return 0
        if role not in self._ahead:
            classes = [problem.classes[event] for event in problem.traces[role]] if role >= 0 else []
            self._ahead[role] = classes, regrets.costs_to_go(classes, problem.blocks(role))
        classes, ahead = self._ahead[role]
        to_go, rest = ahead[layer]
        if block := done and problem.block_at(role, layer):
            to_go, rest = ahead[block.end]
            to_go, more = regrets.within(classes, block, done, to_go)
            rest += more
        return to_go[state] + rest

    def _upcoming(self, position: Position) -> list[int]:
        """The events that an object may have next."""
        role, layer, _, done = position
        if role < 0:
            return []
        trace, block = self._problem.traces[role], self._problem.block_at(role, layer)
        return [trace[layer + n] for n in block.available(done)] if block else [trace[layer]]

    def _focus(self, node: Node) -> Sequence[int] | None:
        """Objects of which one has yet to move: those of the earliest event left, or one that has not finished."""
        upcoming = [self._upcoming(position)[0] for position in node if position[0] >= 0]
        if upcoming:
            return self._problem.events[min(upcoming)]
        for o, position in enumerate(node):
            if not self._lifecycle(position).lattice.automaton.accepts(position[2]):
                return [o]
        return None

    def _successors(self, node: Node, *, may_add: bool) -> Iterator[tuple[int, Node, Firing | None]]:
        """The moves of the focus, and of whoever could move with it. All other moves can come later."""
        problem, model = self._problem, self._problem.model
        if may_add:
            for role in self._addable:
                yield 1, (*node, (role, 0, START, 0)), None
        involved = dict.fromkeys(self._focus(node) or ())
        queue, arrivals, kinds = list(involved), Counter[int](), set[str]()
        takers: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for o in queue:
            upcoming = self._upcoming(node[o])
            others = [p for event in upcoming for p in problem.events[event]]
            for event in upcoming:
                arrivals[event] += 1
                if arrivals[event] == len(problem.events[event]) and not problem.classes[event].candidates:
                    yield self._event_move(node, event, LOG, {})  # waiting with a certain log move gains nothing
                    return
            goals = tuple([t for event in upcoming for t in problem.classes[event].candidates]) if upcoming else None
            automaton = self._lifecycle(node[o]).lattice.automaton
            for transition, target in automaton.moves(node[o][2], goals, model.shared).items():
                takers[transition][o] = target
                if transition in model.shared and not kinds.issuperset(model.rules[transition].object_types):
                    kinds.update(model.rules[transition].object_types)
                    others += [p for p, position in enumerate(node) if self._lifecycle(position).kind in kinds]
            queue += [p for p in dict.fromkeys(others) if p not in involved]
            involved.update(dict.fromkeys(others))
        for transition, targets in takers.items():
            for objects in self._bindings(node, transition, list(targets)):
                after = list(node)
                for o in objects:
                    after[o] = *node[o][:2], targets[o], node[o][3]
                yield model.costs[transition] * len(objects), tuple(after), (NO_EVENT, transition, sorted(objects))
        for event, arrived in arrivals.items():
            if arrived == len(objects := list(problem.events[event])):
                yield self._event_move(node, event, LOG, {})
                for t in problem.classes[event].candidates:
                    steps = {o: problem.lifecycles[o].lattice.automaton.step(node[o][2], t) for o in objects}
                    if None not in steps.values():
                        yield self._event_move(node, event, t, steps)

    def _event_move(self, node: Node, event: int, decision: int, targets: dict[int, Any]) -> tuple[int, Node, Firing]:
        problem, after = self._problem, list(node)
        objects = problem.events[event]
        for o in objects:
            (_, layer, state, done), trace = node[o], problem.traces[o]
            block = problem.block_at(o, layer)
            done |= 1 << trace.index(event, layer) - layer
            if not block or done.bit_count() == len(block.needs):
                layer, done = layer + done.bit_count(), 0
            role, layer = (self._idle[o], 0) if layer == len(trace) else (o, layer)
            after[o] = role, layer, targets.get(o, state), done
        price = problem.classes[event].log_cost * len(objects) if decision == LOG else 0
        return price, tuple(after), (event, decision, objects)

    def _bindings(self, node: Node, transition: int, enabled: list[int]) -> Iterator[list[int]]:
        """Of interchangeable objects, only how many take part matters."""
        rule, shared = self._problem.model.rules[transition], transition in self._problem.model.shared
        alike: defaultdict[str, defaultdict[Position, list[int]]] = defaultdict(lambda: defaultdict(list))
        for o in enabled:
            alike[self._lifecycle(node[o]).kind][node[o]].append(o)
        if not shared:
            yield from (objects[:1] for groups in alike.values() for objects in groups.values())
            return
        parts: list[list[list[int]]] = []
        for kind, weight in rule.fixed.items():
            groups = list(alike[kind].values())
            picks = map(Counter, combinations_with_replacement(range(len(groups)), weight))
            chosen = ([o for group, n in pick.items() for o in groups[group][:n]] for pick in picks)
            parts.append([objects for objects in chosen if len(objects) == weight])
        for kind in rule.variable:
            parts += [[objects[:n] for n in range(len(objects) + 1)] for objects in alike[kind].values()]
        for chosen_parts in product(*parts):
            yield [o for part in chosen_parts for o in part]
