"""Proposes how a table's columns make events, from their names and their first cells."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.options import ObjectColumn, TableMapping
from ocalign_core.formats.logs.placeholders import is_blank_date
from ocalign_core.formats.logs.spellings import MIDNIGHT, split_moment
from ocalign_core.formats.logs.stages import COMPLETE, OTHERS, START, stage_of
from ocalign_core.formats.logs.tables import vocabulary as names
from ocalign_core.formats.logs.tables.candidates import SAMPLE, Candidates
from ocalign_core.formats.logs.tables.cells import is_list, split_ids
from ocalign_core.formats.logs.tables.offers import Grounds, Offer, offers
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.time_columns import (
    clock_column,
    is_sequence,
    step_columns,
    time_column,
    zone_column,
)
from ocalign_core.formats.logs.tables.vocabulary import is_date, key, mentions, words
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed

_HUB_ROWS = 30
_LINE_NUMBERS = re.compile(r"(?:\d{1,6}(?:\.0)?\b[,;| ]*)++")
_ONLY_ACTIVITY = frozenset(name for name, rank in names.ACTIVITY.items() if rank > 3)
_TYPE_PREFIX = re.compile(r"(?:ocel:\s*type|ot)\s*:\s*(.+)", re.IGNORECASE)

Convention = Literal["OCEL 1.0 CSV", "OCEL 2.0 CSV", "ocpa CSV"]


class Proposal(Struct, frozen=True):
    """The best mapping found, with "" for a column that was not. It is obvious if there are no `doubts`."""

    mapping: TableMapping
    doubts: tuple[str, ...]
    offers: dict[Offer, Grounds] = {}

    def obvious(self, file: str) -> TableMapping:
        """The mapping, if it can be used unseen."""
        if self.doubts:
            keys = listed({f"“{own.kind}”": None for own, grounds in self.offers.items() if grounds.weight == "open"})
            raise InputError(
                f"the columns need a mapping: {'; '.join(self.doubts)}. Open the file in the window, or write a "
                f"proposal with `ocalign info LOG --save-mapping FILE`, correct it{keys and f' (see {keys})'}, "
                "and give it with --mapping FILE",
                file,
            )
        return self.mapping


def convention(table: Table) -> Convention | None:
    """The convention of process mining tools that the table follows. Such a table needs no mapping."""
    prefixes = {name[:2].lower() for name in table.columns if _TYPE_PREFIX.match(name)}
    if prefixes:
        return "OCEL 1.0 CSV" if "oc" in prefixes else "OCEL 2.0 CSV"
    lists = any(is_list(cell) for cells in table.columns.values() for cell in cells[:SAMPLE])
    return "ocpa CSV" if lists and table.find("event_activity") and table.find("event_timestamp") else None


def propose(table: Table, object_types: Sequence[str] = ()) -> Proposal:
    """Propose a mapping. A column that is named like one of `object_types`, those of a net, holds that type."""
    return _Proposer(table, object_types).proposal()


def type_name(column: str, object_types: Sequence[str] = ()) -> str:
    """The type of the objects in a column: `Purchase Order No.` holds objects of the type `purchase order`."""
    if found := _TYPE_PREFIX.match(column):
        return _known_type(found[1], object_types) or found[1]
    own = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower().replace("(s)", "")
    own = re.sub(r"\W+concept:name$", "", own)
    own = re.sub(rf"[\W_]+(?:{'|'.join(names.ID_WORDS)})\W*$|\s*#$|(?<=\w{{4}})s?(?:nummer|nr\.?)$", "", own)
    own = " ".join(re.sub(r"[_.]", " ", own).split()) or column
    return _known_type(column, object_types) or _known_type(own, object_types) or own


def list_separator(cells: Iterable[str]) -> str | None:
    """What stands between the ids in a column's cells. A space or slash may be part of an id, and needs more proof."""
    plain = {cell for cell in set(cells) if cell and not is_list(cell)}
    for mark in ";,|":
        if any(mark in cell for cell in plain) and not (mark == "," and _are_formatted_numbers(plain)):
            return mark
    for mark in " /":
        lists = [split_ids(cell, mark) for cell in plain if mark in cell]
        # In 4500/10, only the first part also occurs alone. The members of a real list do, wherever they stand.
        sides = {o for ids in lists for o in ids}, {o for ids in lists for o in ids[1:]}
        if all(map(_has_digit, sides[0])) and all(2 * len(parts & plain) > len(parts) for parts in sides):
            return mark
    return None


def _are_formatted_numbers(cells: set[str]) -> bool:
    """Whether the commas are those of 4,500,001 or 4711,00. The members of a real list also occur alone."""
    marked = [cell for cell in cells if "," in cell]
    if not all(map(re.compile(r"[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d*,00?").fullmatch, marked)):
        return False
    later = {part for cell in marked for part in cell.split(",")[1:]}
    return later.isdisjoint(cells) or any(part[0] == "0" and part not in cells for part in later)


def nearest_first(column: str, columns: Sequence[str]) -> list[str]:
    """The other columns: those to the left from the nearest on, then those to the right."""
    position = columns.index(column)
    return [*reversed(columns[:position]), *columns[position + 1 :]]


def _known_type(name: str, object_types: Sequence[str]) -> str | None:
    alike = [known for known in object_types if key(known).removesuffix("s") == key(name).removesuffix("s")]
    return name if name in object_types else alike[0] if alike else None


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


class _Proposer(Candidates):
    def __init__(self, table: Table, object_types: Sequence[str]) -> None:
        super().__init__(table)
        self.object_types = object_types
        self.convention = convention(table)
        self.case = next(iter(self.ranked(names.CASE_ID, table.columns)), None)

    def proposal(self) -> Proposal:
        if self.table.rival_sheets:
            sheets = ", ".join(f"“{name}”" for name in (self.table.sheet, *self.table.rival_sheets))
            self.doubts.append(f"several sheets could be the log ({sheets}), so choose one (--sheet)")
        marked = [self.take(name) for name in list(self.free) if _TYPE_PREFIX.match(name)]
        lifecycle = self.lifecycle()
        steps = () if self.convention else step_columns(self, self.is_document)
        time = "" if steps else time_column(self)
        zone, clock = zone_column(self, time), None if self.convention else clock_column(self, time)
        start = next((name for name in self.ranked(names.STARTS, self.free) if self.most(name, is_date)), None)
        activity = "" if steps else self.activity()
        objects = [ObjectColumn(name, type_name(name, self.object_types)) for name in marked] or self.typed_ids()
        event_id = None if steps else self.event_id(activity, time)
        counters = [self.take(name) for name in self.ranked(names.SEQUENCE, self.free) if self.most(name, str.isdigit)]
        objects = objects or self.object_columns()
        if not objects:
            self.doubts.append("no column looks like the ids of documents")
        if event_id and len(objects) == 1 and self.counts_steps(event_id, objects[0]):
            counters, event_id = [*counters, event_id], None
        merge = bool(objects) and not event_id and self.rows_share_events(activity, time, clock, objects[0].type_column)
        if merge and not clock and self.days_share_events(activity, time, objects[0]):
            self.doubts.append("there is no event id and no time of day, so one day's rows may be several events")
        sheet = self.table.sheet if self.table.rival_sheets else None
        mapping = TableMapping(activity, time, tuple(objects), event_id, clock, merge, sheet=sheet)
        mapping = replace(mapping, sequence=next((name for name in counters if is_sequence(self, name, mapping)), None))
        if lifecycle and "lifecycle" not in key(lifecycle) and not self.pairs_stages(lifecycle, mapping):
            lifecycle = None
        mapping = replace(mapping, time_zone=zone, lifecycle=lifecycle, steps=steps)
        if start and time and any(map(is_blank_date, set(self.table.columns[time]))):
            mapping = replace(mapping, start_time=start)
        found = offers(self.table, mapping)
        for offer, grounds in found.items():
            if grounds.weight == "certain":
                mapping = offer.applied(mapping)
            elif grounds.weight == "open":
                self.doubts.append(f"perhaps {offer} ({grounds.evidence})")
        return Proposal(mapping, tuple(self.doubts), found)

    def lifecycle(self) -> str | None:
        """By its name, or by holding starts, completions and nothing else."""
        for name, cells in self.free.items():
            stages = set(map(stage_of, cells))
            if stages <= {START, COMPLETE, *OTHERS} and stages >= {START, COMPLETE} and key(name) not in _ONLY_ACTIVITY:
                return self.take(name)
        return next(map(self.take, self.ranked(names.LIFECYCLE, self.free)), None)

    def pairs_stages(self, name: str, mapping: TableMapping) -> bool:
        """A document's status may be "started" too, but then no step has a row for each stage."""
        stages = list(map(stage_of, self.table.columns[name]))
        own = [
            self.table.columns[column] for column in (mapping.activity, *(o.column for o in mapping.objects)) if column
        ]
        rows = set(zip(stages, *own, strict=True))
        starts = [row[1:] for row in rows if row[0] == START]
        return 2 * sum((COMPLETE, *row) in rows for row in starts) >= len(starts)

    def counts_steps(self, name: str, documents: ObjectColumn) -> bool:
        """Whether an id starts again in every document. With equal times, it would merge their events."""
        cells, own = self.table.columns[name], self.table.columns[documents.column]
        if self.convention or documents.type_column or cells[0] not in ("0", "1"):
            return False
        return 1 < len(set(own)) == len({o for o, cell in zip(own, cells, strict=True) if cell == cells[0]})

    def activity(self) -> str:
        texts = [name for name in self.free if self.most(name, lambda cell: not _has_digit(cell) and not is_list(cell))]
        named = [n for n in self.ranked(names.ACTIVITY, self.free) if n in texts or names.ACTIVITY[key(n)] > 3]
        texts = [name for name in texts if not mentions(name, names.UNITS)]
        hinted = [name for name in texts if mentions(name, frozenset(names.ACTIVITY))]
        others = [name for name in texts if not mentions(name, names.PARTIES) and key(name) not in names.OBJECT_TYPE]
        if not named and not hinted and len(others) > 1:  # a column that never changes, such as a currency, is not it
            others = [name for name in others if len(self.free[name]) > 1]
        return self.only(named[:1] or hinted or others or self.ranked(names.ACTIVITY, self.free)[:1], "activity")

    def event_id(self, activity: str, time: str) -> str | None:
        """A column that is merely called `id` must also go with one activity and time.

        One with a better name may repeat, unless it only counts the steps of each document.
        """
        rest = [self.table.columns[name] for name in (activity, time) if name]
        for name in self.ranked(names.EVENT_ID, self.free):
            cells = self.table.columns[name]
            if self.convention or (ids := len(set(cells))) == len(cells):
                return self.take(name)
            events = len(set(zip(cells, *rest, strict=True)))
            named = names.EVENT_ID[key(name)] > 1 and (ids == 1 or events < 2 * ids)
            if named or events <= 1.05 * ids:
                return self.take(name)
        return None

    def typed_ids(self) -> list[ObjectColumn]:
        """A type column with its id column. Beside other documents, a `Document type` is a mere attribute."""
        types, ids = self.ranked(names.OBJECT_TYPE, self.free), self.ranked(names.OBJECT_ID, self.free)
        if self.convention or not types or not ids:
            return []
        others = [name for name in self.free if name not in (types[0], ids[0]) and mentions(name, names.DOCUMENTS)]
        others = list(filter(self.is_document, others))
        if others and names.OBJECT_TYPE[key(types[0])] == 1:
            return []
        separator = list_separator(self.table.columns[ids[0]])
        return [ObjectColumn(self.take(ids[0]), type_column=self.take(types[0]), separator=separator)]

    def is_document(self, name: str) -> bool:
        if type_name(name, self.object_types) in self.object_types or self.most(name, _is_list_of_ids):
            return True
        if self.case and words(name)[:1] in (["case"], ["event"]):  # a table made from XES
            return name == self.case
        if mentions(name, names.PARTIES) and not mentions(name, names.DOCUMENTS):
            return False
        if names.EVENT_ID.get(key(name), 0) > 1:  # it counts each document's steps
            return False
        if mentions(name, names.PROPERTIES | {"by"}) or not self.free[name] or self.most(name, is_date):
            return False
        if mentions(name, names.DOCUMENTS) or not names.ID_WORDS.isdisjoint(words(name)[-1:]):
            return not self.most(name, re.compile(r"-?\d+[.,]\d?[1-9]|(?:[^\W\d]+ ){2,}[^\W\d]+\.?").fullmatch)
        return self.most(name, re.compile(r"(?:[^\W\d]+[-_/ ]?\d[\w/-]*[,;| ]*)++").fullmatch)

    def object_columns(self) -> list[ObjectColumn]:
        if self.convention:
            lists = [name for name in self.free if not name.lower().startswith("event_") and self.most(name, is_list)]
            return [ObjectColumn(name, _known_type(name, self.object_types) or name) for name in lists]
        found = [name for name in self.free if self.is_document(name)]
        found = [name for name in found if not self.is_hub(name)] or found
        if not found and len(self.free) == 1:
            found = list(self.free)
        types = {name: type_name(name, self.object_types) for name in found}
        for known in [known for known in self.object_types if known not in types.values()]:
            # `Purchase Order` is the net's `order`, unless there is a `Sales Order` too.
            alike = [
                n for n, own in types.items() if own not in self.object_types and _known_type(own.split()[-1], [known])
            ]
            types |= {alike[0]: known} if len(alike) == 1 else {}
        return [
            ObjectColumn(name, own, None, list_separator(self.table.columns[name]), self.parent(name, found))
            for name, own in types.items()
        ]

    def parent(self, name: str, documents: list[str]) -> str | None:
        """The document within which a column numbers lines: it is always there, and most start at 1 or 10."""
        if not mentions(name, names.LINES) or not self.most(name, _LINE_NUMBERS.fullmatch):
            return None
        for other in nearest_first(name, documents):
            pairs = {pair for pair in zip(self.table.columns[name], self.table.columns[other], strict=True) if pair[0]}
            filled = [document for _, document in pairs if document]
            if len(filled) >= 0.9 * len(pairs):
                restarts = {document for cell, document in pairs if re.match(r"0*10?\b", cell)}
                return other if len(restarts) > max(1, len(set(filled)) / 2) else None
        return None

    def is_hub(self, name: str) -> bool:
        """Few values on many rows, as with a site or a machine, and no name that speaks for a document."""
        if mentions(name, names.DOCUMENTS) or type_name(name, self.object_types) in self.object_types:
            return False
        cells = self.table.columns[name]
        return len(cells) - cells.count("") > _HUB_ROWS * len(set(cells))

    def rows_share_events(self, activity: str, time: str, clock: str | None, type_column: str | None) -> bool:
        """With one row per object and no event id, an event shows as objects of several types at one moment."""
        if not (activity and time and type_column):
            return False
        moment = [self.table.columns[name] for name in (activity, time, clock) if name]
        with_type = set(zip(*moment, self.table.columns[type_column], strict=True))
        return len(with_type) > len(set(zip(*moment, strict=True)))

    def days_share_events(self, activity: str, time: str, objects: ObjectColumn) -> bool:
        """Whether merging by date alone would make an event with several objects of each of its types."""
        columns = [self.table.columns[name or ""] for name in (activity, time, objects.type_column, objects.column)]
        moments = map(split_moment, filter(None, columns[1][:SAMPLE]))
        if not all(found and found[1] in (None, MIDNIGHT) for found in moments):
            return False
        sizes = Counter(row[:3] for row in set(zip(*columns, strict=True)))
        return bool({row[:2] for row in sizes} - {row[:2] for row, size in sizes.items() if size == 1})


def _is_list_of_ids(cell: str) -> bool:
    return is_list(cell) and '":' not in cell
