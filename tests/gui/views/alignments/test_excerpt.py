from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from ocalign_gui.toolkit import theme
from ocalign_gui.views.alignments.excerpt import Excerpt


def test_an_excerpt_is_small_and_light_whatever_the_execution_and_the_theme(big, monkeypatch):
    monkeypatch.setattr(theme, "_theme", theme.DARK)
    missing = next(index for index, move in enumerate(big.alignment.moves) if move.deviates)
    excerpt = Excerpt(big.execution, big.alignment, [missing])
    assert excerpt.size.width() < 800 and excerpt.size.height() < 200
    image = QImage(excerpt.size.toSize(), QImage.Format.Format_RGB32)
    image.fill(0xFFFFFF)
    with QPainter(image) as painter:
        excerpt.paint(painter, QRectF(image.rect()))
    colors = {image.pixelColor(x, y).name() for x in range(0, image.width(), 3) for y in range(0, 70, 3)}
    assert {theme.LIGHT.moves["model"].fill, theme.LIGHT.moves["sync"].fill} <= colors
