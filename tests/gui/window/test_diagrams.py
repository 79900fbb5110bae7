import pytest

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.discovery.origin import marked
from ocalign_gui.dialogs.diagrams import DiagramDialog
from tests.formats.nets.bpmn.support import flows, write_bpmn
from tests.support import make_log, make_net

LOG = make_log("place: o1 i1 i2", "pick: i1", "pay: o1")
NET = make_net("place: o0>oZ")


@pytest.fixture
def diagrams(tmp_path):
    steps = {"a": "start place pick end", "b": "start place pay end"}
    return [write_bpmn(tmp_path / f"{name}.bpmn", flows(chain)) for name, chain in steps.items()]


def costs(user):
    user.until(lambda: user.workspace.complete)
    return [alignment.cost for alignment in user.workspace.alignments.values()]


def test_dropped_diagrams_are_offered_their_likely_types_and_joined(user, files, diagrams):
    user.drop(*diagrams, files(LOG, NET)[0])
    dialog = user.dialog(DiagramDialog)
    first, second = dialog.rows.values()
    assert (first.currentText(), second.currentText()) == ("item", "order")
    assert dialog.outlook.text() == "The diagrams join at “place”."
    second.setCurrentText("item")
    assert not dialog.confirm.isEnabled()
    second.setCurrentText("order")
    user.click(dialog.confirm)
    assert costs(user) == [1]
    assert user.workspace.net_file is None


def test_a_second_diagram_can_be_added_to_an_opened_one(user, files, diagrams, choose_file):
    user.open(files(LOG, NET)[0])
    choose_file(diagrams[0])
    user.click(user.pages.missing.open_net)
    dialog = user.dialog(DiagramDialog)
    choose_file(diagrams[1])
    user.click(dialog.add)
    user.until(lambda: len(dialog.chosen) == 2)
    user.click(dialog.confirm)
    assert costs(user) == [1]


def test_with_one_type_nothing_is_asked_and_nothing_stays_ignored_from_a_discovery(user, diagrams):
    log = make_log("place: o1", "call: o1", "pay: o1")
    user.workspace.set_audit(log, marked(NET, log), Settings(ignore=(Ignore("call"), Ignore("pay"))), None, None)
    user.drop(diagrams[1])
    user.answer("Discard")
    user.until(lambda: user.workspace.net_file == diagrams[1])
    assert (costs(user), user.workspace.settings.ignore) == ([1], ())


def test_a_diagram_that_cannot_be_read_is_refused_by_name(user, tmp_path):
    user.drop(write_bpmn(tmp_path / "bad.bpmn", flows("start g a end", g='<complexGateway name="Quorum"/>')))
    assert "complex gateway “Quorum”" in user.answer()
    assert user.workspace.net is None
