"""Named tokens: at rest under their places, and on their way along arcs."""

from collections.abc import Collection, Mapping, Sequence
from itertools import islice

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPen

from ocalign_gui.toolkit.drawing.ink import CHIP, Ink, fitted
from ocalign_gui.views.nets.geometry import RADIUS, box
from ocalign_gui.views.nets.items import ArcItem, Drawn, NodeItem, PlaceItem

_ROW, _WIDEST, _MOST_ROWS, _MOST_MOVING = 15, 76, 3, 4


class TokenLayer(Drawn):
    """`progress` runs from 0 to 1 over a firing: into the transition in the first half, out of it in the second."""

    def __init__(self, nodes: Mapping[str, NodeItem]) -> None:
        super().__init__()
        self._places = {name: item for name, item in nodes.items() if isinstance(item, PlaceItem)}
        self.holders: Mapping[str, Sequence[str]] = {}
        self.flights: list[tuple[ArcItem, list[str]]] = []
        self.progress = 1.0
        self._lit: Collection[str] = ()
        self._names: dict[str, list[str]] = {}
        for place in self._places.values():
            self.bounds |= QRectF(place.x() - _WIDEST / 2, place.y(), _WIDEST, RADIUS + _MOST_ROWS * _ROW)
        self.setZValue(3)

    def shape(self) -> QPainterPath:
        return QPainterPath()

    def put(self, holders: Mapping[str, Sequence[str]], lit: Collection[str]) -> None:
        """Where a place has too many tokens to name, those in `lit` come first."""
        self.holders, self._lit, self.flights, self.progress = holders, lit, [], 1.0
        self._names = {}
        for place, objects in holders.items():
            if place in self._places:
                room = _MOST_ROWS - (len(objects) > _MOST_ROWS)
                first = list(islice((o for o in objects if o in lit), room)) if len(objects) > room else []
                self._names[place] = [*first, *islice((o for o in objects if o not in first), room - len(first))]
        self.update()

    def launch(self, arcs: Collection[ArcItem], objects: Collection[str], before: Mapping[str, Sequence[str]]) -> None:
        """Send these objects over a transition's arcs, from where they were to where they have just been `put`."""
        moving = set(objects)
        for arc in arcs:
            inward = isinstance(arc.source, PlaceItem)
            there = before.get(arc.source.id, ()) if inward else self.holders.get(arc.target.id, ())
            self.flights.append((arc, [o for o in there if o in moving]))
        self.progress = 0.0

    def object_at(self, point: QPointF) -> str | None:
        for place, names in self._names.items():
            for row, name in enumerate(names):
                if _chip_area(self._seat(place), row, name).contains(point):
                    return name
        return None

    def draw(self, ink: Ink, detailed: bool) -> None:
        flights = self.flights if self.progress < 1 else []
        coming = {arc.target.id: objects for arc, objects in flights}
        for place, names in self._names.items():
            item, away = self._places[place], coming.get(place, ())
            resting = [name for name in names if name not in away]
            if count := len(self.holders[place]) - len(away):
                color, text = ink.type_colors(item.object_type)[0], str(count) if count < 1000 else f"{count // 1000}k"
                radius = 6.5 if count == 1 else 10
                ink.box(box((item.x(), item.y()), (2 * radius, 2 * radius)), radius, color)
                if count > 1 and detailed:
                    ink.text(item.area, text, CHIP, ink.theme.canvas)
            if detailed:
                self._stack(ink, self._seat(place), resting, count, item.object_type)
        for arc, objects in flights:
            share = 2 * self.progress - (not isinstance(arc.source, PlaceItem))
            if 0 <= share < 1:
                shown = objects[:_MOST_MOVING]
                top = arc.path.pointAtPercent(share) - QPointF(0, (len(shown) - 1) * _ROW / 2)
                self._stack(ink, top, shown, len(objects), arc.object_type)

    def _stack(self, ink: Ink, top: QPointF, names: Sequence[str], count: int, object_type: str) -> None:
        more = [f"+{count - len(names):,}"] if count > len(names) else []
        for row, name in enumerate([*names, *more]):
            area = _chip_area(top, row, name)
            ink.chip(area, fitted(name, CHIP, _WIDEST - 10)[0], object_type, strong=name in self._lit)
            ink.box(area, area.height() / 2, None, QPen(ink.type_colors(object_type)[0], 0.6))

    def _seat(self, place: str) -> QPointF:
        return self._places[place].pos() + QPointF(0, RADIUS + _ROW / 2 + 2)


def _chip_area(top: QPointF, row: int, name: str) -> QRectF:
    return box((top.x(), top.y() + row * _ROW), (fitted(name, CHIP, _WIDEST - 10)[1] + 10, _ROW - 1))
