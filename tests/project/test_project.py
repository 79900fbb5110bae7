import math
import random
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta, timezone
from pathlib import Path

import pytest
from msgspec.structs import fields, replace

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import InputFile
from ocalign_core.audit.ranking import Ranking
from ocalign_core.log.account import Account, Remark
from ocalign_core.log.event_log import Attribute, Event, EventLog
from ocalign_core.project import records, schema
from ocalign_core.project.database import is_project
from ocalign_core.project.project import Project
from ocalign_core.review.entries import Scope, SignOff
from ocalign_core.review.review import Review, decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.support.errors import InputError
from tests.audit.support import POLICY, PREPARER, REVIEWER, aligned, orders, with_attributes
from tests.support import START, make_log

VERSION_1 = Path(__file__).parent / "version-1.ocalign"


def full_project(path):
    """A project that uses every part of the format. `version-1.ocalign` was saved from it."""
    log = make_log(
        *("approve: o1", "pay: o1", "create: o2 i1", "pay: o2 i1", "create: o3", "pay: o3", "OK: o3", "look: o3"),
        *("create: i2", "wrap: p1", "create: o4", "approve: o4", "pay: o4", "pay: o4", "create: o5"),
    )
    log = with_attributes(log, {"o2": {"amount": 12.5, "vendor": "V-1 '\"名"}}, {"e3": {"n": 10**20, "ok": True}})
    zone = timezone(timedelta(hours=5, minutes=30))
    log = replace(
        log,
        events=tuple(replace(event, time=event.time.astimezone(zone)) for event in log.events),
        object_attributes={**log.object_attributes, "o3": (Attribute("limit", math.inf, START),)},
        account=Account("log.csv", "CSV", 17, 1, 1, 15, 8, 17, (Remark("dropped", "row", 1, "no time", ("4",)),), "id"),
    )
    net = replace(POLICY, name="Policy", colors={"order": "#2472d8"})
    net = replace(net, arcs=(replace(net.arcs[0], waypoints=((1.0, 2.5),)), *net.arcs[1:]))
    settings = Settings(
        time_limit=math.inf,
        open_since=START + timedelta(days=14),
        started_before=START + timedelta(hours=1),
        log_costs={"pay": 3},
        model_costs={"pay": 2},
        ignore=(Ignore("look"),),
        rename={"OK": "approve"},
    )
    audit = aligned(log, net, settings, [InputFile("log", "log.csv", 1234, "ab" * 32)])
    entries = [
        decide(PREPARER, "accepted", audit.groups[0], "agreed to paper"),
        decide(REVIEWER, "exception", audit.groups[-1].findings, "=no paper"),
        draw_sample(PREPARER, audit, frames(analyse(audit))[0], 2, 7),
        Scope(PREPARER, "Orders", "Are they approved?"),
        SignOff(REVIEWER, audit.digest, "Mostly"),
    ]
    return Project.create(path, audit, Review(Review().based_on(audit, *entries)), Ranking("amount", "amount"))


def contents(project):
    audit = project.audit
    return audit.log, audit.net, audit.settings, audit.alignments, audit.inputs, project.review.history, project.ranking


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def project(tmp_path):
    return full_project(tmp_path / "audit #1 100%é.ocalign")


def test_a_project_reopens_as_it_was_saved_from_its_one_file(project, tmp_path):
    assert [file.name for file in tmp_path.iterdir()] == [project.path.name]
    assert is_project(project.path)
    reopened = Project.open(project.path)
    assert contents(reopened) == contents(project)
    assert reopened.audit.findings == project.audit.findings
    assert reopened.audit.log.events[0].time.utcoffset() == timedelta(hours=5, minutes=30)


def test_the_saved_sample_of_version_1_still_means_the_same(project, tmp_path):
    saved = Project.open(shutil.copy(VERSION_1, tmp_path))
    audit, review = saved.audit, saved.review
    assert contents(saved)[:3] == contents(project)[:3]
    assert {key: (finding.kind, review.verdict(key)) for key, finding in audit.findings.items()} == {
        "e59b6421aec96ff2": ("missing", "open"),
        "a238cf70a09d7366": ("out of order", "open"),
        "09798e3da36da60a": ("missing object", "accepted"),
        "0f57f7dcc70f3091": ("repeated", "exception"),
    }
    assert review.stands(review.sign_off("reviewer"), audit)
    assert (audit.alignments["o1"].earlier_steps, audit.alignments["o5"].standing) == ({"o1": ("t1",)}, "still open")
    assert (review.scope.title, review.samples[0].seed, saved.ranking) == ("Orders", 7, Ranking("amount", "amount"))


def test_what_is_written_today_is_what_version_1_was(project, tmp_path):
    saved = Project.open(old := shutil.copy(VERSION_1, tmp_path))
    Project.create(again := tmp_path / "again.ocalign", saved.audit, saved.review, saved.ranking)
    queries = ["SELECT sql FROM sqlite_master", "SELECT * FROM properties WHERE name IN ('net', 'settings', 'account')"]
    queries += [f"SELECT * FROM {table}" for table in ("inputs", "objects", "events", "alignments", "history")]
    for query in queries:
        assert sql(again, query) == sql(old, query)


def test_a_field_that_a_type_gains_is_not_left_out_unnoticed():
    stored = {kind: set(names) for kind, names in records._FIELDS.items()} | {
        Event: {"id", "activity", "time", "objects", "attributes"},
        Attribute: {"name", "value", "time"},
        EventLog: {"events", "object_types", "object_attributes", "account"},
        Move: {"kind", "event", "transition", "activity", "objects"},
        Alignment: {"execution", "status", "cost", "lower_bound", "fitness", "moves", "reason"}
        | {"added_objects", "earlier_steps", "pending_steps"},
    }
    assert stored == {kind: {field.name for field in fields(kind)} - {"stamp"} for kind in stored}


def test_new_results_replace_the_old_and_the_history_stays(project):
    history, newer = project.review.history, aligned(orders("create pay"))
    project.save(newer, None, entry := decide(PREPARER, "accepted", newer.groups[0]))
    reopened = Project.open(project.path)
    assert (reopened.audit.log, reopened.review.history) == (newer.log, (*history, entry))
    assert reopened.review.lapsed(reopened.audit)


@pytest.mark.parametrize("change", ["UPDATE history SET name = 'x'", "DELETE FROM history"])
def test_the_database_itself_refuses_to_rewrite_history(project, change):
    with pytest.raises(sqlite3.IntegrityError, match="only grows"):
        sql(project.path, change)


def test_a_newer_version_is_refused_by_name_and_left_alone(project):
    sql(project.path, f"PRAGMA user_version = {schema.VERSION + 1}")
    before = project.path.read_bytes()
    for attempt in (lambda: Project.open(project.path), lambda: project.record(Scope(PREPARER, "x", ""))):
        with pytest.raises(InputError, match="a newer OCAlign saved this project in format 2"):
            attempt()
    assert project.path.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"id,activity\n" * 100])
def test_another_kind_of_file_is_refused(tmp_path, content):
    (path := tmp_path / "x.ocalign").write_bytes(content)
    with pytest.raises(InputError, match="not an OCAlign project"):
        Project.open(path)


def test_a_file_that_is_gone_is_not_made_again_empty(project):
    project.path.unlink()
    with pytest.raises(InputError, match="gone"):
        project.record(Scope(PREPARER, "x", ""))
    assert not project.path.exists()


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE alignments SET cost = 0",
        "UPDATE events SET time = 'soon'",
        "DELETE FROM objects",
        "DROP TABLE inputs",
        "UPDATE inputs SET size = 'big'",
        "UPDATE properties SET value = '[]' WHERE name = 'net'",
    ],
)
def test_a_file_that_was_changed_outside_is_refused_as_damaged(project, change):
    sql(project.path, change)
    with pytest.raises(InputError, match="damaged"):
        Project.open(project.path)


def test_damaged_bytes_give_a_project_or_our_own_error(project):
    chance, whole, refused = random.Random(2), project.path.read_bytes(), 0
    used = [at for at, byte in enumerate(whole) if byte]
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[chance.choice(used)] = chance.randrange(256)
        project.path.write_bytes(damaged if chance.random() < 0.9 else whole[: chance.randrange(len(whole))])
        try:
            analyse(Project.open(project.path).audit)
        except InputError:
            refused += 1
    assert refused > 30


def test_saving_over_a_damaged_project_works(project):
    project.path.write_bytes(project.path.read_bytes()[:5000])
    Project.create(project.path, project.audit)
    assert Project.open(project.path).audit.log == project.audit.log


def test_a_file_that_was_cut_short_is_refused(project):
    whole = project.path.read_bytes()
    for length in [*range(0, len(whole), 1021), len(whole) - 1]:
        project.path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            Project.open(project.path)
