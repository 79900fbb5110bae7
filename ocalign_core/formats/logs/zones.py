"""Time zones as files name them: by an offset, an abbreviation or a region."""

import re
from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache

from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.support.errors import InputError

_ABBREVIATIONS = {
    hours: names.split()
    for hours, names in {
        0: "z ut utc gmt wet",
        1: "cet mez met west bst wat",
        2: "cest mesz mest eet sast cat",
        3: "eest msk eat trt",
        5: "pkt",
        7: "ict wib",
        8: "sgt hkt awst myt pht",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
        -3: "brt art adt",
        -4: "edt",
        -5: "est cdt",
        -6: "mdt",
        -7: "mst pdt",
        -8: "pst akdt",
        -9: "akst",
        -10: "hst",
    }.items()
}
HOURS = {name: hours for hours, names in _ABBREVIATIONS.items() for name in names}
_MEANINGS = {
    "ist": {"+05:30": "India", "+01:00": "Ireland", "+02:00": "Israel"},
    "cst": {"-06:00": "North America", "+08:00": "China"},
    "ast": {"-04:00": "Atlantic", "+03:00": "Arabia"},
    "gst": {"+04:00": "Gulf", "-02:00": "South Georgia"},
}
_USUAL_REGIONS = (
    "UTC Europe/London Europe/Berlin Europe/Helsinki Europe/Moscow Asia/Dubai Asia/Kolkata Asia/Bangkok Asia/Shanghai "
    "Asia/Tokyo Australia/Sydney Pacific/Auckland America/Sao_Paulo America/New_York America/Chicago America/Denver "
    "America/Los_Angeles"
)
# A column of zones says CET all year round, unless it knows the name for the summer. Windows has names of its own.
_SUMMERS = {
    "cet": ("cest", "Europe/Berlin"),
    "mez": ("mesz", "Europe/Berlin"),
    "eet": ("eest", "Europe/Helsinki"),
    "wet": ("west", "Europe/Lisbon"),
    "est": ("edt", "America/New_York"),
    "mst": ("mdt", "America/Denver"),
    "pst": ("pdt", "America/Los_Angeles"),
}
_WINDOWS = {
    "gmt": "Europe/London",
    "w. europe": "Europe/Berlin",
    "romance": "Europe/Paris",
    "central europe": "Europe/Budapest",
    "central european": "Europe/Warsaw",
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
    "india": "Asia/Kolkata",
    "china": "Asia/Shanghai",
    "tokyo": "Asia/Tokyo",
}


class NamedZone(tzinfo):
    """A zone that has a name, but no offset until `zone_named` has settled it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def utcoffset(self, _: datetime | None) -> None:
        return None

    def dst(self, _: datetime | None) -> None:
        return None

    def tzname(self, _: datetime | None) -> str:
        return self.name


@lru_cache(maxsize=256)
def fixed_zone(text: str) -> timezone | None:
    """The zone of `cet`, `+01:00` or `utc-5`, in lower case."""
    if text in HOURS:
        offset = timedelta(hours=HOURS[text])
    elif found := re.fullmatch(r"(?:[a-z]{1,5}\s*(?=[+-]))?([+-]?)(\d\d?)(?::?([0-5]\d)(?::00)?)?", text):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * (-1 if found[1] == "-" else 1)
        if abs(offset) > timedelta(hours=14) or (not found[1] and found[3] and ":" not in text):  # 120 may be minutes
            return None
    else:
        return None
    return timezone(offset) if offset else UTC


def zone_named(name: str, beside: Collection[str], given: Sequence[str]) -> tzinfo | None:
    """What a name in lower case means `beside` the file's other names. `given` has entries such as `IST=+05:30`."""
    for entry in reversed(given):
        own, _, meaning = (part.strip() for part in entry.lower().rpartition("="))
        if not own or not (zone := fixed_zone(meaning) or _region(meaning)):
            raise InputError(f"“{entry}” names no zone. Write it like IST=+05:30 or IST=Asia/Kolkata", "--zone")
        if own == name:
            return zone
    if name == "cst" and "cdt" in beside:
        return fixed_zone("-06:00")
    if name in _SUMMERS and _SUMMERS[name][0] not in beside and (zone := _region(_SUMMERS[name][1].lower())):
        return zone
    windows = _WINDOWS.get(name.removesuffix(" standard time"), "") if " " in name else ""
    return fixed_zone(name) or (None if name in _MEANINGS else _region(windows.lower() or name))


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """With the offset that the zone had then. Python would compare two times of one region by their clocks."""
    offset = moment.replace(tzinfo=zone).utcoffset()
    return moment.replace(tzinfo=None if offset is None else _with_offset(offset))


def unknown_zone(name: str, example: str, file: str) -> OpenChoiceError:
    shown = shortened(name.upper() if name.isalpha() else name, 60)
    problem = "stands for several time zones" if name in _MEANINGS else "is no time zone that OCAlign knows"
    if "/" in name and not _regions():
        problem = "cannot be looked up, since this computer has no database of time zones"
    meanings = _MEANINGS.get(name) or {region: "" for region in _USUAL_REGIONS.split() if _region(region.lower())}
    meanings = meanings or {f"{hours:+03}:00": "" for hours in range(-10, 14)}
    advice = f'Say what it means, as in --zone "{shown}={next(iter(_MEANINGS.get(name, ["+01:00"])))}"'
    error = OpenChoiceError(f"“{shown}” {problem}. {advice}", file)
    error.option, error.example, error.question = "zones", example, f"Which time zone is {shown}?"
    error.explanation = f"“{shown}” {problem}. The answer decides the order of events from different zones."
    error.answers = {f"{name}={meaning}": (meaning, place) for meaning, place in meanings.items()}
    return error


@cache
def _with_offset(offset: timedelta) -> timezone:
    return timezone(timedelta(minutes=offset // timedelta(minutes=1))) if offset else UTC


def _region(name: str) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    return ZoneInfo(_regions()[name]) if name in _regions() else None


@cache
def _regions() -> dict[str, str]:
    """Empty where there is no database. Only listed names are opened, since a name is a path."""
    from zoneinfo import available_timezones

    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}
