from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter, QTextDocumentFragment
from PySide6.QtTest import QTest

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.saving import save_drawing
from ocalign_gui.views.nets.painting import NetPicture
from ocalign_gui.views.nets.pane import NetPane
from tests.gui.views.nets.driving import AWKWARD, LEFT, click, press, shown, solved
from tests.support import PACKAGING, make_log, make_net


@pytest.fixture
def open_pane(qtbot, load):
    return lambda log, net, alignments=None: shown(
        qtbot, NetPane(load(log, net, alignments=solved(log, net) if alignments is None else alignments))
    )


@pytest.fixture
def pane(open_pane):
    return open_pane(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))


@pytest.fixture
def huge(open_pane):
    items = [f"i{n}" for n in range(8000)]
    log = make_log(f"place: o1 {' '.join(items)}", *(f"pick: {item}" for item in items))
    moves = tuple(
        Move("sync", e.id, "t1" if e.activity == "place" else "t2", e.activity, e.objects) for e in log.events
    )
    return open_pane(
        log, make_net("place: o0>oZ i0>i1*", "pick: i1>iZ"), [Alignment("i0", "optimal", 0, 0, moves=moves)]
    )


def switch(qtbot, pane, index):
    QTest.mouseClick(pane.tabs, LEFT, pos=pane.tabs.tabRect(index).center())
    qtbot.waitUntil(lambda: pane.layer is not None, timeout=60_000)


def lit(pane):
    return [name for name, item in pane.canvas.nodes.items() if item.lit]


def test_clicking_a_transition_selects_its_moves(pane, workspace):
    click(pane.canvas, "t09")
    moves = [workspace.alignment.moves[index] for index in workspace.selection.moves]
    assert sorted((move.kind, move.activity) for move in moves) == [(k, "add sample") for k in ("log", "model", "sync")]
    assert (workspace.selection.node, lit(pane)) == ("t09", ["t09"])


def test_clicking_a_place_lists_its_tokens_and_a_token_is_traced(pane, workspace):
    click(pane.canvas, "i0")
    assert pane.token_list.names.stringList() == ["i1", "i2"]
    view = pane.token_list.view
    QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(pane.token_list.names.index(1)).center())
    assert workspace.selection.traced == "i2"


def test_clicking_a_named_token_traces_its_object(pane, workspace):
    click(pane.canvas, pane.canvas.nodes["p0"].pos() + QPointF(0, 23))
    assert workspace.selection.traced == "p1"


def test_a_step_sends_named_tokens_over_the_transition_and_selects_the_move(pane, workspace):
    press(pane.canvas, ".")
    assert workspace.selection.moves == (0,)
    flights = {(arc.source.id, arc.target.id): objects for arc, objects in pane.layer.flights}
    assert flights == {
        ("p0", "t01"): ["p1"],
        ("i0", "t01"): ["i1", "i2"],
        ("t01", "p1"): ["p1"],
        ("t01", "i1"): ["i1", "i2"],
    }
    press(pane.canvas, "End")
    assert pane.layer.holders == {"pZ": ["p1"], "iZ": ["i1", "i2"]}
    press(pane.canvas, "Home")
    assert (pane.layer.holders, workspace.selection.moves) == ({"p0": ["p1"], "i0": ["i1", "i2"]}, ())


def test_playing_stops_by_itself_at_the_end(qtbot, pane, workspace):
    press(pane.canvas, "End", ",", ",", "Space")
    assert pane.replay.playing
    qtbot.waitUntil(lambda: not pane.replay.playing)
    assert workspace.selection.moves == (9,)


def test_every_move_fires_one_transition_of_its_kind_in_the_product(qtbot, pane, workspace):
    switch(qtbot, pane, 3)
    for index, move in enumerate(workspace.alignment.moves):
        workspace.select_moves([index])
        [item] = [pane.canvas.nodes[name] for name in lit(pane)]
        assert (item.look, item.transition.label) == (move.kind, move.activity)
    assert all(pane.canvas.nodes[place].place.final for place in pane.layer.holders)
    assert {"ν1", "ν2, ν3"} <= {arc.label for arc in pane.canvas.arcs.values()}


@pytest.mark.parametrize(("tab", "node"), [(1, "t:e1"), (2, "t01[2]")])
def test_derived_nets_share_the_selection(qtbot, pane, workspace, tab, node):
    switch(qtbot, pane, tab)
    click(pane.canvas, node)
    assert workspace.selection.moves == (0,)


def test_a_hidden_type_takes_its_places_and_its_own_steps_with_it(pane):
    menu = pane.types.menu()
    menu.popup(pane.types.pos())
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert {"p0", "t01"} <= pane.canvas.nodes.keys()
    assert not {"i0", "t07"} & pane.canvas.nodes.keys()


def test_the_keyboard_reaches_the_nodes(pane, workspace):
    press(pane.canvas, "N")
    assert workspace.selection.node in ("i0", "p0")
    press(pane.canvas, "Esc")
    assert lit(pane) == []


@pytest.mark.parametrize(
    ("tab", "size"), [(1, "24,002 places and 8,001"), (2, "5 places and 8,002"), (3, "24,007 places")]
)
def test_a_net_too_big_to_draw_says_how_big_and_follows_the_selection(qtbot, huge, workspace, tab, size):
    switch(qtbot, huge, tab)
    workspace.select_moves([5001])
    qtbot.waitUntil(lambda: huge.layer is not None, timeout=60_000)
    assert size in huge.note.text()
    assert "the part for i5000" in huge.note.text()
    assert [huge.canvas.nodes[name].transition.label for name in lit(huge)] == ["pick"]
    assert any(
        "i5000" in objects and huge.canvas.nodes[place].place.final
        for place, objects in huge.layer.holders.items()
        if place in huge.canvas.nodes
    )


def test_an_execution_without_a_result_still_has_its_nets(qtbot, open_pane):
    pane = open_pane(make_log("a: o1"), make_net("a: o0>oZ"), [])
    switch(qtbot, pane, 3)
    assert len(pane.canvas.nodes) == 7
    assert not pane.replay.play.isEnabled()


def test_an_empty_pane_says_what_to_do(qtbot, workspace):
    assert "draw a net" in shown(qtbot, NetPane(workspace)).canvas.message


def test_awkward_names_are_drawn_and_told_as_typed(open_pane, tmp_path):
    pane = open_pane(make_log(f"{AWKWARD}: o<b>"), make_net(f"{AWKWARD}: o0>oZ"))
    item = pane.canvas.nodes["t1"]
    assert " ".join(item.lines) == AWKWARD
    assert AWKWARD in QTextDocumentFragment.fromHtml(item.toolTip()).toPlainText()
    save_drawing(pane.canvas.drawing(), tmp_path / "net.svg")
    text = "".join(ElementTree.parse(tmp_path / "net.svg").getroot().itertext())
    assert 'a "b" <i>&amp;' in text
    assert "o<b>" in text


def test_a_picture_is_light_whatever_the_theme(monkeypatch):
    def painted():
        image = QImage(400, 100, QImage.Format.Format_RGB32)
        image.fill("white")
        blank = image.copy()
        with QPainter(image) as painter:
            NetPicture(make_net("a: o0>oZ")).paint(painter, QRectF(image.rect()))
        assert image != blank
        return image

    monkeypatch.setattr(theme, "_theme", theme.LIGHT)
    light = painted()
    monkeypatch.setattr(theme, "_theme", theme.DARK)
    assert painted() == light


def test_a_net_too_long_to_read_opens_on_the_executions_deviation(qtbot, load):
    net = make_net(*(f"step {n}: o{n}>o{n + 1}" for n in range(24)), "close: o24>oZ")
    steps = [*(f"step {n}" for n in range(24)), "close"]
    log = make_log(*(f"{s}: {o}" for o, lost in (("o1", "step 22"), ("o2", "step 9")) for s in steps if s != lost))
    workspace = load(log, net, alignments=solved(log, net))
    pane = shown(qtbot, NetPane(workspace))
    canvas = pane.canvas
    for execution, node in (("o1", "t23"), ("o2", "t10")):
        workspace.set_current(execution)
        assert canvas.visible_area().contains(canvas.nodes[node].area)
        assert not canvas.visible_area().contains(canvas.nodes["t1"].area)
