"""Testing controls on a log."""

from decimal import localcontext
from threading import Lock

import msgspec
from msgspec.structs import replace

from ocalign_core.controls.control import Control, Controls, Limit, Match, Needs, NeverAfter, OneForOne, Split, activity
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.kinds import TESTS
from ocalign_core.controls.names import amount_attribute, fault, quantities_in, steps_in
from ocalign_core.controls.outcome import OUTCOMES, ControlResult, Judgement, NotTestable, Outcome
from ocalign_core.controls.quantities import Sums
from ocalign_core.controls.remarks import remarks
from ocalign_core.controls.statements import heading
from ocalign_core.controls.values import exact
from ocalign_core.controls.vocabulary import Vocabulary
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.keys import Keys
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError

_SPARE_RESULTS = 20  # those of drafts
_SUSPECT = 20  # violations without one pass
_DIGITS = 200  # enough that no sum of amounts is ever rounded


def check_controls(log: EventLog, controls: Controls) -> list[ControlResult]:
    """Test each control on every document of its population.

    Raises InputError, before anything is tested, if a control names a type, step or attribute that the log lacks.
    """
    checker = Checker(log)
    checker.refuse_faults(controls)
    return checker.results(controls)


class Checker:
    """Tests controls on one log, from any thread. It keeps its latest results, so that an edit tests one control."""

    def __init__(self, log: EventLog) -> None:
        self.vocabulary = Vocabulary(log)
        self._lock = Lock()
        self._shared, self._documents = Controls(), Documents(self.vocabulary, Controls())
        self._known: dict[bytes, ControlResult] = {}
        self._most_at_once = 0

    def refuse_faults(self, controls: Controls, file: str | None = None) -> None:
        for control in controls.controls:
            if cause := fault(control, self.vocabulary, controls.optional_steps):
                raise InputError(cause, file, f"control {control.id}")

    def results(self, controls: Controls) -> list[ControlResult]:
        """A control that does not fit the log gets a result that says so, with no documents."""
        with self._lock:
            if (shared := replace(controls, controls=())) != self._shared:
                self._shared, self._documents, self._known = shared, Documents(self.vocabulary, shared), {}
            results = list(map(self._result, controls.controls))
            self._most_at_once = max(self._most_at_once, len(results))
            self._known = dict(list(self._known.items())[-self._most_at_once - _SPARE_RESULTS :])
        return results

    def _result(self, control: Control) -> ControlResult:
        key = msgspec.json.encode(control)
        self._known[key] = self._known.pop(key) if key in self._known else self._test(control)  # the latest go last
        return self._known[key]

    def _test(self, control: Control) -> ControlResult:
        if cause := fault(control, self.vocabulary, self._shared.optional_steps):
            return ControlResult(control=control, fault=cause)
        with localcontext(prec=_DIGITS):
            return _result(control, self._documents, remarks(control, self.vocabulary, self._shared.as_of))


def _result(control: Control, documents: Documents, remarks: list[str]) -> ControlResult:
    test, violations = TESTS[type(control)](control, documents), _Violations(control, documents)
    members: dict[Outcome, list[str]] = {outcome: [] for outcome in OUTCOMES}
    findings, reasons, tied = [], {}, []
    for document in documents.population(control):
        try:
            judgement = test(document)
        except NotTestable as lack:
            judgement = Judgement("not_testable", str(lack))
        members[judgement.outcome].append(document)
        if judgement.outcome == "violated":
            findings.append(violations.finding(document, judgement))
        elif judgement.sentence:
            reasons[document] = judgement.sentence
        elif judgement.on_equal_times:
            tied.append(document)
    if isinstance(control, Needs | NeverAfter | OneForOne) and not members["passed"] and len(findings) >= _SUSPECT:
        remarks.append("No document passed. Check the order of the control’s steps, and the times in the source.")
    return ControlResult(
        control=control,
        passed=tuple(members["passed"]),
        violated=tuple(members["violated"]),
        not_testable=tuple(members["not_testable"]),
        open=tuple(members["open"]),
        did_not_arise=tuple(members["did_not_arise"]),
        on_equal_times=tuple(tied),
        findings=tuple(findings),
        reasons=reasons,
        remarks=tuple(remarks),
    )


class _Violations:
    """Makes the findings of one control."""

    def __init__(self, control: Control, documents: Documents) -> None:
        self._control, self._documents, self._keys, self._title = control, documents, Keys(), heading(control)
        # A verdict outlasts a new title or limit, but must not pass to another control that is given the same id.
        names = [*map(activity, steps_in(control)), *(quantity.of for quantity in quantities_in(control))]
        self._identity = "\n".join([control.id, control.kind, *names])
        self._tested_money = None
        if isinstance(control, Limit | Match | Split) and amount_attribute(control):
            self._tested_money = Sums(documents, control.value, control.currency)

    def finding(self, document: str, judgement: Judgement) -> Finding:
        documents = self._documents
        cited = judgement.events or judgement.context or documents.events_of[document] or [documents.end.event]
        return Finding(
            key=self._keys.next("violation", self._identity, [document], judgement.events),
            kind="violation",
            subject=self._control.id,
            title=self._title,
            sentence=judgement.sentence,
            objects=(document,),
            time=cited[0].time,
            bystanders=tuple(other for other in judgement.others if other not in documents.log.eventless),
            events=judgement.events,
            context=judgement.context,
            amount=self._amount(document),
            on_equal_times=judgement.on_equal_times,
        )

    def _amount(self, document: str) -> float | None:
        if self._control.amount:
            amount = exact(self._documents.value(document, self._control.amount))
            return None if amount is None else float(amount)
        return float(self._tested_money.of(document).total) if self._tested_money else None
