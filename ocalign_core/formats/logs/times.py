"""Reading all the times of a file together, since only together do they show how they are spelled."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

import msgspec

from ocalign_core.formats.logs.options import DATE_ORDERS, DateOrder
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.support.errors import InputError

_GROUPED = r"\d{1,3}(?:[.,\s]\d{3}){0,5}"
_NUMBER = r"\d{1,19}(?:[.,]\d{1,20})?|" + _GROUPED
_COMPACT = r"((?:19|20)\d\d[01]\d[0-3]\d)(\d{4}|\d{6}(?:[.,]\d+)?)?"
_UNIX, _EXCEL = datetime(1970, 1, 1, tzinfo=UTC), datetime(1899, 12, 30)
# The numbers that each unit covers. A spreadsheet's days are those from 1970 to 2099.
_UNITS = {
    "seconds": (0, 10**11, 1),
    "milliseconds": (10**11, 10**14, 10**3),
    "microseconds": (10**14, 10**17, 10**6),
    "nanoseconds": (10**17, 10**19, 10**9),
}
_EXCEL_DAYS = 25569, 73051
_JULIAN_1970, _CENTURY = 2440587.5, 36525  # SQLite has no type for times, and may hold them as Julian days


class AmbiguousDatesError(InputError):
    """Dates such as 01/02/2024. `readings` says what the `example` means in each order that is possible."""

    example: str
    readings: dict[DateOrder, date]


class WholeDay(datetime):
    """The start of a day, where a file gives the date alone."""


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def standard_time(value: object) -> datetime | None:
    """A time as RFC 3339 spells it, with or without a zone."""
    try:
        return msgspec.convert(value, datetime)
    except (msgspec.ValidationError, UnicodeError):
        return None


def read_times(texts: Iterable[str], order: DateOrder | None, remarks: Remarks) -> dict[str, datetime]:
    """The time of each text that is one, with a zone only where it names one. Refuses to guess day and month.

    A date without a time of day is a `WholeDay`.
    """
    times: dict[str, datetime] = {}
    numbers, spelled = [], []
    is_number = re.compile(_NUMBER).fullmatch
    for text in dict.fromkeys(texts):
        if text[4:5] == "-" and (moment := standard_time(text)):
            times[text] = moment
        elif is_number(text.strip()):
            numbers.append(text)
        else:
            spelled.append(text)
    if spelled:
        times |= _read_spelled(spelled, order, remarks)
    if numbers:
        times |= _read_numbers(numbers, len(times), remarks)
    return times


def _read_spelled(texts: list[str], given: DateOrder | None, remarks: Remarks) -> dict[str, datetime]:
    from ocalign_core.formats.logs.spellings import date_readings, split_moment

    parts = {text: split for text in texts if (split := split_moment(text.strip()))}
    examples = {day: text for text, (day, _) in reversed(parts.items())}
    readings = {day: found for day in reversed(examples) if (found := date_readings(day))}
    order = given or _settle_order({examples[day]: found for day, found in readings.items()}, remarks)
    days = {day: found[order] for day, found in readings.items() if order in found}
    return {text: _moment(days[day], clock) for text, (day, clock) in parts.items() if day in days}


def _moment(day: date, clock: time | None) -> datetime:
    return WholeDay(day.year, day.month, day.day) if clock is None else datetime.combine(day, clock)


def _settle_order(readings: dict[str, dict[DateOrder, date]], remarks: Remarks) -> DateOrder:
    unclear = {text: found for text, found in readings.items() if len(set(found.values())) > 1}
    orders = [order for order in DATE_ORDERS if all(order in found for found in readings.values())]
    if "dmy" in orders and all(re.match(r"\D*\d+\. ?\d+\.", text) for text in unclear):
        orders = ["dmy"]  # no country that writes dates with points puts the month first
    if not orders:
        first = min(readings, key=lambda text: len(readings[text]))
        other = next(text for text, found in readings.items() if next(iter(readings[first])) not in found)
        problem = f"the dates “{first}” and “{other}” have day and month in different orders"
        raise _ambiguous(problem, first, readings[other] | readings[first], remarks)
    for text, found in unclear.items():
        if len({found[order] for order in orders}) > 1:
            meanings = " or ".join(dict.fromkeys(in_words(found[order]) for order in orders))
            problem = f"the date “{text}” is ambiguous: it could be {meanings}, and no other date settles it"
            raise _ambiguous(problem, text, {order: found[order] for order in orders}, remarks)
    if unclear:
        remarks.add("noted", "file", f"dates are read as {DATE_ORDERS[orders[0]]}", next(iter(unclear)))
    return orders[0]


def _ambiguous(problem: str, example: str, readings: dict[DateOrder, date], remarks: Remarks) -> AmbiguousDatesError:
    options = " or ".join(f"--date-order {order}" for order in readings)
    error = AmbiguousDatesError(f"{problem}. Say which order is meant with {options}", remarks.file)
    error.example, error.readings = example, readings
    return error


def _read_numbers(texts: list[str], others: int, remarks: Remarks) -> dict[str, datetime]:
    """Numbers are read in the one way that fits most of them, so that a stray 0 is no time among real ones."""
    from ocalign_core.formats.logs.spellings import date_readings, time_of_day

    grouped = any(map(str.isdigit, texts)) and all(map(re.compile(_GROUPED).fullmatch, texts))
    values = {text: float(re.sub(r"\D", "", text) if grouped else _plain_number(text)) for text in texts}
    compact = {text: found for text in texts if (found := re.fullmatch(_COMPACT, text.strip()))}
    days = [text for text, value in values.items() if _EXCEL_DAYS[0] <= value < _EXCEL_DAYS[1]]
    most = 0.8 * sum(1 for value in values.values() if value)
    if compact and len(compact) >= most:
        dates = {day: date_readings(day).get("ymd") for day in {found[1] for found in compact.values()}}
        return {
            text: _moment(day, clock if found[2] else None)
            for text, found in compact.items()
            if (day := dates[found[1]]) and (clock := time_of_day((found[2] or "0")[:6]))
        }
    if days and len(days) >= most:
        remarks.add("noted", "file", "numbers are read as spreadsheet dates", days[0])
        return {text: _spreadsheet_time(text, values[text]) for text in days}
    julian = {text: value - _JULIAN_1970 for text, value in values.items() if 0 <= value - _JULIAN_1970 < _CENTURY}
    if len(julian) >= most and not all(values[text].is_integer() for text in julian):
        remarks.add("noted", "file", "numbers are read as Julian days", next(iter(julian)))
        return {text: _UNIX + timedelta(seconds=round(since * 86400)) for text, since in julian.items()}
    middle = sorted(values.values())[len(values) // 2]
    unit, (low, high, per_second) = next((item for item in _UNITS.items() if middle < item[1][1]), ("", (0, 0, 1)))
    if (middle < 10**8 and others) or not unit:  # small numbers among real dates are placeholders
        return {}
    remarks.add("noted", "file", f"numbers are read as {unit} since 1970", texts[0])
    low = low or (10**8 if middle >= 10**9 else 0)
    return {text: _UNIX + timedelta(seconds=v / per_second) for text, v in values.items() if low <= v < high}


def _plain_number(text: str) -> str:
    parts = re.split("[.,]", "".join(text.split()))
    return ".".join(parts) if len(parts) == 2 else "".join(parts)


def _spreadsheet_time(text: str, days: float) -> datetime:
    """A spreadsheet cannot tell midnight from a bare date. The whole day is true of both."""
    # With few decimals, 08:00 would come out as 07:59:59.7.
    moment = _EXCEL + timedelta(seconds=round(days * 86400, 3 if len(text) > 14 else 0))
    return _moment(moment, None) if days.is_integer() else moment
