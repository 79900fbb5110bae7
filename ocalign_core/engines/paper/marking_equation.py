"""A quick proof that the model cannot finish with so many objects, whatever the events."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from math import inf

from ocalign_core.engines.paper.alone import Alone
from ocalign_core.support.deadline import Deadline
from ocalign_core.support.linear_program import LinearProgram


def may_finish(
    alone: Alone, counts: Mapping[str, int], addable: Collection[str], partial: Collection[str], deadline: Deadline
) -> bool:
    """False if no numbers of firings balance every place, however many objects of the `addable` types are added.

    The types in `partial` have objects that may start or stop half-way, so their places need not balance.
    """
    # With objects to add, a solution in fractions scales up to one in whole numbers.
    program = LinearProgram(integer=not addable)
    places: defaultdict[str, Counter[int]] = defaultdict(Counter)

    def carry(column: int, kind: str, sources: Collection[str], targets: Collection[str], objects: int) -> None:
        for ends, sign in ((sources, -1), (targets, 1)):
            for place in ends if kind not in partial else ():
                places[place][column] += sign * objects

    for kind, initial in alone.initial.items():
        objects, logged = program.add_column(0, {}), counts.get(kind, 0)
        program.add_row(logged, inf if kind in addable else logged, {objects: 1})
        carry(objects, kind, alone.final[kind], initial, 1)
    for rule in alone.rules.values():
        if all(kind in addable or counts.get(kind, 0) >= n for kind, n in rule.fixed.items()):
            firings = program.add_column(0, {})
            for kind in rule.object_types:
                column = firings if kind in rule.fixed else program.add_column(0, {})
                carry(column, kind, rule.consumes.get(kind, ()), rule.produces.get(kind, ()), rule.fixed.get(kind, 1))
    for tokens in places.values():
        program.add_row(0, 0, {column: n for column, n in tokens.items() if n})
    return program.solve(deadline)
