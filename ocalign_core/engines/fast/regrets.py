"""What an object needs to finish alone, and from that its regret for each decision. For unfolded automata only."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf, prod
from typing import TypeAlias

from ocalign_core.engines.fast.fronts import Choice, Closure, EventClass
from ocalign_core.engines.fast.lattice import HUB, NO_BEAM, Lattice, Priced
from ocalign_core.engines.fast.ties import Block, Blocks
from ocalign_core.support.deadline import Deadline

# Per state, the cost of finishing alone, above the cheapest state's. Equal ones are one object.
CostToGo: TypeAlias = tuple[float, ...]
# With the cost to add to it.
Ahead: TypeAlias = tuple[CostToGo, float]
# Per decision on an event, what it adds at least to an object's cost.
Regret: TypeAlias = tuple[float, ...]

# Stands in for the regret of a decision that no path can take. Any finite value is a valid one.
IMPOSSIBLE = 1000.0
FEW_SETS = 300  # of a block's events; with more, costs to go are only estimated, and regrets left out
NO_LIMIT = Deadline(inf)


class Regrets:
    """Serves all traces of one lattice."""

    def __init__(self, lattice: Lattice, accepting: Sequence[bool]) -> None:
        self._lattice = lattice
        self._interned: dict[CostToGo, CostToGo] = {}
        self._earlier: dict[object, Ahead] = {}
        self._regrets: dict[tuple[Closure, Choice, int], Regret] = {}
        self._entering: list[list[tuple[int, float]]] = [[] for _ in accepting]  # sources, with the move's price
        for state in range(len(accepting)):
            for transition, target in lattice.automaton.moves(state, None, frozenset()).items():
                self._entering[target].append((state, lattice.plain.of_move[transition]))
        self._last = self._settled([0.0 if accepts else inf for accepts in accepting], range(len(accepting)))

    def costs_to_go(self, classes: Sequence[EventClass], blocks: Blocks) -> list[Ahead]:
        """For each layer. Inside a block it is that of the block's end."""
        found, ending = [self._last], {block.end: block for block in blocks}
        to_go, total = self._last
        while layer := len(classes) + 1 - len(found):
            if block := ending.get(layer):
                found += [found[-1]] * (len(block.needs) - 1)
                to_go, cost = self.within(classes, block, 0, to_go)
            else:
                to_go, cost = self._before(to_go, classes[layer - 1])
            total += cost
            found.append((to_go, total))
        return found[::-1]

    def within(self, classes: Sequence[EventClass], block: Block, done: int, after: CostToGo) -> Ahead:
        """The cost to go where these events of a block are done, above that of its end."""
        left = [classes[layer] for n, layer in enumerate(range(block.first, block.end)) if not done >> n & 1]
        if not left:
            return after, 0
        key = (id(after), *left, block.needs, done) if any(block.needs) else (id(after), *sorted(map(id, left)))
        if key not in self._earlier:
            if _sets(left, block) > FEW_SETS:
                return self._settled([0.0] * len(after), ())
            firsts, ways = block.available(done), []
            for n in firsts if any(block.needs) else {classes[block.first + n]: n for n in firsts}.values():
                later, cost = self.within(classes, block, done | 1 << n, after)
                to_go, more = self._before(later, classes[block.first + n])
                ways.append([own + cost + more for own in to_go])
            self._earlier[key] = self._settled([min(costs) for costs in zip(*ways, strict=True)], ())
        return self._earlier[key]

    def take_out(self, classes: Sequence[EventClass], blocks: Blocks, choices: list[Choice]) -> list[Regret | None]:
        """Event by event, move each decision's excess over the optimum out of the object's own `choices`.

        Events in blocks get no regrets: finding them costs more time than they save.
        """
        regrets: list[Regret | None] = [None] * len(classes)
        if any(_sets(classes[block.first : block.end], block) > FEW_SETS for block in blocks):
            return regrets
        lattice, ahead, starting = self._lattice, self.costs_to_go(classes, blocks), {own.first: own for own in blocks}
        priced = Priced(choices, [lattice.plain] * len(choices))
        front, layer = lattice.start(), 0
        while layer < len(classes):
            if block := starting.get(layer):
                front, layer = lattice.cross(front, priced, block, NO_BEAM, NO_LIMIT).front or front, block.end
                continue
            closure = front.closures.get(lattice.plain) or lattice.close(front, lattice.plain, NO_BEAM, NO_LIMIT)
            if classes[layer].joint:
                regret = regrets[layer] = self._regret(closure, choices[layer], ahead[layer + 1][0])
                choices[layer] = lattice.reduced(choices[layer], regret)
            front, layer = lattice.leave(closure, choices[layer])[0], layer + 1
            if len(classes) >= HUB:
                front = front.pruned or lattice.pruned(front)
        return regrets

    def _regret(self, closure: Closure, choice: Choice, ahead: CostToGo) -> Regret:
        key, costs = (closure, choice, id(ahead)), closure.costs
        if key not in self._regrets:
            best = [choice.prices[0] + min([cost + ahead[state] for state, cost in costs.items()])]
            for t in choice.candidates:
                ways = [costs[state] + ahead[target] for state, target in self._lattice.automaton.arcs_on(t, costs)]
                best.append(min(ways, default=inf))
            self._regrets[key] = tuple([IMPOSSIBLE if cost == inf else cost - min(best) for cost in best])
        return self._regrets[key]

    def _before(self, after: CostToGo, event_class: EventClass) -> Ahead:
        found = self._earlier.get((id(after), event_class))
        if found is None:
            costs, lowered = [cost + event_class.log_cost for cost in after], []
            for transition in event_class.candidates:
                for state, target in self._lattice.automaton.arcs_on(transition, range(len(costs))):
                    if after[target] < costs[state]:
                        costs[state] = after[target]
                        lowered.append(state)
            found = self._earlier[id(after), event_class] = self._settled(costs, lowered)
        return found

    def _settled(self, costs: list[float], lowered: Iterable[int]) -> Ahead:
        """Add model moves in front of these states. Costs to go are kept, so their ids can serve as keys."""
        queue = sorted(lowered, key=costs.__getitem__)
        for target in queue:
            cost = costs[target]
            for state, price in self._entering[target]:
                if cost + price < costs[state]:
                    costs[state] = cost + price
                    queue.append(state)
        least = min(costs)
        to_go = tuple([cost - least for cost in costs])
        return self._interned.setdefault(to_go, to_go), least


def _sets(classes: Sequence[EventClass], block: Block) -> int:
    """At most so many sets of these events differ."""
    return 1 << len(classes) if any(block.needs) else prod(count + 1 for count in Counter(classes).values())
