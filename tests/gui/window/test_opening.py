import gzip
from threading import Event

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDialog

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.formats.nets import write_net
from ocalign_core.project.file import ProjectFile
from ocalign_core.project.file_kinds import kind_of
from ocalign_gui.window.header import PAGES
from tests.gui.window.cases import ORDERS, POLICY
from tests.support import PACKAGING, make_log, make_net


def test_files_are_told_apart_by_content(files, tmp_path):
    log, net = files(make_log("places: o1"), POLICY)
    write_net(POLICY, tmp_path / "net.pnml")
    (tmp_path / "packed").write_bytes(gzip.compress(net.read_bytes()))
    (tmp_path / "faulty").write_text('{"format": "x", "places": 3}', encoding="utf-8")
    assert [kind_of(tmp_path / name) for name in (net.name, "net.pnml", "packed", "faulty")] == ["net"] * 4
    assert [kind_of(file) for file in (log, tmp_path, tmp_path / "absent")] == ["log"] * 3


@pytest.mark.parametrize(
    ("name", "content"),
    [("cut.json", '{"events": ['), ("net.json", '{"places": [{"id": 1}]}'), ("x.ocalign", "text"), ("empty.csv", "")],
)
def test_a_bad_file_is_named_and_leaves_open_work_untouched(auditor, tmp_path, name, content):
    auditor.workspace.select_moves([1])
    before = auditor.workspace.log, auditor.workspace.net, dict(auditor.workspace.alignments)
    (tmp_path / name).write_text(content, encoding="utf-8")
    auditor.open(tmp_path / name)
    assert name in auditor.answer()
    assert (auditor.workspace.log, auditor.workspace.net, auditor.workspace.alignments) == before
    assert auditor.workspace.selection.moves == (1,)


def test_a_slow_project_does_not_replace_what_was_opened_after_it(auditor, files, tmp_path, monkeypatch):
    auditor.window.audit.save_as(project := tmp_path / "slow.ocalign")
    auditor.wait()
    read, reading, go_on, done = ProjectFile.open, Event(), Event(), Event()

    def slowly(path, _):
        reading.set()
        go_on.wait()
        try:
            return read(path)
        finally:
            done.set()

    monkeypatch.setattr(ProjectFile, "open", slowly)
    auditor.drop(project)
    auditor.until(reading.is_set)
    log, net = files(ORDERS, POLICY)
    auditor.drop(log, net)
    auditor.until(lambda: auditor.workspace.log_file == log)
    go_on.set()
    auditor.until(done.is_set)
    auditor.wait()
    assert (auditor.workspace.log_file, auditor.window.audit.path) == (log, None)


def test_a_good_net_is_not_taken_when_its_log_is_bad(auditor, files):
    log, net = files(ORDERS, POLICY)
    log.write_text("{", encoding="utf-8")
    auditor.open(log, net)
    assert log.name in auditor.answer()
    assert auditor.workspace.net_file == PACKAGING / "net.json"


@pytest.mark.parametrize("target", [lambda page: page.alignment.canvas, lambda page: page.search])
def test_files_may_be_dropped_on_a_drawing_or_a_text_field_and_are_never_moved(auditor, files, target):
    log, net = files(ORDERS, POLICY)
    assert auditor.drop(log, net, on=target(auditor.pages.executions)) == Qt.DropAction.CopyAction
    auditor.wait()
    assert (auditor.workspace.log_file, auditor.pages.executions.search.text()) == (log, "")


def test_nothing_can_be_dropped_behind_a_dialog(auditor, files):
    auditor.choose("Settings")
    dialog = auditor.dialog(QDialog)
    assert auditor.drop(*files(ORDERS, POLICY)) == Qt.DropAction.IgnoreAction
    assert not auditor.window.opener.busy
    dialog.reject()


def test_two_logs_at_once_are_refused(user, files):
    user.open(files(ORDERS, POLICY)[0], PACKAGING / "log.json")
    assert "one log at a time" in user.answer()
    assert user.window.start.isVisible()


def test_a_net_may_come_before_its_log(user, files):
    log, net = files(ORDERS, POLICY)
    user.open(net)
    assert user.pages.net.isVisible()
    user.press("Ctrl+5")
    assert user.pages.missing.open_log.isVisible()
    user.open(log)
    assert len(user.workspace.alignments) == 5


def test_after_a_log_alone_enter_leads_to_controls_and_files_are_looked_for_beside_it(user, files, tmp_path):
    (tmp_path / "march").mkdir()
    user.open(files(ORDERS, POLICY, "march/orders")[0])
    assert user.window.focusWidget() is user.pages.missing.controls
    assert QSettings().value("folder") == str(tmp_path / "march")


def test_another_log_begins_another_audit(auditor, files):
    auditor.open(files(ORDERS, POLICY)[0])
    assert auditor.workspace.net is None
    assert auditor.pages.missing.discover.isVisible()


def test_a_net_that_knows_none_of_the_types_is_explained(user, files):
    user.open(*files(ORDERS, make_net("pack: p0>pZ")))
    assert "Open another net" in user.pages.executions.browser.table.message
    assert user.pages.fit.isVisible()


def test_cancelled_reading_changes_nothing(auditor, files):
    auditor.drop(*files(ORDERS, POLICY))
    auditor.window.loading.cancel.click()
    auditor.wait()
    assert auditor.workspace.log_file == PACKAGING / "log.json"
    assert not auditor.window.opener.busy


def test_a_recent_log_comes_back_with_its_net_and_settings(user, new_user, files):
    settings = Settings(ignore=(Ignore("approve"),))
    user.open(*files(ORDERS, POLICY))
    user.workspace.set_settings(settings)
    user.wait()
    later = new_user()
    later.click(later.window.start.recent[0])
    later.wait()
    assert later.workspace.settings == settings
    assert sum(alignment.cost for alignment in later.workspace.alignments.values()) == 1


def test_dropped_data_is_never_passed_over_in_silence(user, files):
    log, _ = files(ORDERS, POLICY)
    log.write_text(log.read_text(encoding="utf-8").replace("2024-01-01 00:00:00+00:00", ""), encoding="utf-8")
    user.open(log)
    assert user.window.status.account.text() == "12 events read, some data was dropped"


@pytest.mark.parametrize("page", PAGES)
def test_a_net_of_other_types_replaces_the_one_in_view(auditor, files, page):
    auditor.pages.show_page(page)
    auditor.wait()
    auditor.open(files(ORDERS, POLICY)[1])
    assert auditor.workspace.complete and auditor.workspace.net.activities == POLICY.activities
