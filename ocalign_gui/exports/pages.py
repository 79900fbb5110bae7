"""Text, tables and pictures set on A4 pages. Lengths are in pixels of 1/96 inch.

Text goes through QTextLayout as it is, so nothing in it is ever taken for markup.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, pairwise

from msgspec import Struct
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QTextLayout, QTextOption

from ocalign_gui.toolkit import theme

SHORT_SIDE, LONG_SIDE = 794, 1123
MARGIN, _TOP, _BOTTOM = 62, 58, 72
_PAD_X, _PAD_Y = 5, 4
_LEADING = 1.38
_SHORT_TABLE = 8


class Style(Struct, frozen=True):
    size: int
    bold: bool = False
    color: str = theme.LIGHT.text
    right: bool = False


class Text:
    """Wrapped lines. Any run of them can be painted, so a text can go on over a page break."""

    def __init__(self, text: str, style: Style, width: float) -> None:
        self._color, self.pitch = QColor(style.color), style.size * _LEADING
        font = theme.font(style.size, bold=style.bold)
        font.setFeature(QFont.Tag("liga"), 0)  # an id with "ff" must be found, and copied, as it was typed
        self._layout = QTextLayout("\u2028".join(text.splitlines()), font)
        option = QTextOption(Qt.AlignmentFlag.AlignRight if style.right else Qt.AlignmentFlag.AlignLeft)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        self._layout.setTextOption(option)
        self._layout.setCacheEnabled(True)
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(width)
        self._layout.endLayout()
        self.lines = self._layout.lineCount()

    def paint(self, painter: QPainter, x: float, y: float, first: int = 0, end: int | None = None) -> None:
        painter.setPen(self._color)
        for n in range(first, self.lines if end is None else min(end, self.lines)):
            self._layout.lineAt(n).draw(painter, QPointF(x, y + (n - first) * self.pitch))


class Page(Struct):
    landscape: bool
    marks: list[Callable[[QPainter], object]]

    @property
    def width(self) -> int:
        return (LONG_SIDE if self.landscape else SHORT_SIDE) - 2 * MARGIN

    @property
    def bottom(self) -> int:
        return (SHORT_SIDE if self.landscape else LONG_SIDE) - _BOTTOM


class Pages:
    """Fills pages from the top. Painting waits until all are set, since each says how many there are."""

    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.turn()

    @property
    def width(self) -> int:
        return self.pages[-1].width

    @property
    def landscape(self) -> bool:
        return self.pages[-1].landscape

    @property
    def room(self) -> float:
        return self.pages[-1].bottom - self._y

    def turn(self, *, landscape: bool = False) -> None:
        if self.pages and not self.pages[-1].marks:
            self.pages.pop()
        self.pages.append(Page(landscape, []))
        self._y = float(_TOP)

    def need(self, height: float) -> bool:
        """Turn the page unless this much fits, and say whether it was turned."""
        turned = height > self.room and self._y > _TOP
        if turned:
            self.turn(landscape=self.landscape)
        return turned

    def skip(self, height: float) -> None:
        if self._y > _TOP:
            self._y += height

    def picture(self, height: float, paint: Callable[[QPainter, QRectF], object]) -> None:
        self.need(height)
        area = QRectF(MARGIN, self._y, self.width, height)
        self.pages[-1].marks.append(lambda painter: paint(painter, area))
        self._y += height

    def rule(self, color: str, thickness: float = 0.6) -> None:
        area = QRectF(MARGIN, self._y, self.width, thickness)
        self.pages[-1].marks.append(lambda painter: painter.fillRect(area, QColor(color)))

    def text(self, words: str, style: Style) -> None:
        self._flow([(MARGIN, Text(words, style, self.width))], 0, lambda: None)

    def table(
        self,
        widths: Sequence[float],
        rows: Iterable[Sequence[tuple[str, Style]]],
        ground: str | None = None,
        wide: int | None = None,
    ) -> None:
        """The first row is the heading, which is repeated on each page. `widths` are proportions."""
        edges = [MARGIN + self.width * part / sum(widths) for part in accumulate(widths, initial=0)]

        def cells(row: Sequence[tuple[str, Style]]) -> list[tuple[float, Text]]:
            spans = zip(row, pairwise(edges), strict=True)
            return [(left + _PAD_X, Text(*cell, right - left - 2 * _PAD_X)) for cell, (left, right) in spans]

        first, *body = rows
        head = cells(first)

        def heading() -> None:
            self._flow(head, _PAD_Y, lambda: None)
            self.rule(theme.LIGHT.faint, 0.8)

        self.need(80 if len(body) > _SHORT_TABLE else 24 * (len(body) + 1))
        heading()
        for row in map(list, body):
            below = None
            if wide is not None and "\n" in row[wide][0]:
                (line, rest), style = row[wide][0].split("\n", 1), row[wide][1]
                row[wide] = line, style
                below = edges[wide] + _PAD_X, Text(rest, style, edges[-1] - edges[wide] - 2 * _PAD_X)
            texts = cells(row)
            lines = max(text.lines for _, text in texts) + (below[1].lines if below else 0)
            if below and self.need(min(lines, 10) * below[1].pitch + 3 * _PAD_Y):
                heading()
            self._flow(texts, _PAD_Y, heading, ground)
            if below:
                self._flow([below], 0, heading, ground)
                self.skip(_PAD_Y)
            self.rule(theme.LIGHT.border)

    def _flow(
        self,
        texts: list[tuple[float, Text]],
        padding: float,
        on_new_page: Callable[[], None],
        ground: str | None = None,
    ) -> None:
        """Texts side by side, of one size. They are kept on one page unless they are long."""
        pitch, lines, done = texts[0][1].pitch, max(text.lines for _, text in texts), 0
        while done < lines:
            if self.need(min(lines - done, 10) * pitch + 2 * padding):
                on_new_page()
            fitting = max(1, min(lines - done, int((self.room - 2 * padding) / pitch + 0.01)))
            if ground:
                self.rule(ground, fitting * pitch + 2 * padding)
            for x, text in texts:
                self.pages[-1].marks.append(
                    partial(text.paint, x=x, y=self._y + padding, first=done, end=done + fitting)
                )
            self._y += fitting * pitch + 2 * padding
            done += fitting
