"""What was changed outside the program is reported, and cannot be signed away."""

import json
from datetime import datetime
from hashlib import sha256

import pytest
from msgspec.structs import replace

from ocalign_core.audit.audit import Audit
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.project import records, seals
from ocalign_core.project.file import ProjectFile
from ocalign_core.report.blocks import Paragraph
from ocalign_core.report.working_paper import working_paper
from ocalign_core.review.entries import Scope
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, aligned, dossier, orders
from tests.project.test_project import full_project, sql
from tests.support import timed


@pytest.fixture
def project(tmp_path):
    made = full_project(tmp_path / "a.ocalign")
    for trigger in ("no_update", "no_delete"):
        sql(made.path, f"DROP TRIGGER {trigger}")
    return made


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ("UPDATE history SET content = replace(content, 'agreed to paper', 'seen')", "history at entry 2,"),
        ("UPDATE history SET time = replace(time, '2026', '2025') WHERE position = 6", "history at entry 6,"),
        ("UPDATE history SET name = 'U999' WHERE position = 1", "history at entry 1,"),
        ("DELETE FROM history WHERE position = 3", "history at entry 3,"),
        ("DELETE FROM history WHERE position = 6", "end of the history"),
        ("DELETE FROM history", "end of the history"),
        ("UPDATE objects SET attributes = replace(attributes, '12.5', '1.25')", "documents or their attributes"),
        ("UPDATE events SET time = replace(time, ':30:00', ':31:00') WHERE id = 'e5'", "events or their times"),
        ("DELETE FROM findings WHERE position = 1", "the findings"),
        ("UPDATE findings SET content = replace(content, '“pay”', '“paid”')", "the findings"),
        ("UPDATE inputs SET sha256 = 'cd'", "input files"),
        ("UPDATE alignments SET fitness = 1", "alignments"),
        ("UPDATE properties SET value = replace(value, 'Policy', 'Rules') WHERE name = 'net'", "the policy"),
    ],
)
def test_an_edit_is_reported_on_opening_and_ends_the_sign_off(project, change, where):
    assert ProjectFile.open(project.path).review.signed_by(project.audit) == ["reviewer"]
    sql(project.path, change)
    opened = ProjectFile.open(project.path)
    (found,) = opened.review.alterations
    assert where in found.note
    assert (opened.digest, opened.review.signed_by(opened.audit)) == ("", [])


def test_an_altered_file_takes_no_entry_and_a_copy_of_it_keeps_the_warning(project, tmp_path):
    sql(project.path, "DELETE FROM findings WHERE position = 1")
    opened = ProjectFile.open(project.path)
    with pytest.raises(InputError, match="changed outside"):
        opened.record(Scope(PREPARER, "x", ""))
    copy = ProjectFile.open(ProjectFile.create(tmp_path / "b.ocalign", opened.audit, opened.review).path)
    assert (copy.altered, copy.review.alterations) == (False, opened.review.alterations)
    blocks = working_paper(dossier(copy.audit, *copy.review.history), PREPARER.time).blocks
    assert next(block.text for block in blocks if isinstance(block, Paragraph)).startswith("Warning: the project")


@pytest.mark.parametrize("position", [3, 6])
def test_an_entry_that_is_removed_under_an_open_window_is_not_papered_over(project, position):
    sql(project.path, f"DELETE FROM history WHERE position = {position}")
    with pytest.raises(InputError, match="changed outside"):
        project.record(Scope(PREPARER, "x", ""))


def test_the_digest_is_that_of_the_content_and_moves_with_each_entry(project, tmp_path):
    before = project.digest
    copy = ProjectFile.create(tmp_path / "b.ocalign", project.audit, project.review)
    assert ProjectFile.open(project.path).digest == copy.digest == before
    project.record(Scope(PREPARER, "x", ""))
    assert ProjectFile.open(project.path).digest == project.digest != before


def test_values_that_sqlite_stores_in_another_type_match_their_digests(tmp_path):
    audit = aligned(timed(orders("create approve pay"), "day", (30, True), 40))
    results = [replace(alignment, fitness=1) for alignment in audit.alignments.values()]
    ProjectFile.create(tmp_path / "a.ocalign", Audit(audit.log, audit.net, audit.settings, audit.population, results))
    assert not ProjectFile.open(tmp_path / "a.ocalign").altered


@pytest.mark.parametrize(
    "value", ["".join(map(chr, range(127))), "\x7f", "ä", "😀", None, -(2**63), 1e-05, 1e16], ids=ascii
)
def test_a_digest_is_over_the_standard_library_s_json_whatever_the_rows_hold(value):
    rows = [("a", value), (None, 1)]
    text = "".join(f"{json.dumps(row, separators=(',', ':'))}," for row in rows)
    assert seals._digest(rows) == sha256(text.encode()).hexdigest()


@pytest.mark.parametrize("text", ["2024-01-02T03:04:05", "0001-01-01T00:00:00.000100", "2024-01-02T03:04:05.500000"])
@pytest.mark.parametrize("zone", ["+00:00", "-00:53:28"])
def test_a_time_is_stored_as_the_standard_library_spells_it(text, zone):
    log = EventLog((Event("e", "pay", datetime.fromisoformat(text + zone), ()),), {})
    assert next(records.event_rows(log))[2] == text + zone
