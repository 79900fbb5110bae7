"""Which objects may be worth adding to an execution that has no alignment."""

from collections.abc import Collection, Iterator, Mapping
from itertools import count, islice

from ocalign_core.engines.paper.alone import Alone
from ocalign_core.engines.paper.budget import Budget
from ocalign_core.engines.paper.dijkstra import Dijkstra
from ocalign_core.net.firing import Marking


def additions(
    alone: Alone, types: Collection[str], taken: Collection[str], budget: Budget
) -> Iterator[tuple[int, dict[str, str]]]:
    """Every set of new objects of these types, by id, after the least that it adds to the cost. Cheapest first."""
    prices = {}
    for kind in types:
        if (cost := alone.least_cost(kind, [], {}, [alone.initial[kind]], may_stop=False)) is not None:
            prices[kind] = 1 + cost

    def one_more(kinds: tuple[str, ...]) -> list[tuple[int, None, tuple[str, ...]]]:
        return [(price, None, tuple(sorted((*kinds, kind)))) for kind, price in prices.items()]

    nothing: tuple[str, ...] = ()
    for price, kinds in islice(Dijkstra([(0, nothing)], one_more, budget), 1, None):
        added: dict[str, str] = {}
        for kind in kinds:
            names = (f"missing {kind} {n}" for n in count(1))
            added[next(name for name in names if name not in taken and name not in added)] = kind
        yield price, added


def finishing_markings(alone: Alone, started: Collection[str], open_ended: Collection[str]) -> dict[str, set[Marking]]:
    """Per type, the markings from which an object may get to its end, however many others there are.

    A transition is of use only if each type that it needs can get to it, and on to the end, through transitions that
    are of use. The types in `started` and `open_ended` have objects that may skip the one way or the other.
    """
    useful = set(alone.rules)
    while True:
        reached = _reached(alone, useful, started)
        finishing = {kind: _finishing(alone, useful, kind, own, kind in open_ended) for kind, own in reached.items()}
        able: dict[str, set[str]] = {}
        for kind, own in finishing.items():
            for marking in own:
                for rule, after in alone.steps(kind, marking):
                    if after in own:
                        able.setdefault(rule.id, set()).add(kind)
        kept = {name for name in useful if able.get(name, set()).issuperset(alone.rules[name].fixed)}
        if kept == useful:
            return finishing
        useful = kept


def _reached(alone: Alone, useful: set[str], started: Collection[str]) -> Mapping[str, set[Marking]]:
    reached = {kind: set(alone.reachable(kind) if kind in started else [own]) for kind, own in alone.initial.items()}
    while True:
        steps = [(kind, *step) for kind, own in reached.items() for m in own for step in alone.steps(kind, m)]
        ready = {(rule.id, kind) for kind, rule, _ in steps if rule.id in useful}
        new = [
            (kind, after)
            for kind, rule, after in steps
            if after not in reached[kind] and all((rule.id, needed) in ready for needed in (kind, *rule.fixed))
        ]
        if not new:
            return reached
        for kind, after in new:
            reached[kind].add(after)


def _finishing(alone: Alone, useful: set[str], kind: str, markings: set[Marking], may_stop: bool) -> set[Marking]:
    found = {m for m in markings if (alone.can_finish(kind, m) if may_stop else m == alone.final[kind])}
    while more := {
        m for m in markings - found if any(r.id in useful and after in found for r, after in alone.steps(kind, m))
    }:
        found |= more
    return found
