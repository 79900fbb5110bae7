"""XES, as a log with one object type: each trace is an object."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from itertools import accumulate, islice, repeat
from operator import ne
from xml.etree.ElementTree import Element

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.stages import COMPLETE, RENAMED, stage_of
from ocalign_core.formats.logs.times import regular_times
from ocalign_core.formats.logs.values import TYPED, as_declared
from ocalign_core.log.event_log import Attribute
from ocalign_core.support.errors import InputError

CASE_TYPE = "case"
"""The object type of traces, unless a net with one type names another."""
_NAME, _TIME, _ID = "concept:name", "time:timestamp", "identity:id"
_TRANSITION, _STATE = "lifecycle:transition", "lifecycle:state"
_ACTIVITY = re.compile(r"(?i)activit|aktivit|event.?(?:name|type)|task|step")
_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)
_NOT_ATTRIBUTES = frozenset({_NAME, _TIME, _ID})
_BATCH = 50  # events that are read together; many more would not stay in the processor's cache


def keyed_attributes(
    elements: Iterable[Element], builder: LogBuilder, without: frozenset[str] = frozenset()
) -> tuple[Attribute, ...]:
    """Elements such as `<float key="price" value="2.5"/>`, which OCEL 1.0 took over from XES."""
    share, made = builder.names.setdefault, []
    for element in elements:
        name = element.get("key", "")
        if name in without:
            continue
        if (text := element.get("value")) is None:  # a list or a container
            text = ", ".join(filter(None, (inner.get("value") for inner in element.iter())))
        value = as_declared(text, element.tag) if element.tag in TYPED else share(text, text) or None
        if value is not None:
            made.append(Attribute(share(name, name), value))
    return tuple(made)


class TraceReader:
    """Takes each trace in one or several parts."""

    def __init__(self, builder: LogBuilder, options: ReadOptions) -> None:
        self._builder, self._options = builder, options
        self._type = options.object_types[0] if len(options.object_types) == 1 else CASE_TYPE
        self._classifiers: dict[str, str] = {}
        self._keys: list[str] = []
        """Those that name an activity."""
        self._trace: Element | None = None
        self._fields: list[Element] = []
        self._unread: list[Element] = []
        # A column for each field of the events.
        self._ids: list[str] = []
        self._names: list[str] = []
        self._stages: list[str] = []
        self._times: list[str] = []
        self._attributes: list[tuple[Attribute, ...]] = []
        self._owners: list[tuple[str]] = []
        self.count = 0

    def declare(self, classifier: Element) -> None:
        if classifier.get("scope", "event") == "event":
            self._classifiers[classifier.get("name", "")] = classifier.get("keys", "")

    def add(self, trace: Element, children: list[Element]) -> None:
        if trace is not self._trace:
            self._close_trace()
            self._trace, self.count = trace, self.count + 1
        for child in children:
            (self._unread if child.tag == "event" else self._fields).append(child)
        if len(self._unread) >= (_BATCH if self._keys else 1):
            self._read_events()

    def finish(self) -> bool:
        """Hand the events to the builder, and say whether there was a trace."""
        self._close_trace()
        self._read_events()
        builder, ids, names, owners = self._builder, self._ids, self._names, self._owners
        times: Sequence[object] = regular_times(self._times) or self._times
        if ids and not any(times):
            builder.remark("repaired", "event", "no event has a time; only their order is known", times=len(ids))
            times = list(islice(accumulate(repeat(timedelta(seconds=1)), initial=_UNDATED), len(ids)))
        has_ids, ids = any(ids), [id or f"e{n}" for n, id in enumerate(ids, 1)]
        if has_ids and any(map(ne, map(dict[str, tuple[str]]().setdefault, ids, owners), owners)):
            builder.remark("noted", "file", "event ids start again in other traces, so each gets its trace in front")
            ids = [f"{owner}/{id}" for (owner,), id in zip(owners, ids, strict=True)]
        for n, stage in enumerate(self._stages if len(set(self._stages)) > 1 else ()):
            if names[n] and stage != COMPLETE:  # or one run of an activity would count as two
                names[n] = f"{names[n]} ({stage})"
                builder.remark("repaired", "event", RENAMED, names[n])
        builder.add_events(ids, names, times, owners, self._attributes)
        for column in (self._ids, names, self._stages, self._times, self._attributes, owners):
            column.clear()
        return self._trace is not None

    def _read_events(self) -> None:
        """A field that none of them has costs nothing."""
        events, self._unread = [event[:] for event in self._unread], []
        if not events:
            return
        records: list[dict[str, str]] = []
        for fields in events:  # a comprehension costs a call for each event
            records.append(record := {})
            for field in fields:
                record[field.get("key", "")] = field.get("value", "")
        present, share = set[str]().union(*records), self._builder.names.setdefault

        def column(key: str) -> list[str]:
            return [record.get(key, "") for record in records] if key in present else [""] * len(records)

        names, *others = map(column, self._keys or self._choose_keys(records[0]))
        if others:
            names = ["+".join(filter(None, parts)) for parts in zip(names, *others, strict=True)]
        self._names += map(share, names, names)
        if present.isdisjoint((_TRANSITION, _STATE)):
            self._stages += [COMPLETE] * len(records)
        else:
            stages = [stage_of(record.get(_TRANSITION) or record.get(_STATE, "")) for record in records]
            self._stages += map(share, stages, stages)
        self._ids += column(_ID)
        self._times += column(_TIME)
        if present <= _NOT_ATTRIBUTES:
            self._attributes += [()] * len(events)
        else:
            self._attributes += [keyed_attributes(fields, self._builder, _NOT_ATTRIBUTES) for fields in events]

    def _choose_keys(self, first: Mapping[str, str]) -> list[str]:
        """`concept:name`, unless the log declares that something else names its activities."""
        declared = {name: keys for name, text in self._classifiers.items() if (keys := _keys(text, first))}
        if given := self._options.classifier:
            self._keys = declared.get(given) or _keys(given, first)
            if given not in declared and not (self._keys and first.keys() >= set(self._keys)):
                known = shortened(", ".join([*declared, *first]), 300)
                raise InputError(
                    f"there is no classifier “{given}”. Choose one of: {known}", self._builder.remarks.file
                )
            return self._keys
        rivals = {
            name: keys
            for name, keys in (declared or {key: [key] for key in first if _NAME not in first}).items()
            if _NAME not in keys and (_ACTIVITY.search(" ".join([name, *keys])) or (declared and _NAME not in first))
        }
        usual = {_NAME: [_NAME]} if _NAME in first or not rivals else {}
        choices = usual | rivals if any(_NAME in keys for keys in declared.values()) else rivals | usual
        (_, self._keys), *others = choices.items()
        if others and self._options.asking:
            raise self._question(choices, first)
        if rivals:
            advice = f". --classifier chooses another: {', '.join(name for name, _ in others)}" if others else ""
            self._builder.remark("noted", "file", f"activities are named by “{' '.join(self._keys)}”{advice}")
        return self._keys

    def _question(self, choices: dict[str, list[str]], first: Mapping[str, str]) -> OpenChoiceError:
        error = OpenChoiceError("several classifiers name activities. Choose one", self._builder.remarks.file)
        error.option, error.example, error.question = "classifier", "", "Which of these names the first step?"
        error.explanation = "The log has several ways to name its activities. Choose the one that your rules use."
        error.answers = {name: ("+".join(first.get(key, "") for key in keys), name) for name, keys in choices.items()}
        return error

    def _close_trace(self) -> None:
        if self._trace is None:
            return
        builder, number = self._builder, self.count
        names = []
        for field in self._fields:
            if field.get("key") == _NAME:
                names.append(field.get("value", ""))
        id = name = names[0] if names else ""
        while not id or id in builder.object_types:
            id = f"{id}~{number}" if id else f"trace {number}"
        if id != name:
            builder.remark("repaired", "object", "trace has no name of its own; named after its position", id)
        bare = len(names) == len(self._fields)
        builder.add_object(id, self._type, () if bare else keyed_attributes(self._fields, builder, _NOT_ATTRIBUTES))
        self._owners += [(id,)] * (len(self._ids) + len(self._unread) - len(self._owners))
        self._fields = []


def _keys(text: str, fields: Mapping[str, str]) -> list[str]:
    """A classifier's keys, without those of the stage. A key with a space should be in quotes, but need not be."""
    plain = " ".join(word for word in text.split() if word not in (_TRANSITION, _STATE))
    return [plain] if plain in fields else [a or b for a, b in re.findall(r"'([^']*)'|(\S+)", plain)]
