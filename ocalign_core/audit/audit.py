"""A log, a net, their alignments and the findings in them: all that can be computed, before anyone judges it."""

import os
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Literal, get_args

import msgspec
from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.alignment.scope import Population, applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.deviations.detection import findings_of
from ocalign_core.deviations.precedence import Precedence
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group, group_findings
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.net.petri_net import Net


class InputFile(Struct, frozen=True):
    """A file that an audit was read from. `sha256` is that of its bytes on disk."""

    role: Literal["log", "net"]
    name: str
    size: int
    sha256: str


def hash_inputs(log: str | os.PathLike[str] | None, net: str | os.PathLike[str] | None = None) -> list[InputFile]:
    """The hashes of those of the two that are files and can still be read. Reports name what has none."""
    roles: tuple[Literal["log", "net"], ...] = ("log", "net")
    found = []
    for role, path in zip(roles, (log, net), strict=True):
        if path is not None and os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                digest = file_digest(file, "sha256").hexdigest()
                name = os.fsencode(Path(path).name).decode(errors="replace")
                found.append(InputFile(role, name, file.tell(), digest))
    return found


class Audit:
    """`net` is the one as drawn. An execution that has no alignment yet counts as undetermined.

    Everything derived is computed when first asked for, and kept.
    """

    def __init__(
        self,
        log: EventLog,
        net: Net,
        settings: Settings,
        population: Population,
        alignments: Iterable[Alignment],
        inputs: Iterable[InputFile] = (),
    ) -> None:
        self.log, self.net, self.settings, self.population = log, net, settings, population
        self.executions = {execution.id: execution for execution in population.executions}
        self.alignments = {alignment.execution: alignment for alignment in alignments}
        self.inputs = tuple(inputs)

    @property
    def complete(self) -> bool:
        return len(self.alignments) == len(self.executions)

    def standing(self, execution: str) -> Standing:
        return alignment.standing if (alignment := self.alignments.get(execution)) else "undetermined"

    @cached_property
    def by_standing(self) -> dict[Standing, tuple[str, ...]]:
        members: dict[Standing, list[str]] = {standing: [] for standing in get_args(Standing)}
        for name in self.executions:
            members[self.standing(name)].append(name)
        return {standing: tuple(own) for standing, own in members.items()}

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """By key, in the order of the executions."""
        precedence = Precedence(applied_net(self.net, self.settings))
        return {
            finding.key: finding
            for execution in self.population.executions
            if (alignment := self.alignments.get(execution.id))
            for finding in findings_of(execution, alignment, precedence)
        }

    @cached_property
    def groups(self) -> list[Group]:
        """The one with the most findings first."""
        return group_findings(self.findings.values())

    @cached_property
    def events_of(self) -> dict[str, list[Event]]:
        """The aligned events of each object."""
        events: dict[str, list[Event]] = defaultdict(list)
        for execution in self.population.executions:
            for event in execution.events:
                for o in event.objects:
                    events[o].append(event)
        return dict(events)

    @cached_property
    def digest(self) -> str:
        """Names these results in a sign-off. It changes with the inputs, the policy, any cost or any finding.

        It is stored, so the recipe may never change.
        """
        digest = sha256()
        for part in (
            [file.sha256 for file in self.inputs if file.role == "log"],
            sorted([p.id, p.object_type, p.initial, p.final] for p in self.net.places),
            sorted([t.id, t.label or ""] for t in self.net.transitions),
            sorted([arc.source, arc.target, arc.variable, arc.weight] for arc in self.net.arcs),
        ):
            digest.update(msgspec.json.encode(part))
        for name, execution in self.executions.items():
            result = (a.standing, a.cost) if (a := self.alignments.get(name)) else None
            digest.update(msgspec.json.encode([name, len(execution.events), result]))
        digest.update("".join(self.findings).encode())
        return digest.hexdigest()
