import pytest
from PySide6.QtCore import QPointF, Qt

from ocalign_gui.views.alignments.boxes import Card
from tests.gui.views.nets.driving import solved
from tests.support import make_log, make_net


@pytest.fixture
def card(user, load):
    """The first of a row that is too long to read in full."""
    net = make_net(*(f"long step {n}: o{n}>o{n + 1}" for n in range(12)), "close: o12>oZ")
    log = make_log(*(f"long step {n}: o1" for n in range(12)))
    load(log, net, alignments=solved(log, net)).set_current("o1")
    return user.marks(Card)[0]


def on_chip(card):
    return QPointF(card.area.center().x(), card.area.bottom() - 13)


def test_a_graph_that_is_readable_in_brief_opens_whole(user, card):
    assert user.canvas.visible_area().contains(user.canvas.picture.area)


def test_chips_answer_only_where_they_are_shown_and_a_double_click_shows_them(user, card, qtbot):
    user.click(on_chip(card))
    assert (user.workspace.selection.moves, user.workspace.selection.traced) == ((0,), None)
    qtbot.mouseDClick(user.canvas.viewport(), Qt.MouseButton.LeftButton, pos=user.canvas.mapFromScene(on_chip(card)))
    user.click(on_chip(card))
    assert user.workspace.selection.traced == "o1"
