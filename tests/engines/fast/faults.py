"""What is wrong with a result, in words, or None."""

from collections import Counter
from itertools import combinations
from math import inf

from msgspec.structs import replace

from ocalign_core import InvalidAlignmentError, check_alignment
from ocalign_core.alignment.scope import applied_net
from tests.engines.fast.brute_force import BruteForce

MOST_ADDED = 2


def against_brute_force(alignment, execution, net, settings, most_states=20_000):
    """Brute force adds few objects. With more, a valid alignment is only known to be no dearer than its best."""
    brute = BruteForce(net, settings, most_states)
    best, exact = brute.cost(execution), True
    if best < inf and alignment.added_objects:
        return f"objects were added, but {best} is possible without"
    if best == inf and settings.missing_objects == "if-needed":
        best, exact = brute.cost_with_added(execution, MOST_ADDED), len(alignment.added_objects) <= MOST_ADDED
    if alignment.status not in ("optimal", "no-alignment"):
        return f"{alignment.status} between {alignment.lower_bound} and {alignment.cost}, brute force has {best}"
    cost = inf if alignment.cost is None else alignment.cost
    return f"cost {cost}, but brute force has {best}" if cost > best or (cost < best and exact) else None


def needless_silent_loop(alignment, execution, net, settings):
    """Up to three silent moves that the alignment can do without."""
    arcs, effects = applied_net(net, settings).arcs, {}
    type_of, kinds = {p.id: p.object_type for p in net.places}, {**execution.object_types, **alignment.added_objects}
    for n, move in enumerate(alignment.moves):
        if move.silent:
            effects[n] = [
                Counter((o, place) for place in places for o in move.objects if kinds[o] == type_of[place])
                for places in (
                    [arc.source for arc in arcs if arc.target == move.transition],
                    [arc.target for arc in arcs if arc.source == move.transition],
                )
            ]
    for size in (1, 2, 3):
        for chosen in combinations(list(effects)[:20], size):
            if sum((effects[n][0] for n in chosen), Counter()) == sum((effects[n][1] for n in chosen), Counter()):
                moves = tuple(move for n, move in enumerate(alignment.moves) if n not in chosen)
                try:
                    check_alignment(replace(alignment, moves=moves), execution, net, settings)
                except InvalidAlignmentError:
                    continue
                return f"needless silent moves: {[alignment.moves[n] for n in chosen]}"
    return None
