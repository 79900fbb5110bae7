import pytest

from tests.formats.logs.support import event, ocel, remark, utc


def table(*times):
    return "activity;time;order\n" + "".join(f"step {n};{time};o1\n" for n, time in enumerate(times))


def times(log):
    return [own.time for own in sorted(log.events, key=lambda own: own.activity)]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-25T20:30:00Z",
        "2024-03-25 21:30:00+01:00",
        "2024-03-25T21:30:00.0000000+0100",
        "2024-03-25T21:30+01",
        "2024-03-25 20:30 UTC",
        "2024-03-25 21:30:00 CET",
        "2024-03-25T21:30:00+01:00[Europe/Paris]",
        "Mon Mar 25 2024 22:30:00 GMT+0200 (Eastern European Standard Time)",
        "Mon, 25 Mar 2024 15:30:00 -0500",
        "Mon Mar 25 20:30:00 UTC 2024",
        "2024/3/25 20:30",
        "25.03.2024 20:30",
        "25.03.24, 20:30 Uhr",
        "25.3.2024 20.30.00",
        "25/03/2024 20h30",
        "3/25/2024 8:30:00 PM",
        "3/25/24 8:30\u202fp.m.",
        "25-MAR-24 08.30.00.000000 PM",
        "25MAR2024:20:30:00",
        "March 25th, 2024 at 8:30 pm",
        "Montag, 25. März 2024 20:30",
        "25 de marzo de 2024 20:30",
        "2024年3月25日 20:30",
        "2024-03-25-20.30.00",
        "20240325T203000Z",
        "20240325 203000",
        "20240325203000",
        "45376.8541666667",
        "45376,85417",
        "1711398600",
        "1711398600000",
    ],
)
def test_every_spelling_gives_the_same_instant(text, read):
    assert times(read(table(text))) == times(read(ocel(event(time=text)))) == [utc(2024, 3, 25, 20, 30)]


def test_midnight_and_noon_on_a_twelve_hour_clock(read):
    assert times(read(table("3/25/2024 12:05 AM", "3/25/2024 12:05 PM"))) == [utc(2024, 3, 25, h, 5) for h in (0, 12)]


@pytest.mark.parametrize(
    "text", ["2024-02-30", "2024-03-25 25:00", "00.00.0000", "0", "2024-03-25 10:00 later", "12:30"]
)
def test_what_is_no_time_is_dropped_and_shown(text, read):
    assert remark(read(table("2024-03-25", "2024-03-26", text)), "unreadable").examples == (f"row 4: {text}",)


def test_one_late_date_settles_the_order_for_the_whole_file(read):
    assert times(read(table("01/02/2024", "13/02/2024")))[0] == utc(2024, 2, 1)
    log = read(table("01/02/2024", "02/13/2024"))
    assert times(log)[0] == utc(2024, 1, 2)
    assert remark(log, "month, day, year").examples == ("01/02/2024",)


def test_ambiguous_dates_are_refused_with_the_option_that_settles_them(read, refusal):
    text = table("01/01/2024", "01/02/2024")
    message = refusal(text)
    assert "row 3" in message and "1 February 2024 or 2 January 2024" in message and "--date-order dmy" in message
    assert times(read(text, date_order="dmy"))[1] == utc(2024, 2, 1)
    assert times(read(text, date_order="mdy"))[1] == utc(2024, 1, 2)
    assert "--date-order" in refusal(ocel(event(time="01/02/2024")))


def test_a_short_year_may_stand_first(read, refusal):
    assert "--date-order ymd" in refusal(table("24/03/25"))
    assert times(read(table("24/03/25"), date_order="ymd")) == [utc(2024, 3, 25)]


def test_dates_in_both_orders_are_refused_until_one_is_chosen(read, refusal):
    text = table("13/01/2024", "01/14/2024")
    assert "different orders" in refusal(text)
    log = read(text, date_order="dmy")
    assert times(log) == [utc(2024, 1, 13), utc(2024, 1, 14)]
    assert remark(log, "different orders").examples == ("01/14/2024",)


def test_dates_with_points_have_the_day_first_and_the_account_says_so(read):
    log = read(table("01.02.2024"))
    assert times(log) == [utc(2024, 2, 1)] and remark(log, "day, month, year")


@pytest.mark.parametrize(
    "numbers", [("605", "45000", "90000"), ("605", "45,000", "90,000"), ("605", "45 000", "90 000")]
)
def test_counters_are_not_taken_for_spreadsheet_dates(numbers, read):
    assert [own.timestamp() for own in times(read(table(*numbers)))] == [605, 45000, 90000]


@pytest.mark.parametrize(("day", "clock"), [("20240325", "083000"), ("25.03.2024", "8:30"), ("45376", "0.354166667")])
def test_date_and_time_of_day_may_have_a_column_each(day, clock, read):
    assert times(read(f"Activity;UDATE;UTIME;EBELN\nwash;{day};{clock};45001\n")) == [utc(2024, 3, 25, 8, 30)]
