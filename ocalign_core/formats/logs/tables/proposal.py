"""Proposes how a table's columns make events, from their names and their first cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.options import ObjectColumn, StepColumn, TableMapping
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.spellings import MIDNIGHT, split_moment, times_of_day
from ocalign_core.formats.logs.stages import COMPLETE, OTHERS, START, stage_of
from ocalign_core.formats.logs.tables import vocabulary as names
from ocalign_core.formats.logs.tables.cells import PLACEHOLDERS, is_list, read_ranks, split_ids
from ocalign_core.formats.logs.tables.layouts import is_blank_date
from ocalign_core.formats.logs.tables.offers import Grounds, Offer, offers
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.vocabulary import is_date, key, words
from ocalign_core.formats.logs.times import read_times
from ocalign_core.formats.logs.zones import zone_named
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed

_SAMPLE = 200
_HUB_ROWS = 30
_FEW_COLUMNS = 15
_PROOF_ROWS = 20_000
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_SERIAL_DATE = re.compile(r"[34]\d{4}(?:[.,]\d+)?")
_DATE_WORDS = frozenset({"date", "datum", "on", "at", "am"})
_ONLY_ACTIVITY = frozenset(name for name, rank in names.ACTIVITY.items() if rank > 3)
_TYPE_PREFIX = re.compile(r"(?:ocel:\s*type|ot)\s*:\s*(.+)", re.IGNORECASE)
_CLOCK_WORDS = "time", "zeit", "heure", "hora", "tijd", "cputm", "erzet", "aezet"
_CLOCK_NAMES = frozenset({*_CLOCK_WORDS, *names.SAP_CLOCKS, "timeofday", "uhrzeit", "entrytime", "timeofentry"})

Convention = Literal["OCEL 1.0 CSV", "OCEL 2.0 CSV", "ocpa CSV"]


class Proposal(Struct, frozen=True):
    """The best mapping found, with "" for a column that was not. It is obvious if there are no `doubts`."""

    mapping: TableMapping
    doubts: tuple[str, ...]
    offers: dict[Offer, Grounds] = {}

    def obvious(self, file: str) -> TableMapping:
        """The mapping, if it can be used unseen."""
        if self.doubts:
            keys = ", ".join(
                sorted({f"“{own.kind}”" for own, grounds in self.offers.items() if grounds.weight == "open"})
            )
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
    lists = any(is_list(cell) for cells in table.columns.values() for cell in cells[:_SAMPLE])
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


def _mentions(column: str, vocabulary: frozenset[str]) -> bool:
    """Also in the plural, and in compounds such as Rechnungsnummer and Einkaufsbeleg."""
    own = words(column)
    stems = [re.sub(r"(?:e?n|s)?(?:nummer|nr|id)$|s$", "", word) for word in own]
    heads = [head for stem in stems for head in names.COMPOUND_HEADS if stem.endswith(head)]
    return not vocabulary.isdisjoint([*own, *stems, *heads, *(word[:-3] + "y" for word in own if word[-3:] == "ies")])


def _first_distinct(cells: list[str]) -> list[str]:
    found: dict[str, None] = {}
    for start in range(0, len(cells), _SAMPLE):
        found |= dict.fromkeys(filter(None, cells[start : start + _SAMPLE]))
        if len(found) >= _SAMPLE:
            break
    return list(found)[:_SAMPLE]


class _Proposer:
    def __init__(self, table: Table, object_types: Sequence[str]) -> None:
        self.table, self.object_types = table, object_types
        self.convention = convention(table)
        self.case = next(iter(self.ranked(names.CASE_ID, table.columns)), None)
        self.doubts: list[str] = []
        self.free = {name: _first_distinct(cells) for name, cells in table.columns.items()}
        """A sample of the distinct cells of each column that has no role yet."""

    def proposal(self) -> Proposal:
        if self.table.rival_sheets:
            sheets = ", ".join(f"“{name}”" for name in (self.table.sheet, *self.table.rival_sheets))
            self.doubts.append(f"several sheets could be the log ({sheets}), so choose one (--sheet)")
        marked = [self.take(name) for name in list(self.free) if _TYPE_PREFIX.match(name)]
        lifecycle = self.lifecycle()
        steps = self.steps()
        time = "" if steps else self.time()
        zone, clock = self.time_zone(time), self.time_of_day(time)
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
        mapping = replace(mapping, sequence=next((name for name in counters if self.is_sequence(name, mapping)), None))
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

    def take(self, name: str) -> str:
        self.free.pop(name, None)
        return name

    def most(self, name: str, test: Callable[[str], object]) -> bool:
        cells = [cell for cell in self.free[name] if cell not in PLACEHOLDERS]
        return 2 * sum(1 for cell in cells if test(cell)) > len(cells)

    def ranked(self, vocabulary: dict[str, int], among: Iterable[str]) -> list[str]:
        """The columns with a known name, best first."""
        return sorted((name for name in among if key(name) in vocabulary), key=lambda name: -vocabulary[key(name)])

    def only(self, candidates: list[str], role: str) -> str:
        if not candidates:
            self.doubts.append(f"no column looks like the {role}")
        elif len(candidates) > 1:
            self.doubts.append(f"the {role} could be " + " or ".join(f"“{name}”" for name in candidates[:4]))
        return self.take(candidates[0]) if candidates else ""

    def time(self) -> str:
        dates = [name for name in self.free if self.most(name, is_date)]
        named = self.ranked(names.TIME, self.free)
        numbers = [name for name in named if self.most(name, re.compile(r"[1-9]\d*(?:[.,]\d+)?").fullmatch)]
        usable = [name for name in named if name in dates or (name in numbers and names.TIME[key(name)] > 3)]
        hinted = [name for name in self.free if _mentions(name, frozenset(names.TIME))]
        serial = [name for name in hinted if self.most(name, re.compile(r"\d{5,}(?:[.,]\d+)?").fullmatch)]
        numbers.sort(key=lambda name: any(word in key(name) for word in _CLOCK_WORDS))  # a date before its time
        if usable and not self.has_clocks(usable[0]):  # a date beside the full time
            usable = [name for name in dates if self.extends(name, usable[0])] + usable
        return self.only(usable[:1] or dates or numbers[:1] or serial or named[:1], "time")

    def has_clocks(self, name: str) -> bool:
        """A time that is the same in every row says nothing."""
        cells = _first_distinct(self.table.columns[name])
        clocks = {found[1] for cell in cells if (found := split_moment(cell))} - {None}
        plain = {clock.replace(tzinfo=None) for clock in clocks if clock}
        numbers = any(re.fullmatch(r"\d{10,}|\d+[.,]\d*[1-9]\d*", cell) for cell in cells)
        return numbers or len(plain) > 1 or not plain <= {MIDNIGHT, MIDNIGHT.replace(hour=12)}

    def extends(self, name: str, day: str) -> bool:
        pairs = zip(self.table.columns[name][:_SAMPLE], self.table.columns[day], strict=False)
        return self.has_clocks(name) and all(full.startswith(own) for full, own in pairs)

    def steps(self) -> tuple[StepColumn, ...]:
        """Without a column of activities, one row for each document has a date for each of its steps."""
        if self.convention or any(key(name) in names.ACTIVITY for name in self.free):
            return ()
        dates = [name for name in self.free if self.is_step(name)]
        keys = [name for name in self.free if name not in dates and self.is_document(name)]
        rows = len(self.table.row_numbers)
        if len(dates) < 2 or not keys or len(set(zip(*map(self.table.column, keys), strict=True))) < 0.9 * rows:
            return ()
        if any(_mentions(name, frozenset(names.ACTIVITY)) for name in self.free if name not in dates + keys):
            return ()
        if len(self.free) > len(dates) + _FEW_COLUMNS:
            self.doubts.append(
                f"the dates in {listed([f'“{name}”' for name in dates])} may be steps, or mere attributes"
            )
        following = dict(pairwise(self.table.columns))
        clocks = [own if (own := following.get(name)) and self.is_clock(own) else None for name in dates]
        return tuple(
            StepColumn(self.take(name), None, clock and self.take(clock))
            for name, clock in zip(dates, clocks, strict=True)
        )

    def is_step(self, name: str) -> bool:
        cells = [cell for cell in self.free[name] if not is_blank_date(cell)]
        numbered = not names.ID_WORDS.isdisjoint(words(name))
        dates = [cell for cell in cells if is_date(cell) or (not numbered and _COMPACT_DATE.fullmatch(cell))]
        if not dates and _mentions(name, _DATE_WORDS):
            dates = list(filter(_SERIAL_DATE.fullmatch, cells))
        return 2 * len(dates) > len(cells) and not _mentions(name, names.PLANS) and not self.is_clock(name)

    def lifecycle(self) -> str | None:
        """By its name, or by holding starts, completions and nothing else."""
        for name, cells in self.free.items():
            stages = set(map(stage_of, cells))
            if stages <= {START, COMPLETE, *OTHERS} and stages >= {START, COMPLETE} and key(name) not in _ONLY_ACTIVITY:
                return self.take(name)
        return next(
            (self.take(name) for name in self.free if "lifecycle" in key(name) and key(name) in names.LIFECYCLE), None
        )

    def time_zone(self, time: str) -> str | None:
        """A mere `Zone` may be part of a warehouse. Beside a time in UTC, a zone only says where the user sat."""
        if {"utc", "gmt"} & set(words(time)):
            return None
        for name in self.ranked(names.ZONES, self.free):
            if names.ZONES[key(name)] > 1 or self.most(name, _is_zone):
                return self.take(name)
        return None

    def counts_steps(self, name: str, documents: ObjectColumn) -> bool:
        """Whether an id starts again in every document. With equal times, it would merge their events."""
        cells, own = self.table.columns[name], self.table.columns[documents.column]
        if self.convention or documents.type_column or cells[0] not in ("0", "1"):
            return False
        return 1 < len(set(own)) == len({o for o, cell in zip(own, cells, strict=True) if cell == cells[0]})

    def is_clock(self, name: str) -> bool:
        """A date in front of the time of day is a dummy, if it is long ago."""
        if name not in self.free or _mentions(name, names.DURATIONS):
            return False
        clocks = times_of_day(self.free[name])
        if not self.most(
            name, lambda cell: clocks[cell] and (not is_date(cell) or re.search("1899|1900|1970|0001", cell))
        ):
            return False
        return any(word in key(name) for word in _CLOCK_WORDS) or self.most(name, re.compile(r"\d\d?:\d\d|PT\d").match)

    def time_of_day(self, time: str) -> str | None:
        if not time or self.convention or self.has_clocks(time):
            return None
        clocks = list(filter(self.is_clock, self.free))
        for name in () if clocks else [name for name in self.free if key(name) in _CLOCK_NAMES and self.free[name]]:
            row = self.table.row_numbers[self.table.columns[name].index(self.free[name][0])]
            self.doubts.append(f"“{name}” may be the time of day, but “{self.free[name][0]}” in row {row} is none")
        order = list(self.table.columns)
        clocks.sort(key=lambda name: abs(order.index(name) - order.index(time) - 0.1))
        return self.take(clocks[0]) if clocks else None

    def activity(self) -> str:
        texts = [name for name in self.free if self.most(name, lambda cell: not _has_digit(cell) and not is_list(cell))]
        named = [n for n in self.ranked(names.ACTIVITY, self.free) if n in texts or names.ACTIVITY[key(n)] > 3]
        texts = [name for name in texts if not _mentions(name, names.UNITS)]
        hinted = [name for name in texts if _mentions(name, frozenset(names.ACTIVITY))]
        others = [name for name in texts if not _mentions(name, names.PARTIES) and key(name) not in names.OBJECT_TYPE]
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

    def is_sequence(self, name: str, mapping: TableMapping) -> bool:
        """A vague name might number anything, so the column must also rise with the times of each document."""
        ranks = read_ranks(cells := self.table.columns[name])
        if not (mapping.time and mapping.objects) or not all(cell in ranks for cell in set(cells)):
            return False
        if names.SEQUENCE.get(key(name), 0) > 1:
            return True
        texts = self.table.columns[mapping.time][:_PROOF_ROWS]
        try:
            times = read_times(texts, None, Remarks(""))
        except InputError:
            return False
        rows = zip(self.table.columns[mapping.objects[0].column], cells, texts, strict=False)
        steps = sorted({(o, ranks[cell], times[t].replace(tzinfo=None)) for o, cell, t in rows if o and t in times})
        pairs = [(a, b) for a, b in pairwise(steps) if a[0] == b[0]]
        return any(a[2] < b[2] for a, b in pairs) and all(a[1] < b[1] and a[2] <= b[2] for a, b in pairs)

    def typed_ids(self) -> list[ObjectColumn]:
        """A type column with its id column. Beside other documents, a `Document type` is a mere attribute."""
        types, ids = self.ranked(names.OBJECT_TYPE, self.free), self.ranked(names.OBJECT_ID, self.free)
        if self.convention or not types or not ids:
            return []
        others = [name for name in self.free if name not in (types[0], ids[0]) and _mentions(name, names.DOCUMENTS)]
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
        if _mentions(name, names.PARTIES) and not _mentions(name, names.DOCUMENTS):
            return False
        if names.EVENT_ID.get(key(name), 0) > 1:  # it counts each document's steps
            return False
        if _mentions(name, names.PROPERTIES | {"by"}) or not self.free[name] or self.most(name, is_date):
            return False
        if _mentions(name, names.DOCUMENTS) or not names.ID_WORDS.isdisjoint(words(name)[-1:]):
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
        if not _mentions(name, names.LINES) or not self.most(
            name, re.compile(r"(?:\d{1,6}(?:\.0)?\b[,;| ]*)++").fullmatch
        ):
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
        if _mentions(name, names.DOCUMENTS) or type_name(name, self.object_types) in self.object_types:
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
        if not all(
            (found := split_moment(cell)) and found[1] in (None, MIDNIGHT) for cell in columns[1][:_SAMPLE] if cell
        ):
            return False
        sizes = Counter(row[:3] for row in set(zip(*columns, strict=True)))
        return bool({row[:2] for row in sizes} - {row[:2] for row, size in sizes.items() if size == 1})


def _is_list_of_ids(cell: str) -> bool:
    return is_list(cell) and '":' not in cell


def _is_zone(cell: str) -> bool:
    return not cell.lstrip("+-").isdigit() and zone_named(cell.lower(), (), ()) is not None
