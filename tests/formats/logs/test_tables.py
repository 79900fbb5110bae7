import io
import json
from datetime import date, datetime, time

import openpyxl
import pytest

from ocalign_core.formats.logs import ObjectColumn, TableMapping, read_mapping, write_mapping
from ocalign_core.log.event_log import Attribute
from ocalign_core.support.errors import InputError
from tests.formats.logs.support import content, counts, remark, utc, values

CLEAN = """Event ID,Activity,Timestamp,Order No.,Item,User,Amount
e1,Créer,2024-01-15 08:00:00,007,"i1,i2",Müller,1200.5
e2,Pick item,2024-01-16 09:30:00,007,i1,NA,20.25
e3,Pay,2024-02-23 10:00:00,NA,,U104,3
"""
SEMICOLONS = """Event ID;Activity;Timestamp;Order No.;Item;User;Amount
e1;Créer;15.01.2024 08:00;007;i1,i2;Müller;1.200,50
e2;Pick item;16.01.2024 09:30;007;i1;NA;20,25
e3;Pay;23.02.2024 10:00;NA;;U104;3
"""
HEADER, BODY = CLEAN.split("\n", 1)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def as_bytes(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_an_obvious_table_needs_no_mapping_and_ids_stay_text(read):
    log = read(CLEAN)
    assert log.object_types == {"007": "order", "i1": "item", "i2": "item", "NA": "order"}
    assert (values(log, "User"), values(log, "Amount")) == (["Müller", "NA", "U104"], [1200.5, 20.25, 3])
    assert "order from “Order No.”" in log.account.mapping and not log.account.remarks


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF and an end mark": CLEAN.replace("\n", "\r\n") + "\x1a",
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "stated delimiter": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars and spaces": SEMICOLONS.replace(";", " | "),
    "titles": "Journal\nClient,100,Plant,North,Run by,U1,Page,1\nExported,2024-03-01,,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "pages": CLEAN.replace("e3", f"{HEADER}\ne3"),
    "totals": CLEAN + ",,,,,,1223.75\n",
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "header case and spaces": " EVENT_ID ,activity ,  TIMESTAMP,ORDER  NO,ITEM, User,Amount\n" + BODY,
    "guarded ids": CLEAN.replace("007", '="007"'),
    "no-break spaces and split accents": CLEAN.replace("Pick item", "Pick\xa0item").replace("é", "e\u0301"),
    "list on two lines": CLEAN.replace("i1,i2", "i1\ni2"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_same_log(form, read):
    assert content(read(SAVED[form])) == content(read(CLEAN))


def test_a_workbook_gives_the_same_log_and_row_numbers_as_excel_shows_them(read):
    rows = [
        [],
        [None, "Journal"],
        [None, "Event ID", "Activity", "Posting date", "Time", "Order No.", "Item", "User", "Amount"],
        [None, "e1", "Créer", date(2024, 1, 15), time(8), "007", "i1", "Müller", 1200.5],
        [None, None, None, None, None, None, "i2"],
        [None, "e2", "Pick item", datetime(2024, 1, 16), time(9, 30), "007", "i1", "NA", 20.25],
        [None, "e3", "Pay", date(2024, 2, 23), "10:00", "NA", None, "U104", 3],
        [None, "e4", "Pay", None, None, "NA"],
    ]
    book = workbook(Cover=[["Report"]], Journal=rows)
    for column in "BCDE":
        book["Journal"].merge_cells(f"{column}4:{column}5")
    log = read(as_bytes(book))
    assert content(log) == content(read(CLEAN))
    assert (remark(log, "no time").examples, remark(log, "taken from").examples) == (("row 8",), ("Cover",))


def test_two_sheets_that_could_be_the_log_need_a_choice(read, refusal):
    header = ["activity", "date", "order"]
    data = as_bytes(workbook(Jan=[header, ["a", date(2024, 1, 1), 1001]], Feb=[header, ["a", date(2024, 2, 1), 1002]]))
    assert "--sheet" in refusal(data)
    assert read(data, sheet="feb").object_types == {"1002": "order"}
    assert "Jan, Feb" in refusal(data, sheet="Mar")


@pytest.mark.parametrize("page", ["cp1251", "cp932", "gb18030", "cp949", "cp1250", "cp850"])
def test_a_code_page_that_is_not_plainly_western_must_be_named(page, read, refusal):
    activity = {"cp1251": "Оплата", "cp932": "支払い", "gb18030": "付款", "cp949": "결제", "cp1250": "Płatność"}
    name = activity.get(page, "Prüfen")
    data = f"activity,time,order\n{name},2024-01-01,o1\n".encode(page)
    assert "line 2" in refusal(data) and "--encoding" in refusal(data)
    assert read(data, encoding=page).events[0].activity == name


def test_an_assumed_code_page_is_reported_and_a_damaged_byte_refused(read, refusal):
    assert remark(read(CLEAN.encode("cp1252")), "Windows-1252").examples == ("Créer",)
    assert "line 11: the file is UTF-8" in refusal((HEADER + "\n" + BODY * 3).encode() + b"\xff")
    assert "unknown" in refusal(CLEAN, encoding="klingon")


@pytest.mark.parametrize("cell", ["['c1','c2']", '{"c1", "c2"}', "[c1, c2]", "('c1', 'c2')", "set(['c1', 'c2'])"])
def test_lists_give_objects_of_each_type_and_empty_cells_none(cell, read):
    cell = cell.replace('"', '""')
    log = read(f"""ocel:eid,ocel:activity,ocel:timestamp,ocel:type:cup,ocel:type:Tray
e1,wash,2024-05-01 08:00:00,"{cell}",['t1']
e2,wash,2024-05-01 09:00:00,,t1
e3,wash,2024-05-01 10:00:00,c1,set()
""")
    assert [own.objects for own in log.events] == [("c1", "c2", "t1"), ("t1",), ("c1",)]
    assert log.object_types == {"c1": "cup", "c2": "cup", "t1": "Tray"}


def test_quotes_and_code_in_a_list_stay_text(read):
    ids = ["it's", 'a"b', "a,b", "back\\slash", "__import__('os')", "[x]", "\xa0é"]
    cell = repr(ids).replace('"', '""')
    assert read(f'event_activity,event_timestamp,cup\nwash,2024-05-01,"{cell}"\n').events[0].objects == tuple(ids)


def test_ocel_2_csv_keeps_the_attributes_of_objects(read):
    log = read("""id,activity,timestamp,ot:cup,ea:area
e1,wash,2024-05-01T08:00:00Z,"c1#washed{""size"": ""1/2""}/c2",north
,,2024-05-02T08:00:00Z,"c1{""size"": 2}",
c1,o2o,,c2#beside,
""")
    assert counts(log) == (1, 2, 2) and values(log, "area") == ["north"]
    sizes = Attribute("size", "1/2", utc(2024, 5, 1, 8)), Attribute("size", 2, utc(2024, 5, 2, 8))
    assert log.object_attributes == {"c1": sizes}


def test_a_second_table_gives_objects_their_attributes(read, saved):
    log = read(CLEAN, object_table=saved("ocel:oid,ocel:type,price\ni1,item,2.5\n", "objects.csv"))
    assert log.object_attributes == {"i1": (Attribute("price", 2.5),)}


@pytest.mark.parametrize(
    "text",
    [
        "activity,date,order,invoice\norder,2024-01-01,1001,\nbill,2024-01-02,1002,1001\n",
        "activity,date,object type,object id\norder,2024-01-01,order,1001\n"
        "bill,2024-01-02,Order,1002\nbill,2024-01-02,invoice,1001\n",
    ],
)
def test_one_id_under_two_types_stays_two_objects(text, read):
    log = read(text)
    assert [own.objects for own in log.events] == [("order:1001",), ("1002", "invoice:1001")]
    assert log.object_types == {"order:1001": "order", "1002": "order", "invoice:1001": "invoice"}
    assert counts(log) == (2, 3, 3)


def test_rows_of_unrelated_documents_on_one_day_stay_separate_events(read):
    log = read("activity,date,object type,object id\ncreate,2024-01-01,order,o1\ncreate,2024-01-01,order,o2\n")
    assert [own.objects for own in log.events] == [("o1",), ("o2",)]


def test_master_data_and_properties_are_attributes_unless_the_net_has_their_type(read):
    text = (
        "Vorgang;Buchungsdatum;Bestellnummer;Rechnungs-Nr.;Vendor ID;Order status;Invoice amount;Created by\n"
        "Buchen;15.01.2024;4500;5100;V-017;open;120;U104\n"
    )
    assert read(text).events[0].objects == ("4500", "5100")
    assert read(text, object_types=["Vendor"]).object_types["V-017"] == "Vendor"
    assert set(read(CLEAN, object_types=["Orders", "ITEM"]).object_types.values()) == {"Orders", "ITEM"}


def test_placeholders_join_no_documents_and_suspect_ids_are_noted(read):
    log = read("activity,time,order,invoice\na,2024-01-01,4.5E+09,-\na,2024-01-02,o2,-\n")
    assert [own.objects for own in log.events] == [("4.5E+09",), ("o2",)]
    assert remark(log, "cut short").examples == ("order: 4.5E+09",)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,50", "12,00-", "1 000"], [1234.5, -12, 1000]),
        (["$1,234.50", "($12.00)", "12,34,567"], [1234.5, -12, 1234567]),
        (["1.234", "2.5", "n/a"], [1.234, 2.5, "n/a"]),
        (["$1", "€2"], ["$1", "€2"]),
        (["0010", "1000"], ["0010", "1000"]),
        (["1.234", "5"], ["1.234", "5"]),
    ],
)
def test_a_column_holds_numbers_only_where_that_is_certain(cells, expected, read):
    text = "activity;time;order;amount\n" + "".join(f"pay;2024-01-01;o1;{cell}\n" for cell in cells)
    assert values(read(text), "amount") == expected


def test_ambiguous_numbers_name_the_option_that_settles_them(read):
    text = "activity;time;order;amount\npay;2024-01-01;o1;1.234\n"
    assert remark(read(text), "--decimal-mark").examples == ("amount: 1.234",)
    assert values(read(text, decimal_mark=","), "amount") == [1234]


def test_uneven_rows_are_reported_and_an_open_quote_is_refused(read, refusal):
    log = read('activity,time,order,note\na,2024-01-01,o1\nb,2024-01-02,o1,"5" bolt,extra\n')
    assert (remark(log, "fewer").examples, remark(log, "more cells").examples) == (("row 2",), ("row 3: extra",))
    assert "line 3: a quote" in refusal(CLEAN.replace("Pick", '"Pick'))


def test_unclear_columns_load_once_they_are_mapped(read, refusal):
    text = "what,when,cup,tray\nwash,2024-05-01 08:00,blue,left\n"
    assert "--mapping" in refusal(text)
    log = read(text, mapping=TableMapping("WHAT", "when", (ObjectColumn("cup"),), ignored=("tray",)))
    assert (log.object_types, log.events[0].attributes) == ({"blue": "cup"}, ())
    assert "needs the column “mug”" in refusal(text, mapping=TableMapping("what", "when", (ObjectColumn("mug"),)))
    assert counts(read("what,when,cup\nwash,2024-05-01 08:00,c1\n")) == (1, 1, 1)


def test_a_saved_mapping_keeps_its_format_and_options_go_before_it(read, tmp_path):
    mapping = TableMapping("what", "when", (ObjectColumn("cups", "cup", separator="+"),), date_order="dmy")
    write_mapping(mapping, path := tmp_path / "mapping.json")
    assert json.loads(path.read_text(encoding="utf-8")) == {
        "format": "ocalign-mapping",
        "version": 1,
        "activity": "what",
        "time": "when",
        "objects": [{"column": "cups", "type": "cup", "separator": "+"}],
        "date_order": "dmy",
    }
    assert read_mapping(path) == mapping
    text = "when,what,cups\n01/02/2024,wash,a+b\n"
    assert (read(text, mapping=path).events[0].time, counts(read(text, mapping=path))) == (utc(2024, 2, 1), (1, 2, 2))
    assert read(text, mapping=path, date_order="mdy").events[0].time == utc(2024, 1, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 3}', "Update OCAlign"),
        ('{"format": "ocpn"}', "not a column mapping"),
        ('{"acivity": 1}', "acivity"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_cause(text, words, saved):
    with pytest.raises(InputError, match=words):
        read_mapping(saved(text))


def test_a_code_that_many_rows_share_is_no_document(read):
    log = read("activity,date,cup,site\n" + "".join(f"wash,2024-01-01,c{n},S{n % 2}\n" for n in range(100)))
    assert set(log.object_types.values()) == {"cup"}


def test_a_column_takes_the_nets_type_that_ends_its_name_if_no_other_does(read):
    text = "activity,date,Purchase Order,%s\nbuy,2024-01-01,o1,x1\n"
    types = ["Order", "Item"]
    assert read(text % "Order Item", object_types=types).object_types == {"o1": "Order", "x1": "Item"}
    assert read(text % "Sales Order", object_types=types).object_types == {"o1": "purchase order", "x1": "sales order"}


def test_a_table_made_from_xes_has_one_type(read):
    log = read("case:concept:name,concept:name,time:timestamp,case:creator\n1,wash,2024-01-01,U1\n")
    assert log.object_types == {"1": "case"}


def test_line_numbers_belong_to_their_document_but_numbered_items_do_not(read):
    text = (
        "activity,date,order,item\n"
        + "buy,2024-01-01,4500,10;20\nbuy,2024-01-02,4501,%s\n"
        + "get,2024-01-03,4500,20\n"
    )
    assert [own.objects for own in read(text % 10).events] == [
        ("4500", "4500/10", "4500/20"),
        ("4501", "4501/10"),
        ("4500", "4500/20"),
    ]
    assert read(text % 30).events[1].objects == ("4501", "30")
    lines = TableMapping("activity", "date", (ObjectColumn("item", separator=";", within="order"),))
    assert remark(read(text % 10 + "get,2024-01-04,,10\n", mapping=lines), "line number").examples == ("row 5: 10",)
