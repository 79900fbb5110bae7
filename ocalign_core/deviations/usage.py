"""What a log did at each step of the net: how often the step was taken, and the findings that concern it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, TypeAlias

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group, group_findings
from ocalign_core.net.petri_net import Transition

Count: TypeAlias = Literal["taken", "missing", "misplaced"]


class Tally:
    """A number of moves or findings, and the executions that have them."""

    def __init__(self) -> None:
        self.number = 0
        self.executions: set[str] = set()


class Usage:
    """Counts what is proven. Other alignments are only counted in `left_out`.

    Deviations are counted by findings, since moves mislead: a late step is one move that lacks and one too many.
    """

    def __init__(self) -> None:
        self.counted = self.left_out = 0
        self.groups: list[Group] = []
        self._taken: dict[str | None, Tally] = defaultdict(Tally)
        self._found: dict[tuple[Count, str | None], Tally] = defaultdict(Tally)

    def add(self, alignment: Alignment) -> None:
        if alignment.status != "optimal":
            self.left_out += 1
            return
        self.counted += 1
        for move in alignment.moves:
            if not move.deviates:
                tally = self._taken[move.transition]
                tally.number += 1
                tally.executions.add(alignment.execution)

    def set_findings(self, findings: Iterable[Finding]) -> None:
        """Those that do not stem from the net are left out."""
        own = {finding.key: finding for finding in findings if finding.moves and finding.proven}.values()
        self.groups = group_findings(own)
        self._found.clear()
        for finding in own:
            tally = self._found["missing" if finding.kind == "missing" else "misplaced", step_of(finding)]
            tally.number += 1
            tally.executions.update(finding.executions)

    def at(self, transition: Transition, count: Count) -> Tally:
        """A finding has no transition, so it shows at each one that has its activity."""
        tally = self._taken.get(transition.id) if count == "taken" else self._found.get((count, transition.label))
        return tally or Tally()


def step_of(finding: Finding) -> str:
    """The activity that a finding is about, if any. Some have an object type or a control as their subject."""
    if finding.kind not in ("missing object", "violation"):
        return finding.subject
    return finding.events[0].activity if finding.events else ""
