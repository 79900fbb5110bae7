"""The weighted state space graph of a product net: markings as nodes, valid bindings as edges."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import TypeAlias

from ocalign_core.alignment.alignment import Move
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import weights
from ocalign_core.engines.paper.budget import Budget
from ocalign_core.engines.paper.product_net import MODEL_PLACE, ProductNet
from ocalign_core.net.firing import Marking, final_markings, firing_rules, initial_markings

# A marking of the product. Per object, the number given to its own tokens; the fresh objects come last.
State: TypeAlias = tuple[int, ...]
# A transition, and the positions in a state of the model's objects that it binds or, in a log move, stands for.
Binding: TypeAlias = tuple[str, tuple[int, ...]]
# An object's position in a state, and its number after a firing.
_Change: TypeAlias = tuple[int, int]


class StateSpace:
    """The token game of a product net, with `object_types` as the objects of its model part."""

    def __init__(self, net: ProductNet, object_types: Mapping[str, str], settings: Settings, budget: Budget) -> None:
        self._product, self._settings, self._budget = net, settings, budget
        self._rules = firing_rules(net.net)
        budget.spend()
        self._objects = list(object_types)
        self._types = [*object_types.values(), *net.log_part.objects]
        self._numbers: dict[tuple[str, Marking], int] = {}
        self._tokens: list[tuple[str, Marking]] = []
        self._steps: dict[int, dict[str, int]] = {}
        initial, final = initial_markings(net.net), final_markings(net.net)
        self._initial = [self._number(kind, initial[kind]) for kind in self._types]
        self._final = tuple(self._number(kind, final[kind]) for kind in self._types)

        self._takers: dict[tuple[str, str | None], list[str]] = {}
        self._bound: dict[str, tuple[list[int], tuple[int, ...]]] = {}
        slot = {o: n for n, o in enumerate(object_types)}
        self._slots = {
            kind: (n, slot[fresh.original]) for n, (kind, fresh) in enumerate(net.log_part.objects.items(), len(slot))
        }
        for name, pair in net.pairs.items():
            budget.spend()
            self._index(name, with_event=pair.log is not None)
        self._events_of: list[set[str]] = [set() for _ in slot]
        for event in net.log_part.events.values():
            for o in event.objects:
                self._events_of[slot[o]].add(event.id)

    def _index(self, name: str, with_event: bool) -> None:
        rule = self._rules[name]
        for kind in rule.fixed:
            self._takers.setdefault((kind, min(rule.consumes.get(kind, ()), default=None)), []).append(name)
        if with_event:
            fresh = [kind for kind in rule.fixed if kind in self._slots]
            # A fresh type has one object. So each ν variable has one possible value, and the transition one binding.
            self._bound[name] = [self._slots[k][0] for k in fresh], tuple(self._slots[k][1] for k in fresh)

    def sources(self, starts: Mapping[str, Collection[Marking]]) -> Iterator[tuple[int, State]]:
        """The initial marking, and those in which objects are in one of their other `starts` instead."""
        choices = [[number] for number in self._initial]
        for slot, o in enumerate(self._objects):
            if o in starts:
                self._budget.spend(8 * len(starts[o]))
                kind = self._types[slot]
                choices[slot] = [self._number(kind, tuple(MODEL_PLACE + p for p in start)) for start in starts[o]]
        for state in product(*choices):
            yield weights.EARLIER * sum(a != b for a, b in zip(state, self._initial, strict=True)), state

    def edges(self, state: State) -> Iterator[tuple[int, Binding, State]]:
        """(weight, binding, next marking) for each valid binding that is enabled."""
        yield from self._model_moves(state)
        yield from self._event_moves(state)

    def _event_moves(self, state: State) -> Iterator[tuple[int, Binding, State]]:
        for own in reversed(range(len(self._objects), len(state))):
            for name in self._steps_from(state[own]):
                fresh, originals = self._bound[name]
                if fresh[0] != own:
                    continue
                synchronous = self._product.pairs[name].model is not None
                after = list(state)
                for slot in (*fresh, *originals) if synchronous else fresh:
                    if (fired := self._steps_from(state[slot]).get(name)) is None:
                        break
                    after[slot] = fired
                else:
                    self._budget.spend()
                    cost = 0 if synchronous else self.move((name, originals)).cost(self._settings)
                    yield cost * weights.COST, (name, originals), tuple(after)

    def _model_moves(self, state: State) -> Iterator[tuple[int, Binding, State]]:
        ready: dict[str, dict[str, list[_Change]]] = {}
        with_event = self._bound
        for slot in range(len(self._objects)):
            self._budget.spend()
            for name, fired in self._steps_from(state[slot]).items():
                if name not in with_event:
                    ready.setdefault(name, {}).setdefault(self._types[slot], []).append((slot, fired))
        for name, candidates in ready.items():
            rule = self._rules[name]
            needs = [(candidates.get(kind, []), n) for kind, n in rule.fixed.items()]
            if any(len(own) < n for own, n in needs):
                continue
            price = 0 if rule.label is None else self._settings.model_costs.get(rule.label, 1) * weights.COST
            weight = price * sum(rule.fixed.values()) + (weights.MOVE if price else weights.SILENT)
            for changes in _choices(needs):
                self._budget.spend()
                after = list(state)
                for slot, fired in changes:
                    after[slot] = fired
                slots = tuple([slot for slot, _ in changes])
                yield weight + weights.STRANGER * self._strangers(slots), (name, slots), tuple(after)

    def _strangers(self, slots: tuple[int, ...]) -> int:
        """How many of these objects share no event with any of the others."""
        if len(slots) == 1:
            return 0
        events = self._events_of
        return sum(all(a == b or events[a].isdisjoint(events[b]) for b in slots) for a in slots)

    def log_is_done(self, state: State) -> bool:
        return state[len(self._objects) :] == self._final[len(self._objects) :]

    def model_is_done(self, state: State) -> bool:
        return state[: len(self._objects)] == self._final[: len(self._objects)]

    def unfinished(self, state: State) -> dict[str, Marking]:
        """The model's objects that are not in their final marking, with the model's places that they are in."""
        return self._differing(state, self._final)

    def started(self, state: State) -> dict[str, Marking]:
        """Likewise, those that are not in their initial marking."""
        return self._differing(state, self._initial)

    def _differing(self, state: State, other: Sequence[int]) -> dict[str, Marking]:
        return {
            o: tuple(place.removeprefix(MODEL_PLACE) for place in self._tokens[own][1])
            for o, own, usual in zip(self._objects, state, other, strict=False)
            if own != usual
        }

    def move(self, binding: Binding) -> Move:
        name, slots = binding
        pair = self._product.pairs[name]
        event = None if pair.log is None else self._product.log_part.events[pair.log].id
        transition = None if pair.model is None else self._product.model_part.copies[pair.model].origin
        return Move(pair.kind, event, transition, self._rules[name].label, tuple([self._objects[n] for n in slots]))

    def _steps_from(self, number: int) -> dict[str, int]:
        """The transitions for which an object with these tokens is ready, and its tokens afterwards."""
        steps = self._steps.get(number)
        if steps is None:
            kind, marking = self._tokens[number]
            names = [name for place in (None, *marking) for name in self._takers.get((kind, place), ())]
            fired = ((name, self._rules[name].fire(kind, marking)) for name in names)
            steps = self._steps[number] = {
                name: self._number(kind, after) for name, after in fired if after is not None
            }
            self._budget.spend(500 + 100 * len(steps))
        return steps

    def _number(self, kind: str, marking: Marking) -> int:
        number = self._numbers.setdefault((kind, marking), len(self._tokens))
        if number == len(self._tokens):
            self._tokens.append((kind, marking))
        return number


def _choices(needs: Sequence[tuple[list[_Change], int]]) -> Iterator[tuple[_Change, ...]]:
    """Each way to pick so many from each list. Unlike `itertools.product`, this lists none of them in advance."""
    for picked in combinations(*needs[0]):
        for rest in _choices(needs[1:]) if len(needs) > 1 else [()]:
            yield picked + rest
