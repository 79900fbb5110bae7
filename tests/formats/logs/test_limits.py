import gc
import gzip
import io
import zipfile
from random import Random

import pytest

from benchmarks.log_writers import WRITERS, generated_log
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.source import open_source
from ocalign_core.support.errors import InputError
from tests.formats.logs.support import event, ocel
from tests.formats.logs.test_tables import as_bytes, workbook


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
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        members = {name: book.read(name) for name in book.namelist()}
    name = random.choice([name for name in members if name.startswith("xl/") and "theme" not in name])
    return archive(members | {name: mutated(members[name], random)})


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
        times = [own.time for own in log.events]
        assert times == sorted(times) and all(time.tzinfo for time in times)
        assert {o for own in log.events for o in own.objects} == log.object_types.keys()
        assert len({own.id for own in log.events}) == len(log.events) == log.account.rows_kept
    assert 0 < len(refused) < 120 and all(error.file for error in refused)
    assert gc.isenabled()
