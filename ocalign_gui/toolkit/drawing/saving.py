"""A drawing as an SVG, PNG or PDF file."""

import math
from collections.abc import Callable
from html import escape
from pathlib import Path

from msgspec import Struct
from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QFont, QFontInfo, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing
from ocalign_gui.toolkit import theme

FILTERS = "SVG drawing (*.svg);;PNG image (*.png);;PDF document (*.pdf)"

_MAX_PIXELS, _MAX_PNG_SIDE = 40_000_000, 32_000
_MAX_PDF_SIDE = 14_400  # points; readers refuse larger pages


class Drawing(Struct, frozen=True):
    """`paint` paints `area`, in the drawing's own coordinates."""

    area: QRectF
    paint: Callable[[QPainter], object]


def save_drawing(drawing: Drawing, path: Path) -> None:
    """Write it in the light theme, in the format that the suffix names. A failure leaves an earlier file whole."""
    writers = {".svg": _svg, ".png": _png, ".pdf": _pdf}
    if path.suffix.lower() not in writers:
        raise InputError("a drawing is saved as .svg, .png or .pdf; end the name with one of these", str(path))
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writers[path.suffix.lower()](drawing, buffer)
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def _svg(drawing: Drawing, buffer: QBuffer) -> None:
    svg, size = QSvgGenerator(), drawing.area.size().toSize()
    svg.setOutputDevice(buffer)
    svg.setSize(size)
    svg.setViewBox(QRectF(0, 0, size.width(), size.height()))
    svg.setResolution(96)
    svg.setTitle("OCAlign drawing")
    svg.setDescription("")
    _render(drawing, svg)
    # Qt names the font by an alias that other programs do not know, and they would fall back on one with serifs.
    named, found = (escape(font.family()) for font in (QFont(), QFontInfo(QFont())))
    buffer.buffer().replace(f'font-family="{named}"'.encode(), f"font-family=\"'{found}', sans-serif\"".encode())


def _png(drawing: Drawing, buffer: QBuffer) -> None:
    width, height = drawing.area.width(), drawing.area.height()
    scale = min(2, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_PNG_SIDE / max(width, height))
    if scale < 0.4:
        raise InputError("this drawing is too large to read as a PNG image; save it as SVG or PDF, or show less of it")
    image = QImage(QSize(round(width * scale), round(height * scale)), QImage.Format.Format_RGB32)
    _render(drawing, image)
    image.save(buffer, "PNG")  # type: ignore[call-overload]


def _pdf(drawing: Drawing, buffer: QBuffer) -> None:
    area = drawing.area
    scale = min(0.75, _MAX_PDF_SIDE / max(area.width(), area.height()))
    size = (area.size() * scale).expandedTo(QSizeF(72, 72))
    pdf = QPdfWriter(buffer)
    pdf.setCreator("OCAlign")
    pdf.setPageSize(QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    pdf.setPageMargins(QMarginsF())
    _render(drawing, pdf)


def _render(drawing: Drawing, device: QPaintDevice) -> None:
    area = drawing.area
    scale = min(device.width() / area.width(), device.height() / area.height())
    with QPainter(device) as painter, theme.printing():
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(QRectF(0, 0, device.width(), device.height()), QColor(theme.current().canvas))
        painter.scale(scale, scale)
        painter.translate(-area.topLeft())
        drawing.paint(painter)
