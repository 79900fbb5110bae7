"""Finding SAP's tables in an extract, under their own names or others, and their fields under names or labels."""

import re
from collections.abc import Iterator, Sequence

from msgspec import Struct

from ocalign_core.formats.logs.extracts.extract import Sheet
from ocalign_core.formats.logs.extracts.sap.dictionary import FOLLOWS, LABELS, OWN_LABELS, TABLES
from ocalign_core.formats.logs.tables.vocabulary import key
from ocalign_core.support.wording import listed

_REPEATED = re.compile(r"(?: \(\d+\)|\.\d+)+$")  # as we and pandas tell equal headers apart
_OTHER_TABLE = re.compile(r"EBAN|EKET|EKKN|EKBZ|EKES|LFA1|LFB1|BS[AI][DS]|VB[A-Z]{2}|LI[KP][PS]|ACDOCA|MAR[ACD]")


class Found(Struct, frozen=True):
    """The sheets of one SAP table, and the header of each field that all of them have."""

    sheets: list[Sheet]
    headers: dict[str, str]


def recognise(sheets: Sequence[Sheet]) -> dict[str, Found]:
    """By the tables' names. BSAK stands for the cleared and the open vendor lines together."""
    named = {sheet.name: _named(sheet.title) for sheet in sheets}
    claims: dict[str, list[tuple[Sheet, dict[str, str]]]] = {}
    for sheet in sheets:
        own = named[sheet.name]
        for table in [own] if own else TABLES:
            if table not in TABLES or not _fits(table, headers := fields_of(table, sheet.columns), bool(own)):
                continue
            if own or table not in named.values():
                claims.setdefault("BSAK" if table == "BSIK" else table, []).append((sheet, headers))
            break
    found = {}
    for table, parts in claims.items():
        shared = {f: header for f, header in parts[0][1].items() if all(f in headers for _, headers in parts)}
        found[table] = Found([sheet for sheet, _ in parts], shared)
    return found


def shortfalls(sheets: Sequence[Sheet]) -> Iterator[str]:
    """Why each sheet that is named like an SAP table is not taken for it."""
    for sheet in sheets:
        if (table := _named(sheet.title)) and table in TABLES:
            found = fields_of(table, sheet.columns)
            if lacking := [field for field in TABLES[table].needed.split() if field not in found]:
                yield f"{sheet.name} lacks {listed(lacking, 5)}"


def fields_of(table: str, columns: Sequence[str]) -> dict[str, str]:
    """The header of each of the table's fields that is there."""
    layout = TABLES[table]
    fields = list(dict.fromkeys(f"MANDT {layout.key} {layout.needed} {layout.telling} {layout.others}".split()))
    found: dict[str, str] = {}
    for column in sorted(columns, key=len):
        if (field := _field_in(column, table)) in fields:
            found.setdefault(field, column)
    labels = [key(_REPEATED.sub("", column)) for column in columns]
    for field in (field for field in fields if field not in found):
        known = list(map(key, f"{OWN_LABELS.get((table, field), '')}|{LABELS[field]}".strip("|").split("|")))
        if field in FOLLOWS and FOLLOWS[field] not in found:
            continue
        after = columns.index(found[FOLLOWS[field]]) if field in FOLLOWS else -1
        free = [n for n, label in enumerate(labels) if label in known and columns[n] not in found.values()]
        if later := [n for n in free if n > after]:
            by_place = field in FOLLOWS or field in layout.key
            found[field] = columns[later[0] if by_place else min(later, key=lambda n: known.index(labels[n]))]
        elif free and field == "EBELP":
            found[field] = columns[free[-1]]
    return found


def _field_in(column: str, table: str) -> str:
    """The field name in `ebeln`, `EKKO-EBELN`, `Purchasing Document (EBELN)` or MSEG's `CPUDT_MKPF`."""
    found = re.search(r"[(\[]([A-Z_0-9]+)[)\]]$", column) if not _REPEATED.search(column) else None
    name = found[1] if found else column.upper()
    return re.sub(rf"^{table}[-._~ ]", "", name).removesuffix("_MKPF")


def _named(title: str) -> str | None:
    names = re.findall(r"[A-Z]+1?(?!\d)|[A-Z]+", title.upper())
    return next((name for name in names if name in TABLES or _OTHER_TABLE.fullmatch(name)), None)


def _fits(table: str, headers: dict[str, str], named: bool) -> bool:
    layout = TABLES[table]
    return headers.keys() >= set(f"{layout.needed} {'' if named else layout.telling}".split())
