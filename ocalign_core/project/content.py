"""An audit and its history in the tables of a project, and back."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from ocalign_core.alignment.replay import Replay
from ocalign_core.alignment.scope import Population, split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit, Record
from ocalign_core.controls.control import Controls
from ocalign_core.controls.file import controls_from_text, controls_text
from ocalign_core.log.account import Account
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Net
from ocalign_core.project import records, schema, seals
from ocalign_core.project.database import Row, properties, select, set_properties
from ocalign_core.review.entries import Entry

_ROWS_PER_REPORT = 5000
_SHARE_OF_READING = 0.7  # the rest of the time goes to the replay


def start_anew(database: sqlite3.Connection) -> None:
    """Leave nothing but the empty tables of today's format."""
    for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        database.execute('DROP TABLE "{}"'.format(table.replace('"', '""')))
    database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {schema.VERSION}")
    for statement in schema.TABLES:
        database.execute(statement)


def write_audit(database: sqlite3.Connection, audit: Audit, *, with_log: bool = True) -> None:
    log, logged = audit.log, {event.id: event for event in audit.log.events}
    set_properties(
        database,
        account=records.document(log.account),
        net=records.document(audit.net) if audit.net else None,
        controls=controls_text(audit.controls) if audit.controls != Controls() else None,
        settings=records.document(audit.settings),
        results=audit.digest,
        program=audit.program,
    )
    tables: dict[str, Iterable[Row]] = {
        "inputs": ((file.role, file.name, file.size, file.sha256) for file in audit.inputs),
        "alignments": map(records.alignment_row, audit.alignments.values()),
        "controls": map(records.control_result_row, audit.control_results),
        "findings": (records.finding_row(finding, logged) for finding in audit.findings.values()),
    }
    if with_log:
        tables |= {"objects": records.object_rows(log), "events": records.event_rows(log)}
        tables |= {"links": records.link_rows(log)}
    for table, rows in tables.items():
        seals.write_sealed(database, table, rows)
    seals.seal_properties(database)


def read_audit(
    database: sqlite3.Connection, file: str, version: int, report: Callable[[float], None]
) -> Callable[[], Audit]:
    """Reads the rows. The function that is returned checks them and makes the audit, and needs no lock."""
    stored, rows = properties(database), _reporting(database, report)
    net = records.from_document(stored["net"], Net) if "net" in stored else None
    settings = records.from_document(stored["settings"], Settings)
    objects = rows("objects") if version > 1 else ((*row, False) for row in rows("objects"))
    events = rows("events") if version > 1 else ((*row, False, None, None) for row in rows("events"))
    links = rows("links") if version > 1 else ()
    log = records.log_from(objects, events, links, records.from_document(stored["account"], Account))
    alignments = list(map(records.alignment_from, rows("alignments")))
    inputs = list(map(records.input_from, rows("inputs")))
    record = _record(rows("findings"), log, stored) if version > 1 else None
    controls = controls_from_text(stored["controls"]) if "controls" in stored else Controls()
    outcomes = zip(controls.controls, rows("controls") if version > 1 else (), strict=True)
    tested = [records.control_result_from(row, control) for control, row in outcomes]

    def audit() -> Audit:
        if net:
            check_net(net, file)
        population = split_log(log, net, settings) if net else Population(())
        make = partial(Audit, log, net, settings, population, alignments, inputs, controls=controls, tested=tested)
        _replay(made := make(record=record), report)
        if record:
            _check_references(made)
            return made
        from ocalign_core.project import version1

        return make(record=version1.record_of(made, stored["program"]))

    return audit


def read_history(database: sqlite3.Connection, version: int, skipped: int = 0) -> list[Entry]:
    rows = select(database, "history", skipped)
    if version == 1:
        from ocalign_core.project import version1

        rows = map(version1.upgraded_entry, rows)
    return list(map(records.entry_from, rows))


def _reporting(database: sqlite3.Connection, report: Callable[[float], None]) -> Callable[[str], Iterator[Row]]:
    counted = ("objects", "events", "alignments")
    total, done = sum(database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in counted), 0

    def rows(table: str) -> Iterator[Row]:
        nonlocal done
        for row in select(database, table):
            if (done := done + 1) % _ROWS_PER_REPORT == 0:
                report(_SHARE_OF_READING * done / max(done, total))
            yield row

    return rows


def _record(rows: Iterable[Row], log: EventLog, stored: dict[str, str]) -> Record:
    logged = {event.id: event for event in log.events}
    return Record(tuple(records.finding_from(row, logged) for row in rows), stored["results"], stored["program"])


def _replay(audit: Audit, report: Callable[[float], None]) -> None:
    if audit.net:
        replay = Replay(audit.net, audit.settings)
        for number, alignment in enumerate(audit.alignments.values()):
            report(_SHARE_OF_READING + (1 - _SHARE_OF_READING) * number / len(audit.alignments))
            replay.check(alignment, audit.executions[alignment.execution])
    elif audit.alignments:
        raise ValueError("it has alignments, but no net")


def _check_references(audit: Audit) -> None:
    for result in audit.control_results:  # raises KeyError where a violation has no finding
        if not result.reasons.keys() >= {*result.not_testable, *result.open}:
            raise ValueError(f"control {result.control.id} lacks the reasons for its outcomes")
    for finding in audit.findings.values():
        known = all(o in audit.log.object_types for o in (*finding.objects, *finding.bystanders))
        placed = all(name in audit.executions for name in finding.executions)
        moves = [
            (name, index) for name, own in (*finding.elsewhere, (finding.execution, finding.moves)) for index in own
        ]
        if not (known and placed and all(0 <= index < len(audit.alignments[name].moves) for name, index in moves)):
            raise ValueError(f"finding {finding.name} names what the project does not hold")
