from datetime import UTC, datetime, timedelta, timezone

import pytest

from ocalign_core.support.wording import counted, listed, moment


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
