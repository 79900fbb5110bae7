"""The ways in which people and programs spell one date or one time of day."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from ocalign_core.formats.logs.options import ClockUnit, DateOrder
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.zones import HOURS, NamedZone, fixed_zone

# Any other word of a zone's shape is one too, unless it is a month or a weekday.
_ZONE = rf"[a-z]+/[a-z_/-]*[a-z]|{'|'.join(HOURS)}|(?!oct|okt|sept|set|sat|out|ott|mrt|aout|maart)[a-z]{{2,4}}t"
_AFTER_CLOCK = (
    r"(?:\s*([ap])\.?\s?m\b\.?|\s*(?:uhr|h)\b)?"
    rf"\s*((?:(?:{_ZONE})\b)?(?:\s*[+-]\d\d?(?::?\d\d)?(?!\d))?)(?:\s*\([^()]*\)|\[[^\]]*\])?"
)
_CLOCK = re.compile(r"(?<![\d:])t?(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,:](\d+))?)?" + _AFTER_CLOCK)
# 08.30.00, 083000 and 8 pm could be anything, so they count only after a whole date.
_BARE_CLOCK = re.compile(
    r"(?:\d{8}|\d+[-./]\w+[-./]\d+|\d+[a-z]{3}\d+)"
    r"([\s,t_-]+(\d\d?)(?:[.-]?(\d\d)|(?=\s*[ap]\.?m))(?:[.-]?(\d\d)(?:[.,](\d+))?)?" + _AFTER_CLOCK + ")"
)
_COLON_AFTER_DATE = re.compile(
    r"^(\d+[-./]\w+[-./]\d+|\d+[a-z]{3}\d+|\d{8}|\d{4}:\d\d:\d\d(?= ))(?::|(?<=:\d\d) )(?=\d)"
)
_DAY_IN_ZONE = re.compile(r"(\d{4}-\d\d-\d\d)(?:z|\+(?:0\d|1[0-4]):(?:00|30|45))")
# OData, as SAP's gateway speaks it.
_ODATA_DATE = re.compile(r"\\?/date\((-?\d{1,14})([+-]\d{4})?\)\\?/")
_ODATA_CLOCK = re.compile(r"p(?:0+d)?t(?=\d)(?:(\d\d?)h)?(?:(\d\d?)m)?(?:(\d\d?)(?:\.(\d+))?s)?")
_PER_SECOND: dict[ClockUnit, float] = {"minutes": 1 / 60, "seconds": 1, "milliseconds": 1000}
_ENOUGH_CLOCKS = 20  # so many counts are hardly ever all valid as hours, minutes and seconds
# Chinese, Japanese and Korean name the half of the day before the clock.
_HALVES = {"am": "am", "上午": "am", "午前": "am", "오전": "am", "pm": "pm", "下午": "pm", "午後": "pm", "오후": "pm"}
_HALF_FIRST = re.compile(rf"(?<![a-z])({'|'.join(_HALVES)})\s*(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)")
# English, German, French, Spanish, Italian, Dutch and Portuguese. Any unambiguous start of a name will do.
_MONTHS = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_FILLERS = frozenset(
    {"st", "nd", "rd", "th", "er", "of", "at", "um", "de", "à", "om", "t", "年", "月", "日", "년", "월", "일"}
)
_LONGEST = 100
MIDNIGHT = time()


def split_moment(text: str) -> tuple[str, time | None] | None:
    """The date, still as text, and the time of day if there is one. Its zone may be a `NamedZone`."""
    if len(text) > _LONGEST:
        return None
    text = _COLON_AFTER_DATE.sub(lambda found: found[1].replace(":", "-") + " ", _with_half_last(text.lower()))
    if found := len(text) < 17 and _DAY_IN_ZONE.fullmatch(text):
        return found[1], None
    if found := text[-1:] == "/" and _ODATA_DATE.fullmatch(text):
        since = timedelta(milliseconds=max(-(10**13), int(found[1])))
        moment = (datetime(1970, 1, 1, tzinfo=UTC) + since).astimezone(fixed_zone(found[2] or "z") or UTC)
        return str(moment.date()), moment.timetz() if found[2] else moment.time()
    if found := _CLOCK.search(text):
        day, clock = f"{text[: found.start()]} {text[found.end() :]}", _clock(*found.groups())
    elif found := _BARE_CLOCK.fullmatch(text):
        day, clock = text[: found.start(1)], _clock(*found.groups()[1:])
    else:
        return text, None
    return None if clock is None else (day, clock)


def time_of_day(text: str) -> time | None:
    """A cell that holds only a time: 8:30 pm, SAP's 083000, or a spreadsheet's share of a day."""
    if len(text) > _LONGEST:
        return None
    text = _with_half_last(text.lower())
    if found := _ODATA_CLOCK.fullmatch(text):
        return _clock(found[1] or "0", found[2], found[3], found[4], None, "")
    if found := _CLOCK.search(text):
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        # A word that we do not know may mean "afternoon".
        clock = None if any(map(str.isalpha, rest)) and not date_readings(rest) else _clock(*found.groups())
        return None if clock and isinstance(clock.tzinfo, NamedZone) else clock
    if found := re.fullmatch(r"(\d\d?)\s*([ap])\.?m\.?", text):
        return _clock(found[1], None, None, None, found[2], "")
    if re.fullmatch(r"0[.,]\d+", text):
        seconds = min(86399, round(float(text.replace(",", ".")) * 86400))
        return time(seconds // 3600, seconds // 60 % 60, seconds % 60)
    # Four digits are hours and minutes. A spreadsheet takes the leading zero off six.
    found = re.fullmatch(r"(\d\d?)\.?(\d\d)\.?(\d\d)", text) or re.fullmatch(r"(\d\d?)\.?(\d\d)()", text)
    return _clock(found[1], found[2], found[3], None, None, "") if found else time() if text == "0" else None


def times_of_day(
    cells: Iterable[str], unit: ClockUnit | None = None, remarks: Remarks | None = None
) -> dict[str, time | None]:
    """A column's times. Its numbers count a `unit` since midnight, if one is given or nothing else fits them."""
    distinct = set(cells)
    numbers = _clock_numbers(distinct)
    times = _as_digits(numbers)
    if not unit and _misfits(times) and (unit := _fitting_unit(numbers)) and remarks:
        remarks.add("noted", "file", f"times of day are read as {unit} since midnight", max(numbers, key=int))
    if unit:
        times = {cell: _since_midnight(int(cell) / _PER_SECOND[unit]) for cell in numbers}
    return times | {cell: time_of_day(cell) for cell in distinct - numbers}


def rival_clock_unit(cells: Iterable[str]) -> ClockUnit | None:
    """The unit that fits a column as well as its digits do: 30600 is 03:06:00, or 08:30 in seconds."""
    numbers = _clock_numbers(set(cells))
    return _fitting_unit(numbers) if len(numbers) < _ENOUGH_CLOCKS and not _misfits(_as_digits(numbers)) else None


def _clock_numbers(cells: set[str]) -> set[str]:
    return {cell for cell in cells if cell.isdecimal() and len(cell) < 10}


def _as_digits(numbers: set[str]) -> dict[str, time | None]:
    """Beside 83000, the cell 1500 is 00:15:00, which has lost its zeros to a spreadsheet."""
    if all(len(cell) <= 2 for cell in numbers):
        return {cell: time_of_day(f"{cell}:00") for cell in numbers}
    digits = 6 if any(len(cell) in (5, 6) for cell in numbers) else 4
    with suppress(ValueError):  # the quick way, for a column that holds nothing else
        if digits == 6 and all(len(cell) == 6 and cell < "24" for cell in numbers):
            return {cell: time.fromisoformat(cell) for cell in numbers}
    return {cell: time_of_day(cell.zfill(digits)) for cell in numbers}


def _misfits(times: dict[str, time | None]) -> bool:
    """A stray cell among many does not count."""
    return 10 * list(times.values()).count(None) > len(times)


def _fitting_unit(numbers: set[str]) -> ClockUnit | None:
    """A count has no zeros in front, and some time of the day lies after one at night."""
    if not numbers or any(len(cell) > 1 and cell[0] == "0" for cell in numbers):
        return None
    latest = max(map(int, numbers))
    return next((unit for unit, per_second in _PER_SECOND.items() if 3600 < latest / per_second <= 86400), None)


def _since_midnight(seconds: float) -> time | None:
    if seconds >= 86400:
        return time.max if seconds == 86400 else None
    return (datetime.min + timedelta(seconds=seconds)).time()


def _with_half_last(text: str) -> str:
    return _HALF_FIRST.sub(lambda found: f" {found[2]} {_HALVES[found[1]]} ", text)


def date_readings(text: str) -> dict[DateOrder, date]:
    """What a date means in each order in which it is valid. One that shows its order means the same in all."""
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    months = [month for word in words if (month := _month(word))]
    if len(words) > 1 + bool(months) or (words and not months and not text.lstrip()[:1].isalpha()):
        return {}  # only a weekday may be unknown to us
    if months and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _in_every_order(year, str(months[-1]), day)
    if len(numbers) == 1 and len(numbers[0]) == 8 and not words:
        return _in_every_order(numbers[0][:4], numbers[0][4:6], numbers[0][6:])
    if len(numbers) != 3:
        return {}
    a, b, c = numbers
    if len(a) == 4 or "年" in text:
        return _in_every_order(a, b, c)
    readings: dict[DateOrder, date | None] = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
    return {order: day for order, day in readings.items() if day}


def _in_every_order(year: str, month: str, day: str) -> dict[DateOrder, date]:
    found = _date(year, month, day)
    return {"dmy": found, "mdy": found, "ymd": found} if found else {}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    found = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def _clock(
    hour: str, minute: str | None, second: str | None, fraction: str | None, half: str | None, zone: str
) -> time | None:
    hours = int(hour)
    if half and hours <= 12:
        hours = hours % 12 + (12 if half == "p" else 0)
    minutes, seconds, microseconds = int(minute or 0), int(second or 0), _microseconds(fraction or "")
    if (hours, minutes, seconds, microseconds) == (24, 0, 0, 0):  # the end of the day stays in it
        hours, minutes, seconds = 23, 59, 60
    if (minutes, seconds) == (59, 60):
        seconds, microseconds = 59, 999_999
    try:
        return time(hours, minutes, seconds, microseconds, _zone(zone.strip()) if zone else None)
    except ValueError:
        return None


def _microseconds(fraction: str) -> int:
    """Rounded to the nearest, as for standard times, but never into the next second."""
    return min(999_999, (int(fraction[:9].ljust(9, "0")) + 500) // 1000) if fraction else 0


@lru_cache(maxsize=256)
def _zone(text: str) -> tzinfo:
    if zone := fixed_zone(text):
        return zone
    if any(map(str.isdigit, text)):
        raise ValueError(text)
    return NamedZone(text)
