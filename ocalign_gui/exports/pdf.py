"""The blocks of a working paper, drawn into a PDF. It needs a QGuiApplication but no window, and runs in any thread."""

import sys
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from os import PathLike

from PySide6.QtCore import QBuffer, QCoreApplication, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from ocalign_core.audit.audit import Audit
from ocalign_core.audit.money import Money, money
from ocalign_core.formats.source import Progress
from ocalign_core.net.monitors import folded
from ocalign_core.report.blocks import Block, Chart, ExampleGraph, Heading, KeyFigures, NetPicture, Paragraph
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.tables import Cell, Table
from ocalign_core.report.working_paper import WorkingPaper, working_paper
from ocalign_core.support.files import replacing
from ocalign_core.version import __version__
from ocalign_gui.exports.pages import MARGIN, Page, Pages, Style, Text
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.views.alignments import legend
from ocalign_gui.views.alignments.excerpt import Excerpt
from ocalign_gui.views.alignments.picture import paint as paint_marks
from ocalign_gui.views.charts import paint_bars
from ocalign_gui.views.nets.figure import too_large
from ocalign_gui.views.nets.painting import NetPicture as PaintedNet

_INK = theme.LIGHT
_TITLE, _SECTION, _GROUP = Style(23, True), Style(17, True), Style(13, True, _INK.accent)
_BODY, _CAPTION = Style(12), Style(11, color=_INK.muted)
_ALERT, _ALERT_GROUND = Style(13, True, _INK.danger), "#fdeeee"
_CELL_SIZE, _CELL_MARGIN = 10, 16
_DOTS_PER_PIXEL = 10
_KEY_HEIGHT = 36
_MOST_CURRENCIES = 3  # in a cell. Each group's text has them all.
# Pictures are shown at most this large. A net that would be much smaller gets a landscape page.
_PICTURE_SCALE, _TALLEST_EXAMPLE = 0.85, 330


@cache
def start_qt() -> QCoreApplication:
    """For a script. Fonts need an application, which must live on. On Windows, the offscreen platform has no fonts."""
    unseen = [] if sys.platform == "win32" else ["-platform", "offscreen"]
    return QCoreApplication.instance() or QApplication(["ocalign", *unseen])


def write_pdf(dossier: Dossier, path: str | PathLike[str], progress: Progress | None = None) -> None:
    """Write the working paper. A failure leaves an earlier file whole."""
    report = progress or (lambda _: None)
    with replacing(path) as temporary, theme.printing():
        paper = working_paper(dossier, datetime.now().astimezone())
        setter = _Setter(dossier.analysis.audit, paper)
        for number, block in enumerate(paper.blocks):
            report(0.6 * number / len(paper.blocks))
            setter.set(block)
        temporary.write_bytes(_painted(paper, setter.pages.pages, lambda share: report(0.6 + 0.4 * share)))


class _Setter:
    def __init__(self, audit: Audit, paper: WorkingPaper) -> None:
        self._audit, self.pages = audit, Pages()
        self._sections = 0
        self.pages.text("WORKING PAPER", Style(11, True, _INK.accent))
        self.pages.text(paper.title, _TITLE)
        self.pages.text(paper.subtitle, _CAPTION)
        self.pages.text(paper.status, Style(11, True, _INK.success if paper.signed else _INK.warning))

    def set(self, block: Block) -> None:
        match block:
            case Heading():
                if self.pages.landscape:
                    self.pages.turn()
                self._heading(block)
            case Paragraph(text, alert):
                self.pages.skip(12 if alert else 6)
                self.pages.text(text, _ALERT if alert else _BODY)
            case KeyFigures(figures):
                self.pages.skip(8)
                self.pages.picture(60, partial(_paint_figures, figures))
            case Table():
                self._table(block)
            case Chart(caption, bars):
                self._picture(caption, 130, partial(paint_bars, bars=bars, color=lambda _: QColor(_INK.accent)))
            case ExampleGraph(caption, finding):
                audit, name = self._audit, finding.execution
                excerpt = Excerpt(audit.executions[name], audit.alignments[name], finding.moves)
                scale = min(_PICTURE_SCALE, self.pages.width / excerpt.size.width())
                self._picture(caption, min(scale * excerpt.size.height(), _TALLEST_EXAMPLE), excerpt.paint)
            case NetPicture():
                self._net(block)

    def _heading(self, heading: Heading) -> None:
        self.pages.skip(22 if heading.level == 1 else 18)
        self.pages.need(190 if heading.level == 1 else 130)
        if heading.level == 1:
            self._sections += 1
            self.pages.text(f"{self._sections}   {heading.text}", _SECTION)
            self.pages.skip(3)
            self.pages.rule(_INK.text, 0.8)
        else:
            self.pages.text(heading.text, _GROUP)

    def _caption(self, caption: str, kept_with: float) -> None:
        self.pages.skip(10)
        if caption:
            text = Text(caption, _CAPTION, self.pages.width)
            self.pages.need(text.lines * text.pitch + 4 + kept_with)
            self.pages.text(caption, _CAPTION)
            self.pages.skip(4)

    def _picture(self, caption: str, height: float, paint: Callable[[QPainter, QRectF], object]) -> None:
        self._caption(caption, height)
        self.pages.picture(height, paint)

    def _table(self, table: Table) -> None:
        rows = list(table.rows)
        right = [any(isinstance(row[n], int | float | Money) for row in rows) for n in range(len(table.columns))]
        head = [(name, Style(_CELL_SIZE, True, _INK.muted, r)) for name, r in zip(table.columns, right, strict=True)]
        total = len(rows) - 1 if table.ends_in_total else None
        body = (
            [(_shown(cell), Style(_CELL_SIZE, n == total, right=r)) for cell, r in zip(row, right, strict=True)]
            for n, row in enumerate(rows)
        )
        self._caption(table.caption, 80)
        wide = list(table.columns).index(table.wide) if table.wide else None
        widths = _widths(table, rows, right, self.pages.width)
        self.pages.table(widths, [head, *body], _ALERT_GROUND if table.alert else None, wide)

    def _net(self, block: NetPicture) -> None:
        if refusal := too_large(folded(block.net)):
            self._heading(Heading(block.title))
            self._caption(refusal, 0)
            return
        picture = PaintedNet(block.net)
        width, height = max(picture.size.width(), 1), max(picture.size.height(), 1)
        landscape = width > height and self.pages.width / width < _PICTURE_SCALE * 0.6
        if landscape:
            self.pages.turn(landscape=True)
        else:
            self.pages.need(130 + height * min(_PICTURE_SCALE, self.pages.width / width))
        self._heading(Heading(block.title))
        self._caption(block.caption, 0)
        self.pages.picture(_KEY_HEIGHT, partial(_paint_types, block.net.object_types))
        self.pages.picture(min(height * min(_PICTURE_SCALE, self.pages.width / width), self.pages.room), picture.paint)


def _widths(table: Table, rows: list[tuple[Cell, ...]], numeric: list[bool], room: float) -> list[float]:
    """A number that is broken over two lines reads as another, so those columns get just what they need."""
    plain, bold = (QFontMetricsF(theme.font(_CELL_SIZE, bold=b)).horizontalAdvance for b in (table.ends_in_total, True))
    needed = {
        n: _CELL_MARGIN
        + max([*(plain(line) for row in rows for line in _shown(row[n]).splitlines()), *map(bold, heading.split())])
        for n, heading in enumerate(table.columns)
        if numeric[n]
    }
    shares = list(table.columns.values())
    rest = sum(share for n, share in enumerate(shares) if n not in needed)
    left = max(room - sum(needed.values()), room / 5)
    return [needed.get(n) or left * share / rest for n, share in enumerate(shares)]


def _shown(cell: Cell) -> str:
    if isinstance(cell, Money):
        return "\n".join(cell.lines(_MOST_CURRENCIES))
    if isinstance(cell, float):
        return money(cell)
    return f"{cell:,}" if isinstance(cell, int) else str(cell or "")


def _paint_types(types: tuple[str, ...], painter: QPainter, area: QRectF) -> None:
    keys = legend.keys(types, moves=False, two_parts=False)
    legend.arrange(keys, area.left(), area.top(), area.width())
    paint_marks(keys, Ink(painter))


def _paint_figures(figures: dict[str, str], painter: QPainter, area: QRectF) -> None:
    step = (area.width() + 6) / len(figures)
    for n, (caption, value) in enumerate(figures.items()):
        box = QRectF(area.left() + n * step, area.top(), step - 6, area.height())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(_INK.window))
        painter.drawRoundedRect(box, 5, 5)
        Text(value, Style(21, True), box.width()).paint(painter, box.left() + 10, box.top() + 8)
        Text(caption, Style(10, color=_INK.muted), box.width()).paint(painter, box.left() + 10, box.top() + 38)


def _painted(paper: WorkingPaper, pages: list[Page], report: Callable[[float], None]) -> bytes:
    """Into memory, since QPdfWriter does not tell when a file cannot be written."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(paper.title)
    writer.setCreator(f"OCAlign {__version__}")
    writer.setResolution(96 * _DOTS_PER_PIXEL)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        painter.scale(_DOTS_PER_PIXEL, _DOTS_PER_PIXEL)
        for number, page in enumerate(pages, 1):
            report(number / len(pages))
            if number > 1:
                turned = QPageLayout.Orientation.Landscape if page.landscape else QPageLayout.Orientation.Portrait
                writer.setPageOrientation(turned)
                writer.newPage()
            for mark in page.marks:
                mark(painter)
            _paint_footer(painter, page, paper, f"Page {number} of {len(pages)}")
    return bytes(buffer.data().data())


def _paint_footer(painter: QPainter, page: Page, paper: WorkingPaper, number: str) -> None:
    title = QFontMetricsF(theme.font(9)).elidedText(paper.title, Qt.TextElideMode.ElideRight, page.width / 2)
    for words, right in ((f"{title} · {paper.status}", False), (number, True)):
        Text(words, Style(9, False, _INK.muted, right), page.width).paint(painter, MARGIN, page.bottom + 24)
