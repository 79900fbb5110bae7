import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from ocalign_core import audit_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.findings.finding import group_id
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.sampling import draw
from ocalign_gui.pages.executions.verdict_strip import VerdictStrip
from ocalign_gui.pages.findings import page as findings_page
from tests.audit.support import aligned, orders, sample_audit
from tests.discovery import test_origin

Key = Qt.Key
ENTER = Key.Key_Return


def stored(desk, findings):
    review = ProjectFile.open(desk.controller.path).review
    return [(made.verdict, made.note) if (made := review.decision(f.key)) else None for f in findings]


def test_the_first_verdict_asks_who_and_is_on_the_disk(sample, tmp_path):
    sample.click(sample.overview.review)
    sample.press("a", ENTER)
    assert QApplication.activeModalWidget(), "no name was given yet"
    sample.press("U900", ENTER)
    assert sample.controller.path.parent == tmp_path
    assert stored(sample, sample.findings.table.findings[:2]) == [("accepted", ""), None]
    assert sample.review.history[-1].stamp.who == "U900 (preparer)"
    assert sample.findings.table.currentIndex().row() == 1


def test_declining_to_give_a_name_records_nothing(sample, tmp_path):
    sample.click(sample.overview.review)
    sample.press("e", Key.Key_Escape)
    assert (sample.review.history, list(tmp_path.iterdir())) == ((), [])


def test_the_whole_queue_is_worked_from_the_keyboard(reviewing):
    first, *others = sample_audit().groups
    reviewing.press("a", "n", "no paper", ENTER, "e", Key.Key_Left, "a", "agreed", ENTER)
    assert stored(reviewing, first.findings[:3]) == [
        ("accepted", ""),
        ("exception", "no paper"),
        ("accepted", "agreed"),
    ]
    for group in others[:-1]:
        assert reviewing.findings.header.title.text() == group.title
        reviewing.press("e", ENTER)
    reviewing.press(Key.Key_Right, *"e" * len(others[-1].findings))
    assert reviewing.controller.analyst.status.tally["open"] == 0


def test_a_typed_note_is_kept_when_the_user_moves_on(reviewing):
    reviewing.press("n", "ask the buyer")
    reviewing.findings.table.setFocus()
    reviewing.press(Key.Key_Down)
    assert stored(reviewing, reviewing.findings.table.findings[:2]) == [("open", "ask the buyer"), None]
    assert reviewing.findings.panel.note.text() == ""


def test_a_typed_note_goes_with_a_clicked_verdict_or_is_kept_without_one(reviewing):
    reviewing.press("n", "seen")
    reviewing.click(reviewing.findings.panel.accept)
    reviewing.press("n", "unsure")
    reviewing.click(reviewing.findings.search)
    assert [(entry.verdict, entry.note) for entry in reviewing.review.history[1:]] == [
        *(("accepted", "seen"), ("open", "unsure"))
    ]


def test_selected_findings_get_one_verdict(reviewing, qtbot):
    qtbot.keyClick(reviewing.findings.table, Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    reviewing.click(reviewing.findings.panel.report)
    assert stored(reviewing, reviewing.findings.table.findings[:3]) == [("exception", ""), ("exception", ""), None]


def test_a_verdict_that_cannot_be_saved_is_not_shown_as_given(reviewing):
    reviewing.controller.path.unlink()
    reviewing.press("a")
    assert "gone" in str(reviewing.errors[0])
    assert reviewing.findings.table.model().index(0, 1).data() == "○ Open"


def test_a_finding_is_one_key_from_the_graph_and_one_click_back(reviewing, qtbot):
    strip = VerdictStrip(reviewing.workspace, reviewing.controller)
    qtbot.addWidget(strip)
    reviewing.press(Key.Key_Down)
    finding = reviewing.findings.table.current
    with qtbot.waitSignal(reviewing.workspace.revealed):
        reviewing.press(ENTER)
    assert reviewing.workspace.current == finding.execution
    assert sorted(reviewing.workspace.selection.moves) == list(finding.moves)
    reviewing.click(strip.report)
    assert stored(reviewing, [finding]) == [("exception", "")]
    reviewing.press(Key.Key_Left, Key.Key_Down)
    reviewing.click(strip.review)
    assert reviewing.findings.table.current is finding


def test_ranking_by_amount_reorders_the_groups(reviewing):
    reviewing.findings.bar.measure.setFocus()
    reviewing.press(Key.Key_End)
    totals = [worklist.ranked.amounts.sum.total for worklist in reviewing.findings.worklists.worklists[:5]]
    assert totals == sorted(totals, reverse=True)
    assert reviewing.findings.worklists.current.title == reviewing.findings.header.title.text()


def test_an_over_represented_value_narrows_the_list(reviewing):
    reviewing.controller.show_findings(group_id("missing", "Receive goods"))
    reviewing.settle()
    reviewing.click(reviewing.findings.header.leads[0])
    attributes = sample_audit().log.object_attributes
    assert {attributes[f.objects[0]][0].value for f in reviewing.findings.table.findings} == {"V-017"}


def test_a_long_list_is_searched_in_a_thread(reviewing, monkeypatch):
    monkeypatch.setattr(findings_page, "_AT_ONCE", 3)
    wanted = sample_audit().groups[0].findings[7]
    reviewing.press("/", wanted.objects[0], ENTER)
    assert wanted in reviewing.findings.table.findings
    assert all(wanted.objects[0] in finding.objects for finding in reviewing.findings.table.findings)


def test_a_sample_is_recorded_and_becomes_a_worklist(reviewing):
    reviewing.click(reviewing.findings.bar.sample)
    reviewing.press(ENTER)
    (sample,) = ProjectFile.open(reviewing.controller.path).review.samples
    assert reviewing.findings.header.title.text() == "Sample 1"
    assert [finding.key for finding in reviewing.findings.table.findings] == draw(
        sample_audit().findings, 59, sample.seed
    )


def test_preparer_and_reviewer_sign_off_in_turn(reviewing):
    for keys in (["U900"], ["U901"]):
        reviewing.click(reviewing.findings.bar.sign_off)
        QApplication.activeModalWidget().name.selectAll()
        reviewing.press(*keys, ENTER)
    assert [entry.stamp.who for entry in reviewing.review.history[-2:]] == ["U900 (preparer)", "U901 (reviewer)"]
    assert "2 of 2" in reviewing.findings.bar.sign_off.text()
    reviewing.findings.table.setFocus()
    reviewing.press("a")
    assert reviewing.findings.bar.sign_off.text() == "Sign off…"


def test_a_log_without_findings_says_so(desk):
    desk.open(aligned(orders("create approve pay")))
    desk.setCurrentWidget(desk.findings)
    desk.press("a", "n", ENTER)
    assert desk.findings.table.message.startswith("No deviation was found")
    assert desk.review.history == ()


def test_a_hidden_page_keeps_no_finding_of_results_that_are_gone(reviewing):
    page = reviewing.findings
    assert page.panel.finding
    reviewing.setCurrentWidget(reviewing.overview)
    reviewing.workspace.clear()
    assert (page.panel.finding, page.table.findings, page.worklists.worklists) == (None, (), ())


@pytest.mark.parametrize(
    "leave",
    [
        lambda desk: desk.controller.shut_down(),
        lambda desk: desk.workspace.clear(),
        lambda desk: desk.workspace.set_settings(Settings(time_limit=9)),
        lambda desk: desk.controller.export("csv", desk.controller.path.with_suffix(".csv")),
    ],
    ids=["quit", "close", "new settings", "export"],
)
def test_a_note_that_is_still_being_typed_is_not_lost(reviewing, leave):
    path, key = reviewing.controller.path, reviewing.findings.table.current.key
    reviewing.press("n", "ask the buyer")
    leave(reviewing)
    reviewing.settle()
    assert [made.note for made in ProjectFile.open(path).review.decisions_on(key)] == ["ask the buyer"]


def test_a_verdict_for_a_filtered_group_says_that_it_reaches_the_hidden_findings(reviewing):
    reviewing.press("/", reviewing.findings.table.current.objects[0], ENTER)
    reviewing.click(reviewing.findings.header.accept)
    texts = [label.text() for label in QApplication.activeModalWidget().findChildren(QLabel)]
    assert any(text.startswith("This includes 30 that the filter hides.") for text in texts)


def test_a_small_screen_still_lists_several_findings(reviewing, qtbot):
    reviewing.resize(960, 440)
    table = reviewing.findings.table
    qtbot.waitUntil(lambda: table.viewport().height() >= 4 * table.rowHeight(0) and reviewing.height() == 440)
    assert reviewing.width() == 960


def test_a_discovered_net_leads_to_a_policy_and_not_to_a_sign_off(desk):
    desk.open(audit_log(test_origin.LOG, test_origin.MARKED))
    assert "Nothing was tested" in desk.overview.top.remark.text()
    desk.setCurrentWidget(desk.findings)
    desk.qtbot.waitUntil(lambda: "Add your policy's rules" in desk.findings.table.message)
    assert not desk.findings.bar.sign_off.isVisible()
    assert desk.workspace.standing_label("conforming") == "Described"
    desk.controller.show_dialog("sign-off")
    form = QApplication.activeModalWidget()
    assert any("tests nothing" in each.text() for each in form.findChildren(QLabel))
    form.reject()
