"""Keys as the source system means them: 000010, 10 and 10.0 are one line number."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

SEPARATOR = "\x1f"
_WHOLE = re.compile(r"0*(\d+?)(?:[.,]0{1,2})?", re.ASCII)  # 10.000 could be ten thousand
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d\d?)", re.ASCII)


def as_key(cell: str) -> str:
    """A number that a spreadsheet has cut to 5.1056E+13 is no key, and gives the empty text."""
    if cell.isdigit():
        return cell.lstrip("0") or "0"
    if found := _WHOLE.fullmatch(cell):
        return found[1]
    if found := _SCIENTIFIC.fullmatch(cell):
        return str(int(Decimal(cell.replace(",", ".")))) if len(found[1] or "") == int(found[2]) else ""
    return cell


def compound(columns: Sequence[Iterable[str]]) -> list[str]:
    """One text for each row. A key that lacks a part names nothing, and is empty."""
    if len(columns) == 1:
        return list(columns[0])
    join = SEPARATOR.join
    return [join(parts) if all(parts) else "" for parts in zip(*columns, strict=True)]


def names_nothing(key: str) -> bool:
    """Of a key that found no partner. Systems write 0 where a number is not given."""
    return not key or "0" in key.split(SEPARATOR)


def shown(key: str) -> str:
    return key.replace(SEPARATOR, "/")


def short_ids(keys: Iterable[str], in_scope: Sequence[bool]) -> dict[str, str]:
    """An id for each of the distinct keys. Parts such as client and year appear only where ids would be equal."""
    own = [n for n, scoped in enumerate(in_scope) if not scoped] or list(range(len(in_scope)))
    order = own + [n for n in range(len(in_scope)) if n not in own]
    ids, holders = {}, dict[str, str]()
    for key in keys:
        parts = key.split(SEPARATOR)
        ids[key] = id = parts[own[0]] if len(own) == 1 else "/".join([parts[n] for n in own])
        if (first := holders.setdefault(id, key)) != key:
            for other in first, key:
                parts = other.split(SEPARATOR)
                ids[other] = "/".join([parts[n].replace("\\", "\\\\").replace("/", "\\/") for n in order])
    return ids
