"""The ways in which people and programs spell one date or one time of day."""

import re
from collections.abc import Iterable
from datetime import UTC, date, time, timedelta, timezone
from functools import lru_cache

from ocalign_core.formats.logs.options import DateOrder

_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_AFTER_CLOCK = (
    r"(?:\s*([ap])\.?\s?m\b\.?|\s*(?:uhr|h)\b)?"
    rf"\s*((?:(?:{'|'.join(_ZONES)})\b)?(?:\s*[+-]\d\d?(?::?\d\d)?(?!\d))?)(?:\s*\([^()]*\)|\[[^\]]*\])?"
)
_CLOCK = re.compile(r"(?:(?<![\d:])t?|(?<=[a-z]\d{4}):)(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,:](\d+))?)?" + _AFTER_CLOCK)
# 08.30.00, 083000 and 8 pm could be anything, so they count only after a whole date.
_BARE_CLOCK = re.compile(
    r"(?:\d{8}|\d+[-./]\w+[-./]\d+)([\st_-]+(\d\d?)(?:\.?(\d\d)|(?=\s*[ap]\.?m))(?:\.?(\d\d)(?:[.,](\d+))?)?"
    + _AFTER_CLOCK
    + ")"
)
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
    """The date, still as text, and the time of day if there is one."""
    if len(text) > _LONGEST:
        return None
    text = _with_half_last(text.lower())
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
    if found := _CLOCK.search(text):
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        # A word that we do not know may mean "afternoon".
        return None if any(map(str.isalpha, rest)) and not date_readings(rest) else _clock(*found.groups())
    if re.fullmatch(r"0[.,]\d+", text):
        seconds = min(86399, round(float(text.replace(",", ".")) * 86400))
        return time(seconds // 3600, seconds // 60 % 60, seconds % 60)
    # Four digits are hours and minutes. A spreadsheet takes the leading zero off six.
    found = re.fullmatch(r"(\d\d?)\.?(\d\d)\.?(\d\d)", text) or re.fullmatch(r"(\d\d?)\.?(\d\d)()", text)
    return _clock(found[1], found[2], found[3], None, None, "") if found else time() if text == "0" else None


def times_of_day(cells: Iterable[str]) -> dict[str, time | None]:
    """A column's times. Beside 83000, the cell 1500 is 00:15:00, which has lost its zeros to a spreadsheet."""
    distinct = set(cells)
    with_seconds = any(len(cell) in (5, 6) and cell.isdecimal() for cell in distinct)
    return {cell: time_of_day(cell.zfill(6) if with_seconds and cell.isdecimal() else cell) for cell in distinct}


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
    try:
        microseconds = int(fraction[:6].ljust(6, "0")) if fraction else 0
        return time(hours, int(minute or 0), int(second or 0), microseconds, _zone(zone) if zone else None)
    except ValueError:
        return None


@lru_cache(maxsize=256)
def _zone(text: str) -> timezone:
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    if not found:
        return timezone(timedelta(hours=_ZONES[text])) if _ZONES[text] else UTC
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(offset if found[1] == "+" else -offset) if offset else UTC
