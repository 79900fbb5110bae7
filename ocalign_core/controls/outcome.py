"""What testing a control gives."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

from msgspec import Struct

from ocalign_core.controls.control import Control
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.support.wording import counted

Outcome: TypeAlias = Literal["passed", "violated", "not_testable", "open", "did_not_arise"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
Standing: TypeAlias = Literal["passed", "violated", "passed in part", "not tested"]
"""How a control fared as a whole."""
LABELS: dict[Outcome, str] = {outcome: outcome.replace("_", " ").capitalize() for outcome in OUTCOMES}
MEANINGS: dict[Outcome, str] = {
    "passed": "The document meets the control.",
    "violated": "The document does not meet the control.",
    "not_testable": "The log lacks a value or a document that the control needs.",
    "open": "The step is not yet due when the log ends.",
    "did_not_arise": "The step that the control is about never happened to the document.",
}


class Judgement(Struct, frozen=True, gc=False):
    """One document's outcome, and why. `events` break the control; `context` and `others` are further evidence.

    With `on_equal_times`, another order of events at the same time would give another outcome.
    """

    outcome: Outcome
    sentence: str = ""
    events: tuple[Event, ...] = ()
    context: tuple[Event, ...] = ()
    others: tuple[str, ...] = ()
    on_equal_times: bool = False


PASSED = Judgement("passed")
PASSED_ON_EQUAL_TIMES = Judgement("passed", on_equal_times=True)
DID_NOT_ARISE = Judgement("did_not_arise")


CITED = 12
"""The most events or documents that one judgement keeps as further evidence."""


class NotTestable(Exception):
    """The log lacks something that the document's test needs. The message is a sentence that says what."""


Test: TypeAlias = Callable[[str], Judgement]
"""Judges one document, or raises NotTestable."""


class ControlResult(Struct, frozen=True, kw_only=True):
    """The documents of a control's population by outcome, and one finding for each that is violated.

    `on_equal_times` are those that passed only because equal times never violate an order. `reasons` says why a
    document is not testable or open. `remarks` warn that the control may not say what was meant. With a
    `fault`, such as a step that the log lacks, nothing was tested.
    """

    control: Control
    passed: tuple[str, ...] = ()
    violated: tuple[str, ...] = ()
    not_testable: tuple[str, ...] = ()
    open: tuple[str, ...] = ()
    did_not_arise: tuple[str, ...] = ()
    on_equal_times: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    reasons: dict[str, str] = {}
    remarks: tuple[str, ...] = ()
    fault: str = ""

    def documents(self, outcome: Outcome) -> tuple[str, ...]:
        documents: tuple[str, ...] = getattr(self, outcome)
        return documents

    @property
    def population(self) -> int:
        return sum(len(self.documents(outcome)) for outcome in OUTCOMES)

    @property
    def tested(self) -> int:
        return len(self.passed) + len(self.violated)

    @property
    def standing(self) -> Standing:
        if self.violated or not self.passed:
            return "violated" if self.violated else "not tested"
        return "passed in part" if self.not_testable else "passed"

    @property
    def conclusion(self) -> str:
        """What the outcomes show, before anyone has judged the violations."""
        if self.violated:
            return f"Violated by {len(self.violated):,} of {self.tested:,} tested"
        if not self.passed:
            return f"Not tested: {self._why_untested}"
        if self.not_testable:
            return f"Passed where testable: {counted(len(self.not_testable), 'document')} left untested"
        return "Passed so far" if self.open else "Passed"

    @property
    def _why_untested(self) -> str:
        if self.fault:
            return self.fault
        if self.not_testable:
            return "values are lacking"
        if self.open:
            return "nothing is due yet"
        return "it arose nowhere" if self.did_not_arise else "there is no such document"
