"""From a solution to the user's moves: names come back, and so do the hidden silent moves."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.engines.fast.automaton import LazyAutomaton
from ocalign_core.engines.fast.fronts import LOG
from ocalign_core.engines.fast.model import Lifecycle, Model
from ocalign_core.engines.fast.problem import NO_EVENT, Problem, Solution
from ocalign_core.log.execution import Execution
from ocalign_core.net.object_net import Tokens

# The markings that an object may be in, each with how many more hidden steps it takes than the nearest.
Front = tuple[tuple[Tokens, int], ...]


class HiddenSteps(NamedTuple):
    """`silent` pairs a transition with the number of the object's firings that come before it."""

    silent: tuple[tuple[int, str], ...]
    earlier: tuple[str, ...]
    pending: tuple[str, ...]


def alignment_of(execution: Execution, problem: Problem, solution: Solution, bound: int) -> Alignment:
    model, events, rules = problem.model, execution.events, problem.model.rules
    added = _added_objects(execution, solution)
    if any(rules[t].label is None for t in model.shared):  # an object's lone silent moves are chosen anew, and fewest
        silent = {t for t, rule in enumerate(rules) if rule.label is None}
        kept = [(e, t, own) for e, t, own in solution.firings if t not in silent or len(own) > 1]
        solution = solution._replace(firings=kept)
    names, lifecycles = [*execution.object_types, *added], [*problem.lifecycles, *solution.added]
    before: dict[int, list[Move]] = {}
    earlier, pending = {}, {}
    for o, positions in _firings_by_object(solution, lifecycles).items():
        hidden = _hidden_steps(model, lifecycles[o], tuple([solution.firings[n][1] for n in positions]))
        positions.append(len(solution.firings))
        for done, transition in hidden.silent:
            before.setdefault(positions[done], []).append(Move("model", None, transition, None, (names[o],)))
        if hidden.earlier:
            earlier[names[o]] = hidden.earlier
        if hidden.pending:
            pending[names[o]] = hidden.pending
    moves = []
    for n, (e, t, objects) in enumerate(solution.firings):
        if n in before:
            moves += before[n]
        if e == NO_EVENT:
            moves.append(Move("model", None, rules[t].id, rules[t].label, tuple([names[o] for o in objects])))
        elif t == LOG:
            moves.append(Move("log", events[e].id, None, events[e].activity, events[e].objects))
        else:
            moves.append(Move("sync", events[e].id, rules[t].id, events[e].activity, events[e].objects))
    moves += before.get(len(solution.firings), ())
    cost = problem.cost(solution)
    status: Any = "optimal" if cost == bound else "bounded"
    return Alignment(execution.id, status, cost, bound, None, tuple(moves), added, earlier, pending)


def _added_objects(execution: Execution, solution: Solution) -> dict[str, str]:
    added: dict[str, str] = {}
    numbers = {lifecycle: count(1) for lifecycle in solution.added}
    for lifecycle in solution.added:
        names = (f"missing {lifecycle.kind} {n}" for n in numbers[lifecycle])
        added[next(name for name in names if name not in execution.object_types and name not in added)] = lifecycle.kind
    return added


def _firings_by_object(solution: Solution, lifecycles: list[Lifecycle]) -> Mapping[int, list[int]]:
    """The positions of each object's firings in the net, for the objects that have hidden steps at all."""
    positions: dict[int, list[int]] = {o: [] for o, lifecycle in enumerate(lifecycles) if lifecycle.alone.hidden}
    if positions:
        for n, (_, transition, objects) in enumerate(solution.firings):
            if transition != LOG:
                for o in objects:
                    if o in positions:
                        positions[o].append(n)
    return positions


@lru_cache(maxsize=20_000)
def _hidden_steps(model: Model, lifecycle: Lifecycle, transitions: tuple[int, ...]) -> HiddenSteps:
    """Assumes steps outside the extract only where the object cannot do without."""
    for earlier in sorted({False, lifecycle.earlier}):
        for pending in sorted({False, lifecycle.pending}):
            automaton = model.lifecycle(lifecycle.kind, earlier, pending).alone
            runs = _fewest_hidden(automaton, transitions)
            if runs is not None:
                steps = [(done, automaton.net.steps[n]) for done, run in enumerate(runs) for n in run]
                named = [(done, model.rules[t].id, phase) for done, (t, _, _, phase) in steps if t is not None]
                return HiddenSteps(
                    tuple((done, t) for done, t, phase in named if phase == "logged"),
                    tuple(t for _, t, phase in named if phase == "earlier"),
                    tuple(t for _, t, phase in named if phase == "pending"),
                )
    raise AssertionError("the automaton accepted what the net does not")


def _fewest_hidden(automaton: LazyAutomaton, transitions: tuple[int, ...]) -> list[tuple[int, ...]] | None:
    """The hidden steps before each transition, and after the last."""
    front: Front = ((automaton.net.initial, 0),)
    backs = []
    for transition in transitions:
        front, back = _after(automaton, front, transition)
        backs.append(back)
    endings = [(automaton.ending(tokens), length) for tokens, length in front]
    finished = [(length + len(run), n, run) for n, (run, length) in enumerate(endings) if run is not None]
    if not finished:
        return None
    _, n, run = min(finished)
    runs = [run]
    for back in reversed(backs):
        n, run = back[n]
        runs.append(run)
    return runs[::-1]


@lru_cache(maxsize=50_000)
def _after(automaton: LazyAutomaton, front: Front, transition: int) -> tuple[Front, list[tuple[int, tuple[int, ...]]]]:
    """The next front and, for each of its markings, which of these it comes from and by which hidden steps."""
    reached: dict[Tokens, tuple[int, int, tuple[int, ...]]] = {}
    for n, (tokens, length) in enumerate(front):
        for after, run in automaton.firings(tokens, transition).items():
            if after not in reached or length + len(run) < reached[after][0]:
                reached[after] = length + len(run), n, run
    ranked = sorted(reached, key=lambda tokens: -reached[tokens][0])
    kept = list({automaton.canonical(tokens): tokens for tokens in ranked}.values())
    fewest = min((reached[tokens][0] for tokens in kept), default=0)
    return tuple((tokens, reached[tokens][0] - fewest) for tokens in kept), [reached[tokens][1:] for tokens in kept]
