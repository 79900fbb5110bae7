import shutil
from pathlib import Path

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.project.file import ProjectFile
from tests.project.test_project import full_project, sql

VERSION_1 = Path(__file__).parents[2] / "project" / "version-1-kinds.ocalign"


def opened(user, path):
    user.window.opener.open_files([Path(path)])
    user.wait()
    return user.window.audit


def test_finding_anew_is_shown_first_and_can_be_taken_back(user, tmp_path):
    audit, notice = opened(user, path := shutil.copy(VERSION_1, tmp_path)), user.pages.new_findings
    stored = audit.analyst.status.analysis.audit
    assert notice.isHidden()
    user.choose("Find anew")
    user.wait()
    assert "The sign-off of the preparer and the reviewer would end" in notice.words.text()
    assert audit.has_unsaved_work
    user.click(notice.back)
    user.wait()
    assert (notice.isHidden(), audit.analyst.status.analysis.audit) == (True, stored)
    assert Path(path).read_bytes() == VERSION_1.read_bytes()


def test_new_findings_are_saved_when_the_user_says_so(user, tmp_path):
    opened(user, path := shutil.copy(VERSION_1, tmp_path))
    user.workspace.set_settings(settings := Settings(ignore=(Ignore("look"),)))
    user.wait()
    user.click(user.pages.new_findings.use)
    user.wait()
    assert (user.pages.new_findings.isHidden(), ProjectFile.open(path).audit.settings) == (True, settings)


def test_an_altered_project_says_so(user, tmp_path):
    sql(path := full_project(tmp_path / "a.ocalign").path, "UPDATE objects SET attributes = NULL")
    opened(user, path)
    assert user.pages.altered.isVisible()
    assert "the documents or their attributes" in user.pages.altered.words.text()
