"""What systems write where they have nothing to say."""

import re
from datetime import date

PLACEHOLDERS = frozenset(
    {"-", "--", "–", "—", "#", "#N/A", "#NV", "#REF!", "#VALUE!", "#NAME?", "#NULL!", "\\N", "(null)", "(blank)"}
    | {"False", "FALSE", "false", "FALSCH", "FAUX", "FALSO", "#DIV/0!", "#NUM!", "#WERT!", "#BEZUG!"}
)
"""What reports put where there is no id. `NA` and `0` can be ids."""
USUAL_YEARS = range(1901, 2200)
_USUAL_YEAR = re.compile(r"(?<!\d)(?:19(?!00)|2[01])\d\d")
_LAST_SERIAL = "2958465"  # 9999-12-31, as a spreadsheet counts days
_NOTHING = re.compile(r"(?i)[0\W]*|null|nan|nat|none|n/?a|false")


def is_nothing(cell: str) -> bool:
    return cell in PLACEHOLDERS or _NOTHING.fullmatch(cell) is not None


def means_no_date(day: date) -> bool:
    """Systems write the edge of their calendar. Any other day outside the usual years is a typing slip."""
    is_edge = day.year in (1899, 1900, 9999) or (day.month, day.day) in ((1, 1), (12, 31))
    return is_edge and day.year not in USUAL_YEARS


def is_blank_date(cell: str) -> bool:
    """Not for a column of times of day, which may have such a date in front of each."""
    if _USUAL_YEAR.search(cell):  # only saves time
        return False
    if is_nothing(cell) or cell.partition(".")[0] == _LAST_SERIAL:
        return True
    from ocalign_core.formats.logs.spellings import date_readings, split_moment  # its patterns are slow to compile

    found = split_moment(cell[:8] if len(cell) == 14 and cell.isdecimal() else cell)
    return found is not None and any(map(means_no_date, date_readings(found[0]).values()))
