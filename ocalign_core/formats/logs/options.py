"""What a user can say about a log file, where the file does not say it itself."""

import os
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from ocalign_core.formats.safe_json import parse_json
from ocalign_core.formats.source import open_source
from ocalign_core.formats.text import as_utf8_or_refuse

if TYPE_CHECKING:
    from ocalign_core.formats.logs.recipe import Recipe

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: dict[DateOrder, str] = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
DecimalMark: TypeAlias = Literal[".", ","]
ClockUnit: TypeAlias = Literal["minutes", "seconds", "milliseconds"]

_FORMAT, _VERSION = "ocalign-mapping", 2
_SINCE_VERSION_2 = frozenset(
    {"sequence", "time_zone", "start_time", "lifecycle", "steps", "fill_down", "clock_unit", "per", "empty"}
)


class ObjectColumn(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A column of object ids. Their type is `type`, or stands in `type_column`; by default it is the column's name.

    `separator` splits a cell into several ids. A list in brackets, or on several lines, is always split.
    Line numbers start again in every document: `within` names the document's column, and line 10 becomes `4500/10`.
    `per` names further parts of the key, such as a company code. A cell that is one of `empty` holds no id.
    """

    column: str
    type: str | None = None
    type_column: str | None = None
    separator: Annotated[str, Meta(min_length=1)] | None = None
    within: str | None = None
    per: tuple[str, ...] = ()
    empty: tuple[str, ...] = ()


class StepColumn(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A column with the date of one step. By default the activity is the column's name."""

    column: str
    activity: str | None = None
    time_of_day: str | None = None


class TableMapping(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """How the columns of a table make events. Columns that it does not name become attributes.

    Rows that agree in event id, activity and time are one event. Without ids, `merge_rows` asks for the same.
    The numbers in `sequence` order events whose times do not. With `steps`, each row has a date for every step,
    and there is no `activity` or `time`.
    """

    activity: str
    time: str
    objects: tuple[ObjectColumn, ...]
    event_id: str | None = None
    time_of_day: str | None = None
    merge_rows: bool = False
    ignored: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sequence: str | None = None
    time_zone: str | None = None
    start_time: str | None = None
    lifecycle: str | None = None
    steps: tuple[StepColumn, ...] = ()
    fill_down: tuple[str, ...] = ()
    clock_unit: ClockUnit | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that have a role, and so are no attributes. A table must have them."""
        named = [
            self.event_id,
            self.activity,
            self.time,
            self.time_of_day,
            self.sequence,
            self.time_zone,
            self.lifecycle,
        ]
        named += [name for own in self.steps for name in (own.column, own.time_of_day)]
        named += [name for own in self.objects for name in (own.column, own.type_column, own.within)]
        return tuple(filter(None, named))

    def __str__(self) -> str:
        parts = [f"event id from “{self.event_id}”"] if self.event_id else []
        if self.steps:
            parts.append("a step for each date in " + ", ".join(f"“{own.column}”" for own in self.steps))
        else:
            parts.append(f"activity from “{self.activity}”")
            parts.append(f"time from “{self.time}”" + (f" and “{self.time_of_day}”" if self.time_of_day else ""))
        further = {
            "time zone from": self.time_zone,
            "stage from": self.lifecycle,
            "equal times ordered by": self.sequence,
        }
        parts += [f"{role} “{name}”" for role, name in further.items() if name]
        for own in self.objects:
            kind = f"objects of the type in “{own.type_column}”" if own.type_column else own.type or own.column
            split = f" split at “{own.separator}”" if own.separator else ""
            scope = "".join(f" within “{name}”" for name in (own.within, *own.per) if name)
            parts.append(f"{kind} from “{own.column}”{split}{scope}")
        if self.merge_rows and not self.event_id:
            parts.append("rows with the same activity and time are one event")
        return "; ".join(parts)


class ReadOptions(Struct, frozen=True):
    """The arguments of `read_log`, which explains them."""

    mapping: TableMapping | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None
    object_table: str | None = None
    object_types: tuple[str, ...] = ()
    recipe: "Recipe | None" = None
    classifier: str | None = None
    zones: tuple[str, ...] = ()
    asking: bool = False
    """Whether someone is there to choose, also where a note would do."""

    def settled(self, mapping: TableMapping) -> TableMapping:
        """The mapping, with the options that are given here in place of its own."""
        given = {name: getattr(self, name) for name in ("encoding", "date_order", "decimal_mark", "sheet")}
        return replace(mapping, **{name: value for name, value in given.items() if value})


def read_mapping(path: str | os.PathLike[str]) -> TableMapping:
    """Read a mapping that `write_mapping` or a person wrote."""
    source = as_utf8_or_refuse(open_source(path, limit=1 << 20))
    document = parse_json(source)
    if not isinstance(document, dict) or document.pop("format", _FORMAT) != _FORMAT:
        raise source.error("this is not a column mapping. `ocalign info LOG --save-mapping FILE` writes one")
    if (version := document.pop("version", _VERSION)) not in (1, _VERSION):
        raise source.error(f"the mapping has version {version!r}, but this OCAlign reads {_VERSION}. Update OCAlign")
    try:
        return msgspec.convert(
            {"activity": "", "time": ""} | document if "steps" in document else document, TableMapping
        )
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        advice = "Correct it, or write a new one with `ocalign info LOG --save-mapping FILE`"
        raise source.error(f"the mapping is not valid ({cause}). {advice}", place.strip("`$.") or None) from None


def write_mapping(mapping: TableMapping, path: str | os.PathLike[str]) -> None:
    """Save a mapping for the next export with the same columns."""
    from ocalign_core.support.files import replacing

    keys = msgspec.to_builtins(mapping)
    used = set(keys).union(*keys["objects"])
    version = 1 if _SINCE_VERSION_2.isdisjoint(used) else _VERSION  # so that earlier releases read what they can
    document = {"format": _FORMAT, "version": version, **keys}
    with replacing(path) as temporary:
        temporary.write_bytes(msgspec.json.format(msgspec.json.encode(document)) + b"\n")
