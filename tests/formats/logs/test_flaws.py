"""Exports with ordinary flaws. Each is read rightly, or the account or a refusal says what is in doubt."""

from datetime import datetime

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from ocalign_core.formats.logs import ObjectColumn, StepColumn, TableMapping, read_mapping, write_mapping, zones
from tests.formats.logs.support import event, ocel, remark, utc, values
from tests.formats.logs.test_tables import as_bytes, workbook

A, B, C = "2024-01-15 08:00", "2024-01-16 09:00", "2024-01-17 10:00"


def table(*rows):
    return "".join(f"{row}\n" for row in rows)


def timed(header, *cells):
    """The steps a, b and c in the opposite order, so that only their times can put them right."""
    rows = [f"4501;{step};{own}" for step, own in zip("abc", cells, strict=False)]
    return table(f"Order;Activity;{header}", *reversed(rows))


def xes(*names, head="", more=lambda n: "", traces=("4501",), key="concept:name"):
    events = "".join(
        f'<event><string key="{key}" value="{name}"/><string key="code" value="{name.lower()}"/>'
        f'<date key="time:timestamp" value="2024-01-1{n}T08:00:00Z"/>{more(n)}</event>'
        for n, name in enumerate(names)
    )
    named = "".join(f'<trace><string key="concept:name" value="{trace}"/>{events}</trace>' for trace in traces)
    return f"<log>{head}{named}</log>"


def story(log):
    return " ".join(f"{own.activity}:{'+'.join(own.objects)}" for own in log.events)


ABC = "a:4501 b:4501 c:4501"
HEAD = "Order,Text,Activity,Time"
STORIES = {
    "backslash": (table(HEAD, f'4501,"\\"Rush\\", now",a,{A}', f'4501,"12\\"",b,{B}', f"4501,C:\\x,c,{C}"), ABC),
    "path": (table(HEAD, f'4501,"C:\\",a,{A}', f'4501,"D:\\x\\",b,{B}', f"4501,,c,{C}"), ABC),
    "stray quotes": (table(HEAD, f'4501,"Rush,a,{A}', f"4501,x,b,{B}", f'4501,12" pipe,c,{C}'), ABC),
    "real line break": (table(HEAD, f'4501,"one,\ntwo, 3, four, five",a,{A}', f"4501,,b,{B}", f"4501,,c,{C}"), ABC),
    "comma in a text": (
        table(HEAD, f"4501,Bolts,a,{A}", f"4501,Bolts, M8, blue,b,{B}", f"4501,Nuts,b,{C}"),
        "a:4501 b:4501 b:4501",
    ),
    "decimal comma": (table("Activity,Time,Net,Order,Note", f"a,{A},12,4501,", f"b,{B},12,50,4501,"), ABC[:13]),
    "second header": (table(HEAD, f"4501,,a,{A}", "TIME,ORDER,ACTIVITY,TEXT,User", f"{B},4501,b,,U1"), ABC[:13]),
    "headings": (table(HEAD, "4501,,,", f",,a,{A}", f",,b,{B}", "4502,,,", f",,a,{C}"), "a:4501 b:4501 a:4502"),
    "stray blank": (table(HEAD, f"4501,,a,{A}", f"4501,,b,{B}", f",,c,{C}"), "a:4501 b:4501 c:"),
    "further items": (table("Order,Item,Activity,Time", f"o1,i1,a,{A}", ",i2,,", "o1,i3,,"), "a:o1+i1+i2+i3"),
    "total": (table("Order,Item,Activity,Time", f"o1,i1,a,{A}", "Total,,,"), "a:o1+i1"),
    "floats": (table("Order,Line,Activity,Time", f"1.0,10.0,a,{A}", f"2.0,10.0,b,{B}"), "a:1+1/10 b:2+2/10"),
    "versions": (table("Order,Activity,Time", f"1.0,a,{A}", f"1.1,b,{B}"), "a:1.0 b:1.1"),
    "year": (table("MBLNR,MJAHR,Activity,Time", f"49,2023,a,{A}", f"49,2024,a,{B}"), "a:2023/49 a:2024/49"),
    "zero counts": (table("Order,Activity,Time", f"0,a,{A}", f"0,b,{B}", f"1,a,{C}"), "a:0 b:0 a:1"),
    "case columns": (table("Case ID,(case) Order type,case_region_code,Activity,Time", f"c1,ZA1,R1,a,{A}"), "a:c1"),
    "counter": (table("Order,Event ID,Activity,Time", f"o1,1,a,{A}", f"o2,1,a,{A}"), "a:o1 a:o2"),
    "stages": (
        table("Order,Activity,Event type,Time", f"o1,a,START,{A}", f"o1,a,COMPLETE,{B}", f"o1,b,START,{C}"),
        "a:o1 b (start):o1",
    ),
    "status": (table("Order,Activity,Status,Time", f"o1,a,started,{A}", f"o1,b,completed,{B}"), "a:o1 b:o1"),
    "open end": (timed("Start Timestamp;Complete Timestamp", f"{A};{A}", f"{B};NULL", f"{C};{C}"), ABC),
    "full time beside date": (timed("Date;Time", *(f"2024-01-15;2024-01-15 0{n}:00" for n in "789")), ABC),
    "step columns": (
        table(
            "Order;Due date;Made on;Made time;Paid on",
            "o1;20240101;20240115;09:00;00000000",
            "o2;;20240115;08:00;20240116",
        ),
        "Made on:o2 Made on:o1 Paid on:o2",
    ),
    "serial steps": (table("Order,paid_on,made_on,Net", "o1,45307,45306,45000"), "made_on:o1 paid_on:o1"),
    "ids of traces": (xes("a", more=lambda _: '<id key="identity:id" value="7"/>', traces="xy"), "a:x a:y"),
    "no stage": (
        xes("a", "b", more=lambda n: f'<string key="lifecycle:transition" value="{["None", "COMPLETE"][n]}"/>'),
        ABC[:13],
    ),
    "classifier": (xes("A", head='<classifier name="Activity" keys="code lifecycle:transition"/>'), "a:4501"),
    "resource classifier": (xes("A", head='<classifier name="Team" keys="code"/>'), "A:4501"),
    "key with a space": (xes("A", head='<classifier name="x" keys="what it is"/>', key="what it is"), "A:4501"),
    "no classifier": (xes("A", key="Activity"), "A:4501"),
    "spaces": (ocel(event(type="wash\xa0up\u200b ")), "wash up:c1"),
}
DAY = "2024-01-15"
TIMES = {
    "seconds": (timed("Date;Time", f"{DAY};30600", f"{DAY};36000"), utc(2024, 1, 15, 8, 30)),
    "minutes": (timed("Date;Time", f"{DAY};510", f"{DAY};570"), utc(2024, 1, 15, 8, 30)),
    "milliseconds": (timed("Date;Time", f"{DAY};30600000", f"{DAY};36000000"), utc(2024, 1, 15, 8, 30)),
    "SAP digits": (timed("UDATE;UTIME", "20240115;83000", "20240115;240000"), utc(2024, 1, 15, 8, 30)),
    "OData": (timed("Date;Time", "/Date(1705276800000)/;PT08H30M00S", f"{DAY};PT11H"), utc(2024, 1, 15, 8, 30)),
    "dummy date": (
        timed("Date;Time", *(f"{DAY}T00:00:00+00:00;12/30/1899 {n}:30 AM" for n in "89")),
        utc(2024, 1, 15, 8, 30),
    ),
    "constant clock": (timed("Date;Time", f"{DAY} 01:00;08:30", f"{DAY} 01:00;09:30"), utc(2024, 1, 15, 8, 30)),
    "hours": (timed("Date;Hour", f"{DAY};8", f"{DAY};3 PM"), utc(2024, 1, 15, 8)),
    "digits as decimals": (timed("Date", "15012024.0", "01022024.0"), utc(2024, 1, 15)),
    "grouped digits": (timed("Timestamp", "20,240,115,083,000", "20,240,116,083,000"), utc(2024, 1, 15, 8, 30)),
    "end of day": (timed("Time", f"{DAY}T24:00:00", "2024-01-16T00:00:00"), utc(2024, 1, 15, 23, 59, 59, 999_999)),
    "colon": (timed("Time", "15JAN24:08:30:00", "2024-01-15:09.30", "2024:01:15 10:00:00"), utc(2024, 1, 15, 8, 30)),
    "date in a zone": (timed("Time", f"{DAY}+01:00", "2024-01-16Z"), utc(2024, 1, 15)),
    "lost zero": (timed("Date", "1152024", "12012024"), utc(2024, 1, 15)),
    "short digits": (timed("Date", "991231", "240115"), utc(1999, 12, 31)),
    "digits with clock": (timed("Timestamp", "15012024083000", "01022024083000"), utc(2024, 1, 15, 8, 30)),
    "century digit": (timed("Date", "1240115", "1240201"), utc(2024, 1, 15)),
    "day of year": (timed("Date", "2024015", "2024366"), utc(2024, 1, 15)),
    "JD Edwards": (timed("Date", "124015", "124046"), utc(2024, 1, 15)),
    "ticks": (timed("Timestamp", "638409042000000000", "638409043000000000"), utc(2024, 1, 15, 8, 30)),
    "two spellings": (timed("Time", "15.01.2024", "01/16/2024", "02/01/2024"), utc(2024, 1, 15)),
    "summer": (timed("Time", "Mon Apr 01 09:30:00 BST 2024", "Mon Apr 01 09:00:00 GMT 2024"), utc(2024, 4, 1, 8, 30)),
    "region": (timed("Time", f"{DAY} 17:30 Asia/Tokyo", f"{DAY} 09:00 UTC"), utc(2024, 1, 15, 8, 30)),
    "one unknown zone": (timed("Time", f"{DAY} 08:30 IST", f"{DAY} 09:00 IST"), utc(2024, 1, 15, 8, 30)),
    "zone column": (
        timed("Time;TZ", "2024-07-15 10:30;CET", "2024-07-15 05:00;Eastern Standard Time", "2024-07-15 05:00;-05:00"),
        utc(2024, 7, 15, 8, 30),
    ),
    "already UTC": (timed("Time UTC;Time zone", f"{A};Asia/Tokyo", f"{B};UTC"), utc(2024, 1, 15, 8)),
    "fine": (timed("Time", *(f"{DAY} 08:00:00.000000{n}" for n in (4, 5, 6))), utc(2024, 1, 15, 8)),
    "fine and spelled": (
        timed("Time", *(f"15.01.2024 08:00:00,000000{n}" for n in (499, 500, 501))),
        utc(2024, 1, 15, 8),
    ),
    "fine numbers": (timed("Timestamp", *(f"170530560000000000{n}" for n in "123")), utc(2024, 1, 15, 8)),
    "fine JSON": (
        ocel(
            *(
                event(step, type=step, time=f"{DAY}T08:00:00.000000{n}Z")
                for step, n in zip("cba", (501, 500, 1), strict=True)
            )
        ),
        utc(2024, 1, 15, 8),
    ),
}
DOUBTS = {
    "clock": (timed("Date;Time", f"{DAY};30600", f"{DAY};54000"), "54000 in row 2 is then 15:00"),
    "two clocks": (timed("Date;Time", f"{DAY} 01:00;08:30", "2024-07-15 02:00;09:30"), "different times of day"),
    "no clock": (timed("Date;Time", f"{DAY};morning"), "“morning” in row 2"),
    "digits": (timed("Date", "01022024", "03022024"), "row 2, column “Date”: the date “03022024” is ambiguous"),
    "zone": (timed("Time", f"{A} IST", f"{B} GMT"), "row 3, column “Time”: “IST” stands for several"),
    "zone in a column": (timed("Time;Time zone", f"{A};Mars", f"{B};UTC"), "row 3, column “Time zone”: “MARS”"),
    "blanks": (table("Order,Item,Activity,Time", f"o1,i1,a,{A}", f",,b,{B}"), "row 3 is the first blank"),
    "renamed": (table(HEAD, f"4501,,a,{A}", "Invoice,Text,Activity,Time", f"9,,b,{B}"), "row 3: a second header"),
    "translated": (table(HEAD, f"4501,,a,{A}", "Beleg,Notiz,Aktivität,Zeit", f"9,,b,{B}"), "row 3: a second header"),
    "wide table": (
        table("Order,Made,Valued" + ",x" * 20, f"1,{A},{B}" + ",1" * 20),
        "may be steps, or mere attributes",
    ),
    "currency": (table("Order,Transaction currency,Date", f"1,EUR,{A}"), "no column looks like the activity"),
    "web archive": ("From: <x>\nSubject: y\nMIME-Version: 1.0\n", "MHTML"),
    "web page": ("\ufeff<HTML><body><table border=1>", "HTML"),
}
FLAWED = {name: content for cases in (STORIES, TIMES, DOUBTS) for name, (content, _) in cases.items()}


@pytest.mark.parametrize("name", STORIES)
def test_the_events_are_those_that_were_meant(read, name):
    content, expected = STORIES[name]
    assert story(read(content)) == expected


@pytest.mark.parametrize("name", TIMES)
def test_the_times_are_those_that_were_meant(read, name):
    content, first = TIMES[name]
    log = read(content)
    assert "".join(own.activity for own in log.events) == "abc"[: log.account.rows]
    assert log.events[0].time == first


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_named_with_its_row(refusal, name):
    content, words = DOUBTS[name]
    assert words in refusal(content)


@pytest.mark.parametrize(
    ("content", "words", "example"),
    [
        (STORIES["stray quotes"][0], "stray quotes", "lines 2 to 4"),
        (STORIES["comma in a text"][0], "taken as part of a cell", "row 3: Bolts, M8, blue"),
        (STORIES["second header"][0], "only a second header", "row 3: User"),
        (table(HEAD + ",Note", f"1,x,a,{A},", f"1,x,b,{B},,"), "may have shifted", "row 3"),
        (table("Order,Activity,Time,Text", f'1,a,{A},"x', f"1,b,{B},y", 'end"'), "look like rows", "lines 2 to 4"),
        (
            table("Order,Company code,Activity,Time", f"7,DE,a,{A}", f"7,FR,b,{B}"),
            "“per”",
            "7 occurs with DE and with FR",
        ),
        (
            table("Order,Activity,Time", f"71,a,{A}", f"open,a,{A}", f"open,b,{B}"),
            "“open” in",
            "it joins all its rows, from row 3",
        ),
        (ocel(event(objects=["7.0"]), objects=["7.0"]), "decimal numbers", "7.0"),
        (timed("Time", A, DAY), "only the date is known", "e1"),
        (
            timed("Time", "2024-03-01", "2024-04-01", "01/13/2024", "01/14/2024").replace(";c;", ";d;")
            + "1;e;01/15/2024",
            "swapped",
            "2024-04-01",
        ),
        (ocel(event(objects=["NULL"]), objects=["NULL"]), "no document", "NULL"),
        (
            xes("a").replace("</log>", '<event><string key="concept:name" value="b"/></event></log>'),
            "outside",
            "after trace 1",
        ),
    ],
)
def test_the_account_names_what_was_repaired_or_is_in_doubt(read, content, words, example):
    assert remark(read(content), words).examples == (example,)


@pytest.mark.parametrize("word", ["NULL", "nan", "0000000000", "0", "n.a.", "-1"])
def test_what_means_no_document_is_empty_unless_a_mapping_keeps_it(word, read):
    content = table("Order,Invoice,Activity,Time", f"A1,{word},a,{A}", f"A1,9401,b,{B}")
    log = read(content)
    assert story(log) == "a:A1 b:A1+9401"
    assert remark(log, "taken as empty").examples == (f"Invoice: {word}",)
    log = read(content, mapping=TableMapping("Activity", "Time", (ObjectColumn("Invoice"),)))
    assert story(log) == f"a:{word} b:9401"
    assert word in remark(log, "no document").reason


def test_a_mapping_settles_each_doubt_and_can_be_saved(read, tmp_path):
    content = table("Order,Co,Day,Clock,Net", f"7,DE,{DAY},30600,5", ",,2024-01-16,54000,5", f"7,FR,{DAY},45000,5")
    mapping = TableMapping(
        "",
        "",
        (ObjectColumn("Order", per=("Co",)),),
        steps=(StepColumn("Day", "a", "Clock"),),
        fill_down=("Order", "Co"),
        clock_unit="seconds",
    )
    write_mapping(mapping, tmp_path / "mapping")
    log = read(content, mapping=read_mapping(tmp_path / "mapping"))
    assert story(log) == "a:DE/7 a:FR/7 a:DE/7"
    assert [own.time.hour for own in log.events] == [8, 12, 15] and values(log, "Net") == [5, 5, 5]
    assert [log.sources[own.id][0].number for own in log.events] == [2, 4, 3]


def test_options_settle_zones_and_classifiers(read, refusal):
    assert read(DOUBTS["zone"][0], zones=["IST=Asia/Kolkata"]).events[0].time == utc(2024, 1, 15, 2, 30)
    assert story(read(STORIES["classifier"][0], classifier="concept:name")) == "A:4501"
    assert "Choose one of: Activity" in refusal(STORIES["classifier"][0], classifier="other")


def test_without_a_database_of_zones_the_refusal_says_so(read, refusal, monkeypatch):
    monkeypatch.setattr(zones, "_regions", dict)
    assert "no database of time zones" in refusal(TIMES["region"][0])
    assert read(TIMES["region"][0], zones=["Asia/Tokyo=+09:00"]).events[0].time == TIMES["region"][1]
    assert read(TIMES["summer"][0]).events[0].time == TIMES["summer"][1]


def test_a_workbook_may_count_its_days_from_1904(read):
    book = workbook(Log=[["Order", "Activity", "Date"], [1, "a", 43844.5], [1, "b", datetime(2024, 1, 16, 8)]])
    book.epoch = MAC_EPOCH
    assert [own.time for own in read(as_bytes(book)).events] == [utc(2024, 1, 15, 12), utc(2024, 1, 16, 8)]


def test_stages_in_an_object_centric_log_are_named(read):
    log = read(ocel(event(attributes=[{"name": "lifecycle", "value": "start"}])))
    assert remark(log, "“lifecycle” gives stages")


def test_placeholders_are_counted_by_their_cells(read):
    rows = [f"A{n},{word},a,{A}" for n, word in enumerate(["-", "-", "#N/A", "--", "9401", "9402"])]
    assert remark(read(table("Order,Invoice,Activity,Time", *rows)), "placeholder").amount == "4 cells"


def test_a_placeholder_under_two_types_is_counted_once_for_each_cell(read):
    cells = ["order,4501", "invoice,-", "order,-", "invoice,9401"]
    rows = [f"e{n // 2},a,{A},{own}" for n, own in enumerate(cells)]
    log = read(table("Event id,Activity,Time,Object type,Object id", *rows))
    assert (story(log), remark(log, "placeholder").amount) == ("a:4501 a:9401", "2 cells")


def test_a_placeholder_for_a_line_number_is_counted(read):
    columns = ObjectColumn("Order"), ObjectColumn("Line", within="Order")
    mapping = TableMapping("Activity", "Time", columns)
    log = read(table("Order,Line,Activity,Time", f"4501,10,a,{A}", f"4501,-,b,{B}"), mapping=mapping)
    assert (story(log), remark(log, "placeholder").amount) == ("a:4501+4501/10 b:4501", "1 cell")


@pytest.mark.parametrize("footer", ["End of report", "Page 1 of 1", "2 rows selected.", "```"])
def test_a_footer_is_no_further_document(read, footer):
    log = read(table("Order,Item,Activity,Time", f"o1,i1,a,{A}", f"o1,i1,b,{B}", ",i2,,", footer))
    assert story(log) == "a:o1+i1 b:o1+i1+i2"
    assert set(log.object_types) == {"o1", "i1", "i2"}


def test_a_further_document_may_be_words_where_others_are(read):
    log = read(table("Order,Item,Activity,Time", f"o1,Paper,a,{A}", ",Desk lamp,,"))
    assert story(log) == "a:o1+Paper+Desk lamp"


def test_a_type_with_a_split_accent_is_the_same_type(read):
    rows = f"e1,a,{A},re\u00e7u,4501", f"e2,b,{B},rec\u0327u,4501"
    assert read(table("Event id,Activity,Time,Object type,Object id", *rows)).object_types == {"4501": "reçu"}
