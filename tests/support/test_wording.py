from datetime import UTC, datetime, timedelta, timezone

import pytest

from ocalign_core.support.wording import counted, day, listed, moment


@pytest.mark.parametrize(
    ("count", "noun", "text"),
    [
        (1, "event", "1 event"),
        (0, "event", "0 events"),
        (2400, "activity", "2,400 activities"),
        (2, "day", "2 days"),
        (2, "mismatch", "2 mismatches"),
    ],
)
def test_a_count_agrees_with_its_noun(count, noun, text):
    assert counted(count, noun) == text


@pytest.mark.parametrize(
    ("names", "text"),
    [("", ""), ("a", "a"), ("ab", "a and b"), ("abcd", "a, b, c and d"), ("abcdef", "a, b, c and 3 more")],
)
def test_a_long_list_is_cut_short(names, text):
    assert listed(list(names)) == text


def test_a_time_keeps_its_seconds_and_offset_where_it_has_them():
    assert moment(datetime(2024, 1, 31, 14, 5, tzinfo=UTC)) == "2024-01-31 14:05"
    assert moment(datetime(2024, 1, 31, 14, 5, 9, tzinfo=timezone(timedelta(hours=2)))) == "2024-01-31 14:05:09 +0200"


@pytest.mark.parametrize(
    ("later", "clock"),
    [(60, "09:01"), (30, "09:00:30"), (0.25, "09:00:00.250"), (0.00025, "09:00:00.000250"), (0, "09:00")],
)
def test_a_clock_has_the_digits_that_tell_two_times_apart(later, clock):
    time = datetime(2024, 1, 31, 9, tzinfo=UTC)
    assert day(time + timedelta(seconds=later), time) == f"31 Jan 2024 at {clock}"


def test_a_mere_order_is_never_shown_as_a_date():
    time = datetime.fromtimestamp(2, UTC)
    assert (day(time, time), moment(time)) == ("an unknown date", "no date")
