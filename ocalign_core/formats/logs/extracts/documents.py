"""The documents of an extract, and finding them by their keys."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from ocalign_core.formats.logs.extracts.joins import EXAMPLES
from ocalign_core.formats.logs.extracts.keys import names_nothing, respelled, short_ids, shown
from ocalign_core.formats.logs.extracts.loading import NO_ROW, Fate
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.recipe import Reference, title
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.log.account import JoinAccount
from ocalign_core.support.wording import counted


class Documents(Struct):
    """Those of one type. By key, each has its joined rows and its id."""

    rows: Rows
    groups: dict[str, list[int]]
    ids: dict[str, str]

    def units(self, attribute: str) -> dict[str, str]:
        """By id, the cells behind an attribute, without letter case."""
        column = next((own.column for own in self.rows.scope.part.attributes if own.name == attribute), None)
        cells = self.rows.cells(column) if column else [""] * len(self.rows)
        return {
            id: cells[group[0]].casefold() for id, group in zip(self.ids.values(), self.groups.values(), strict=True)
        }


def find_documents(rows: Rows, type: str, scope: Sequence[str], taken: set[str], remarks: Remarks) -> Documents:
    """If another type has `taken` any of the ids, all of them get this type's name in front."""
    columns = rows.scope.part.key
    groups = group_rows(rows, rows.compound_keys(columns), remarks)
    ids = short_ids(groups, in_scope(rows, columns, scope))
    while not taken.isdisjoint(ids.values()):
        ids = {key: f"{type} {id}" for key, id in ids.items()}
    taken.update(ids.values())
    return Documents(rows, groups, ids)


def in_scope(rows: Rows, columns: Iterable[str], scope: Sequence[str]) -> list[bool]:
    return [column in scope or rows.scope.locate(column)[1] in scope for column in columns]


def group_rows(rows: Rows, keys: Iterable[str], remarks: Remarks) -> dict[str, list[int]]:
    """The joined rows with each key. Those without one are faulty."""
    groups: dict[str, list[int]] = {}
    for n, (key, lost) in enumerate(zip(keys, rows.lost, strict=True)):
        if not lost:
            groups.setdefault(key, []).append(n)
    if keyless := groups.pop("", None):
        rows.meet(keyless, Fate.FAULTY)
        remarks.add("dropped", "row", f"{title(rows.scope.part)}: no key", rows.place(keyless[0]), len(keyless))
    return groups


def resolve(rows: Rows, reference: Reference, documents: Documents) -> tuple[list[str | None], JoinAccount | None]:
    """The id that each joined row names. The account is None where rows name the documents that they are."""
    target = documents.rows.scope.part
    if len(reference.key) != len(target.key):
        raise rows.scope.error(
            f"the key of “{reference.type}” has {counted(len(target.key), 'column')}, not {len(reference.key)}"
        )
    if not rows:
        return [], None
    keys = rows.compound_keys(reference.key)
    ids = list(map(documents.ids.get, keys))
    left, _, positions = rows.locate(reference.key[-1])
    columns = [rows.locate(column)[:2] for column in reference.key]
    if columns == [documents.rows.locate(column)[:2] for column in target.key]:
        return ids, None
    members = dict(zip(positions, range(len(rows)), strict=True))
    members.pop(NO_ROW, None)
    matched = [n for n in members.values() if ids[n]]
    unmatched = [n for n in members.values() if not ids[n] and not names_nothing(keys[n])]
    firsts = [documents.groups[keys[n]][0] for n in matched]
    pairs = zip(reference.key, target.key, strict=True)
    odd = [(own, other) for own, other in pairs if not (rows.is_plain(own) and documents.rows.is_plain(other))]
    spellings = respelled(
        [map(rows.cells(own).__getitem__, matched) for own, _ in odd],
        [map(documents.rows.cells(other).__getitem__, firsts) for _, other in odd],
    )
    examples = [f"{left.place(positions[n])}: no {reference.type} {shown(keys[n])}" for n in unmatched[:EXAMPLES]]
    examples += [f"“{one}” is “{other}”" for one, other in spellings[:1]]
    return ids, JoinAccount(
        title(rows.scope.part),
        left.name,
        reference.type,
        tuple(name for _, name in columns),
        matched=len(matched),
        empty=len(members) - len(matched) - len(unmatched),
        unmatched=len(unmatched),
        respelled=len(spellings),
        examples=tuple(examples),
    )
