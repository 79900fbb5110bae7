"""Attribute values that are over-represented in a group: where to look for its cause."""

import math
from collections import Counter, defaultdict
from threading import Lock
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.controls.values import looks_like_money
from ocalign_core.findings.groups import Group
from ocalign_core.log.event_log import Attribute
from ocalign_core.support.wording import month

# An attribute's name, and the activity whose events carry it, or "" for one of the document itself.
_Attribute: TypeAlias = tuple[str, str]
_Traits: TypeAlias = dict[_Attribute, set[str]]

_MONTH = ""
_LEAST_CASES, _LEAST_LIFT, _CHANCE = 3, 1.5, 0.01
# An event of thousands of documents says little about each one's partners.
_MOST_PARTNERS = 50


class Concentration(Struct, frozen=True):
    """Of the group's documents of `object_type`, `documents` of `among` have this value, against `objects` of the
    whole `population`. Both totals count only what has the attribute at all. `findings` are the keys of theirs.
    """

    attribute: str
    value: str
    findings: tuple[str, ...]
    documents: int
    among: int
    object_type: str
    objects: int
    population: int

    @property
    def label(self) -> str:
        return f"{self.attribute}: {self.value}"

    @property
    def share(self) -> float:
        return self.documents / self.among

    @property
    def usual_share(self) -> float:
        return self.objects / self.population

    @property
    def in_group(self) -> str:
        return f"{self.documents:,} of {self.among:,} ({self.share:.0%})"

    @property
    def overall(self) -> str:
        return f"{self.objects:,} of {self.population:,} ({self.usual_share:.0%})"


class Concentrations:
    """Compares groups with the population of one audit, whose counts it keeps."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._counting = Lock()  # several groups may be asked about at once
        self._baselines: dict[tuple[str, str], tuple[Counter[_Attribute], Counter[tuple[_Attribute, str]]]] = {}

    def of(self, group: Group, most: int = 5) -> list[Concentration]:
        """The values that chance is least likely to explain, given how many were tried.

        Documents are compared with documents, of the type that most findings of the group name. Each has its own
        attributes, those of its events, and those of its partners that it lacks itself.
        """
        if len(group.objects) < _LEAST_CASES:
            return []
        types = self._audit.log.object_types
        kind = self._leading_type(group)
        keys_of: dict[str, list[str]] = defaultdict(list)
        for finding in group.findings:
            for o in finding.objects:
                if types[o] == kind:
                    keys_of[o].append(finding.key)
        traits = {o: self._traits(o) for o in keys_of}
        among = Counter(attribute for own in traits.values() for attribute in own)
        having: dict[tuple[_Attribute, str], list[str]] = defaultdict(list)
        for o, own in traits.items():
            for attribute, values in own.items():
                for value in values:
                    having[attribute, value].append(o)
        # Documents that began together, like an order's items, share their fate: they are one observation.
        origin = {o: events[0].id if (events := self._audit.events_of[o]) else o for o in traits}
        holders = Counter(attribute for attribute, _ in {(a, origin[o]) for o, own in traits.items() for a in own})
        with self._counting:
            population, objects = self._baseline(kind, group.subject if group.kind == "violation" else "")
        scored = []
        for (attribute, value), documents in having.items():
            counts = len({origin[o] for o in documents}), holders[attribute], objects[attribute, value]
            hits, draws, marked = counts
            if hits >= _LEAST_CASES and hits * population[attribute] >= _LEAST_LIFT * marked * draws:
                chance = _log_tail(*counts, population[attribute])
                if chance < math.log(_CHANCE / len(having)):
                    keys = tuple(dict.fromkeys(key for o in documents for key in keys_of[o]))
                    sizes = len(documents), among[attribute], kind, marked, population[attribute]
                    found = Concentration(_name(attribute), value, keys, *sizes)
                    scored.append((chance, found.label, attribute[0], found))
        best: dict[tuple[str, str], Concentration] = {}  # the same user or month at several steps is one lead
        for _, _, name, found in sorted(scored, key=lambda entry: entry[:2]):
            best.setdefault((name, found.value), found)
        return list(best.values())[:most]

    def _leading_type(self, group: Group) -> str:
        """Of the types in most findings, the one with the longest histories: invoices rather than their payments."""
        types, events_of = self._audit.log.object_types, self._audit.events_of
        present = Counter(kind for finding in group.findings for kind in {types[o] for o in finding.objects})
        sizes: dict[str, list[int]] = defaultdict(list)
        for o in group.objects:
            sizes[types[o]].append(len(events_of[o]))
        return max(sorted(present), key=lambda k: (present[k], len(sizes[k]) > 2, sum(sizes[k]) / len(sizes[k])))

    def _baseline(self, kind: str, control: str) -> tuple[Counter[_Attribute], Counter[tuple[_Attribute, str]]]:
        if (kind, control) not in self._baselines:
            population: Counter[_Attribute] = Counter()
            objects: Counter[tuple[_Attribute, str]] = Counter()
            for o in self._examined(kind, control):
                traits = self._traits(o)
                population.update(traits.keys())
                objects.update([(a, value) for a, values in traits.items() for value in values])
            self._baselines[kind, control] = population, objects
        return self._baselines[kind, control]

    def _examined(self, kind: str, control: str) -> list[str]:
        """The documents of a type that could have had a finding."""
        audit = self._audit
        if tested := next((result for result in audit.control_results if result.control.id == control), None):
            return [*tested.passed, *tested.violated]
        aligned = {name for name, alignment in audit.alignments.items() if alignment.cost is not None}
        unseen = {o for o, name in audit.execution_of.items() if name not in aligned}
        unseen.update(o for o, events in audit.events_of.items() if not events)
        unseen.difference_update(*(group.objects for group in audit.groups))
        return [o for o, own in audit.log.object_types.items() if own == kind and o not in unseen]

    def _traits(self, o: str) -> _Traits:
        log, events = self._audit.log, self._audit.events_of[o]
        traits: _Traits = defaultdict(set)
        _add(traits, log.object_attributes.get(o, ()), "")
        own = {name for name, _ in traits}
        for event in events:
            traits[_MONTH, event.activity].add(month(event.time))
            _add(traits, event.attributes, event.activity)
        if log.object_attributes:
            for partner in {p for event in events if len(event.objects) <= _MOST_PARTNERS for p in event.objects}:
                if log.object_types[partner] != log.object_types[o]:
                    _add(traits, tuple(a for a in log.object_attributes.get(partner, ()) if a.name not in own), "")
        return traits


def _add(traits: _Traits, attributes: tuple[Attribute, ...], activity: str) -> None:
    for attribute in attributes:
        value = attribute.value
        if isinstance(value, str | bool) or (isinstance(value, int) and not looks_like_money(attribute.name)):
            traits[attribute.name, activity].add(str(value))


def _name(attribute: _Attribute) -> str:
    name, activity = attribute
    return f"{name or 'month'} at “{activity}”" if activity else name


def _log_tail(hits: int, draws: int, marked: int, population: int) -> float:
    """The logarithm of the chance of at least this many hits in a draw without replacement (Fisher's exact test)."""
    first = _log_choose(marked, hits) + _log_choose(population - marked, draws - hits) - _log_choose(population, draws)
    total = term = 1.0
    for k in range(hits, min(draws, marked)):
        term *= (marked - k) * (draws - k) / ((k + 1) * (population - marked - draws + k + 1))
        total += term
    return first + math.log(total)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
