"""A log, a policy and the findings in them: all that can be computed, before anyone judges it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from hashlib import sha256
from itertools import chain
from typing import get_args

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment, Standing, standing_of
from ocalign_core.alignment.reordering import reordered_objects
from ocalign_core.alignment.scope import Population
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.inputs import InputFile, extract_inputs
from ocalign_core.audit.standings import Words, standing_words
from ocalign_core.controls.control import Control, Controls
from ocalign_core.controls.outcome import OUTCOMES, ControlResult
from ocalign_core.controls.overlap import counted_once
from ocalign_core.deviations.detection import findings_of
from ocalign_core.discovery.origin import only_describes
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group, group_findings, numbered
from ocalign_core.log.event_log import Attribute, Event, EventLog, Value
from ocalign_core.net.editing import sorted_structure
from ocalign_core.net.petri_net import Net
from ocalign_core.version import __version__


class Record(Struct, frozen=True):
    """An audit's findings as they were stored, their digest, and the version of the program that found them."""

    findings: tuple[Finding, ...]
    digest: str
    program: str


class Audit:
    """`net` is the one as drawn. Without a net, the population has no executions. `tested` are the controls' results.

    The findings are those of the `record`, if there is one. Otherwise they are the alignments' deviations and the
    controls' violations. An execution that has no alignment yet counts as undetermined.
    Everything derived is computed when first asked for, and kept.
    """

    def __init__(
        self,
        log: EventLog,
        net: Net | None,
        settings: Settings,
        population: Population,
        alignments: Iterable[Alignment] = (),
        inputs: Iterable[InputFile] = (),
        *,
        controls: Controls | None = None,
        tested: Iterable[ControlResult] = (),
        record: Record | None = None,
    ) -> None:
        self.log, self.net, self.settings, self.population = log, net, settings, population
        self.executions = {execution.id: execution for execution in population.executions}
        self.alignments = {alignment.execution: alignment for alignment in alignments}
        self.inputs = tuple(dict.fromkeys([*inputs, *extract_inputs(log.account)]))
        self.program = record.program if record else __version__
        self.controls = controls or Controls()
        self._tested, self._record = tuple(tested), record
        self._values: dict[str, set[Value]] = {}

    @property
    def complete(self) -> bool:
        return len(self.alignments) == len(self.executions)

    @cached_property
    def only_describes(self) -> bool:
        """Whether the net was discovered from this log and never edited."""
        return self.net is not None and only_describes(self.net, self.log)

    @property
    def tests_nothing(self) -> bool:
        return self.only_describes and not self._tested

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """By key."""
        found = self._record.findings if self._record else numbered(self._of_policy())
        return {finding.key: finding for finding in found}

    @cached_property
    def control_results(self) -> list[ControlResult]:
        """With the findings as this audit has them, in the order of the violated documents."""
        found = {(f.subject, f.objects): f for f in self.findings.values() if f.kind == "violation"}
        return [replace(r, findings=tuple(found[r.control.id, (d,)] for d in r.violated)) for r in self._tested]

    def control_of(self, group: Group) -> Control | None:
        return next((c for c in self.controls.controls if (group.kind, group.subject) == ("violation", c.id)), None)

    def _of_policy(self) -> list[Finding]:
        """A violation lies in the execution of its document, where that is in one."""
        found = (finding for result in self._tested for finding in result.findings)
        violations = [replace(one, execution=self.execution_of.get(one.objects[0], "")) for one in found]
        executions, settings = self.population.executions, self.settings
        deviations = findings_of(executions, self.alignments, self.net, settings) if self.net else []
        return counted_once(deviations, violations, self.controls.controls, self.log.object_types, settings.rename)

    @cached_property
    def execution_of(self) -> dict[str, str]:
        return {o: name for name, execution in self.executions.items() for o in execution.object_types}

    @cached_property
    def groups(self) -> list[Group]:
        """The one with the most findings first."""
        return group_findings(self.findings.values())

    def standing(self, execution: str) -> Standing:
        alignment = self.alignments.get(execution)
        return standing_of(alignment, execution in self._accused) if alignment else "undetermined"

    @cached_property
    def standing_words(self) -> dict[Standing, Words]:
        return standing_words(only_describes=self.only_describes, controls=bool(self._tested))

    def standing_label(self, execution: str) -> str:
        return self.standing_words[self.standing(execution)].label

    @cached_property
    def _accused(self) -> set[str]:
        return {name for finding in self.findings.values() for name in finding.executions}

    @cached_property
    def by_standing(self) -> dict[Standing, tuple[str, ...]]:
        members: dict[Standing, list[str]] = {standing: [] for standing in get_args(Standing)}
        for name in self.executions:
            members[self.standing(name)].append(name)
        return {standing: tuple(own) for standing, own in members.items()}

    @cached_property
    def reordered(self) -> dict[str, tuple[Event, Event]]:
        """The documents that pass only by a choice of order, each with two events in the order that it needs."""
        if self.settings.equal_times == "file-order":
            return {}
        return reordered_objects(self.population.executions, self.alignments)

    @cached_property
    def events_of(self) -> dict[str, list[Event]]:
        """The log's events of each object, whether the policy speaks of them or not."""
        return self.log.events_by_object()

    def log_attributes(self) -> Iterator[Attribute]:
        return chain.from_iterable(chain(self.log.object_attributes.values(), (e.attributes for e in self.log.events)))

    @cached_property
    def attribute_names(self) -> set[str]:
        return {attribute.name for attribute in self.log_attributes()}

    def values_of(self, name: str) -> set[Value]:
        """All that an attribute has in the log."""
        if name not in self._values:
            self._values[name] = {attribute.value for attribute in self.log_attributes() if attribute.name == name}
        return self._values[name]

    @cached_property
    def digest(self) -> str:
        """Names these results in a sign-off. It changes with the log's file, the policy, any cost or any finding."""
        if self._record:
            return self._record.digest
        digest = sha256()
        for part in self._signed_parts():
            digest.update(msgspec.json.encode(part))
        return digest.hexdigest()

    def _signed_parts(self) -> Iterator[object]:
        yield [file.sha256 for file in self.inputs if file.role in ("log", "recipe")]
        if self.net:
            yield from sorted_structure(self.net)
        if self._tested:
            yield self.controls, [[result.documents(outcome) for outcome in OUTCOMES] for result in self._tested]
        for name, execution in self.executions.items():
            yield name, len(execution.events), (a.standing, a.cost) if (a := self.alignments.get(name)) else None
        for finding in self.findings.values():
            yield finding.key, finding.number, finding.in_full, finding.amount
