from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QWheelEvent
from PySide6.QtWidgets import QApplication, QGraphicsItem, QMessageBox

from ocalign_core.support.errors import InputError
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.canvas import Canvas
from ocalign_gui.toolkit.drawing.saving import save_drawing

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def canvas(qtbot):
    made = Canvas("Test")
    qtbot.addWidget(made)
    made.scene().addRect(0, 0, 1000, 400, brush=QColor("red"))
    made.resize(500, 300)
    with qtbot.waitActive(made):
        made.show()
    made.setFocus()
    made.fit()
    return made


def drag(qtbot, canvas, start, end):
    qtbot.mousePress(canvas.viewport(), LEFT, pos=start)
    qtbot.mouseMove(canvas.viewport(), end)
    qtbot.mouseRelease(canvas.viewport(), LEFT, pos=end)


def test_a_fitted_drawing_stays_fitted_when_the_canvas_shrinks(canvas):
    canvas.resize(300, 200)
    assert canvas.visible_area().contains(canvas.scene().itemsBoundingRect())


def test_the_wheel_zooms_around_the_pointer(canvas):
    at, zoom = QPointF(100, 100), canvas.zoom
    under = canvas.mapToScene(at.toPoint())
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(canvas.viewport(), QWheelEvent(at, at, QPoint(), QPoint(0, 240), *none, False))
    assert canvas.zoom > zoom
    assert (canvas.mapFromScene(under) - at.toPoint()).manhattanLength() <= 2


def test_keys_zoom_pan_and_fit(qtbot, canvas):
    fitted = canvas.visible_area()
    qtbot.keyClick(canvas, Qt.Key.Key_Plus)
    zoomed = canvas.visible_area()
    qtbot.keyClick(canvas, Qt.Key.Key_Right)
    assert zoomed.width() < fitted.width() and canvas.visible_area().left() > zoomed.left()
    qtbot.keyClick(canvas, Qt.Key.Key_0)
    assert canvas.visible_area() == fitted


def test_a_drag_pans_and_is_no_click(qtbot, canvas):
    grabbed = canvas.mapToScene(QPoint(200, 100))
    with qtbot.assertNotEmitted(canvas.clicked):
        drag(qtbot, canvas, QPoint(200, 100), QPoint(260, 130))
    assert canvas.mapFromScene(grabbed) == QPoint(260, 130)
    with qtbot.waitSignal(canvas.clicked):
        qtbot.mouseClick(canvas.viewport(), LEFT)


def test_a_drag_on_a_movable_item_moves_the_item(qtbot, canvas):
    (item,), view = canvas.scene().items(), canvas.visible_area()
    item.setFlag(QGraphicsItem.GraphicsItemFlag.ItemIsMovable)
    drag(qtbot, canvas, QPoint(200, 150), QPoint(260, 150))
    assert item.x() > 0 and canvas.visible_area() == view


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_drawing_saves_in_each_format(qtbot, canvas, choose_file, tmp_path, suffix, start):
    choose_file(path := tmp_path / f"drawing.{suffix}")
    with qtbot.waitSignal(canvas.announced) as told:
        canvas.ask_to_save()
    assert path.read_bytes().startswith(start)
    assert told.args == [f"Saved drawing.{suffix}"]


def test_an_svg_names_a_font_that_every_program_has(canvas, tmp_path):
    canvas.scene().addSimpleText("pay", theme.font(12))
    save_drawing(canvas.drawing(), tmp_path / "all.svg")
    [text] = ElementTree.parse(tmp_path / "all.svg").iterfind(".//{*}text")
    assert text.get("font-family").endswith(", sans-serif")


def test_the_file_holds_the_whole_drawing_on_white_whatever_the_zoom_and_theme(canvas, tmp_path, monkeypatch):
    monkeypatch.setattr(theme, "_theme", theme.DARK)
    canvas.zoom_by(5)
    save_drawing(canvas.drawing(), tmp_path / "all.png")
    image = QImage(str(tmp_path / "all.png"))
    corners = [image.pixelColor(x, y).name() for x, y in ((60, 60), (image.width() - 60, image.height() - 60), (5, 5))]
    assert corners == ["#ff0000", "#ff0000", "#ffffff"]


def test_an_unreadably_large_image_is_refused(canvas, tmp_path):
    canvas.scene().addRect(0, 0, 500_000, 10)
    with pytest.raises(InputError, match="SVG or PDF"):
        save_drawing(canvas.drawing(), tmp_path / "huge.png")


def test_a_failed_save_is_told(canvas, choose_file, tmp_path):
    choose_file(tmp_path / "absent" / "drawing.svg")
    canvas.ask_to_save()
    assert "folder does not exist" in canvas.findChild(QMessageBox).text()
