"""Reading all the times of a file together, since only together do they show how they are spelled."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated

import msgspec

from ocalign_core.formats.logs.options import DATE_ORDERS, DateOrder
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.zones import NamedZone, in_zone, unknown_zone, zone_named
from ocalign_core.support.errors import InputError

_GROUPED = r"\d{1,3}(?:[.,\s]\d{3}){0,5}"
_NUMBER = r"\d{1,19}(?:[.,]\d{1,20})?|" + _GROUPED
_COMPACT = r"((?:19|20)\d\d[01]\d[0-3]\d)(\d{4}|\d{6}(?:[.,]\d+)?)?"
# Digits without separators, whose day and month may stand in either order. A spreadsheet takes a leading zero off.
_DIGIT_DATES = (
    r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)((?:[0-2]\d[0-5]\d)(?:[0-5]\d)?)?",
    r"(\d?\d)(\d\d)(\d\d)([0-2]\d[0-5]\d(?:[0-5]\d)?)?",
    r"1(\d\d)([01]\d)([0-3]\d)()",  # IBM's, with a digit for the century
)
_DAY_OF_YEAR = r"(1|19|20)(\d\d)([0-3]\d\d)"  # JD Edwards writes 1 for 20
_FINER = re.compile(r":\d\d[.,]\d{6}(\d{1,3})")
_UNIX, _EXCEL = datetime(1970, 1, 1, tzinfo=UTC), datetime(1899, 12, 30)
# The numbers that each unit covers. A spreadsheet's days are those from 1970 to 2099.
_UNITS = {
    "seconds": (0, 10**11, 1),
    "milliseconds": (10**11, 10**14, 10**3),
    "microseconds": (10**14, 10**17, 10**6),
    "nanoseconds": (10**17, 10**19, 10**9),
}
_EXCEL_DAYS, _DAYS_TO_1904 = (25569, 73051), 1462
_LIKELY_SECONDS = 631152000, 2208988800  # 1990 to 2040
# Windows counts tenths of microseconds: for files from 1601, and in .NET from the year 1.
_TICKS = {datetime(1601, 1, 1, tzinfo=UTC): (1.2e17, 1.5e17), datetime(1, 1, 1): (6.2e17, 6.6e17)}
_JULIAN_1970, _CENTURY = 2440587.5, 36525  # SQLite has no type for times, and may hold them as Julian days

_Readings = dict[str, dict[DateOrder, date]]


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


def regular_times(texts: Sequence[str]) -> list[datetime] | None:
    """The times, if all are standard, have a zone, and are no finer than microseconds."""
    try:
        times = msgspec.convert(texts, list[Annotated[datetime, msgspec.Meta(tz=True)]])
    except (msgspec.ValidationError, UnicodeError):
        return None
    return None if any(text[26:27].isdigit() for text in texts) else times


def nanoseconds(text: str) -> int | None:
    """How far a time lies from its nearest microsecond, if it has the digits. That orders times that seem equal."""
    if found := _FINER.search(text):
        rest = int(found[1].ljust(3, "0"))
        return rest if rest < 500 else rest - 1000
    return int(text[-3:]) if len(text) == 19 and text.isdecimal() else None


def read_times(
    texts: Iterable[str], order: DateOrder | None, remarks: Remarks, zones: Sequence[str] = (), from_1904: bool = False
) -> dict[str, datetime]:
    """The time of each text that is one, with a zone only where it names one. Refuses to guess day and month.

    A date without a time of day is a `WholeDay`. `zones` say what unknown zones mean, as in `IST=+05:30`.
    `from_1904` is where a workbook starts to count days.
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
        read = _read_spelled({text: text for text in spelled}, order, remarks)
        _note_swapped(list(times), read, remarks)
        times |= read
        _settle_zones(times, zones, remarks)
    if numbers:
        plain = {text: _undressed(text) for text in numbers}
        spellings = list(dict.fromkeys(plain.values()))
        try:
            read = _read_digits(spellings, order, remarks) or _read_numbers(spellings, len(times), remarks, from_1904)
        except AmbiguousDatesError as error:
            error.example = next(text for text, own in plain.items() if own == error.example)
            raise
        times |= {text: read[own] for text, own in plain.items() if own in read}
    return times


def _undressed(number: str) -> str:
    """Without the separators of thousands, and the decimal zero that pandas adds."""
    if number.isdecimal():
        return number
    return (
        re.sub(r"\D", "", number)
        if re.fullmatch(r"\d{1,3}(?:\D\d{3}){2,}", number)
        else re.sub(r"(?<=\d{6})\.0$", "", number)
    )


def _read_spelled(texts: dict[str, str], given: DateOrder | None, remarks: Remarks) -> dict[str, datetime]:
    """`texts` has the spelling to read for each."""
    from ocalign_core.formats.logs.spellings import date_readings, split_moment

    parts = {text: split for text, spelling in texts.items() if (split := split_moment(spelling.strip()))}
    examples = {day: text for text, (day, _) in reversed(parts.items())}
    readings = {examples[day]: found for day in reversed(examples) if (found := date_readings(day))}
    days = _settled_days(readings, given, remarks)
    return {text: _moment(own, clock) for text, (day, clock) in parts.items() if (own := days.get(examples[day]))}


def _settled_days(readings: _Readings, given: DateOrder | None, remarks: Remarks) -> dict[str, date]:
    """One order for all, if one fits. A file that was put together from several may have one for each spelling."""
    if not readings or (given in _orders(readings) if given else _orders(readings)):
        order = given or _settle_order(readings, remarks)
        return {text: found[order] for text, found in readings.items()}
    spellings: dict[str, _Readings] = {}
    for text, found in readings.items():
        spellings.setdefault(re.sub(r"\D*\d*(\D?).*", r"\1", text, count=1), {})[text] = found
    days = {}
    for own in spellings.values():
        shown = _orders(own) if len(spellings) > 1 else []
        chosen = shown[0] if len(shown) == 1 else given or _settle_order(own, remarks)
        for text, found in own.items():
            if chosen in found or len(set(found.values())) == 1:
                days[text] = found[chosen] if chosen in found else next(iter(found.values()))
    odd = [text for text in days if (given or "mdy") not in readings[text]]
    if odd:
        reason = "the dates have day and month in different orders; each is read as its spelling shows"
        remarks.add("repaired", "file", reason, odd[0])
    return days


def _orders(readings: _Readings) -> list[DateOrder]:
    return [order for order in DATE_ORDERS if all(order in found for found in readings.values())]


def _note_swapped(standard: list[str], spelled: dict[str, datetime], remarks: Remarks) -> None:
    """A spreadsheet with another country's settings turns 03/01 into the wrong date, and leaves 13/01 as text."""
    early = [text for text in spelled if text[4:5] == "-"] + standard
    texts = [moment for text, moment in spelled.items() if text[4:5] != "-"]
    if min(len(early), len(texts)) > 1 and all(m.day > 12 for m in texts) and all(t[8:10] <= "12" for t in early):
        reason = "only dates up to the 12th are spelled with the year first, so a spreadsheet may have swapped"
        remarks.add("noted", "file", f"{reason} their day and month. Compare them with the source", early[0])


def _settle_zones(times: dict[str, datetime], given: Sequence[str], remarks: Remarks) -> None:
    named = {text: moment.tzinfo.name for text, moment in times.items() if isinstance(moment.tzinfo, NamedZone)}
    if not named:
        return
    beside = {"cdt"} if any("cdt" in text.lower() for text in times) else set()
    examples = {name: text for text, name in reversed(named.items())}
    zones = {name: zone_named(name, beside, given) for name in examples}
    for name in [name for name, zone in zones.items() if zone is None]:
        if len(zones) > 1 or any(moment.tzinfo and text not in named for text, moment in times.items()):
            raise unknown_zone(name, examples[name], remarks.file)
        remarks.add(
            "noted", "file", "all times are in one zone that is not known; they are taken as UTC", examples[name]
        )
    times.update((text, in_zone(times[text], zones[name])) for text, name in named.items())


def _moment(day: date, clock: time | None) -> datetime:
    return WholeDay(day.year, day.month, day.day) if clock is None else datetime.combine(day, clock)


def _settle_order(readings: _Readings, remarks: Remarks) -> DateOrder:
    unclear = {text: found for text, found in readings.items() if len(set(found.values())) > 1}
    orders = _orders(readings)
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


def _read_digits(texts: list[str], given: DateOrder | None, remarks: Remarks) -> dict[str, datetime]:
    """Dates such as 28012024 or 124015. Nothing, if the numbers are more likely to count days or seconds."""
    from ocalign_core.formats.logs.spellings import date_readings

    digits = [text for text in texts if text.isdecimal() and int(text)]
    if not digits or len(digits) < 0.8 * len([text for text in texts if text.strip("0")]):
        return {}
    middle = sorted(map(int, digits))[len(digits) // 2]
    if middle < 10**5 or any(_LIKELY_SECONDS[0] < middle / 1000**n < _LIKELY_SECONDS[1] for n in range(4)):
        return {}
    most = 0.8 * len(digits)
    if sum(1 for text in digits if re.fullmatch(_COMPACT, text) and date_readings(text[:8])) >= most:
        return {}
    counted = _days_of_year(digits)
    for pattern in _DIGIT_DATES:
        parts = {text: found.groups("") for text in digits if (found := re.fullmatch(pattern, text))}
        century = "20" if pattern[0] == "1" else ""
        days = {text: f"{century}{a:0>2}/{b}/{c}" for text, (a, b, c, _) in parts.items()}
        readings = {day: date_readings(day) for day in set(days.values())}
        fit = max(sum(order in readings[day] for day in days.values()) for order in DATE_ORDERS)
        if fit >= max(most, len(counted)):
            remarks.add("noted", "file", "numbers are read as dates without separators", digits[0])
            return _read_spelled({text: f"{day} {parts[text][3]}" for text, day in days.items()}, given, remarks)
    if len(counted) < most:
        return {}
    remarks.add("noted", "file", "numbers are read as a year and a day of the year", next(iter(counted)))
    return counted


def _days_of_year(texts: list[str]) -> dict[str, datetime]:
    days = {}
    for text in texts:
        if found := re.fullmatch(_DAY_OF_YEAR, text):
            year = int(("20" if found[1] == "1" else found[1]) + found[2])
            if (day := date(year, 1, 1) + timedelta(int(found[3]) - 1)).year == year:
                days[text] = _moment(day, None)
    return days


def _read_numbers(texts: list[str], others: int, remarks: Remarks, from_1904: bool) -> dict[str, datetime]:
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
        remarks.add("noted", "file", f"numbers are read as spreadsheet dates{' from 1904' * from_1904}", days[0])
        return {text: _spreadsheet_time(text, values[text] + _DAYS_TO_1904 * from_1904) for text in days}
    julian = {text: value - _JULIAN_1970 for text, value in values.items() if 0 <= value - _JULIAN_1970 < _CENTURY}
    if len(julian) >= most and not all(values[text].is_integer() for text in julian):
        remarks.add("noted", "file", "numbers are read as Julian days", next(iter(julian)))
        return {text: _UNIX + timedelta(seconds=round(since * 86400)) for text, since in julian.items()}
    middle = sorted(values.values())[len(values) // 2]
    for start, (first, last) in _TICKS.items():
        if first < middle < last:
            remarks.add("noted", "file", f"numbers are read as ticks since the year {start.year}", texts[0])
            ticks = [text for text in texts if text.isdecimal() and first < values[text] < last]
            return {text: start + timedelta(microseconds=int(text) // 10) for text in ticks}
    unit, (low, high, per_second) = next((item for item in _UNITS.items() if middle < item[1][1]), ("", (0, 0, 1)))
    if (middle < 10**8 and others) or not unit:  # small numbers among real dates are placeholders
        return {}
    reading = "are no dates, and give only the order" if middle < 365 * 86400 else f"are read as {unit} since 1970"
    remarks.add("noted", "file", f"numbers {reading}", texts[0])
    low = low or (10**8 if middle >= 10**9 else 0)
    exact = {text: int(text) if text.isdecimal() else value for text, value in values.items() if low <= value < high}
    return {text: _UNIX + timedelta(microseconds=value * 10**6 // per_second) for text, value in exact.items()}


def _plain_number(text: str) -> str:
    parts = re.split("[.,]", "".join(text.split()))
    return ".".join(parts) if len(parts) == 2 else "".join(parts)


def _spreadsheet_time(text: str, days: float) -> datetime:
    """A spreadsheet cannot tell midnight from a bare date. The whole day is true of both."""
    # With few decimals, 08:00 would come out as 07:59:59.7.
    moment = _EXCEL + timedelta(seconds=round(days * 86400, 3 if len(text) > 14 else 0))
    return _moment(moment, None) if days.is_integer() else moment
