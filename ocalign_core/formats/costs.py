"""Costs per activity, from a JSON or CSV file."""

import csv
import os
import re
from collections.abc import Iterator
from io import StringIO

import msgspec

from ocalign_core.alignment.settings import MAX_COST
from ocalign_core.formats.source import open_source
from ocalign_core.formats.text import as_utf8_or_refuse, plain_name
from ocalign_core.support.errors import InputError

SIDES = ("log", "model")
_COLUMNS = (*SIDES, "cost", "activity")
_JSON_FORM = 'write {"pay": {"log": 2, "model": 5}}, or {"pay": 2} for both'

# The place in the file, the activity, "log" or "model", and the cost.
_Entry = tuple[str, str, str, object]


def read_costs(path: str | os.PathLike[str]) -> tuple[dict[str, int], dict[str, int]]:
    """The costs of log moves and of model moves."""
    file = os.fspath(path)
    text = as_utf8_or_refuse(open_source(path, 10_000_000)).data.decode()
    entries = _json_entries(text, file) if text.lstrip().startswith(("{", "[")) else _csv_entries(text, file)
    costs: dict[str, dict[str, int]] = {side: {} for side in SIDES}
    for place, activity, side, written in entries:
        cost = _whole(written)
        if cost is None or not 1 <= cost <= MAX_COST:
            cause = f"a cost is a whole number from 1 to {MAX_COST}, without separators, not {written!r}"
            raise InputError(cause, file, place)
        if costs[side].setdefault(plain_name(activity), cost) != cost:
            raise InputError(f"'{activity}' has two different costs", file, place)
    return costs["log"], costs["model"]


def _whole(cost: object) -> int | None:
    """Also as spreadsheets write it: 2.0, 2,00 or 2E+00. But 1.000 may be a thousand."""
    if not re.fullmatch(r"\d{1,9}([.,]00?|([.,]\d+)?[eE]\+?\d\d?)?", text := str(cost).strip()):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def _json_entries(text: str, file: str) -> Iterator[_Entry]:
    try:
        document = msgspec.json.decode(text, type=dict[str, object])
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{error}; {_JSON_FORM}", file) from None
    for key, value in document.items():
        if not isinstance(value, dict):
            yield from ((f"'{key}'", key, side, value) for side in SIDES)
        elif key in SIDES and not (value and value.keys() <= set(SIDES)):  # {"log": {"pay": 2}, "model": {...}}
            yield from ((f"'{activity}'", activity, key, cost) for activity, cost in value.items())
        elif value.keys() <= set(SIDES):
            yield from ((f"'{key}'", key, side, cost) for side, cost in value.items())
        else:
            raise InputError(f"only 'log' and 'model' are known here; {_JSON_FORM}", file, f"'{key}'")


def _csv_entries(text: str, file: str) -> Iterator[_Entry]:
    """Rows above the header are a title."""
    lines = StringIO(text, newline=None).readlines()
    for start, line in enumerate(lines):
        for separator in ",;\t|":
            header = [_column(cell) for cell in line.split(separator)]
            if "activity" in header and {"cost", *SIDES} & set(header):
                if twice := [name for name in _COLUMNS if header.count(name) > 1]:
                    raise InputError(f"two columns are named '{twice[0]}'; keep one", file, f"line {start + 1}")
                rows = csv.reader(lines[start + 1 :], delimiter=separator, skipinitialspace=True)
                try:
                    for row in rows:
                        yield from _row_entries(f"line {start + 1 + rows.line_num}", header, row, file)
                except csv.Error as error:
                    raise InputError(str(error), file, f"line {start + 1 + rows.line_num}") from None
                return
    raise InputError(f"no costs were found; give the columns activity, log and model, or {_JSON_FORM}", file)


def _column(heading: str) -> str | None:
    """`Log cost` and `cost_log` both name the column `log`."""
    words = re.findall("[a-z]+", heading.lower().replace("costs", "cost"))
    return next((name for name in _COLUMNS if name in words), None)


def _row_entries(place: str, header: list[str | None], row: list[str], file: str) -> Iterator[_Entry]:
    if "".join(row[len(header) :]).strip():
        raise InputError("this row has more cells than the header; put a name with a comma in quotes", file, place)
    cells = {name: cell.strip() for name, cell in zip(header, row, strict=False)}
    for side in SIDES:
        if cost := cells.get(side) or cells.get("cost"):
            if not cells.get("activity"):
                raise InputError("this cost has no activity", file, place)
            yield place, cells["activity"], side, cost
