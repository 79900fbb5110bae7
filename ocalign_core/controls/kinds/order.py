"""Controls on the order of two steps. Only what is sure violates one: equal times and a shared date never do."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ocalign_core.controls.control import Deadline, Needs, NeverAfter, OneForOne, Step, activity, path
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.occurrences import (
    Occurrence,
    at_least_between,
    between,
    by_end,
    dated,
    duration,
    in_time,
    span,
)
from ocalign_core.controls.outcome import CITED, DID_NOT_ARISE, PASSED, PASSED_ON_EQUAL_TIMES, Judgement, Test
from ocalign_core.controls.statements import days, step_of
from ocalign_core.support.wording import counted, times


def needs(control: Needs, documents: Documents) -> Test:
    def test(document: str) -> Judgement:
        steps = documents.steps(document, control.step)
        if not steps:
            return DID_NOT_ARISE
        earlier = documents.steps(document, control.earlier)
        early = [step for step in steps if not earlier or step.end < earlier[0].start]
        if not early:
            return PASSED if any(one.end < steps[0].start for one in earlier) else PASSED_ON_EQUAL_TIMES
        if not earlier:
            sentence = f"{_recorded(documents, document, control.step, early)}, without {step_of(control.earlier)}."
            return Judgement(
                "violated", sentence, tuple(step.event for step in early), (), _others(documents, document, control)
            )
        recorded = _recorded(documents, document, control.step, early, earlier[0])
        sentence = f"{recorded}, before {step_of(control.earlier)} on {dated(earlier[0], early[0])}."
        return Judgement(
            "violated",
            sentence,
            tuple(step.event for step in early),
            (earlier[0].event,),
            _others(documents, document, control),
        )

    return test


def never_after(control: NeverAfter, documents: Documents) -> Test:
    def test(document: str) -> Judgement:
        steps = documents.steps(document, control.step)
        if not steps:
            return DID_NOT_ARISE
        earlier = documents.steps(document, control.earlier)
        if not earlier:
            return PASSED
        first = min(earlier, key=by_end)
        late = [step for step in steps if step.start > first.end]
        if not late:
            tied = any(step.end >= earlier[0].start and step is not earlier[0] for step in steps)
            return PASSED_ON_EQUAL_TIMES if tied else PASSED
        recorded = _recorded(documents, document, control.step, late, first)
        sentence = f"{recorded}, after {step_of(control.earlier)} on {dated(first, late[0])}."
        return Judgement(
            "violated",
            sentence,
            tuple(step.event for step in late),
            (first.event,),
            _others(documents, document, control),
        )

    return test


class _Tally:
    """A step's occurrences less their cancellations, to be counted up to the time of another occurrence."""

    def __init__(self, done: Sequence[Occurrence], cancelled: Sequence[Occurrence]) -> None:
        self.done, self.cancelled = done, cancelled
        self._starts, self._ends = [one.start for one in done], sorted(map(by_end, done))
        self._cancel_starts, self._cancel_ends = [one.start for one in cancelled], sorted(map(by_end, cancelled))

    def at_least(self, until: Occurrence) -> int:
        return bisect_right(self._ends, until.end) - bisect_right(self._cancel_starts, until.end)

    def at_most(self, until: Occurrence) -> int:
        """A cancellation at the very instant counts, while one that only shares its date may have come later."""
        return bisect_right(self._starts, until.end) - bisect_right(self._cancel_ends, until.start)

    def at_most_before_cancelling(self, until: Occurrence) -> int:
        return bisect_right(self._starts, until.end) - bisect_left(self._cancel_ends, until.start)

    def surely_before(self, until: Occurrence) -> int:
        return bisect_left(self._ends, until.start) - bisect_right(self._cancel_starts, until.end)


def one_for_one(control: OneForOne, documents: Documents) -> Test:
    def tally(document: str, step: Step) -> _Tally:
        holders, name = documents.related(document, path(step)), activity(step)
        cancelled = documents.steps_of(holders, control.cancelled_by[name]) if name in control.cancelled_by else ()
        return _Tally(documents.steps_of(holders, name), cancelled)

    def test(document: str) -> Judgement:
        steps = tally(document, control.step)
        if not steps.done:
            return DID_NOT_ARISE
        earlier = tally(document, control.earlier)
        excess = [step for step in steps.done if steps.at_least(step) > earlier.at_most(step)]
        if not excess:
            tied = any(steps.at_most_before_cancelling(step) > earlier.surely_before(step) for step in steps.done)
            return PASSED_ON_EQUAL_TIMES if tied else PASSED
        sure = [step for step in excess if steps.at_least(step) > earlier.at_most_before_cancelling(step)]
        last = [step for step in sure or excess if step.end == (sure or excess)[0].end][-1]
        allowed = earlier.at_most(last)
        cancelled = [one for one in (*steps.cancelled, *earlier.cancelled) if one.start <= last.end]
        sentence = (
            f"By {dated(last)}, {documents.named(document)} had {step_of(control.step)} {times(steps.at_least(last))}, "
            f"but {step_of(control.earlier)} {f'only {times(allowed)}' if allowed > 0 else 'not at all'}"
            f"{', net of cancellations' * bool(cancelled)}."
        )
        cited = [one for one in (*earlier.done, *steps.done) if one.start <= last.end and one is not last]
        context = tuple(one.event for one in sorted(cited + cancelled, key=in_time)[-CITED:])
        return Judgement("violated", sentence, (last.event,), context, _others(documents, document, control), not sure)

    return test


def deadline(control: Deadline, documents: Documents) -> Test:
    allowed = span(control.days)
    name, limit = step_of(control.step), days(control.days)

    def test(document: str) -> Judgement:
        earlier = documents.steps(document, control.earlier)
        if not earlier:
            return DID_NOT_ARISE
        first = earlier[0]
        steps = [step for step in documents.steps(document, control.step) if step.end >= first.start]
        if steps and at_least_between(first, steps[0]) <= allowed:
            sure = any(step.start > first.end and at_least_between(first, step) <= allowed for step in steps)
            return PASSED if sure else PASSED_ON_EQUAL_TIMES
        start = f"{step_of(control.earlier)} on {dated(first)}"
        if steps:
            recorded = _recorded(documents, document, control.step, steps[:1])
            sentence = f"{recorded}, {duration(between(first, steps[0]), allowed)} after {start}. The limit is {limit}."
            return Judgement("violated", sentence, (steps[0].event,), (first.event,))
        due = f"{name} was due for {documents.named(document)} within {limit} of {start}"
        end = dated(documents.end)
        if at_least_between(first, documents.end) > allowed:
            return Judgement("violated", f"{due}, and had not followed by {end}.", (), (first.event,))
        return Judgement("open", f"{due}. That time had not run out by {end}.")

    return test


def _others(documents: Documents, document: str, control: Needs | NeverAfter | OneForOne) -> tuple[str, ...]:
    """The related documents whose steps were looked at."""
    reached = (
        other for step in (control.step, control.earlier) for other in documents.related(document, path(step))[:CITED]
    )
    return tuple({other: None for other in reached if other != document})


def _recorded(
    documents: Documents, document: str, step: Step, own: Sequence[Occurrence], beside: Occurrence | None = None
) -> str:
    more = f" (and {counted(len(own) - 1, 'more time')})" if len(own) > 1 else ""
    return f"{step_of(step)} was recorded for {documents.named(document)} on {dated(own[0], beside)}{more}"
