import re

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QColor, QGuiApplication, QImage, QTextDocument
from PySide6.QtWidgets import QLabel, QWidget

from ocalign_core.version import __version__
from ocalign_gui.dialogs.help import show_about, show_manual
from ocalign_gui.dialogs.help.manual import ManualWindow
from ocalign_gui.dialogs.help.pages import MANUAL, anchor, read_pages
from ocalign_gui.dialogs.help.typesetting import runs

FILLER = "Some words.\n\n" * 80


@pytest.fixture
def manual(qtbot, tmp_path):
    folder = tmp_path / "my docs"
    folder.mkdir()
    picture = QImage(3000, 300, QImage.Format.Format_RGB32)
    picture.fill(QColor("red"))
    for path in (folder / "wide.png", tmp_path / "outside.png"):
        picture.save(str(path))
    (tmp_path / "outside.md").write_text("# Outside", encoding="utf-8")
    (folder / "first.md").write_text(
        "# Zero to one\n\n![a screenshot](wide.png)\n\n"
        "[onwards](costs.md#whats-a-cost) [website](https://example.invalid/a) [upwards](../outside.md)",
        encoding="utf-8",
    )
    (folder / "costs.md").write_text(f"# Costs\n\n{FILLER}## What's a `cost`?\n\nA zebra.\n\n{FILLER}", "utf-8")
    window = ManualWindow(folder=folder)
    qtbot.addWidget(window)
    with qtbot.waitExposed(window):
        window.show()
    return window


def click_link(qtbot, view, words):
    cursor = view.document().find(words)
    cursor.setPosition(cursor.selectionStart() + 2)
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.cursorRect(cursor).center())


def test_a_link_opens_its_heading_and_back_returns(qtbot, manual):
    click_link(qtbot, manual.view, "onwards")
    assert manual.contents.currentItem().text() == "Costs"
    assert manual.view.cursorForPosition(QPoint(40, 8)).block().text() == "What's a cost?"
    qtbot.mouseClick(manual.back, Qt.MouseButton.LeftButton)
    assert (manual.view.page, manual.contents.currentRow(), manual.back.isEnabled()) == ("first.md", 0, False)


def test_the_keyboard_turns_pages(qtbot, manual):
    qtbot.keyClick(manual.contents, Qt.Key.Key_Down)
    assert manual.view.toPlainText().startswith("Costs")


def test_a_web_address_is_copied_and_not_opened(qtbot, manual):
    click_link(qtbot, manual.view, "website")
    assert QGuiApplication.clipboard().text() == "https://example.invalid/a"
    assert manual.view.page == "first.md"
    assert manual.notice.isVisible()


def test_nothing_outside_the_manual_is_read(qtbot, manual, tmp_path):
    click_link(qtbot, manual.view, "upwards")
    assert manual.view.page == "first.md"
    assert "not a page of this manual" in manual.notice.text()
    for url in (QUrl("../outside.png"), QUrl.fromLocalFile(tmp_path / "outside.png")):
        assert manual.view.document().resource(QTextDocument.ResourceType.ImageResource, url).width() == 1


@pytest.mark.parametrize("width", [700, 1200])
def test_a_wide_image_is_drawn_to_fit(qtbot, manual, width):
    manual.resize(width, 600)
    qtbot.waitUntil(lambda: manual.view.geometry().right() in range(width - 30, width))
    (image,) = (style.toImageFormat() for _, style in runs(manual.view.document()) if style.isImageFormat())
    assert 0.8 < image.width() / manual.view.viewport().width() < 1
    drawn = manual.view.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("wide.png"))
    assert drawn.width() == image.width()
    assert image.width() / image.height() == pytest.approx(10, rel=0.05)
    assert manual.view.viewport().grab().toImage().pixelColor(200, 90) == QColor("red")


def test_search_leaves_the_pages_that_have_the_words_and_selects_them(qtbot, manual):
    qtbot.keyClicks(manual.search, "ZEBRA")
    assert [manual.contents.isRowHidden(row) for row in range(2)] == [True, False]
    assert manual.view.textCursor().selectedText() == "zebra"
    qtbot.keyClicks(manual.search, "s")
    assert "No page has" in manual.notice.text()


def test_help_opens_one_manual_and_an_about_box_with_licences(qtbot):
    parent = QWidget()
    qtbot.addWidget(parent)
    assert show_manual(parent, "install.md") is show_manual(parent)
    assert show_manual(parent).view.page == "install.md"
    about = show_about(parent)
    assert f"OCAlign {__version__}" in [label.text() for label in about.findChildren(QLabel)]
    assert "GPL-3.0" in about.licences.toPlainText()


@pytest.mark.parametrize("page", read_pages(MANUAL), ids=lambda page: page.name)
def test_every_link_and_image_of_the_manual_leads_somewhere(page):
    document = QTextDocument()
    document.setMarkdown(page.text)
    targets = {style.anchorHref() or style.toImageFormat().name() for _, style in runs(document)}
    for url in filter(QUrl.isRelative, map(QUrl, targets)):
        target = MANUAL / (url.path() or page.name)
        assert target.exists()
        if url.fragment():
            assert url.fragment() in map(anchor, re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE))
