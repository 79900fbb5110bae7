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
from ocalign_core.project.project import Project
from ocalign_core.review.review import decide
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, REVIEWER, aligned, orders

# Gives numbered verdicts, and prints each once it is confirmed. With "results" it also rewrites log and results.
WRITER = """
import sys
from msgspec.structs import replace
from ocalign_core.audit.audit import Audit
from ocalign_core.project.project import Project
from ocalign_core.review.entries import Stamp
from ocalign_core.review.review import decide

path, name, count, mode = sys.argv[1:]
project = Project.open(path)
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
    return Project.create(tmp_path / "a.ocalign", audit)


def writer(project, name, count, mode):
    command = [sys.executable, "-c", WRITER, project.path, name, str(count), mode]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2])


def notes(project):
    history = Project.open(project.path).review.history
    with closing(sqlite3.connect(project.path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return [entry.note for entry in history]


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
    assert notes(project) == confirmed == [entry.note for entry in project.review.history]
    project.record(verdict(audit, "room again"))
    assert notes(project) == [*confirmed, "room again"]


def test_a_full_disk_leaves_earlier_results_whole(project, audit):
    project.record(verdict(audit, "first"))
    larger = aligned(orders(*["create pay"] * 600))
    for attempt in (lambda: project.save(larger, None), lambda: Project.create(project.path, larger)):
        with disk_that_holds(project.path.stat().st_size + 5000), pytest.raises(InputError, match="full"):
            attempt()
        assert (notes(project), Project.open(project.path).audit.log) == (["first"], audit.log)


def test_a_second_window_sees_the_verdicts_of_the_first(project, audit):
    second = Project.open(project.path)
    project.record(verdict(audit, "first"))
    assert [entry.note for entry in second.record(verdict(audit, "second", REVIEWER)).history] == ["first", "second"]


def test_a_second_window_cannot_overwrite_results_that_it_has_not_seen(project, audit):
    second = Project.open(project.path)
    project.save(newer := aligned(orders("create pay")), None)
    with pytest.raises(InputError, match="another window has saved other results"):
        second.save(aligned(orders("create")), None)
    second.record(verdict(audit, "still welcome"))
    assert (notes(project), Project.open(project.path).audit.log) == (["still welcome"], newer.log)


def test_verdicts_do_not_go_into_another_project_that_took_the_name(project, audit):
    Project.create(project.path, aligned(orders("create")))
    with pytest.raises(InputError, match="another project has replaced this file"):
        project.record(verdict(audit, "stray"))
    assert notes(project) == []


def test_a_locked_file_is_reported_as_busy(project, audit, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.01)
    with database.transaction(project.path, write=True), pytest.raises(InputError, match="another window is busy"):
        project.record(verdict(audit, "late"))
    assert project.review.history == ()
