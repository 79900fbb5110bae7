"""The synchronous product net, each of whose firings is a move."""

from collections import Counter
from collections.abc import Mapping
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.engines.paper.budget import ARC, Budget
from ocalign_core.engines.paper.de_jure_net import DeJureNet
from ocalign_core.engines.paper.execution_net import ExecutionNet
from ocalign_core.net.petri_net import Arc, Net, Transition

LOG_PLACE, MODEL_PLACE = "log/", "model/"


class Pair(Struct, frozen=True):
    """A transition of the execution net and one of the de-jure net. None is the paper's skip symbol."""

    log: str | None
    model: str | None

    @property
    def kind(self) -> Literal["sync", "log", "model"]:
        return "model" if self.log is None else "log" if self.model is None else "sync"


class ProductNet(Struct, frozen=True):
    """A ν-net. Its place ids are those of the two parts, after `LOG_PLACE` and `MODEL_PLACE`.

    `variables` is ν. It maps each (place, synchronous transition) to one variable per object that the arc takes.
    Arcs with the same variable take the same object, a fresh object counting as its original.
    """

    net: Net
    log_part: ExecutionNet
    model_part: DeJureNet
    pairs: Mapping[str, Pair]
    variables: Mapping[tuple[str, str], tuple[str, ...]]


def product_net(log_part: ExecutionNet, model_part: DeJureNet, budget: Budget | None = None) -> ProductNet:
    """Both nets side by side, and a joint transition wherever activity and numbers of objects per type agree."""
    budget = budget or Budget()
    log, model = _Side(log_part.net, LOG_PLACE, budget), _Side(model_part.net, MODEL_PLACE, budget)
    alike: dict[tuple[str | None, tuple[tuple[str, int], ...]], list[str]] = {}
    for name, copy in model_part.copies.items():
        alike.setdefault((model.labels[name], copy.counts), []).append(name)
    wanted = [Pair(name, None) for name in log.labels] + [Pair(None, name) for name in model.labels]
    for name, label in log.labels.items():
        budget.spend()
        counts = Counter(log_part.objects[log.types[place]].original_type for place, _ in log.inputs[name])
        wanted += [Pair(name, other) for other in alike.get((label, tuple(sorted(counts.items()))), ())]

    pairs, transitions, arcs = {}, [], []
    variables: dict[tuple[str, str], tuple[str, ...]] = {}
    for number, pair in enumerate(wanted, 1):
        pairs[name := f"t{number}"] = pair
        sides = [(side, own) for side, own in ((log, pair.log), (model, pair.model)) if own is not None]
        for side, own in sides:
            budget.spend(ARC * (len(side.inputs[own]) + len(side.outputs[own])))
            arcs += [Arc(place, name, weight=weight) for place, weight in side.inputs[own]]
            arcs += [Arc(name, place, weight=weight) for place, weight in side.outputs[own]]
        transitions.append(Transition(name, side.labels[own]))
        if pair.log is not None and pair.model is not None:
            of_type: dict[str, list[str]] = {}
            for index, (place, _) in enumerate(log.inputs[pair.log], 1):
                variables[place, name] = (f"ν{index}",)
                of_type.setdefault(log_part.objects[log.types[place]].original_type, []).append(f"ν{index}")
            for place, _ in model.inputs[pair.model]:
                variables[place, name] = tuple(of_type[model.types[place]])
    net = Net((*log.places, *model.places), tuple(transitions), tuple(arcs), "Synchronous product net")
    return ProductNet(net, log_part, model_part, pairs, variables)


class _Side:
    """One of the two nets, with its places renamed and its arcs listed by transition."""

    def __init__(self, net: Net, prefix: str, budget: Budget) -> None:
        self.places = [replace(place, id=prefix + place.id) for place in net.places]
        self.types = {place.id: place.object_type for place in self.places}
        self.labels = {transition.id: transition.label for transition in net.transitions}
        self.inputs: dict[str, list[tuple[str, int]]] = {name: [] for name in self.labels}
        self.outputs: dict[str, list[tuple[str, int]]] = {name: [] for name in self.labels}
        for arc in net.arcs:
            budget.spend()
            if arc.target in self.labels:
                self.inputs[arc.target].append((prefix + arc.source, arc.weight))
            else:
                self.outputs[arc.source].append((prefix + arc.target, arc.weight))
