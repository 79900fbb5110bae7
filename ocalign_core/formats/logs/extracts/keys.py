"""Keys as the source system means them: 000010, 10 and 10.0 are one line number."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import compress, count, repeat
from operator import itemgetter, ne, not_

SEPARATOR = "\x1f"
_WHOLE = re.compile(r"0*(\d+?)(?:[.,]0{1,2})?", re.ASCII)  # 10.000 could be ten thousand
_GROUPED = re.compile(r"([1-9]\d{0,2}(?:(?:,\d{3})+|(?:[. '\xa0\u202f]\d{3}){3,}))(?:[.,]0{1,2})?", re.ASCII)
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d\d?)", re.ASCII)


def as_key(cell: str) -> str:
    """A number that a spreadsheet has cut to 5.1056E+13 is no key, and gives the empty text."""
    if cell.isdigit():
        return cell.lstrip("0") or "0"
    if found := _WHOLE.fullmatch(cell):
        return found[1]
    if found := _GROUPED.fullmatch(cell):
        return re.sub(r"\D", "", found[1])
    if found := _SCIENTIFIC.fullmatch(cell):
        return str(int(Decimal(cell.replace(",", ".")))) if len(found[1] or "") == int(found[2]) else ""
    return cell


def respellings(cells: Iterable[str]) -> dict[str, str]:
    """The key of each cell that is spelled otherwise. Most are plain numbers, which are told apart quickly."""
    odd = [cell for cell in set(cells) if cell[:1] == "0" or not cell.isdigit()]
    return {cell: key for cell in odd if (key := as_key(cell)) != cell}


def compound(columns: Sequence[list[str]]) -> list[str]:
    """One text for each row. A key that lacks a part names nothing, and is empty."""
    if len(columns) == 1:
        return columns[0]
    keys = list(map(SEPARATOR.join, zip(*columns, strict=True)))
    for cells in columns:
        for row in compress(count(), map(not_, cells)):
            keys[row] = ""
    return keys


def names_nothing(key: str) -> bool:
    """Of a key that found no partner. Systems write 0 where a number is not given."""
    return not key or "0" in key.split(SEPARATOR)


def shown(key: str) -> str:
    return key.replace(SEPARATOR, "/")


def short_ids(keys: Iterable[str], in_scope: Sequence[bool]) -> dict[str, str]:
    """An id for each of the distinct keys. Parts such as client and year appear only where ids would be equal."""
    own = [n for n, scoped in enumerate(in_scope) if not scoped] or list(range(len(in_scope)))
    order = own + [n for n in range(len(in_scope)) if n not in own]
    keys, part = list(keys), itemgetter(*own)
    parts = map(part, map(str.split, keys, repeat(SEPARATOR)))
    ids = dict(zip(keys, parts if len(own) == 1 else map("/".join, parts), strict=True))
    if len(uses := Counter(ids.values())) < len(ids):
        for key in [key for key, id in ids.items() if uses[id] > 1]:
            whole = key.split(SEPARATOR)
            ids[key] = "/".join([whole[n].replace("\\", "\\\\").replace("/", "\\/") for n in order])
    return ids


def respelled(own: Sequence[Iterable[str]], theirs: Sequence[Iterable[str]]) -> list[tuple[str, str]]:
    """Of matched rows, given column by column, two spellings for each one that matches only by meaning."""
    found: dict[int, tuple[str, str]] = {}
    for cells, others in zip(map(list, own), map(list, theirs), strict=True):
        found |= {n: (cells[n], others[n]) for n in compress(count(), map(ne, cells, others))}
    return list(found.values())
