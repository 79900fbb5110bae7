from PySide6.QtCore import Qt

from ocalign_core.log.event_log import Event, EventLog
from ocalign_gui.toolkit.tasks import tasks_running
from ocalign_gui.views.alignments.boxes import Card
from tests.support import START, make_net


def test_one_event_of_one_object_is_aligned_and_drawn_with_its_type(user, load, choose_file, qtbot, tmp_path):
    load(EventLog((Event("e1", "wash", START, ("c1",)),), {"c1": "item"}), make_net("wash: i0>iZ"))
    (card,) = user.marks(Card)
    assert (card.bands, user.workspace.alignment.standing) == (("wash", "wash"), "conforming")
    choose_file(path := tmp_path / "drawing.svg")
    user.press(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
    qtbot.waitUntil(lambda: not tasks_running())
    assert all(f">{text}<" in path.read_text(encoding="utf-8") for text in ("wash", "c1", "item"))


def test_a_bare_date_is_drawn_without_a_time_of_day(user, load):
    event = Event("e1", "wash", START.replace(hour=0), ("c1",), whole_day=True)
    load(EventLog((event,), {"c1": "item"}), make_net("wash: i0>iZ"))
    (card,) = user.marks(Card)
    assert f"Event e1, {START.date()}" in card.tip(card.area.topLeft())
