"""What a dialog needs to let the user correct a mapping: a sample of the table, and a role for each column."""

from collections.abc import Container, Mapping, Sequence
from itertools import chain, islice, repeat
from typing import Any, Literal, TypeAlias, get_args

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import ObjectColumn, ReadOptions, StepColumn, TableMapping
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.spellings import date_readings
from ocalign_core.formats.logs.tables.events import table_log
from ocalign_core.formats.logs.tables.offers import Grounds, Offer, offers
from ocalign_core.formats.logs.tables.proposal import Proposal, list_separator, nearest_first, propose, type_name
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.vocabulary import is_date, key
from ocalign_core.log.event_log import EventLog

SAMPLE_ROWS = 500

_Single: TypeAlias = Literal[
    "activity", "time", "time_of_day", "event_id", "sequence", "time_zone", "start_time", "lifecycle"
]
Role: TypeAlias = (
    _Single | Literal["step", "step_clock", "objects", "lines", "typed_ids", "object_type", "attribute", "ignored"]
)
SINGLE_ROLES: tuple[Role, ...] = get_args(_Single)


class ColumnUse(Struct, frozen=True):
    """`type`, `separator` and `within` are what would apply if the column held objects. A step's name is its `type`."""

    role: Role
    type: str
    separator: str | None = None
    within: str | None = None


class TableSample(Struct, frozen=True):
    """The first rows of a table and a few telling later ones. All else is taken from the whole table."""

    table: Table
    rows: int
    proposal: Proposal
    examples: dict[str, tuple[str, ...]]
    separators: dict[str, str | None]
    object_types: tuple[str, ...]

    @property
    def signature(self) -> str:
        """The same for next month's export with the same columns."""
        return "|".join(sorted(map(key, self.table.columns)))

    def uses(self, mapping: TableMapping) -> dict[str, ColumnUse]:
        """Each column's role under a mapping."""
        find = self.table.find
        roles: dict[str | None, Role] = {find(name): "ignored" for name in mapping.ignored}
        roles |= {find(own.type_column): "object_type" for own in mapping.objects if own.type_column}
        roles |= {find(name): role for role in SINGLE_ROLES if (name := getattr(mapping, role))}
        uses = {
            name: ColumnUse(roles.get(name, "attribute"), type_name(name, self.object_types), separator)
            for name, separator in self.separators.items()
        }
        for step in mapping.steps:
            if name := find(step.column):
                uses[name] = replace(uses[name], role="step", type=step.activity or name)
            if step.time_of_day and (name := find(step.time_of_day)):
                uses[name] = replace(uses[name], role="step_clock")
        role: Role
        for own in mapping.objects:
            if name := find(own.column):
                kind = own.type or (uses[name].type if own.type_column else name)
                role = "typed_ids" if own.type_column else "lines" if own.within else "objects"
                uses[name] = ColumnUse(role, kind, own.separator, find(own.within) if own.within else None)
        return uses

    def log(self, mapping: TableMapping) -> EventLog:
        """The log that the sample gives. Zones are asked for when the whole table is read, so any will do here."""
        options = ReadOptions()
        while True:
            builder = LogBuilder(Remarks(self.table.file), mapping.date_order, options.zones)
            try:
                return table_log(self.table, mapping, builder, lambda _: None, self.object_types)
            except OpenChoiceError as error:
                if (answer := next(iter(error.answers))) in options.zones:
                    raise
                options = error.answered(options, answer)

    def offers(self, mapping: TableMapping) -> dict[Offer, Grounds]:
        """For the columns as the mapping has them. What the whole table showed goes before the sample."""
        documents = {own.column for own in mapping.objects}
        columns: dict[str, Container[str]] = {
            "per": documents,
            "empty": documents,
            "clock_unit": {mapping.time_of_day or ""},
            "fill_down": set(mapping.columns),
        }
        known = {own: grounds for own, grounds in self.proposal.offers.items() if own.column in columns[own.kind]}
        seen = set(self.proposal.mapping.columns)
        return known | {own: grounds for own, grounds in offers(self.table, mapping).items() if own.column not in seen}


def sample_of(table: Table, object_types: Sequence[str] = ()) -> TableSample:
    chosen = set(range(min(SAMPLE_ROWS, len(table.row_numbers))))
    examples, separators = {}, {}
    for name, cells in table.columns.items():
        distinct = [cell for cell in dict.fromkeys(cells) if cell]
        examples[name], separators[name] = tuple(cell[:100] for cell in distinct[:5]), list_separator(distinct[:20_000])
        telling = distinct[:1]
        if telling and is_date(telling[0]):  # one date that shows the order of day and month, if any does
            days = {cell.partition(" ")[0]: cell for cell in distinct}
            telling += islice((cell for day, cell in days.items() if len(date_readings(day)) == 1), 1)
        chosen.update(map(cells.index, telling))
    rows = sorted(chosen)
    columns = {name: [cells[n] for n in rows] for name, cells in table.columns.items()}
    small = replace(table, columns=columns, row_numbers=[table.row_numbers[n] for n in rows])
    proposal = propose(table, object_types)
    return TableSample(small, len(table.row_numbers), proposal, examples, separators, tuple(object_types))


def mapping_of(uses: Mapping[str, ColumnUse]) -> TableMapping:
    """Columns of ids are paired with columns of types in their order, and lines with the nearest documents."""

    def having(role: Role) -> list[str]:
        return [name for name, use in uses.items() if use.role == role]

    types = chain(having("object_type"), repeat(next(reversed(having("object_type")), None)))
    objects = []
    for name, use in uses.items():
        if use.role == "typed_ids":
            objects.append(ObjectColumn(name, None, next(types), use.separator))
        elif use.role in ("objects", "lines"):
            near = [other for other in nearest_first(name, list(uses)) if uses[other].role in ("objects", "typed_ids")]
            within = (use.within or next(iter(near), None)) if use.role == "lines" else None
            objects.append(ObjectColumn(name, use.type.strip() or name, None, use.separator, within))
    single: dict[str, Any] = {role: names[0] for role in SINGLE_ROLES if (names := having(role))}
    steps: list[StepColumn] = []
    for name, use in uses.items():
        if use.role == "step":
            steps.append(StepColumn(name, None if use.type.strip() in ("", name) else use.type.strip()))
        elif use.role == "step_clock" and steps:
            steps[-1] = replace(steps[-1], time_of_day=name)
    if steps:
        single = {role: name for role, name in single.items() if role in ("time_zone", "sequence")}
    return replace(TableMapping("", "", tuple(objects), ignored=tuple(having("ignored")), steps=tuple(steps)), **single)


def missing_roles(uses: Mapping[str, ColumnUse]) -> list[Role]:
    """The roles that some column must still get."""
    given = {use.role for use in uses.values()}
    needed: list[Role] = [] if "step" in given else ["activity", "time"]
    needed += ["objects"] if given.isdisjoint(("typed_ids", "object_type")) else ["typed_ids", "object_type"]
    return [role for role in needed if role not in given]
