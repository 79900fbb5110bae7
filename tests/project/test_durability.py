"""A confirmed verdict outlives a kill, a full disk and a second window."""

import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ocalign_core.project import database
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import Basis, SignOff
from ocalign_core.review.review import decide
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, REVIEWER, aligned, orders

# Gives numbered verdicts, and prints each once it is confirmed. With "results" it also rewrites log and results.
WRITER = """
import sys
from msgspec.structs import replace
from ocalign_core.audit.audit import Audit
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import Stamp
from ocalign_core.review.entries import Basis, SignOff
from ocalign_core.review.review import decide

path, name, count, mode = sys.argv[1:]
project = ProjectFile.open(path)
audit, group = project.audit, project.audit.groups[0]
for n in range(int(count)):
    if mode == "results" and n % 2:
        audit = Audit(replace(audit.log), audit.net, audit.settings, audit.population, audit.alignments.values())
    project.save(audit, None, decide(Stamp.now(name, "preparer"), "accepted", group, f"{name}-{n}"))
    print(f"{name}-{n}", flush=True)
"""


@pytest.fixture(scope="module")
def audit():
    return aligned(orders(*["create pay"] * 150))


@pytest.fixture
def project(audit, tmp_path):
    return ProjectFile.create(tmp_path / "a.ocalign", audit)


def writer(project, name, count, mode):
    command = [sys.executable, "-c", WRITER, project.path, name, str(count), mode]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2])


def notes(project):
    history = ProjectFile.open(project.path).review.history
    with closing(sqlite3.connect(project.path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return notes_in(history)


def notes_in(history):
    return [entry.note for entry in history if not isinstance(entry, Basis)]


def verdict(audit, note, stamp=PREPARER):
    return decide(stamp, "accepted", audit.groups[0], note)


def test_no_confirmed_verdict_is_lost_to_a_kill_at_a_random_moment(project):
    chance, confirmed = random.Random(3), set()
    for attempt in range(10):
        with writer(project, f"U{attempt}", 100_000, "results") as process:
            confirmed.add(process.stdout.readline().strip())
            time.sleep(chance.uniform(0, 0.04))
            process.kill()
            confirmed.update(process.stdout.read().split("\n")[:-1])
        assert confirmed <= set(notes(project))


def test_two_processes_writing_at_once_lose_nothing(project):
    with writer(project, "A", 25, "verdicts") as first, writer(project, "B", 25, "verdicts") as second:
        confirmed = first.stdout.read().split() + second.stdout.read().split()
    assert len(confirmed) == 50
    assert sorted(notes(project)) == sorted(confirmed)


@contextmanager
def disk_that_holds(size):
    """No file may grow past this size: a write fails part-way, as it does on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("spare", [0, 1000, 30_000, 70_000])
def test_a_full_disk_refuses_the_verdict_and_keeps_the_earlier_ones(project, audit, spare):
    confirmed = []
    with disk_that_holds(project.path.stat().st_size + spare), pytest.raises(InputError, match="full"):
        for n in range(100):
            project.record(verdict(audit, str(n)))
            confirmed.append(str(n))
    assert notes(project) == confirmed == notes_in(project.review.history)
    project.record(verdict(audit, "room again"))
    assert notes(project) == [*confirmed, "room again"]


def test_a_full_disk_leaves_earlier_results_whole(project, audit):
    project.record(verdict(audit, "first"))
    larger = aligned(orders(*["create pay"] * 600))
    for attempt in (lambda: project.save(larger, None), lambda: ProjectFile.create(project.path, larger)):
        with disk_that_holds(project.path.stat().st_size + 5000), pytest.raises(InputError, match="full"):
            attempt()
        assert (notes(project), ProjectFile.open(project.path).audit.log) == (["first"], audit.log)


def test_a_second_window_sees_the_verdicts_of_the_first(project, audit):
    second = ProjectFile.open(project.path)
    project.record(verdict(audit, "first"))
    assert notes_in(second.record(verdict(audit, "second", REVIEWER)).history) == ["first", "second"]


def test_a_second_window_cannot_overwrite_results_that_it_has_not_seen(project, audit):
    second = ProjectFile.open(project.path)
    project.save(newer := aligned(orders("create pay")), None)
    with pytest.raises(InputError, match="another window has saved other results"):
        second.save(aligned(orders("create")), None)
    second.record(verdict(audit, "still welcome"))
    assert (notes(project), ProjectFile.open(project.path).audit.log) == (["still welcome"], newer.log)


def test_a_sign_off_is_refused_until_the_signer_has_seen_the_other_windows_verdict(project, audit):
    ProjectFile.open(project.path).record(verdict(audit, "slipped in", REVIEWER))
    signature = SignOff(PREPARER, audit.digest, "Fine")
    with pytest.raises(InputError, match=r"(?s)not signed.*U901 \(reviewer\).*Accepted: 150 findings.*slipped in"):
        project.record(signature)
    assert notes(project) == notes_in(project.review.history) == ["slipped in"]
    assert project.record(signature).signed_by(audit) == ["preparer"]


def test_an_entry_that_came_in_behind_the_open_form_is_not_signed_either(project, audit):
    seen, signature = project.review, SignOff(PREPARER, audit.digest, "Fine")
    project.record(verdict(audit, "my own note"))
    project.save(audit, None, signature, seen=seen)
    ProjectFile.open(project.path).record(verdict(audit, "slipped in", REVIEWER))
    project.record(verdict(audit, "picks it up"))
    with pytest.raises(InputError, match="slipped in"):
        project.save(audit, None, signature, seen=seen)


def test_results_that_another_window_has_replaced_are_not_signed(project, audit):
    ProjectFile.open(project.path).save(aligned(orders("create pay")), None)
    with pytest.raises(InputError, match="other results"):
        project.record(SignOff(PREPARER, audit.digest, "Fine"))


def test_verdicts_do_not_go_into_another_project_that_took_the_name(project, audit):
    ProjectFile.create(project.path, aligned(orders("create")))
    with pytest.raises(InputError, match="another project has replaced this file"):
        project.record(verdict(audit, "stray"))
    assert notes(project) == []


def test_a_locked_file_is_reported_as_busy(project, audit, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.01)
    with database.transaction(project.path, write=True), pytest.raises(InputError, match="another window is busy"):
        project.record(verdict(audit, "late"))
    assert project.review.history == ()
