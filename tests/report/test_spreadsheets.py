import csv

import pytest
from msgspec.structs import replace
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.audit import Audit
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.report import spreadsheets
from ocalign_core.report.spreadsheets import write_csv, write_xlsx
from ocalign_core.review.entries import Scope
from ocalign_core.review.review import decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, aligned, dossier, orders, sample_audit, with_attributes
from tests.support import START, make_log

AWKWARD = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "{=1}", "<r>&</r>", "http://x", "007", '名前 "a", b']


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture(scope="module")
def awkward():
    events = tuple(Event(text, text, START, (text,)) for text in AWKWARD)
    audit = aligned(EventLog(events, dict.fromkeys(AWKWARD, "order")))
    notes = [decide(PREPARER, "accepted", [f], f.execution) for f in audit.findings.values()]
    return dossier(audit, Scope(PREPARER, "=title", "=purpose"), *notes)


def test_the_workbook_has_every_finding_with_its_ids_and_verdict(tmp_path):
    audit = sample_audit()
    sample = draw_sample(PREPARER, audit, frames(audit)[0], 5, 1)
    write_xlsx(
        dossier(audit, decide(PREPARER, "exception", audit.groups[0], "seen"), sample), path := tmp_path / "a.xlsx"
    )
    book = sheets(path)
    rows = {row["Finding id"]: row for row in records(book["Findings"])}
    assert rows.keys() == audit.findings.keys()
    ids = {(row["Finding id"], row["What"], row["Id"]) for row in records(book["Ids"])}
    for key, finding in audit.findings.items():
        assert {(key, "object", o) for o in finding.objects} | {(key, "event", e.id) for e in finding.events} <= ids
    first = rows[audit.groups[0].findings[0].key]
    assert (first["Verdict"], first["Note"], first["By"], first["Amount"] > 0) == ("exception", "seen", "U900", True)
    assert len(book["Executions"]) - 1 == len(audit.executions)
    assert len(book["Samples"]) - 1 == len(audit.findings)
    assert ("Inputs", "SHA-256", audit.inputs[0].sha256, None) in book["Summary"]


def test_text_stays_text_in_the_workbook(awkward, tmp_path):
    write_xlsx(awkward, path := tmp_path / "a.xlsx")
    cells = [cell for sheet in load_workbook(path) for row in sheet.rows for cell in row]
    assert not [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {row["Note"] for row in records(sheets(path)["Findings"])} == set(AWKWARD)


def test_text_cannot_start_a_formula_in_csv(awkward, tmp_path):
    write_csv(awkward, path := tmp_path / "a.csv")
    assert not [cell for row in csv_rows(path) for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert {row["Note"].removeprefix("'") for row in records(csv_rows(path))} == set(AWKWARD)


def test_the_csv_ends_with_the_executions_that_have_no_result_and_accuses_none_of_them(tmp_path):
    audit = aligned(make_log("create: o1", "pay: o1", "create: o2 i2", "create: o3", "create: o4"))
    solved, late, stuck, _ = audit.alignments.values()
    results = [solved, Alignment(late.execution, "unsolved", reason="Late.")]
    results.append(Alignment(stuck.execution, "no-alignment", reason="Stuck."))
    write_csv(dossier(Audit(audit.log, audit.net, audit.settings, audit.population, results)), tmp_path / "a.csv")
    finding, *others = rows = records(csv_rows(tmp_path / "a.csv"))
    assert (finding["Kind"], len({row["Finding id"] for row in rows})) == ("missing", 4)
    assert [(set(row["Other documents"].split("; ")), row["Finding"].rpartition(". ")[2]) for row in others] == [
        ({"o2", "i2"}, "Late."),
        ({"o3"}, "Stuck."),
        ({"o4"}, "It has not been aligned."),
    ]
    cells = {(row["Kind"], row["Group"], row["Object ids"], row["Amount"], row["Verdict"]) for row in others}
    assert cells == {("unsolved", "0", "", "", "")}


def test_a_negative_amount_stays_a_number_in_csv(tmp_path):
    write_csv(
        dossier(aligned(with_attributes(orders("create pay"), {"o1": {"amount": -5.5}}))), path := tmp_path / "a.csv"
    )
    assert records(csv_rows(path))[0]["Amount"] == "-5.5"


@pytest.mark.parametrize(("findings", "parts"), [(3, 1), (4, 2), (6, 2), (7, 3)])
def test_more_rows_than_a_sheet_holds_are_split(findings, parts, tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 4)
    write_xlsx(dossier(audit := aligned(orders(*["create pay"] * findings))), path := tmp_path / "a.xlsx")
    own = [rows for title, rows in sheets(path).items() if title.startswith("Findings")]
    assert (len(own), max(map(len, own))) == (parts, 4)
    assert [row["Finding id"] for rows in own for row in records(rows)] == list(audit.findings)


def test_text_longer_than_a_cell_goes_on_below(tmp_path):
    audit, note = aligned(orders("create pay")), "0123456789" * 5000
    write_xlsx(dossier(audit, decide(PREPARER, "accepted", audit.groups[0], note)), path := tmp_path / "a.xlsx")
    assert "".join(row["Note"] for row in records(sheets(path)["Findings"])) == note


def test_a_date_that_excel_cannot_hold_is_written_out(tmp_path):
    log = orders("create")
    write_xlsx(
        dossier(aligned(replace(log, events=(replace(log.events[0], time=START.replace(year=1)),)))),
        tmp_path / "a.xlsx",
    )
    assert records(sheets(tmp_path / "a.xlsx")["Findings"])[0]["Time (UTC)"] == "0001-01-01 00:00:00"


@pytest.mark.parametrize("write", [write_xlsx, write_csv])
def test_a_failed_export_leaves_the_earlier_file_whole(write, tmp_path):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.xlsx").write_bytes(b"last month")
    with pytest.raises(InputError, match="No space left"):
        write(dossier(aligned(orders("create pay"))), path, progress=full_disk)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"last month"]


def test_a_workbook_without_findings_still_has_their_sheet(tmp_path):
    write_xlsx(dossier(aligned(orders("create approve pay"))), tmp_path / "a.xlsx")
    found = sheets(tmp_path / "a.xlsx")
    assert len(found["Findings"]) == 1
    assert "Samples" not in found


@pytest.mark.parametrize(("second", "total"), [("EUR", 12), ("USD", "5.00 EUR and 7.00 USD")])
def test_a_sum_is_a_number_only_within_one_currency(tmp_path, second, total):
    stated = {"o1": {"amount": 5, "currency": "EUR"}, "o2": {"amount": 7, "currency": second}}
    write_xlsx(dossier(aligned(with_attributes(orders("create pay", "create pay"), stated))), tmp_path / "out.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    groups, findings = (book.get_sheet_by_name(name).to_python() for name in ("Groups", "Findings"))
    assert groups[1][groups[0].index("Sum of amount")] == total
    assert [row[findings[0].index("Currency")] for row in findings[1:]] == ["EUR", second]
