"""A scene as an SVG, PNG or PDF file."""

import math
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsScene

from ocalign_core.errors import InputError
from ocalign_core.files import replacing
from ocalign_gui import theme

FILTERS = "SVG drawing (*.svg);;PNG image (*.png);;PDF document (*.pdf)"
MARGIN = 20

_MAX_PIXELS, _MAX_PNG_SIDE = 40_000_000, 32_000
_MAX_PDF_SIDE = 14_400  # points; readers refuse larger pages


def save_scene(scene: QGraphicsScene, path: Path) -> None:
    """Write all of the scene in the format that the suffix names. A failure leaves an earlier file whole."""
    writers = {".svg": _svg, ".png": _png, ".pdf": _pdf}
    if path.suffix.lower() not in writers:
        raise InputError("a drawing is saved as .svg, .png or .pdf; end the name with one of these", str(path))
    area = scene.itemsBoundingRect().adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writers[path.suffix.lower()](scene, area, buffer)
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def _svg(scene: QGraphicsScene, area: QRectF, buffer: QBuffer) -> None:
    svg, size = QSvgGenerator(), area.size().toSize()
    svg.setOutputDevice(buffer)
    svg.setSize(size)
    svg.setViewBox(QRectF(0, 0, size.width(), size.height()))
    svg.setResolution(96)
    svg.setTitle("OCAlign drawing")
    svg.setDescription("")
    _render(scene, area, svg)


def _png(scene: QGraphicsScene, area: QRectF, buffer: QBuffer) -> None:
    width, height = area.width(), area.height()
    scale = min(2, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_PNG_SIDE / max(width, height))
    if scale < 0.5:
        raise InputError("this drawing is too large to read as a PNG image; save it as SVG or PDF, or show less of it")
    image = QImage(QSize(round(width * scale), round(height * scale)), QImage.Format.Format_RGB32)
    _render(scene, area, image)
    QImageWriter(buffer, b"png").write(image)


def _pdf(scene: QGraphicsScene, area: QRectF, buffer: QBuffer) -> None:
    scale = min(0.75, _MAX_PDF_SIDE / max(area.width(), area.height()))
    size = (area.size() * scale).expandedTo(QSizeF(72, 72))
    pdf = QPdfWriter(buffer)
    pdf.setCreator("OCAlign")
    pdf.setPageSize(QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    pdf.setPageMargins(QMarginsF())
    _render(scene, area, pdf)


def _render(scene: QGraphicsScene, area: QRectF, device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        page = QRectF(0, 0, device.width(), device.height())
        painter.fillRect(page, QColor(theme.current().canvas))
        scene.render(painter, page, area)
