"""The marks that stand for a move."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen

from ocalign_core.alignment.alignment import Move
from ocalign_core.log.event_log import Event
from ocalign_core.support.wording import listed
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import BODY, CHIP, NAME, SMALL, Face, Ink, fitted, wrapped
from ocalign_gui.views import words
from ocalign_gui.views.alignments.marks import Click, Solid
from ocalign_gui.views.alignments.outline import Outline, by_rarity

SKIP = ">>"
BAND = 22

_RADIUS, _DOT = 7, 9
_NAME_LIMIT, _CHIP_LIMIT = 230, 150
_CHIP_HEIGHT, _CHIP_GAP, _CHIP_ROWS, _PADDING = 16, 3, 2, 5


class Cell(Solid):
    """A move as a plain box with its activity. `index` is None where it is not a move of our alignment."""

    index: int | None
    move: Move
    event: Event | None
    plain: bool  # an event of the process execution, which takes no move's colour

    @staticmethod
    def of(index: int | None, move: Move, outline: Outline, objects: Sequence[str] | None = None) -> "Cell":
        width = 22 if move.activity is None else fitted(move.activity, BODY, _NAME_LIMIT)[1] + 20
        event = None if move.event is None else outline.events[move.event]
        height = 18 if move.silent else 26
        return Cell(0, 0, width, height, objects or move.objects, index, move, event, outline.part == "events")

    def style(self, ink: Ink) -> theme.MoveStyle:
        if self.plain:
            return theme.MoveStyle(ink.theme.hover, ink.theme.faint, Qt.PenStyle.SolidLine)
        return ink.theme.moves[theme.look(self.move)]

    def paint(self, ink: Ink) -> None:
        area, style, activity = self.area, self.style(ink), self.move.activity
        if self.index in ink.selected:
            ink.halo(area, 5)
        ink.box(area, 5, style.fill, style.pen(1.6 if self.move.deviates and not self.plain else 1))
        if activity is None:
            ink.text(area, "τ", SMALL, ink.theme.muted)
        else:
            ink.text(area, fitted(activity, BODY, _NAME_LIMIT)[0], BODY, ink.theme.text)

    def sketch(self, ink: Ink) -> None:
        style = self.style(ink)
        color = ink.blend(style.border, style.fill, 0.85 if self.move.deviates else 0.3)
        ink.painter.fillRect(self.area, QColor(ink.theme.accent) if self.index in ink.selected else color)

    def click(self, point: QPointF) -> Click:
        return Click(() if self.index is None or self.index < 0 else (self.index,))

    def tip(self, point: QPointF) -> Sequence[str]:
        when = f"Event {self.event.id}, {words.when(self.event)}" if self.event else ""
        if self.index is not None and self.index < 0:
            return f"“{self.move.activity}” for {listed(self.move.objects)}", when
        alone = "With this object taken alone:" if self.index is None else ""
        return alone, words.sentence(self.move), when, f"({words.TERMS[theme.look(self.move)]})"


class Chip(Struct, frozen=True, gc=False):
    """An object on a card or, with no `object`, the count of those that did not fit. `x` is from the card's middle."""

    object: str | None
    object_type: str
    text: str
    x: float
    row: int
    width: float


class Card(Cell):
    """The paper's box: the log above, the model below, and the objects as chips.

    A reduction has one band. A plain event has its time in the second.
    """

    bands: tuple[str | None, ...]
    chips: tuple[Chip, ...]

    @staticmethod
    def for_move(index: int, outline: Outline) -> Cell:
        move, plain = outline.moves[index], outline.part == "events"
        if move.activity is None:
            return Cell.of(index, move, outline)
        event = None if move.event is None else outline.events[move.event]
        name, width = fitted(move.activity, NAME, _NAME_LIMIT)
        bands: tuple[str | None, ...] = (name,)
        if plain and event:
            bands, width = (name, words.when(event)), max(width, fitted(words.when(event), SMALL)[1])
        elif outline.part == "all":
            bands = None if move.kind == "model" else name, None if move.kind == "log" else name
        chips = _chips(move.objects, outline, max(width + 8, _CHIP_LIMIT + 36))
        width = max(width + 20, 84, *(2 * (chip.x + chip.width + _PADDING + 2) for chip in chips))
        height = BAND * len(bands) + (chips[-1].row + 1) * (_CHIP_HEIGHT + _CHIP_GAP) - _CHIP_GAP + 2 * _PADDING
        return Card(0, 0, width, height, move.objects, index, move, event, plain, bands, chips)

    def paint(self, ink: Ink) -> None:
        area, style, painter = self.area, self.style(ink), ink.painter
        if self.index in ink.selected:
            ink.halo(area, _RADIUS)
        if ink.brief:
            self._paint_in_brief(ink)
            return
        ink.box(area, _RADIUS, ink.theme.surface)
        hairline = QPen(ink.blend(style.border, style.fill, 0.3), 1, c=Qt.PenCapStyle.FlatCap)
        for n, text in enumerate(self.bands):
            band = QRectF(self.x, self.y + n * BAND, self.width, BAND)
            fill = QColor(style.fill) if text is not None else ink.blend(style.fill, ink.theme.surface, 0.4)
            if n:
                painter.fillRect(band, fill)
                painter.setPen(hairline)
                painter.drawLine(QLineF(band.topLeft(), band.topRight()))
            else:
                painter.fillPath(_rounded_top(band), fill)
            if text is None:
                ink.text(band, SKIP, BODY, style.border)
            elif self.plain and n:
                ink.text(band, text, SMALL, ink.theme.muted)
            else:
                ink.text(band, text, BODY if n and self.bands[0] else NAME, ink.theme.text)
        for chip in self.chips:
            if chip.object is None:
                ink.text(self._chip_area(chip), chip.text, CHIP, ink.theme.muted)
            else:
                ink.chip(self._chip_area(chip), chip.text, chip.object_type, strong=chip.object == ink.traced)
        ink.box(area, _RADIUS, None, style.pen(1.8 if self.move.deviates and not self.plain else 1.2))

    def _paint_in_brief(self, ink: Ink) -> None:
        """Seen from afar: the activity as large as fits, and a dot for each chip."""
        style = self.style(ink)
        ink.box(self.area, _RADIUS, style.fill, style.pen(3 if self.move.deviates and not self.plain else 1.8))
        face, lines = _large(self.move.activity or "", self.width - 2 * _PADDING, self.height - 2 * _DOT)
        row = QRectF(self.x, self.y + (self.height - _DOT - 4 - len(lines) * face[0]) / 2, self.width, face[0])
        for line in lines:
            ink.text(row, line, face, ink.theme.text)
            row.translate(0, face[0])
        dot = QRectF(0, self.y + self.height - _DOT - 6, _DOT, _DOT)
        for n, chip in enumerate(self.chips):
            dot.moveLeft(self.x + (self.width - _DOT) / 2 + (n - (len(self.chips) - 1) / 2) * (_DOT + 3))
            if chip.object is None:
                ink.text(dot, "+", (16, True), ink.theme.muted)
            else:
                ink.box(dot, _DOT / 2, ink.type_colors(chip.object_type)[0])

    def click(self, point: QPointF) -> Click:
        chip = self._chip_at(point)
        return Click(trace=chip.object) if chip and chip.object is not None else super().click(point)

    def tip(self, point: QPointF) -> Sequence[str]:
        if (chip := self._chip_at(point)) is None:
            return super().tip(point)
        if chip.object is None:
            return (listed(self.move.objects, 30),)
        return f"{chip.object_type}: {chip.object}", "Click to trace it."

    def _chip_at(self, point: QPointF) -> Chip | None:
        return next((chip for chip in self.chips if self._chip_area(chip).contains(point)), None)

    def _chip_area(self, chip: Chip) -> QRectF:
        top = self.y + BAND * len(self.bands) + _PADDING + chip.row * (_CHIP_HEIGHT + _CHIP_GAP)
        return QRectF(self.x + self.width / 2 + chip.x, top, chip.width, _CHIP_HEIGHT)


@lru_cache(maxsize=4096)
def _large(name: str, width: float, height: float) -> tuple[Face, list[str]]:
    """The largest face in which a name fits without a cut word, and its lines."""
    for size in (21, 18, 15):
        face = size, False
        lines = wrapped(name, face, width)
        if len(lines) * size <= height and " ".join(lines) == name:
            return face, lines
    return NAME, [fitted(name, NAME, _NAME_LIMIT)[0]]


def _rounded_top(band: QRectF) -> QPainterPath:
    path, side = QPainterPath(band.bottomLeft()), 2 * _RADIUS
    path.arcTo(band.left(), band.top(), side, side, 180, -90)
    path.arcTo(band.right() - side, band.top(), side, side, 90, -90)
    path.lineTo(band.bottomRight())
    return path


def _chips(objects: Sequence[str], outline: Outline, room: float) -> tuple[Chip, ...]:
    """Centred rows. Where some may not fit, the rarest object is followed by those that deviate somewhere."""
    objects = by_rarity(objects, outline.types)
    if len(objects) > 4:
        objects = [objects[0], *sorted(objects[1:], key=lambda o: o not in outline.deviating_objects)]
    rows: list[list[tuple[str | None, str, float]]] = [[]]
    used = 0.0
    for n, o in enumerate(objects):
        text, width = fitted(o, CHIP, _CHIP_LIMIT)
        width += 12
        if used and used + width > room:
            if len(rows) == _CHIP_ROWS:
                text, width = fitted(f"+{len(objects) - n:,}", CHIP)
                rows[-1].append((None, text, width + 4))
                break
            rows.append([])
            used = 0
        rows[-1].append((o, text, width))
        used += width + _CHIP_GAP
    chips = []
    for number, row in enumerate(rows):
        x = -(sum(width + _CHIP_GAP for *_, width in row) - _CHIP_GAP) / 2
        for name, text, width in row:
            chips.append(Chip(name, "" if name is None else outline.types[name], text, x, number, width))
            x += width + _CHIP_GAP
    return tuple(chips)
