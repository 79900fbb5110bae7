"""Files that the first release wrote. They are never to be made again."""

import json
import shutil
from pathlib import Path

import pytest

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.ranking import Ranking
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import Scope, SignOff
from ocalign_core.review.sampling import since_drawn
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, REVIEWER
from tests.project.test_project import contents, full_project, sql

HERE = Path(__file__).parent


@pytest.fixture(params=["version-1.ocalign", "version-1-kinds.ocalign"])
def old(request, tmp_path):
    return Path(shutil.copy(HERE / request.param, tmp_path))


def test_the_saved_sample_still_means_the_same(tmp_path):
    saved = ProjectFile.open(shutil.copy(HERE / "version-1.ocalign", tmp_path))
    audit, review = saved.audit, saved.review
    assert contents(saved)[:3] == contents(full_project(tmp_path / "new.ocalign"))[:3]
    assert {key: (finding.name, finding.kind, review.verdict(key)) for key, finding in audit.findings.items()} == {
        "e59b6421aec96ff2": ("F2", "missing", "open"),
        "a238cf70a09d7366": ("F3", "out of order", "open"),
        "09798e3da36da60a": ("F1", "missing object", "accepted"),
        "0f57f7dcc70f3091": ("F4", "repeated", "exception"),
    }
    assert review.stands(review.sign_off("reviewer"), audit)
    assert (audit.alignments["o1"].earlier_steps, audit.alignments["o5"].standing) == ({"o1": ("t1",)}, "still open")
    assert (review.scope.title, review.samples[0].seed, saved.ranking) == ("Orders", 7, Ranking("amount", "amount"))


def test_every_kind_of_finding_is_worded_as_it_was_and_every_sample_finds_its_population(tmp_path):
    saved = ProjectFile.open(shutil.copy(HERE / "version-1-kinds.ocalign", tmp_path))
    worded = json.loads((HERE / "version-1-kinds.json").read_bytes())
    assert {key: finding.in_full for key, finding in saved.audit.findings.items()} == worded
    assert len({finding.kind for finding in saved.audit.findings.values()}) == 6
    analysis = analyse(saved.audit)
    assert [since_drawn(sample, analysis) for sample in saved.review.samples] == [""] * (len(saved.audit.groups) + 3)
    assert saved.review.signed_by(saved.audit) == ["preparer", "reviewer"]


def test_opening_alone_leaves_the_file_as_it_was(old):
    before = old.read_bytes()
    assert ProjectFile.open(old).digest == ""
    assert old.read_bytes() == before


def test_the_first_write_upgrades_it_and_keeps_everything(old):
    saved = ProjectFile.open(old)
    findings, signed = saved.audit.findings, saved.review.signed_by(saved.audit)
    saved.record(SignOff(REVIEWER, saved.audit.digest, "Once more"))
    upgraded = ProjectFile.open(old)
    assert sql(old, "PRAGMA user_version") == [(2,)]
    assert (contents(upgraded), upgraded.audit.findings) == (contents(saved), findings)
    assert upgraded.review.signed_by(upgraded.audit) == signed != []
    assert upgraded.digest == saved.digest != ""


def test_two_windows_that_opened_it_can_both_go_on(old):
    first, second = ProjectFile.open(old), ProjectFile.open(old)
    first.record(Scope(PREPARER, "first", ""))
    with pytest.raises(InputError, match="Scope: first"):
        second.record(SignOff(REVIEWER, second.audit.digest, ""))
    second.record(Scope(PREPARER, "second", ""))
    assert [entry.title for entry in ProjectFile.open(old).review.history[-2:]] == ["first", "second"]
