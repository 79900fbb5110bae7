"""Draws each platform's icon from resources/icons/ocalign.svg. Run `python -m bundle.icons` after changing it."""

from PIL import Image, ImageQt
from PySide6.QtGui import QImage, QPainter, Qt
from PySide6.QtSvg import QSvgRenderer

from ocalign_core.support.resources import resource_path

ICON = resource_path("icons", "ocalign.svg")


def draw(size: int) -> Image.Image:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    return ImageQt.fromqimage(image)


def main() -> None:
    largest = draw(256)
    largest.save(ICON.with_suffix(".png"), optimize=True)
    largest.save(ICON.with_suffix(".ico"), append_images=[draw(size) for size in (16, 24, 32, 48, 64, 128)])
    draw(1024).save(ICON.with_suffix(".icns"), append_images=[draw(size) for size in (32, 64, 128, 256, 512)])


if __name__ == "__main__":
    main()
