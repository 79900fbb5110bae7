import shutil
from hashlib import sha256

from PySide6.QtWidgets import QApplication

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import SignOff
from ocalign_core.review.review import decide
from ocalign_core.run import align_log
from ocalign_gui.review import controller
from tests.audit.support import REVIEWER, aligned, from_elsewhere, orders, sample_audit
from tests.gui.support import restore
from tests.support import PACKAGING


def test_a_project_reopens_without_its_files_and_without_aligning(desk, tmp_path, qtbot):
    folder = shutil.copytree(PACKAGING, tmp_path / "inputs")
    files = {"log_file": folder / "log.json", "net_file": folder / "net.json"}
    hashes = [sha256(path.read_bytes()).hexdigest() for path in files.values()]
    log, net = read_log(files["log_file"]), read_net(files["net_file"])
    restore(desk.workspace, log, net, Settings(), align_log(log, net, jobs=1), **files)
    assert not desk.controller.has_unsaved_work
    desk.controller.save_as(path := tmp_path / "a.ocalign")
    desk.settle()
    shutil.rmtree(folder)
    desk.workspace.clear()
    assert desk.controller.path is None
    with qtbot.assertNotEmitted(desk.workspace.running_changed):
        desk.controller.adopt(ProjectFile.open(path))
        desk.settle()
    audit = desk.controller.analyst.status.analysis.audit
    assert (desk.workspace.log, [file.sha256 for file in audit.inputs]) == (log, hashes)
    assert not desk.controller.has_unsaved_work


def test_verdicts_outlive_new_settings_and_the_next_one_saves_the_new_results(reviewing):
    groups = {group.subject: group for group in sample_audit().groups}
    for subject in ("Change price", "Approve order"):
        reviewing.controller.give("exception", groups[subject])
    reviewing.workspace.set_settings(settings := Settings(ignore=(Ignore("Change price"),)))
    reviewing.settle()
    assert reviewing.controller.analyst.status.tally["exception"] == len(groups["Approve order"].findings)
    assert reviewing.findings.lapsed.text() == "No longer applying: 8 verdicts"
    assert reviewing.controller.has_unsaved_work
    reviewing.press("a")
    assert not reviewing.controller.has_unsaved_work
    assert ProjectFile.open(reviewing.controller.path).audit.settings == settings


def test_a_verdict_on_its_way_reaches_its_file_though_the_audit_is_closed(reviewing):
    path, group = reviewing.controller.path, sample_audit().groups[0]
    reviewing.controller.give("accepted", group)
    reviewing.workspace.clear()
    reviewing.settle()
    assert reviewing.review.history == ()
    assert ProjectFile.open(path).review.verdict(group.findings[0].key) == "accepted"


def test_save_as_takes_the_review_along(reviewing, tmp_path, choose_file):
    reviewing.press("e")
    choose_file(copy := tmp_path / "copy.ocalign")
    reviewing.controller.save_as()
    reviewing.settle()
    assert (reviewing.controller.path, ProjectFile.open(copy).review.history) == (copy, reviewing.review.history)


def test_an_export_holds_the_verdict_that_was_given_just_before(reviewing, tmp_path):
    reviewing.controller.give("exception", sample_audit().groups[0], "just now")
    reviewing.controller.export("csv", path := tmp_path / "a.csv")
    reviewing.settle()
    assert path.read_text(encoding="utf-8-sig").count("just now") == len(sample_audit().groups[0].findings)


def test_an_export_that_fails_is_reported(reviewing, tmp_path, choose_file):
    choose_file(tmp_path / "no such folder" / "a.pdf")
    reviewing.click(reviewing.findings.bar.paper)
    assert "its folder does not exist" in str(reviewing.errors[0])


def test_the_extract_is_neither_proposed_nor_taken_as_the_place_to_write(desk, tmp_path, monkeypatch):
    (extract := tmp_path / "Q1.2025.csv").write_bytes(b"the client's")
    audit = aligned(orders("create pay"))
    restore(desk.workspace, audit.log, audit.net, audit.settings, audit.alignments.values(), log_file=extract)
    monkeypatch.setattr(controller, "ask_save_path", lambda parent, title, name, filters: tmp_path / name)
    desk.controller.export("csv")
    desk.controller.export("csv", extract)
    desk.controller.save_as(extract)
    desk.settle()
    assert sorted(file.name for file in tmp_path.glob("*.csv")) == ["Q1.2025 findings.csv", "Q1.2025.csv"]
    assert (extract.read_bytes(), len(desk.errors)) == (b"the client's", 2)


def test_a_verdict_after_the_sign_off_says_that_it_has_lapsed(reviewing):
    said = []
    reviewing.controller.record(lambda stamp, audit: [SignOff(stamp, audit.digest, "Fine")])
    reviewing.settle()
    reviewing.workspace.announced.connect(said.append)
    for group in sample_audit().groups[:2]:
        reviewing.controller.give("accepted", group)
        reviewing.settle()
    assert said == ["The work has changed since the sign-off. Sign off again when done."]


def test_a_sign_off_over_another_windows_verdict_is_refused_and_the_verdict_shown(reviewing):
    finding = sample_audit().groups[0].findings[0]
    reviewing.controller.show_dialog("sign-off")
    ProjectFile.open(reviewing.controller.path).record(decide(REVIEWER, "accepted", [finding], "slipped in"))
    QApplication.activeModalWidget().accept()
    reviewing.settle()
    assert finding.sentence in str(reviewing.errors[0])
    assert (reviewing.review.verdict(finding.key), reviewing.review.sign_off("preparer")) == ("accepted", None)
    reviewing.controller.show_dialog("sign-off")
    QApplication.activeModalWidget().accept()
    reviewing.settle()
    assert reviewing.review.signed_by(sample_audit()) == ["preparer"]


def test_an_export_has_the_projects_digest_only_while_it_shows_what_is_saved(reviewing):
    reviewing.controller.give("accepted", sample_audit().groups[0])
    assert reviewing.controller.dossier()().digest == ProjectFile.open(reviewing.controller.path).digest != ""
    reviewing.workspace.set_settings(Settings(ignore=(Ignore("Change price"),)))
    reviewing.settle()
    assert reviewing.controller.dossier()().digest == ""


def test_findings_without_a_net_can_be_reviewed_and_filed(desk, tmp_path):
    desk.controller.adopt(ProjectFile.create(tmp_path / "a.ocalign", from_elsewhere(net=None)))
    desk.controller.set_reviewer("U900", "preparer")
    desk.settle()
    desk.controller.show_findings()
    desk.press("e")
    desk.controller.export("pdf", tmp_path / "a.pdf")
    desk.settle()
    assert (desk.controller.analyst.status.tally["exception"], desk.errors) == (1, [])
    assert (tmp_path / "a.pdf").exists()
