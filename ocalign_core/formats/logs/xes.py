"""XES, as a log with one object type: each trace is an object."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from itertools import accumulate, repeat
from operator import itemgetter, ne
from xml.etree.ElementTree import Element

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.stages import COMPLETE, RENAMED, stage_of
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
        self._events: list[tuple[str, str, str, str | None, tuple[Attribute, ...]]] = []
        self._owners: list[tuple[str]] = []
        self._has_ids = False
        self.count = 0

    def declare(self, classifier: Element) -> None:
        if classifier.get("scope", "event") == "event":
            self._classifiers[classifier.get("name", "")] = classifier.get("keys", "")

    def add(self, trace: Element, children: list[Element]) -> None:
        if trace is not self._trace:
            self._close_trace()
            self._trace, self.count = trace, self.count + 1
        share = self._builder.names.setdefault
        for child in children:
            if child.tag != "event":
                self._fields.append(child)
                continue
            fields = child[:]
            values = {}
            for field in fields:  # a comprehension costs a call for each event
                values[field.get("key", "")] = field.get("value", "")
            get, keys = values.get, self._keys or self._choose_keys(values)
            name = get(keys[0], "") if len(keys) == 1 else "+".join(filter(None, map(get, keys)))
            stage = stage_of(get(_TRANSITION) or get(_STATE, ""))
            bare = _NOT_ATTRIBUTES.issuperset(values)
            attributes = () if bare else keyed_attributes(fields, self._builder, _NOT_ATTRIBUTES)
            if id := get(_ID):
                self._has_ids = True
            else:
                id = f"e{len(self._events) + 1}"
            self._events.append((id, share(name, name), share(stage, stage), get(_TIME), attributes))

    def finish(self) -> bool:
        """Hand the events to the builder, and say whether there was a trace."""
        self._close_trace()
        builder, events = self._builder, self._events
        timed = any(map(itemgetter(3), events))
        if events and not timed:
            builder.remark("repaired", "event", "no event has a time; only their order is known", times=len(events))
        staged = len(set(map(itemgetter(2), events))) > 1
        traces: dict[str, tuple[str]] = {}
        first_owners = map(traces.setdefault, map(itemgetter(0), events), self._owners)
        shared = self._has_ids and any(map(ne, first_owners, self._owners))
        del traces, first_owners
        if shared:
            builder.remark("noted", "file", "event ids start again in other traces, so each gets its trace in front")
        seconds = accumulate(repeat(timedelta(seconds=1)), initial=_UNDATED)
        for owner, (id, name, stage, time, attributes) in zip(self._owners, events, strict=True):
            if staged and name and stage != COMPLETE:  # or one run of an activity would count as two
                name = f"{name} ({stage})"
                builder.remark("repaired", "event", RENAMED, name)
            builder.add_event(
                f"{owner[0]}/{id}" if shared else id,
                name,
                time if timed else next(seconds),
                owner,
                attributes,
            )
        events.clear()
        return self._trace is not None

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
        names = [field.get("value", "") for field in self._fields if field.get("key") == _NAME]
        id = name = names[0] if names else ""
        while not id or id in builder.object_types:
            id = f"{id}~{number}" if id else f"trace {number}"
        if id != name:
            builder.remark("repaired", "object", "trace has no name of its own; named after its position", id)
        bare = len(names) == len(self._fields)
        builder.add_object(id, self._type, () if bare else keyed_attributes(self._fields, builder, _NOT_ATTRIBUTES))
        self._owners += [(id,)] * (len(self._events) - len(self._owners))
        self._fields = []


def _keys(text: str, fields: Mapping[str, str]) -> list[str]:
    """A classifier's keys, without those of the stage. A key with a space should be in quotes, but need not be."""
    plain = " ".join(word for word in text.split() if word not in (_TRANSITION, _STATE))
    return [plain] if plain in fields else [a or b for a, b in re.findall(r"'([^']*)'|(\S+)", plain)]
