"""The diagrams of a BPMN file, and the net that some diagrams make together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from math import prod
from pathlib import PurePath
from xml.etree.ElementTree import Element

from ocalign_core.formats.nets.bpmn.elements import ACTIVITIES, Definitions, name_of, nodes_in
from ocalign_core.formats.nets.bpmn.fragment import Move
from ocalign_core.formats.nets.bpmn.notes import notes_on
from ocalign_core.formats.nets.bpmn.translation import END, START, translate
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.support.errors import InputError
from ocalign_core.support.names import bare
from ocalign_core.support.wording import listed

_MOST_COPIES = 500


class Diagram:
    """A pool, or a process outside any. It is translated only when used, so that no other pool can refuse it."""

    def __init__(self, name: str, file: str, definitions: Definitions, process: Element) -> None:
        self.name, self.file = name, file
        self._definitions, self._process = definitions, process

    @cached_property
    def steps(self) -> tuple[str, ...]:
        activities = (node for node in self._definitions.nodes_below(self._process) if node.tag in ACTIVITIES)
        return tuple(dict.fromkeys(name_of(node) for node in activities if self._definitions.content(node) is None))

    @cached_property
    def moves(self) -> list[Move]:
        try:
            return translate(self._definitions, self._process)
        except InputError as error:
            raise InputError(error.cause, self.file, error.place) from None

    @property
    def notes(self) -> list[str]:
        return list(notes_on(self._definitions, self._process))


def diagrams_in(root: Element, file: str) -> list[Diagram]:
    """At least one. A process that another calls is part of that one, and a pool without content is none."""
    definitions = Definitions(root)
    pools = {definitions.find(pool.get("processRef")): name_of(pool) for pool in root.iter("participant")}
    processes = [process for process in root.iterfind("process") if nodes_in(process)]
    called = {definitions.content(call) for call in root.iter("callActivity")}
    diagrams: dict[str, Diagram] = {}
    for process in [process for process in processes if process in pools or process not in called] or processes:
        name = pools.get(process) or name_of(process) or PurePath(file).stem
        name = f"{name} {len(diagrams) + 1}" if name in diagrams else name
        diagrams[name] = Diagram(name, file, definitions, process)
    if not diagrams:
        raise InputError("this file holds no BPMN process with steps. Export the process as BPMN 2.0 XML", file)
    return list(diagrams.values())


def net_of(diagrams: Mapping[str, Diagram]) -> Net:
    """The net with a diagram for each object type. Steps whose names differ in spelling at most are one step.

    A diagram follows one object, and does not say how many share an event. So a step takes any number of them.
    """
    places = {kind: _places(kind, diagram) for kind, diagram in diagrams.items()}
    transitions, arcs = [], []
    for number, (label, parts) in enumerate(_transitions(diagrams), 1):
        transitions.append(Transition(name := f"t{number}", label))
        for kind, move in parts:
            arcs += [Arc(places[kind][place].id, name, label is not None) for place in sorted(move.inputs)]
            arcs += [Arc(name, places[kind][place].id, label is not None) for place in sorted(move.outputs)]
    return Net(
        tuple(place for own in places.values() for place in own.values()),
        tuple(transitions),
        tuple(arcs),
        listed([diagram.name for diagram in diagrams.values()]),
        notes=tuple(f"Diagram “{diagram.name}”. {note}" for diagram in diagrams.values() for note in diagram.notes),
    )


def checked_net_of(diagrams: Mapping[str, Diagram]) -> Net:
    check_net(net := net_of(diagrams))
    return net


def _places(kind: str, diagram: Diagram) -> dict[int, Place]:
    used = sorted({place for move in diagram.moves for place in move.inputs | move.outputs})
    return {place: Place(f"{kind}.{n}", kind, place == START, place == END) for n, place in enumerate(used, 1)}


def _transitions(diagrams: Mapping[str, Diagram]) -> Iterator[tuple[str | None, tuple[tuple[str, Move], ...]]]:
    """Each with its label and its move for each type. A step that is drawn twice gives one for each combination."""
    alike: defaultdict[str, defaultdict[str, list[tuple[str, Move]]]] = defaultdict(lambda: defaultdict(list))
    for kind, diagram in diagrams.items():
        for move in diagram.moves:
            if move.label is None:
                yield None, ((kind, move),)
            else:
                alike[bare(move.label)][kind].append((kind, move))
    for by_type in alike.values():
        drawn = list(by_type.values())
        label = drawn[0][0][1].label
        if len(drawn) > 1 and prod(map(len, drawn)) > _MOST_COPIES:
            raise InputError("the diagrams draw it too often to be joined. Draw it once in each", place=f"“{label}”")
        yield from ((label, parts) for parts in product(*drawn))
