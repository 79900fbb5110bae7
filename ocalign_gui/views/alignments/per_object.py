"""Each object's flattened alignment under its share of ours, with the contradictions."""

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import TypeAlias

from ocalign_core.alignment.alignment import Move
from ocalign_core.run.flattened import Contradiction, Flattened, FlattenedComparison
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit.drawing.ink import BODY, NAME, SMALL, fitted, wrapped
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.lanes import other_objects
from ocalign_gui.views.alignments.marks import Badge, Fold, Frame, Mark, RowLabel, Rule, Text
from ocalign_gui.views.alignments.outline import Outline
from ocalign_gui.views.alignments.picture import Picture

# Our move's index above, and the flattened move below.
_Column: TypeAlias = tuple[int | None, Move | None]
_Numbered: TypeAlias = tuple[int, Contradiction]

_ROW, _LINE, _GAP = 32, 17, 12
_CAPTIONS, _TEXT_WIDTH = 112, 680
_MOST_SENTENCES = 5


def per_object_picture(outline: Outline, comparison: FlattenedComparison) -> Picture:
    """Objects that contradict our alignment come first."""
    by_move: dict[int, list[_Numbered]] = {}
    by_object: dict[str, list[_Numbered]] = {}
    for numbered in enumerate(comparison.contradictions, 1):
        for index in numbered[1].moves:
            by_move.setdefault(index, []).append(numbered)
        for o in numbered[1].dissenters:
            by_object.setdefault(o, []).append(numbered)
    outline.shown = outline.shown | by_move.keys()
    drawn = outline.objects_of({*outline.focus, *by_move} if outline.folded else outline.shown)
    objects = [o for o in dict.fromkeys([*by_object, *drawn]) if o in comparison.objects]
    sheet = _Sheet(outline, max(map(RowLabel.room, objects), default=0))
    sheet.add_summary(comparison)
    for o in objects:
        sheet.add_object(comparison.objects[o], by_move, by_object.get(o, []))
    width = max((divider.width for divider in sheet.dividers), default=0)
    for divider in sheet.dividers:
        divider.width = width
    return Picture([*sheet.dividers, *sheet.marks, *other_objects(outline, drawn, sheet.top + 8)])


class _Sheet:
    """Grows downwards."""

    def __init__(self, outline: Outline, gutter: float) -> None:
        self.marks: list[Mark] = []
        self.dividers: list[Rule] = []
        self.top = 0.0
        self._outline, self._gutter = outline, gutter

    def add_summary(self, comparison: FlattenedComparison) -> None:
        count = len(comparison.contradictions)
        undecided = sum(flat.moves is None for flat in comparison.objects.values())
        if count:
            headline = f"Checking each object alone leads to {counted(count, 'contradiction')}."
        else:
            headline = (
                "No contradiction was found." if undecided else "Checking each object alone gives the same result."
            )
        self.marks.append(Text.at(0, 0, headline, NAME))
        if undecided:
            rest = f"The time ran out for {counted(undecided, 'object')}."
        else:
            alone = sum(flat.cost or 0 for flat in comparison.objects.values())
            together = sum(flat.joint_cost for flat in comparison.objects.values())
            rest = f"The objects cost {alone:,} alone, and {together:,} together."
        self.marks.append(Text.at(fitted(headline, NAME)[1] + 8, 0, rest, BODY, "muted"))
        self.top = 26

    def add_object(self, flat: Flattened, by_move: dict[int, list[_Numbered]], own: Sequence[_Numbered]) -> None:
        o, outline, top = flat.object, self._outline, self.top + 9
        start = x = self._gutter + _CAPTIONS
        end = [x, x]
        boxes: list[Mark] = []
        for folded, run in groupby(self._columns(flat), self._folded):
            columns = list(run)
            if folded:
                stretch = tuple(index for index, _ in columns if index is not None)
                pairs: list[Sequence[Mark | None]] = [[Fold.of(stretch, (o,), "move") for _ in range(2)]]
            else:
                pairs = [self._cells(o, *column) for column in columns]
            for pair, (index, _) in zip(pairs, columns, strict=False):
                width = max(box.width for box in pair if box)
                for row, box in enumerate(pair):
                    if box:
                        box.width, box.x, box.y, end[row] = width, x, top + (row + 0.5) * _ROW - box.height / 2, x
                        boxes.append(box)
                for number, contradiction in by_move.get(index, []) if index is not None else []:
                    if o in contradiction.dissenters:
                        boxes.append(Frame(x - 4, top - 1, width + 8, 2 * _ROW + 2, (o,)))
                    elif contradiction.kind != "split":
                        continue
                    boxes.append(Badge.at(x + width - 8, top + _ROW - 8, number, contradiction, o))
                x += width + _GAP
        width = max(x, self._gutter + _TEXT_WIDTH + 24)
        self.dividers.append(Rule(0, self.top, width, 1, ()))
        alone = "Alone: out of time" if flat.cost is None else f"Alone, cost {flat.cost:,}"
        for row, caption in enumerate([f"Together, cost {flat.joint_cost:,}", alone]):
            middle = top + (row + 0.5) * _ROW
            self.marks.append(Text.at(self._gutter + 4, middle - 9, caption, SMALL, "muted"))
            self.marks.append(Rule(start, middle - 0.75, end[row] - start, 1.5, (o,), outline.types[o]))
        self.marks += boxes
        self.top = top + 2 * _ROW + 7
        self._add_sentences(o, own)
        self.marks.append(RowLabel(0, top - 3, width, 2 * _ROW + 6, (o,), outline.types[o], self._gutter))

    def _add_sentences(self, o: str, contradictions: Sequence[_Numbered]) -> None:
        for number, contradiction in contradictions[:_MOST_SENTENCES]:
            self.marks.append(badge := Badge.at(self._gutter + 4, self.top + 1, number, contradiction, o))
            for line in wrapped(contradiction.message, BODY, _TEXT_WIDTH):
                self.marks.append(Text.at(badge.x + badge.width + 6, self.top, line))
                self.top += _LINE
            self.top += 4
        if (more := len(contradictions) - _MOST_SENTENCES) > 0:
            text = f"And {more:,} more: point at a number to read it."
            self.marks.append(Text.at(self._gutter + 4, self.top, text, BODY, "muted"))
            self.top += _LINE
        self.top += 4

    def _cells(self, o: str, index: int | None, alone: Move | None) -> list[Cell | None]:
        outline = self._outline
        ours = None if index is None else Cell.of(index, outline.moves[index], outline, (o,))
        return [ours, None if alone is None else Cell.of(None, alone, outline)]

    def _folded(self, column: _Column) -> bool:
        index, alone = column
        return index is not None and index not in self._outline.shown and not (alone and alone.deviates)

    def _columns(self, flat: Flattened) -> Iterator[_Column]:
        """An event has one column in both rows. The model moves between two events share what columns they can."""
        outline = self._outline
        alone = iter([move for move in flat.moves or () if outline.options.silent or not move.silent])
        missing: list[int] = []
        for index in [*outline.paths[flat.object], None]:
            if index is not None and outline.moves[index].event is None:
                missing.append(index)
                continue
            missing_alone = []
            while (below := next(alone, None)) and below.event is None:
                missing_alone.append(below)
            yield from zip_longest(missing, missing_alone)
            missing = []
            if index is not None:
                yield index, below
