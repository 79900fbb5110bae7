"""One row for each object, with shared moves joined across the rows. Folded, only objects in focus have a row."""

from bisect import bisect, insort
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ocalign_gui.toolkit import theme
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.marks import Fold, Mark, RowLabel, Rule
from ocalign_gui.views.alignments.outline import Outline, Stretch
from ocalign_gui.views.alignments.picture import Picture

ROW = 40

_GAP = 16
_REACH = 14  # rows; a join to a partner further off would only run out of sight
_TALLEST = 6  # rows of one box, so that its name is never far away


def lanes_picture(outline: Outline) -> Picture:
    objects = outline.objects_of(outline.focus if outline.folded else outline.shown)
    grid = _Grid(objects, outline)
    for index in sorted(outline.shown):
        grid.add_move(index)
    gutter = max(map(RowLabel.room, objects), default=0)
    widths: dict[int, float] = {}
    for column, box in grid.boxes:
        widths[column] = max(widths.get(column, 0), box.width)
    lefts = list(
        accumulate([widths.get(n, 0) + _GAP for n in range(max(widths, default=0) + 1)], initial=gutter + _GAP)
    )
    for column, box in grid.boxes:
        if isinstance(box, Cell) and not box.move.silent:
            box.width = widths[column]
        box.x = lefts[column] + (widths[column] - box.width) / 2
    lanes, labels = [], []
    for row, o in enumerate(objects):
        last = grid.free[row] - 1
        end = lefts[last] + widths[last] / 2
        lanes.append(Rule(gutter - 6, (row + 0.5) * ROW - 0.75, end - gutter + 6, 1.5, (o,), outline.types[o]))
        labels.append(RowLabel(0, row * ROW, lefts[-1], ROW, (o,), outline.types[o], gutter))
    boxes = sorted((box for _, box in grid.boxes), key=lambda box: (not isinstance(box, Rule), box.y // 400, box.x))
    return Picture([*lanes, *boxes, *labels, *other_objects(outline, objects, len(objects) * ROW + 8)])


def other_objects(outline: Outline, drawn: Sequence[str], top: float) -> list[Mark]:
    """One fold for all the objects that have no row."""
    others = outline.paths.keys() - set(drawn)
    if not others:
        return []
    moves = tuple(sorted({index for o in others for index in outline.paths[o]}))
    fold = Fold.of(moves, (), "more document", len(others))
    fold.y = top
    return [fold]


class _Grid:
    """Gives each box the first column that is free in its rows, and in which its join crosses no other box."""

    def __init__(self, objects: Sequence[str], outline: Outline) -> None:
        self.boxes: list[tuple[int, Mark]] = []
        self.free = [0] * len(objects)
        self._outline, self._objects = outline, objects
        self._row = {o: row for row, o in enumerate(objects)}
        self._taken: dict[int, list[tuple[int, int]]] = {}
        # The folds that lie before and after an object's shown moves.
        self._before: dict[tuple[str, int], Stretch] = {}
        self._after: dict[tuple[str, int], Stretch] = {}
        for o in objects:
            steps = list(outline.steps(o))
            if isinstance(steps[0], tuple) and isinstance(steps[1], int):
                self._before[o, steps[1]] = steps[0]
            for step, following in pairwise(steps):
                if isinstance(step, int) and isinstance(following, tuple):
                    self._after[o, step] = following

    def add_move(self, index: int) -> None:
        move = self._outline.moves[index]
        self._add_folds(self._before, index)
        groups = _runs(sorted(self._row[o] for o in move.objects if o in self._row), _REACH)
        for number, rows in enumerate(groups):
            column = self._claim(rows)
            # A join runs on a little towards partners that are out of reach.
            top = rows[0] + (0.02 if number else 0.5)
            bottom = rows[-1] + (0.98 if number < len(groups) - 1 else 0.5)
            if top < bottom:
                join = Rule(0, top * ROW, 3, (bottom - top) * ROW, move.objects, look=self._look(index))
                self.boxes.append((column, join))
            for run in _runs(rows, 1):
                for start in range(0, len(run), _TALLEST):
                    self._add_box(column, run[start : start + _TALLEST], index)
        self._add_folds(self._after, index)

    def _look(self, index: int) -> theme.Look:
        return "silent" if self._outline.part == "events" else theme.look(self._outline.moves[index])

    def _add_box(self, column: int, rows: Sequence[int], index: int) -> None:
        cell = Cell.of(index, self._outline.moves[index], self._outline, [self._objects[row] for row in rows])
        cell.y = (rows[0] + 0.5) * ROW - cell.height / 2
        cell.height += (len(rows) - 1) * ROW
        self.boxes.append((column, cell))

    def _add_folds(self, folds: dict[tuple[str, int], Stretch], index: int) -> None:
        for o in self._outline.moves[index].objects if folds else ():
            if stretch := folds.get((o, index)):
                fold, row = Fold.of(stretch, (o,), self._outline.noun), self._row[o]
                fold.y = (row + 0.5) * ROW - fold.height / 2
                self.boxes.append((self._claim([row]), fold))

    def _claim(self, rows: Sequence[int]) -> int:
        span, column = (rows[0], rows[-1]), max([self.free[row] for row in rows])
        while _overlaps(self._taken.setdefault(column, []), span):
            column += 1
        insort(self._taken[column], span)
        for row in rows:
            self.free[row] = column + 1
        return column


def _overlaps(spans: list[tuple[int, int]], span: tuple[int, int]) -> bool:
    at = bisect(spans, span)
    return (at > 0 and spans[at - 1][1] >= span[0]) or (at < len(spans) and spans[at][0] <= span[1])


def _runs(rows: Sequence[int], reach: int) -> list[list[int]]:
    runs: list[list[int]] = []
    for row in rows:
        if runs and row - runs[-1][-1] <= reach:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs
