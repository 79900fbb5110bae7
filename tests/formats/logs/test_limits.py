import gc
import gzip
import io
import sqlite3
import zipfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from random import Random

import pytest

from benchmarks.log_writers import WRITERS, generated_log
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.source import open_source
from ocalign_core.support.errors import InputError
from tests.formats.logs.support import event, ocel, values
from tests.formats.logs.test_flaws import FLAWED
from tests.formats.logs.test_tables import as_bytes, workbook

WORKBOOKS = Path(__file__).with_name("workbooks")


def archive(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as made:
        for name, data in members.items():
            made.writestr(name, data)
    return packed.getvalue()


def test_a_file_over_the_limit_is_refused(saved):
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        open_source(saved(bytes(2 << 20)), limit=1 << 20)


def test_an_archive_that_unpacks_too_far_is_refused(refusal):
    assert "unpacks to more than" in refusal(gzip.compress(bytes(1 << 20)) * 2000)
    assert "unpacks to more than" in refusal(archive({"xl/workbook.xml": bytes(40 << 20)}))


def test_archives_that_are_nested_damaged_or_ambiguous_are_refused(read, refusal):
    text = ocel(event()).encode()
    assert len(read(gzip.compress(text[:9]) + gzip.compress(text[9:]) + bytes(9)).events) == 1
    assert "nested" in refusal(gzip.compress(gzip.compress(gzip.compress(gzip.compress(text)))))
    assert "cut short" in refusal(gzip.compress(text)[:-9])
    assert "2 files (a.json, b.json)" in refusal(archive({"a.json": text, "b.json": text, "README.txt": "Hello"}))


def test_a_folder_and_a_missing_file_are_named(tmp_path):
    for path, words in (tmp_path, "folder"), (tmp_path / "gone", "no such file"):
        with pytest.raises(InputError, match=words):
            read_log(path)


@pytest.mark.parametrize("depth", [300, 100_000])
def test_deep_nesting_is_refused(depth, refusal):
    nested = ocel(event(attributes=[{"name": "x", "value": "@"}])).replace('"@"', "[" * depth + "]" * depth)
    assert "nested deeper" in refusal(nested)
    assert "nested deeper" in refusal(f"<log>{'<a>' * depth}{'</a>' * depth}</log>")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['a "text"', 'a SYSTEM "other.xml"', '% a "text"'])
def test_xml_entities_are_refused(entity, encoding, refusal):
    assert "declares entities" in refusal(f"<!DOCTYPE log [<!ENTITY {entity}>]><log>&a;</log>".encode(encoding))


def test_a_stray_cell_far_out_in_a_sheet_is_refused(refusal):
    book = workbook(Log=[["activity", "time", "order"]])
    book["Log"]["XFD1048576"] = "x"
    assert "column XFD and row 1,048,576" in refusal(as_bytes(book))


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        return {name: book.read(name) for name in book.namelist()}


def with_first_sheet(rows, **parts):
    members = members_of(as_bytes(workbook(Log=[["activity", "time", "order"]])))
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return archive(members | {"xl/worksheets/sheet1.xml": sheet} | {f"xl/{n}.xml": own for n, own in parts.items()})


def test_the_limit_counts_all_sheets_together(read, refusal):
    rows = [["activity", "time", "order"], ["a", "2024-01-15", "o1"]]
    book = workbook(Log=rows, Other=[["x"]], Third=[["x"]])
    book["Other"]["H1000000"] = book["Third"]["H1000000"] = "x"
    assert "16,000,0" in refusal(as_bytes(book))
    book = workbook(Log=rows)
    book["Log"]["D20000"] = "x"
    assert len(read(as_bytes(book)).events) == 1


@pytest.mark.parametrize(
    "far",
    [
        '<row r="900000">' + "<c/>" * 200 + "<c><v>1</v></c></row>",
        "<row><c t='n'\nr = 'zz900000'><v>1</v></c></row>",
        '<row><c r="ZZ900000" t="inlineStr"><is><t>x</t></is></c></row>',
    ],
    ids=["unnumbered", "odd", "inline"],
)
def test_a_far_cell_is_found_however_it_is_written(far, refusal):
    assert "row 900,000" in refusal(with_first_sheet(f'<row><c r="A1"><v>1</v></c></row>{far}'))


def test_a_long_text_that_many_cells_share_is_refused(refusal):
    rows = "".join(f'<row><c r="A{n}" t="s"><v>0</v></c></row>' for n in range(1, 1000))
    assert "repeated" in refusal(with_first_sheet(rows, sharedStrings=f"<sst><si><t>{'x' * 10**6}</t></si></sst>"))


def test_repeated_cells_of_an_open_document_count(refusal):
    members = members_of((WORKBOOKS / "orders.ods").read_bytes())
    cell = b'<table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>'
    rows = b'<table:table-row table:number-rows-repeated="900000">%b</table:table-row></table:table>' % cell
    content = members["content.xml"].replace(b"</table:table>", rows)
    assert "over the limit" in refusal(archive(members | {"content.xml": content}))


def test_a_far_cell_in_an_old_workbook_is_refused(refusal):
    data = (WORKBOOKS / "orders.xls").read_bytes()
    at = data.index(b"\xfd\x00\x0a\x00") + 4
    assert "row 65,536" in refusal(data[:at] + b"\xff\xff\xff\x0f" + data[at + 4 :])


def test_text_that_would_be_padded_to_a_huge_table_is_refused(refusal):
    assert "columns, the limit" in refusal("activity,time,order" + "," * 20_000 + "\na,2024-01-15,o1\n")
    assert "the limit" in refusal("activity,time,order" + "," * 16_000 + "\na,2024-01-15,o1" * 1000)


def test_names_in_a_database_stay_text_and_its_formulas_are_not_run(tmp_path):
    WRITERS["OCEL 2.0 SQLite"](generated_log(2), path := tmp_path / "log")
    name = 'x"; DROP TABLE event; -- {0} ?'
    quoted = name.replace('"', '""')
    database = sqlite3.connect(path, isolation_level=None)
    (suffix,) = database.execute("SELECT ocel_type_map FROM event_map_type").fetchone()
    database.execute(f'ALTER TABLE "event_{suffix}" RENAME TO "event_{quoted}"')
    database.execute(f'ALTER TABLE "event_{quoted}" ADD "{quoted}" DEFAULT 7')
    database.execute("UPDATE event_map_type SET ocel_type_map = ? WHERE ocel_type_map = ?", (name, suffix))
    assert set(values(read_log(path), name)) == {7}
    database.execute(f'ALTER TABLE "event_{quoted}" ADD large AS (zeroblob(900000000))')
    database.close()
    with pytest.raises(InputError, match="large is a formula"):
        read_log(path)


PIECES = [b'"', b"'", b",", b";", b"\n", b"[", b"{", b"}", b"<", b"\\", b"\0", b"\xff", b"null", b"NaN", b"1e999", b"-"]
PIECES += [
    b"9" * 30,
    b"9" * 5000,
    b"0001-01-01T00:00:00+23:00",
    "²٣".encode(),
    b"\\ud800",
    b"1/2/3",
    b"[]",
    b"{}",
    b"#",
]


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 5])):
        start = random.randrange(len(data) + 1)
        other = random.randrange(len(data) + 1)
        piece = random.choice([b"", random.randbytes(1), random.choice(PIECES), data[other : other + 20]])
        data[start : start + random.choice([0, 1, len(piece), len(piece), 20])] = piece
    return bytes(data)


def mutated_workbook(data, random):
    members = members_of(data)
    name = random.choice([name for name in members if name.startswith(("xl/", "content")) and "theme" not in name])
    return archive(members | {name: mutated(members[name], random)})


def assert_sound(log):
    times = [own.time for own in log.events]
    assert times == sorted(times) and all(type(time) is datetime and time.utcoffset() is not None for time in times)
    assert {o for own in log.events for o in own.objects} == log.object_types.keys()
    assert len({own.id for own in log.events}) == len(log.events) == log.account.rows_kept
    assert {o for link in log.links for o in (link.source, link.target)} <= log.object_types.keys()
    assert not log.sources or log.sources.keys() == {own.id for own in log.events}


@pytest.mark.parametrize("name", FLAWED)
def test_a_damaged_export_with_flaws_gives_a_sound_log_or_our_own_error(name, read):
    random = Random(name)
    for _ in range(8):
        with suppress(InputError):
            assert_sound(read(mutated(FLAWED[name].encode(), random)))


@pytest.mark.parametrize("format", WRITERS)
def test_a_damaged_file_gives_a_sound_log_or_our_own_error(format, tmp_path, read):
    WRITERS[format](generated_log(6), tmp_path / "whole")
    whole, random, refused = (tmp_path / "whole").read_bytes(), Random(format), []
    for _ in range(120):
        try:
            log = read((mutated_workbook if format == "Workbook" else mutated)(whole, random))
        except InputError as error:
            refused.append(error)
            continue
        assert_sound(log)
    assert 0 < len(refused) < 120 and all(error.file for error in refused)
    assert gc.isenabled()
