import math
import random
import sqlite3
from contextlib import closing
from datetime import timedelta, timezone

import pytest
from msgspec.structs import fields, replace

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.inputs import InputFile
from ocalign_core.audit.ranking import Ranking
from ocalign_core.controls.outcome import ControlResult
from ocalign_core.findings.finding import Finding
from ocalign_core.log.account import Account, Remark
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link, SourceRow
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from ocalign_core.project import records, schema
from ocalign_core.project.database import is_project
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import Scope, SignOff
from ocalign_core.review.review import Review, decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.support.errors import InputError
from tests.audit.support import POLICY, PREPARER, REVIEWER, aligned, from_elsewhere, orders, with_attributes
from tests.support import START, make_log


def full_project(path):
    """A project that uses every part of format 1. `version-1.ocalign` was saved from it."""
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
        draw_sample(PREPARER, audit, frames(audit)[0], 2, 7),
        Scope(PREPARER, "Orders", "Are they approved?"),
        SignOff(REVIEWER, audit.digest, "Mostly"),
    ]
    return ProjectFile.create(path, audit, Review(Review().based_on(audit, *entries)), Ranking("amount", "amount"))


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
    reopened = ProjectFile.open(project.path)
    assert contents(reopened) == contents(project)
    assert reopened.audit.findings == project.audit.findings
    assert reopened.audit.log.events[0].time.utcoffset() == timedelta(hours=5, minutes=30)


def test_whole_days_sequences_links_and_source_rows_are_kept(tmp_path):
    log = orders("create pay")
    events = replace(log.events[0], whole_day=True, sequence=0), log.events[1]
    log = replace(log, events=events, links=(Link("o1", "v1", "from"),), sources={"e2": (SourceRow("a.csv", 7),)})
    log = replace(log, eventless={"v1": ("vendor", (Attribute("city", "Ulm"),))})
    assert ProjectFile.open(ProjectFile.create(tmp_path / "a.ocalign", aligned(log)).path).audit.log == log


def test_a_nets_rules_are_kept(tmp_path):
    audit = aligned(orders("create pay"), add_rule(POLICY, Rule("count", "order", "pay", max=2)))
    assert ProjectFile.open(ProjectFile.create(tmp_path / "a.ocalign", audit).path).audit.net == audit.net


def test_findings_are_shown_as_they_were_stored_whatever_would_be_found_now(project, monkeypatch):
    monkeypatch.setattr("ocalign_core.audit.audit.findings_of", lambda *_: [])
    reopened = ProjectFile.open(project.path)
    assert reopened.audit.findings == project.audit.findings != {}
    assert reopened.review.signed_by(reopened.audit) == ["reviewer"]


def test_an_audit_without_a_net_is_stored_too(tmp_path):
    audit = from_elsewhere(net=None)
    reopened = ProjectFile.open(ProjectFile.create(tmp_path / "a.ocalign", audit).path).audit
    assert (reopened.net, reopened.findings, reopened.digest) == (None, audit.findings, audit.digest)


def test_a_field_that_a_type_gains_is_not_left_out_unnoticed():
    stored = {kind: set(names) for kind, names in records._FIELDS.items()} | {
        Event: {"id", "activity", "time", "objects", "attributes", "whole_day", "sequence"},
        Attribute: {"name", "value", "time"},
        EventLog: {"events", "object_types", "object_attributes", "account", "links", "sources", "eventless"},
        Link: {"source", "target", "qualifier"},
        SourceRow: {"table", "number"},
        Finding: {*records._FIELDS[Finding], "key", "time", "events", "context"},
        ControlResult: {*records._FIELDS[ControlResult], "control", "findings"},
        Move: {"kind", "event", "transition", "activity", "objects"},
        Alignment: {"execution", "status", "cost", "lower_bound", "fitness", "moves", "reason"}
        | {"added_objects", "earlier_steps", "pending_steps"},
    }
    assert stored == {kind: {field.name for field in fields(kind)} - {"stamp"} for kind in stored}


def test_new_results_replace_the_old_and_the_history_stays(project):
    history, newer = project.review.history, aligned(orders("create pay"))
    project.save(newer, None, entry := decide(PREPARER, "accepted", newer.groups[0]))
    reopened = ProjectFile.open(project.path)
    *earlier, basis, last = reopened.review.history
    assert (reopened.audit.log, tuple(earlier), basis.results, last) == (newer.log, history, newer.digest, entry)
    assert reopened.review.lapsed(reopened.audit)


@pytest.mark.parametrize("change", ["UPDATE history SET name = 'x'", "DELETE FROM history"])
def test_the_database_itself_refuses_to_rewrite_history(project, change):
    with pytest.raises(sqlite3.IntegrityError, match="only grows"):
        sql(project.path, change)


def test_a_newer_version_is_refused_by_name_and_left_alone(project):
    sql(project.path, f"PRAGMA user_version = {schema.VERSION + 1}")
    before = project.path.read_bytes()
    for attempt in (lambda: ProjectFile.open(project.path), lambda: project.record(Scope(PREPARER, "x", ""))):
        with pytest.raises(InputError, match="a newer OCAlign saved this project in format 3"):
            attempt()
    assert project.path.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"id,activity\n" * 100])
def test_another_kind_of_file_is_refused(tmp_path, content):
    (path := tmp_path / "x.ocalign").write_bytes(content)
    with pytest.raises(InputError, match="not an OCAlign project"):
        ProjectFile.open(path)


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
        "DROP TABLE digests",
        "PRAGMA user_version = 1",
        "UPDATE findings SET content = replace(content, 'o2', 'o9')",
        "UPDATE inputs SET size = 'big'",
        "UPDATE properties SET value = '[]' WHERE name = 'net'",
    ],
)
def test_a_file_that_was_changed_outside_is_refused_as_damaged(project, change):
    sql(project.path, change)
    with pytest.raises(InputError, match="damaged"):
        ProjectFile.open(project.path)


def test_damaged_bytes_give_a_project_or_our_own_error(project):
    chance, whole, refused = random.Random(2), project.path.read_bytes(), 0
    used = [at for at, byte in enumerate(whole) if byte]
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[chance.choice(used)] = chance.randrange(256)
        project.path.write_bytes(damaged if chance.random() < 0.9 else whole[: chance.randrange(len(whole))])
        try:
            opened = ProjectFile.open(project.path)
            analyse(opened.audit)
        except InputError:
            refused += 1
        else:
            assert opened.altered or contents(opened)[:-1] == contents(project)[:-1]
    assert refused > 30


def test_saving_over_a_damaged_project_works(project):
    project.path.write_bytes(project.path.read_bytes()[:5000])
    ProjectFile.create(project.path, project.audit)
    assert ProjectFile.open(project.path).audit.log == project.audit.log


def test_a_file_that_was_cut_short_is_refused(project):
    whole = project.path.read_bytes()
    for length in [*range(0, len(whole), 1021), len(whole) - 1]:
        project.path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            ProjectFile.open(project.path)
