import gzip
import random
import re
import zipfile
from collections import Counter
from hashlib import sha256
from itertools import compress

import pytest
from openpyxl import load_workbook
from xlsxwriter import Workbook

from ocalign_core.cli import main
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.standard.presets import preset_controls
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.logs.extracts.sap.dictionary import LABELS
from tests.formats.logs.extracts.support import ERP, SAP, attributes, join, lines, steps, table, write_tables
from tests.formats.logs.support import content, remark, utc
from tests.support import needs_shared

ORDER, TEN, TWENTY = "4500000001", "4500000001/10", "4500000001/20"


@pytest.fixture
def read(tmp_path):
    """`read(EKBE=text, MSEG=None)` reads the usual tables with one more and one less."""

    def read(tables=SAP, **changed):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        return read_log(write_tables(folder, {name: text for name, text in (tables | changed).items() if text}))

    return read


def violated(log):
    return {r.control.id: r.violated for r in check_controls(log, preset_controls(log)) if r.violated}


def test_the_usual_tables_need_no_recipe(read):
    log = read()
    assert steps(log) == [
        ("Create order", ORDER, TEN, TWENTY),
        ("Create order", "4500000002", "4500000002/10"),
        ("Receive goods", "5000000001", ORDER, TEN, TWENTY),
        ("Reverse receipt", "5000000001", ORDER, TWENTY),
        ("Post invoice", "5100000001", ORDER, TEN, TWENTY),
        ("Pay", "1500000001/100/1000/2024", "5100000001"),
        ("Pay", "1500000001/100/1000/2025"),  # the same number a year later pays nothing of 2024
    ]
    assert [(event.time, event.whole_day) for event in log.events[1:3]] == [
        (utc(2024, 1, 16), True),
        (utc(2024, 1, 17, 8, 30), False),
    ]
    assert attributes(log, ORDER)["amount"] == 150.3
    assert (attributes(log, "5100000001")["amount"], attributes(log, "5100000001")["vendor"]) == (150.3, "77")
    assert (table(log, "EKKO").filtered, table(log, "EKPO").filtered) == (1, 1)  # a contract is no order
    assert [(row.table, row.number) for row in log.sources["Reverse receipt 5000000002"]] == [
        ("MSEG.csv", 4),
        ("MKPF.csv", 3),
    ]


def test_a_reversal_is_netted_for_its_own_line_only(read):
    log = read()
    assert [attributes(log, line)["quantity received"] for line in (TEN, TWENTY, "4500000002/10")] == [10, 0, 0]
    assert violated(log) == {"P2P-22": (TWENTY,)}


def test_a_receipt_without_its_header_leaves_the_quantity_unknown_rather_than_too_low(read):
    log = read(MKPF="\n".join(lines(SAP["MKPF"])[::2]))
    assert "quantity received" not in attributes(log, TEN)
    assert (remark(log, "no partner in MKPF").count, attributes(log, TEN)["history"]) == (2, "has a gap")
    assert violated(log) == {}


@pytest.mark.parametrize("number", ["", "5E+09"])
@pytest.mark.parametrize("line", ["0001", "0002"])
def test_so_do_receipts_without_a_number_even_where_the_rest_of_their_keys_is_the_same(read, number, line):
    receipts = f"""
        MANDT,MBLNR,MJAHR,ZEILE,BWART,MENGE,MEINS,EBELN,EBELP,CPUDT
        100,{number},2024,0001,101,10.000,PC,4500000001,00010,20240117
        100,{number},2024,{line},101,5.000,PC,4500000001,00020,20240117
        100,5000000003,2024,0001,101,1.000,PC,4500000002,00010,20240118
    """
    log = read(MKPF=None, MSEG=receipts)
    for own in (TEN, TWENTY):
        assert (attributes(log, own).get("quantity received"), attributes(log, own)["history"]) == (None, "has a gap")
    assert (table(log, "MSEG").faulty, violated(log)) == (2, {})


@pytest.mark.parametrize("number", ["", "5E+09", "0000000000"])
@pytest.mark.parametrize(
    ("name", "row", "gaps"),
    [
        ("BSEG", "{},2024,002", [TEN]),
        ("BSEG", "{},2024,00", [TEN, TWENTY]),
        ("BKPF", "{},2024,RE", [TEN, TWENTY]),
    ],
    ids=["one line", "all lines", "header"],
)
def test_so_does_an_invoice_whose_joined_rows_lack_their_number(read, number, name, row, gaps):
    log = read(**{name: SAP[name].replace(row.format("5100000001"), row.format(number))})
    own = {line: attributes(log, line) for line in (TEN, TWENTY, "4500000002/10")}
    assert [line for line in own if own[line].get("history") == "has a gap"] == gaps
    assert not any("amount invoiced" in own[line] for line in gaps)
    assert not any("another currency" in remark.reason for remark in log.account.remarks)


def test_an_invoice_whose_vendor_line_lacks_its_number_is_not_taken_for_unpaid(read):
    log = read(BSEG=SAP["BSEG"].replace("5100000001,2024,001", ",2024,001"))
    assert ("Pay", "1500000001/100/1000/2024") in steps(log)
    assert attributes(log, "5100000001")["history"] == "has a gap"


def test_lines_of_other_accounting_documents_leave_no_gap(read):
    receipt = "100,1000,5000000009,2024,001,W,00000000,,S,H,900.00,,1.000,PC,4500000002,00010"
    log = read(BSEG=SAP["BSEG"] + receipt)
    assert (table(log, "BSEG").unmatched, attributes(log, "4500000002/10").get("history")) == (1, None)


@pytest.mark.parametrize(
    ("written", "history"),
    [("2204-01-17", "has a gap"), ("0224-01-17", "has a gap"), ("9999-12-31", None), ("1753-01-01", None)],
)
def test_a_mistyped_year_leaves_a_gap_while_a_placeholder_means_that_nothing_happened(read, written, history):
    log = read(MKPF=SAP["MKPF"].replace("20240117", written).replace("20240118", "2024-01-18"))
    assert attributes(log, TEN).get("history") == history


def test_an_empty_or_unusable_table_accuses_nobody(read):
    assert violated(read(MSEG=lines(SAP["MSEG"])[0])) == {}
    log = read(MSEG=SAP["MSEG"].replace("BWART", "Mouvement"))
    assert (violated(log), remark(log, "cannot be used").examples) == ({}, ("MSEG.csv lacks BWART",))


def test_amounts_in_another_currency_are_not_added_up(read):
    log = read(BKPF=SAP["BKPF"].replace("MIRO,EUR", "MIRO,JPY"))
    assert "amount invoiced" not in attributes(log, TEN)
    assert remark(log, "another currency").count == 2


def labelled(which):
    def change(text):
        header, *rows = lines(text)
        return "\n".join([",".join(LABELS[field].split("|")[which] for field in header.split(",")), *rows])

    return change


def german(text):
    text = re.sub(r"\b(202\d)(\d\d)(\d\d)\b", r"\3.\2.\1", text.replace(",", ";").replace(".", ","))
    return re.sub(r";(\d\d)(\d\d)(\d\d);", r";\1:\2:\3;", text.replace(";00000000;", ";00.00.0000;"))


@pytest.mark.parametrize(
    "change",
    [
        labelled(0),
        lambda text: labelled(-1)(text).replace("Pos,", "Position,"),
        german,
        lambda text: re.sub(r"\b0+(?=\d)(?<!\.0)(?<!\.00)", "", text),
        lambda text: re.sub(r"\b(\d{10})\b", r"\1.0", text),
        lambda text: "\n".join(["Table display", "", *(f"|{row.replace(',', ' |')}|" for row in lines(text))]),
        lambda text: "\n".join([lines(text)[0].lower(), *lines(text)[1:]]).replace(",", "\t"),
    ],
    ids=["English labels", "German labels", "German spelling", "no zeros", "floats", "a printed list", "tabs"],
)
def test_other_spellings_give_the_same_log(read, change):
    assert content(read({name: change(text) for name, text in SAP.items()})) == content(read())


def test_tables_are_known_by_their_columns_under_any_name(read):
    renamed = {f"export {'fedcba'[n]}": labelled(0)(text) for n, text in enumerate(SAP.values())}
    assert content(read(renamed)) == content(read())


def test_a_table_in_overlapping_parts_counts_each_row_once(read):
    header, *rows = lines(SAP["MSEG"])
    log = read(MSEG=None, MSEG_1="\n".join([header, *rows[:2]]), MSEG_2="\n".join([header, *rows[1:]]))
    assert content(log) == content(read())
    assert (table(log, "MSEG").used, table(log, "MSEG").faulty) == (3, 1)


def test_an_archive_and_a_workbook_give_what_the_folder_does(read, tmp_path):
    expected = content(read())
    with zipfile.ZipFile(tmp_path / "tables.zip", "w") as archive, Workbook(tmp_path / "tables.xlsx") as book:
        for name, text in SAP.items():
            archive.writestr(f"2024/{name}.csv.gz", gzip.compress("\n".join(lines(text)).encode()))
            sheet = book.add_worksheet(name)
            for n, line in enumerate(lines(text)):
                sheet.write_row(n, 0, [float(cell) if cell[:1].isdigit() else cell for cell in line.split(",")])
    assert content(read_log(tmp_path / "tables.zip")) == content(read_log(tmp_path / "tables.xlsx")) == expected


EKBE = """
    MANDT,EBELN,EBELP,ZEKKN,VGABE,GJAHR,BELNR,BUZEI,BWART,MENGE,WRBTR,WAERS,SHKZG,CPUDT,CPUTM,ERNAM
    100,4500000001,00010,00,1,2024,5000000001,0001,101,10.000,100.10,EUR,S,20240117,083000,CAT
    100,4500000001,00010,00,2,2024,5105600001,0001,,10.000,100.10,EUR,S,20240119,100000,DAN
    100,4500000001,00010,00,3,2024,5105600002,0001,,10.000,0.10,EUR,H,20240120,100000,DAN
"""
RBKP = """
    MANDT,BELNR,GJAHR,CPUDT,CPUTM,USNAM,VGART,LIFNR,WAERS,RMWWR,XRECH,STBLG,RBSTAT
    100,5105600001,2024,20240119,100000,DAN,RD,77,EUR,119.12,X,5105600002,5
    100,5105600002,2024,20240120,100000,DAN,RS,77,EUR,119.12,,5105600001,5
    100,5105600003,2024,20240121,100000,DAN,RD,77,EUR,119.12,X,,A
"""
RSEG = """
    MANDT,BELNR,GJAHR,BUZEI,EBELN,EBELP,WRBTR,SHKZG,MENGE,BSTME
    100,5105600001,2024,000001,4500000001,00010,100.10,S,10.000,PC
    100,5105600002,2024,000001,4500000001,00010,100.10,H,10.000,PC
"""
ORDERS = {name: SAP[name] for name in ("EKKO", "EKPO")}


def totals(log):
    return [attributes(log, TEN).get(name) for name in ("quantity received", "quantity invoiced", "amount invoiced")]


def test_the_history_alone_gives_receipts_and_invoices(read):
    log = read(ORDERS, EKBE=EKBE)
    assert [step[0] for step in steps(log)[2:]] == ["Receive goods", "Post invoice", "Post credit memo"]
    assert totals(log) == [10, 10, 100]  # a later credit changes the amount, and not the quantity


def test_invoices_of_logistics_are_cancelled_and_parked_ones_left_out(read):
    log = read(ORDERS, RBKP=RBKP, RSEG=RSEG)
    assert steps(log)[2:] == [("Post invoice", "5105600001", ORDER, TEN), ("Cancel invoice", "5105600002", ORDER, TEN)]
    assert totals(log) == [None, 0, 0]
    assert table(log, "RBKP").filtered == 1


def test_vendor_lines_stand_in_for_all_lines_and_the_reference_key_finds_the_order(read):
    header = "MANDT,BUKRS,LIFNR,AUGDT,AUGBL,GJAHR,BELNR,BUZEI,SHKZG,WRBTR\n"
    cleared = "100,1000,77,20240122,1500000001,2024,5100000001,1,H,9\n"
    cleared += "100,1000,77,20240122,1500000001,2024,1500000001,1,S,9"
    log = read(BSEG=None, BSAK=header + cleared, BSIK=header, RSEG=RSEG)
    assert ("Post invoice", "5100000001", ORDER, TEN) in steps(log)
    assert ("Pay", "1500000001/100/1000/2024", "5100000001") in steps(log)


def test_the_recipe_fits_whatever_tables_and_columns_are_left_out(read):
    chance = random.Random(15)
    for _ in range(25):
        tables = {}
        for name, text in (SAP | {"EKBE": EKBE, "RBKP": RBKP, "RSEG": RSEG}).items():
            rows = [line.split(",") for line in lines(text)]
            kept = [name == "EKKO" or chance.random() < 0.9 for _ in rows[0]]
            if name == "EKKO" or chance.random() < 0.7:
                tables[name] = "\n".join(",".join(compress(row, kept)) for row in rows)
        assert [step[:2] for step in steps(read(tables))][:1] == [("Create order", ORDER)]


def test_change_documents_give_releases_and_changes_of_lines(read):
    headers = "\n".join(f"100,EINKBELEG,{ORDER},{n},ANN,2024011{5 + n},120000" for n in (1, 2, 3))
    log = read(
        CDHDR=f"MANDT,OBJECTCLAS,OBJECTID,CHANGENR,USERNAME,UDATE,UTIME\n{headers}",
        CDPOS=f"""
            MANDT,OBJECTCLAS,OBJECTID,CHANGENR,TABNAME,TABKEY,FNAME,CHNGIND,VALUE_NEW,VALUE_OLD
            100,EINKBELEG,{ORDER},1,EKKO,100{ORDER},FRGKE,U,G,B
            100,EINKBELEG,{ORDER},1,EKKO,100{ORDER},FRGZU,U,XX,X
            100,EINKBELEG,{ORDER},2,EKPO,100{ORDER}00020,NETPR,U,2,1
            100,EINKBELEG,{ORDER},3,EKKO,100{ORDER},FRGZU,U,X,XX
        """,
    )
    changed = [step for step in steps(log) if re.search("(?i)release|price", step[0])]
    assert changed == [("Release order", ORDER), ("Change price", ORDER, TWENTY), ("Reset release", ORDER)]
    assert violated(log)["P2P-02"] == (ORDER,)


@needs_shared
@pytest.mark.parametrize(
    ("client", "facts"),
    [
        ("client375", (513, 54, 522, 482, 479, 469, 435, 434, 324)),
        ("client670", (234, 0, 245, 213, 204, 204, 214, 0, 182)),
    ],
)
def test_the_facts_of_the_teaching_system(client, facts):
    log = read_log(ERP / "sap-gbi" / client)
    types = log.object_types
    count = Counter(types.values())
    receipts = [o for o in types if types[o] == "goods receipt"]
    ordered = {o for e in log.events if "order" in map(types.get, e.objects) for o in e.objects}
    cleared = {o for e in log.events if e.activity in ("Pay", "Receive refund", "Clear invoice") for o in e.objects}
    assert (
        *(count["order"], table(log, "EKKO").faulty, count["order line"], join(log, "MSEG", "MKPF").matched),
        *(len(receipts), len({attributes(log, o)["order"] for o in receipts}), count["invoice"]),
        sum(types[o] == "invoice" for o in ordered),
        sum(types[o] == "invoice" and "clearing document" in attributes(log, o) for o in cleared),
    ) == facts


@needs_shared
def test_the_facts_of_order_to_cash():
    log = read_log(ERP / "sap-s4-o2c")
    count = Counter(log.object_types.values())
    assert (count["order"], count["delivery"], count["invoice"]) == (100, 86, 163)
    assert sum(event.activity == "Cancel invoice" for event in log.events) == 80
    lines = join(log, "outbound_delivery_items", "order line")
    assert (lines.matched, lines.respelled) == (137, 137)
    assert violated(log) == {}  # 121 lines look billed twice unless cancellations are netted


@needs_shared
def test_the_facts_of_adventureworks():
    log = read_log(ERP / "adventureworks")
    assert Counter(log.object_types.values()) == {"order": 4012, "order line": 8845}
    results = {r.control.id: (len(r.violated), r.tested) for r in check_controls(log, preset_controls(log))}
    assert results == {"P2P-18": (380, 8845), "P2P-19": (203, 203), "P2P-20": (0, 4012)}
    assert all(event.whole_day for event in log.events)


def test_the_command_tests_the_controls_that_come_along_and_reports_the_account(tmp_path):
    folder = write_tables(tmp_path / "sap", SAP)
    assert main(["check", str(folder), "--xlsx", str(tmp_path / "out.xlsx")]) == 0
    book = load_workbook(tmp_path / "out.xlsx")
    assert list(book["Rows by table"].values)[1] == ("EKKO", 3, 2, 0, 1, 0, 0)
    assert (book["Findings"].max_row, "Rows by join" in book) == (2, True)
    summary = {cell for row in book["Summary"].values for cell in row}
    assert {sha256(file.read_bytes()).hexdigest() for file in folder.iterdir()} < summary


def test_an_inner_folder_is_named_as_not_read(tmp_path):
    write_tables(tmp_path / "2023", SAP)
    (tmp_path / ".hidden").mkdir()
    assert remark(read_log(write_tables(tmp_path, SAP)), "an inner folder").examples == ("2023/",)
