"""Exports that look clean, and would be misread without a word."""

import io
from datetime import time
from pathlib import Path

import openpyxl
import pytest

from ocalign_core.formats.logs import read_log
from tests.formats.logs.support import remark, utc, values


def objects(log):
    return [event.objects for event in log.events]


@pytest.mark.parametrize("label", ["Total", "Grand total:", "pay Total", "Summe"])
def test_a_line_of_totals_is_no_event_although_its_sum_looks_like_a_time(label, read):
    log = read(f"Activity,Time,Order\ncreate,1,A1\nTotal,2,A1\n{label},3,\n")
    assert [event.activity for event in log.events] == ["create", "Total"]
    assert remark(log, "totals").examples == (f"row 4: {label}",)


@pytest.mark.parametrize("ids", [("4,500,001", "4,500,002"), ("4711,00", "4712,00"), ("100", "1,000", "1,100")])
def test_ids_that_are_formatted_as_numbers_are_not_split(ids, read):
    log = read("Order;Activity;Date\n" + "".join(f"{id};create;2024-01-01\n" for id in ids))
    assert objects(log) == [(id,) for id in ids]
    assert remark(log, "not split").count == 1


def test_a_list_of_short_numbers_is_still_split(read):
    log = read("Order;Activity;Date\n102;create;2024-01-01\n101,102;pay;2024-01-02\n")
    assert objects(log) == [("102",), ("101", "102")]


@pytest.mark.parametrize("ids", [("004500", "4500"), ("po-1", "PO-1"), ("'045", "045")])
def test_two_spellings_of_what_may_be_one_id_are_named(ids, read):
    log = read("Order,Activity,Date\n" + "".join(f"{id},create,2024-01-01\n" for id in ids))
    assert remark(log, "kept apart").examples == (f"Order: {ids[0]} and {ids[1]}",)


def test_a_number_too_long_for_a_spreadsheet_is_named(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Order", "Activity", "Date"])
    book.active.append([123456789012345678, "create", "2024-01-01"])
    book.save(file)
    assert remark(read(file.getvalue()), "cut short").count == 1


def test_rows_of_one_day_are_not_merged_unasked_where_they_could_be_several_events(read, refusal):
    def table(*ids):
        return "Object Type,Object ID,Activity,Date\n" + "".join(f"{id[0]},{id},create,2024-01-01\n" for id in ids)

    assert objects(read(table("o1", "i1", "i2"))) == [("o1", "i1", "i2")]
    assert "may be several events" in refusal(table("o1", "i1", "o2", "i2"))


def test_a_counter_of_each_documents_steps_is_no_event_id(read):
    days = [1, 1, 2], [3, 4, 5]
    rows = [f"o{n},{step + 1},step {'ab'[step]},2024-01-0{days[step][n]}\n" for n in range(3) for step in range(2)]
    assert {len(own) for own in objects(read("Order,Event No,Activity,Date\n" + "".join(rows)))} == {1}


def test_a_placeholder_for_an_event_id_merges_nothing(read):
    log = read("Order,Event ID,Activity,Date\no1,-,create,2024-01-13\no2,-,create,2024-01-13\n")
    assert objects(log) == [("o1",), ("o2",)]


def test_a_value_that_differs_between_the_rows_of_an_event_is_named(read):
    log = read("Event ID,Order,Item,Activity,Date,Amount\n1,o1,i1,create,2024-01-01,10\n1,o1,i2,create,2024-01-01,20\n")
    assert values(log, "Amount") == [10, 20]
    assert remark(log, "differs between").examples == ("1: Amount",)


def test_equal_times_in_a_file_that_runs_backwards_get_a_warning(read):
    rows = ["o1,create,2024-01-01\n", "o1,approve,2024-01-01\n", "o1,pay,2024-01-03\n"]
    assert remark(read("Order,Activity,Date\n" + "".join(reversed(rows))), "newest to oldest").unit == "file"
    assert len(read("Order,Activity,Date\n" + "".join(rows)).account.remarks) == 1


def test_times_of_day_that_have_lost_their_leading_zeros_keep_their_seconds(read):
    log = read("EBELN;Activity;UDATE;UTIME\n" + "".join(f"45;a;20240101;{clock}\n" for clock in (45, 1500, 83000)))
    assert [event.time.time() for event in log.events] == [time(0, 0, 45), time(0, 15), time(8, 30)]


@pytest.mark.parametrize("between", [",", " "])
@pytest.mark.parametrize("clock", ["오후 1:05:00", "下午 01:05", "午後1:05", "PM 1:05"])
def test_the_afternoon_may_be_named_before_the_clock(clock, between, read):
    log = read(f"Order,Activity,Date{between}Time\no1,a,2024-01-13{between}{clock}\n")
    assert log.events[0].time == utc(2024, 1, 13, 13, 5)


def test_a_clock_with_an_unknown_word_is_not_taken_for_the_morning(read):
    log = read(
        "Order,Activity,Date,Time\n" + "".join(f"o1,a,2024-01-13,{c}\n" for c in ("8:00", "9:00", "1:05 nachm."))
    )
    assert remark(log, "unreadable time").count == 1


@pytest.mark.parametrize(("column", "hour"), [("At", 13), ("Duration", 0), ("Processing time", 0)])
def test_a_clock_beside_the_date_is_used_and_a_duration_is_not(column, hour, read):
    assert read(f"Order,Activity,Date,{column}\no1,a,2024-01-13,13:05\n").events[0].time.hour == hour


@pytest.mark.parametrize("name", ["orders.xls", "orders.ods"])
def test_older_and_open_workbooks_are_read(name):
    log = read_log(Path(__file__).parent / "workbooks" / name)
    assert [(event.activity, event.time, event.objects) for event in log.events] == [
        ("create", utc(2024, 5, 1, 8, 30), ("007",)),
        ("pay", utc(2024, 5, 2, 9), ("4500",)),
    ]
    assert values(log, "Amount") == [12.5, 3]


@pytest.mark.parametrize("mark", "/ ")
def test_an_id_that_begins_with_its_documents_is_not_a_list(mark, read):
    rows = [("order", f"PO{n}") for n in range(4)] + [("item", f"PO{n}{mark}10") for n in range(4)]
    log = read("Object Type,Object ID,Activity,Date\n" + "".join(f"{k},{id},{k},2024-01-01\n" for k, id in rows))
    assert objects(log) == [(id,) for _, id in rows]


def test_documents_are_known_at_the_end_of_a_german_compound(read):
    rows = "".join(f"anlegen;13.03.2024;{n};10;{n + 600}\n" for n in (4500, 4501))
    log = read("Vorgang;Belegdatum;Einkaufsbeleg;Pos.;Rechnungsbelegnummer\n" + rows)
    types = {o: log.object_types[o] for o in log.events[0].objects}
    assert types == {"4500": "einkaufsbeleg", "4500/10": "pos", "5100": "rechnungsbeleg"}


@pytest.mark.parametrize("rule", ["|----------------|", "|-----|----|----|", "=========="])
def test_the_ruled_lines_of_a_printed_list_are_neither_events_nor_losses(rule, read):
    log = read(f"|Order|Activity|Date|\n{rule}\n|-1   |create  |2024-01-01|\n{rule}\n")
    assert objects(log) == [("-1",)]
    assert [str(own) for own in log.account.remarks] == ["2 rows: a ruled line; skipped (row 2; row 4)"]


def test_a_row_for_each_document_is_no_repair_but_a_row_that_is_repeated_is(read):
    table = "Event ID,Activity,Date,Object Type,Object ID\n1,create,2024-01-01,order,o1\n1,create,2024-01-01,item,i1\n"
    assert [(own.action, own.count) for own in read(table).account.remarks] == [("noted", 1)]
    account = read(table + "1,create,2024-01-01,item,i1\n").account
    assert [(own.action, own.count) for own in account.remarks] == [("repaired", 1), ("noted", 1)]
    assert (account.rows, account.rows_kept, account.rows_merged) == (3, 1, 2)


def test_a_step_that_is_written_once_for_each_item_is_pointed_out(read):
    rows = "create,2024-01-01,o1,i1\ncreate,2024-01-01,o2,i3\npay,2024-01-01,o1,i1\ncreate,2024-01-01,o1,i2\n"
    assert remark(read("Activity,Date,Order,Item\n" + rows), "separate events").examples == ("rows 2 and 5",)
