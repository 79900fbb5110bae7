"""What a cell holds: ids, alone or in a list, or a number as some country writes it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

import msgspec

from ocalign_core.formats.logs.options import DecimalMark
from ocalign_core.formats.logs.values import as_value
from ocalign_core.log.event_log import Value

_LIST = re.compile(r"\[(.*)\]|\{(.*)\}|(?:frozen)?set\([\[{]?(.*?)[\]}]?\)|\((\s*['\"].*|)\)", re.DOTALL)
_ITEM = re.compile(r"""\s*+(?:'((?:[^'\\]|\\.)*+)'|"((?:[^"\\]|\\.)*+)"|[‘“]([^‘“’”]*+)[’”]|([^,;]++))""", re.DOTALL)
_PLAIN_LIST = re.compile(r"\[(?:'[^'\\]++',? ?)++\]")
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u(?![dD][89a-fA-F])[0-9a-fA-F]{4}|.)", re.DOTALL)
_REFERENCE = re.compile(r"((?:[^/#{\\]|\\.)*+)(?:#((?:[^/{\\]|\\.)*+))?(\{(?:\"(?:[^\"\\]|\\.)*+\"|[^}])*+\}?)?[^/]*+")


def is_list(cell: str) -> bool:
    return _LIST.fullmatch(cell) is not None


def split_ids(cell: str, separator: str | None) -> tuple[str, ...]:
    """The ids in `a`, `a; b`, `['a', 'b']`, `{"a"}` or `set()`. Nothing is ever evaluated."""
    if found := cell[-1:] in "]})" and _LIST.fullmatch(cell):
        if _PLAIN_LIST.fullmatch(cell):
            return tuple(cell.split("'")[1::2])
        items = _ITEM.findall(found[found.lastindex or 0])
        ids = [_unescaped(single or double) or curly or bare.strip() for single, double, curly, bare in items]
    elif separator or "\n" in cell:
        ids = [part.strip() for part in cell.replace(separator or "\n", "\n").split("\n")]
    else:
        return (cell,) if cell else ()
    return tuple(filter(None, ids))


def split_references(cell: str) -> list[tuple[str, str, dict[str, Value] | None]]:
    """A cell of OCEL 2.0 CSV, `c1#qualifier{"size":2}/c2`: ids, qualifiers, and attributes if they are JSON."""
    references = []
    for id, qualifier, text in _REFERENCE.findall(cell):
        attributes: dict[str, Value] | None = None if text else {}
        for spelling in (text, re.sub("[“”]", '"', text)) if text else ():
            with suppress(msgspec.DecodeError):
                found = msgspec.json.decode(spelling, type=dict).items()
                attributes = {name: value for name, raw in found if (value := as_value(raw)) is not None}
                break
        id, qualifier = (re.sub(r"\\([/#{\\])", r"\1", part.strip()) for part in (id, qualifier))
        if id:
            references.append((id, qualifier, attributes))
    return references


def _unescaped(text: str) -> str:
    if "\\" not in text:
        return text
    controls = {"n": "\n", "t": "\t", "r": "\r"}
    return _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else controls.get(m[1], m[1]), text)


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"0|[1-9]\d{{0,14}}|[1-9]\d{{0,2}}(?:[{other} '’\xa0\u202f]\d{{3}}){{1,4}}"
    whole += rf"|[1-9]\d?(?:{other}\d\d){{1,5}}{other}\d{{3}}"  # India: 12,34,567
    money = r"(?:\s?([$€£¥₹])\s?)?"
    return re.compile(rf"([-+−(]?){money}(-?)({whole})(?:[{mark}](\d{{1,20}}))?([eE][-+]\d\d)?{money}([-)]?)")


_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {".": _number_pattern(".", ","), ",": _number_pattern(",", r"\.")}


def read_numbers(cells: Iterable[str], mark: DecimalMark) -> dict[str, int | float]:
    """The cells that are numbers with this decimal mark: 1,234.5, 1 234, SAP's 12.50- or an accountant's (12.50).

    Amounts in several currencies are not, since their sum would mean nothing.
    """
    numbers: dict[str, int | float] = {}
    currencies = set()
    plain = re.compile(rf"-?(?:0|[1-9]\d{{0,14}})(?:[{mark}]\d+)?").fullmatch
    for cell in cells:
        if plain(cell):
            numbers[cell] = float(cell.replace(mark, ".")) if mark in cell else int(cell)
            continue
        if not (found := _NUMBERS[mark].fullmatch(cell)):
            continue
        before, currency, minus, whole, fraction, exponent, unit, after = found.groups("")
        if (before == "(") == (after == ")"):
            whole = whole if whole.isdigit() else re.sub(r"\D", "", whole)
            number = float(f"{whole}.{fraction}{exponent}") if fraction or exponent else int(whole)
            numbers[cell] = -number if minus or after or before in ("-", "−") else number
            currencies.add(currency or unit)
    return numbers if len(currencies - {""}) < 2 else {}


def read_ranks(cells: Iterable[str]) -> dict[str, int]:
    """Whole numbers in the order of the cells that are numbers: their own values, where those are whole and fit."""
    is_number = re.compile(r"-?[0-9]{1,40}(?:[.,][0-9]{1,20})?").fullmatch
    numbers = {cell: Decimal(cell.replace(",", ".")) for cell in set(cells) if is_number(cell)}
    if all(abs(number) < 2**53 and number == int(number) for number in numbers.values()):
        return {cell: int(number) for cell, number in numbers.items()}
    ranks = {number: n for n, number in enumerate(sorted(set(numbers.values())))}
    return {cell: ranks[number] for cell, number in numbers.items()}
