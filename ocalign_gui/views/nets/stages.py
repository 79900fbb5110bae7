"""The four nets of an execution as stages for its replay: which node shows which move, and which place which token."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Move
from ocalign_core.alignment.tokens import Tokens
from ocalign_core.engines.paper.de_jure_net import DeJureNet
from ocalign_core.engines.paper.derivation import Derivation, Part, Size
from ocalign_core.engines.paper.execution_net import ExecutionNet, place_after
from ocalign_core.engines.paper.product_net import LOG_PLACE, MODEL_PLACE
from ocalign_core.net.editing import remove, remove_places
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted, listed
from ocalign_gui.toolkit.theme import Look
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.words import TERMS

View: TypeAlias = Literal["Model", "Execution net", "De-jure net", "Product"]

_MOST_NODES, _MOST_OBJECTS, _STRETCH = 160, 3, 14


class Stage(Struct, frozen=True):
    """`node_of` gives the transition that a move fires here, and `origins` the model's node behind a node.

    `model_prefix` and `log_prefix` start the ids of the two kinds of place, where the net has them. A part of a net
    has a `note`, the indices of the moves that it `covers`, and the events that it has `skipped` per object.
    """

    figure: Figure
    node_of: Callable[[Move], str | None]
    origins: Mapping[str, str] = {}
    model_prefix: str | None = None
    log_prefix: str | None = None
    note: str = ""
    covers: frozenset[int] | None = None
    skipped: Mapping[str, int] | None = None

    def holders(self, tokens: Tokens) -> dict[str, list[str]]:
        """The objects in each place."""
        found = {}
        if self.model_prefix is not None:
            found = {self.model_prefix + place: objects for place, objects in tokens.by_place().items()}
        if self.log_prefix is not None:
            skipped = dict.fromkeys(tokens.events_done, 0) if self.skipped is None else self.skipped
            found |= {self.log_prefix + place_after(o, tokens.events_done[o] - n): [o] for o, n in skipped.items()}
        return found

    def without_types(self, hidden: Collection[str]) -> "Stage":
        net = self.figure.net
        places = {place.id for place in net.places if self.figure.type_shown(place.object_type) in hidden}
        return replace(self, figure=replace(self.figure, net=remove_places(net, places))) if places else self


def model_stage(net: Net) -> Stage:
    origins = {place.id: place.id for place in net.places} | {t.id: t.id for t in net.transitions}
    return Stage(Figure(folded(net)), lambda move: move.transition, origins, model_prefix="")


def derived_stage(view: View, whole: Derivation, moves: Sequence[Move], focus: int | None, traced: str | None) -> Stage:
    """All of the net or, where that is too big, the part around the move `focus` and the traced object."""
    build = {"Execution net": _execution, "De-jure net": _de_jure, "Product": _product}[view]
    size = _size(view, whole)
    if size.places + size.transitions <= _MOST_NODES:
        return build(whole)
    shown = moves or [Move("log", e.id, None, e.activity, e.objects) for e in whole.execution.events]
    objects, stretch, cut = _surroundings(shown, focus, traced)
    part = Part(whole, objects, [shown[index] for index in stretch])
    stage = build(part)
    net, types = stage.figure.net, {whole.object_types[o] for o in objects}
    fresh = {kind for kind, own in part.execution_net().objects.items() if own.original in objects}
    net = remove_places(net, {place.id for place in net.places if place.object_type not in types | fresh})
    net = remove(net, {p.id for p in net.places} - {end for arc in net.arcs for end in (arc.source, arc.target)})
    note = (
        f"Too big to draw whole: {counted(size.places, 'place')} and {counted(size.transitions, 'transition')}. "
        f"This is the part for {listed(objects)}{f', over {len(stretch)} steps' if cut else ''}. "
        "Select a move or an object to see another."
    )
    return replace(
        stage, figure=replace(stage.figure, net=net), note=note, covers=frozenset(stretch), skipped=part.skipped
    )


def _size(view: View, whole: Derivation) -> Size:
    if view == "Execution net":
        return whole.execution_size
    return whole.de_jure_size if view == "De-jure net" else whole.product_size


def _surroundings(moves: Sequence[Move], focus: int | None, traced: str | None) -> tuple[list[str], list[int], bool]:
    """A few objects, a stretch of their moves, and whether they have more."""
    if focus is None:
        own = [n for n, move in enumerate(moves) if traced in move.objects] or range(len(moves))
        focus = next((n for n in own if moves[n].deviates), own[0])
    objects = [traced] if traced in moves[focus].objects and traced else list(moves[focus].objects[:_MOST_OBJECTS])
    chosen = set(objects)
    theirs = [n for n, move in enumerate(moves) if not chosen.isdisjoint(move.objects)]
    start = max(0, min(theirs.index(focus) - _STRETCH // 3, len(theirs) - _STRETCH))
    return objects, theirs[start : start + _STRETCH], len(theirs) > _STRETCH


def _execution(source: Derivation) -> Stage:
    made = source.execution_net()
    nodes = {event.id: name for name, event in made.events.items()}
    figure = _log_figure(made, "", {name: event.id for name, event in made.events.items()})
    figure = replace(figure, tips={**dict.fromkeys(made.events, "One event of the log"), **figure.tips})
    return Stage(figure, lambda move: None if move.event is None else nodes.get(move.event), log_prefix="")


def _de_jure(source: Derivation) -> Stage:
    made = source.de_jure_net()
    captions = {name: _numbers(made, name) for name, copy in made.copies.items() if name != copy.origin}
    origins = {p.id: p.id for p in made.net.places} | {name: copy.origin for name, copy in made.copies.items()}
    return Stage(Figure(made.net, captions=captions), _copy_finder(source, made), origins, model_prefix="")


def _product(source: Derivation) -> Stage:
    made = source.product_net()
    looks: dict[str, Look] = {p.id: "log" if p.id.startswith(LOG_PLACE) else "model" for p in made.net.places}
    origins = {MODEL_PLACE + place.id: place.id for place in made.model_part.net.places}
    nodes, captions, tips = {}, {}, {}
    for name, pair in made.pairs.items():
        event = None if pair.log is None else made.log_part.events[pair.log].id
        nodes[event, pair.model], looks[name] = name, pair.kind
        captions[name] = f"({event or '>>'}, {pair.model or '>>'})"
        tips[name] = f"Fires as a {TERMS[pair.kind]}"
        if pair.model is not None:
            origins[name] = made.model_part.copies[pair.model].origin
            tips[name] += f" of {_numbers(made.model_part, pair.model)}"
    labels = {ends: ", ".join(own) if len(own) < 4 else f"{own[0]} … {own[-1]}" for ends, own in made.variables.items()}
    figure = _log_figure(made.log_part, LOG_PLACE, captions)
    figure = replace(figure, net=made.net, looks=looks, tips={**figure.tips, **tips}, arc_labels=labels)
    copy_of = _copy_finder(source, made.model_part)

    def node_of(move: Move) -> str | None:
        copy = copy_of(move)
        return None if copy is None and move.kind != "log" else nodes.get((move.event, copy))

    return Stage(figure, node_of, origins, MODEL_PLACE, LOG_PLACE)


def _log_figure(made: ExecutionNet, prefix: str, captions: Mapping[str, str]) -> Figure:
    names = {prefix + place_after(own.original, 0): own.original for own in made.objects.values()}
    tips = {
        prefix + place.id: f"For {own.original} alone: fresh object {own.id} of fresh type {place.object_type}"
        for place in made.net.places
        for own in [made.objects[place.object_type]]
    }
    shown_as = {kind: own.original_type for kind, own in made.objects.items()}
    return Figure(made.net, captions={**names, **captions}, tips=tips, shown_as=shown_as)


def _numbers(made: DeJureNet, name: str) -> str:
    return ", ".join(f"{n} × {kind}" for kind, n in made.copies[name].counts)


def _copy_finder(source: Derivation, made: DeJureNet) -> Callable[[Move], str | None]:
    names = {copy: name for name, copy in made.copies.items()}
    # Counting a move's objects by type is slow, and most moves of a huge execution are ruled out without it.
    sizes = {(copy.origin, sum(n for _, n in copy.counts)) for copy in names}

    def find(move: Move) -> str | None:
        if move.transition is None or (move.transition, len(move.objects)) not in sizes:
            return None
        return (
            move.transition
            if move.transition in made.copies
            else names.get(source.copy_for(move.transition, move.objects))
        )

    return find
