"""Controls on the order of two steps. Only what is sure violates one, as `log.order.precedes` tells it."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from ocalign_core.controls.control import Deadline, Needs, NeverAfter, OneForOne, Step, activity, path
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.occurrences import (
    Occurrence,
    Timeline,
    at_least_between,
    before,
    before_all,
    between,
    dated,
    duration,
    first_before,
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
        if early := [step for step in steps if before_all(step, earlier)]:
            return _out_of_order(documents, document, control, early, earlier[0] if earlier else None)
        return PASSED if all(first_before(step, earlier) for step in steps) else PASSED_ON_EQUAL_TIMES

    return test


def never_after(control: NeverAfter, documents: Documents) -> Test:
    def test(document: str) -> Judgement:
        steps = documents.steps(document, control.step)
        if not steps:
            return DID_NOT_ARISE
        earlier = documents.steps(document, control.earlier)
        if late := [step for step in steps if first_before(step, earlier)]:
            return _out_of_order(documents, document, control, late, first_before(late[0], earlier))
        tied = any(not before_all(step, earlier) and step is not earlier[0] for step in steps)
        return PASSED_ON_EQUAL_TIMES if tied else PASSED

    return test


def _out_of_order(
    documents: Documents,
    document: str,
    control: Needs | NeverAfter,
    wrong: Sequence[Occurrence],
    earlier: Occurrence | None,
) -> Judgement:
    how = f"without {step_of(control.earlier)}"
    if earlier:
        side = "before" if isinstance(control, Needs) else "after"
        numbered = ", by the log’s sequence" * (earlier.start == wrong[0].start)
        how = f"{side} {step_of(control.earlier)} on {dated(earlier, wrong[0])}{numbered}"
    sentence = f"{_recorded(documents, document, control.step, wrong, earlier)}, {how}."
    events, context = tuple(step.event for step in wrong), (earlier.event,) if earlier else ()
    return Judgement("violated", sentence, events, context, _others(documents, document, control))


class _Tally:
    """A step's occurrences less their cancellations, to be counted up to the time of another occurrence."""

    def __init__(self, done: Sequence[Occurrence], cancelled: Sequence[Occurrence]) -> None:
        self.done, self.cancelled = done, cancelled
        self._done, self._cancelled = Timeline(done), Timeline(cancelled)

    def at_least(self, until: Occurrence) -> int:
        return self._done.up_to(until) - self._cancelled.not_after(until)

    def at_most(self, until: Occurrence) -> int:
        """A cancellation at the very instant counts, while one that only shares its date may have come later."""
        if until.event.whole_day:
            return self.at_most_before_cancelling(until)
        return self._done.not_after(until) - self._cancelled.up_to(until)

    def at_most_before_cancelling(self, until: Occurrence) -> int:
        return self._done.not_after(until) - self._cancelled.before(until)

    def surely_before(self, until: Occurrence) -> int:
        return self._done.before(until) - self._cancelled.not_after(until)


def _moments(steps: Iterable[Occurrence]) -> Iterator[Occurrence]:
    """When to count: at each step, and at the end of a day within which a sequence orders only the bare dates."""
    for step in steps:
        yield step
        if step.event.whole_day and step.event.sequence is not None:
            yield replace(step, event=replace(step.event, sequence=None))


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
        excess = [step for step in _moments(steps.done) if steps.at_least(step) > earlier.at_most(step)]
        if not excess:
            tied = any(steps.at_most_before_cancelling(step) > earlier.surely_before(step) for step in steps.done)
            return PASSED_ON_EQUAL_TIMES if tied else PASSED
        sure = [step for step in excess if steps.at_least(step) > earlier.at_most_before_cancelling(step)]
        first = (sure or excess)[0]
        last = [
            step for step in sure or excess if (step.end, step.event.sequence) == (first.end, first.event.sequence)
        ][-1]
        allowed = earlier.at_most(last)
        cancelled = [one for one in (*steps.cancelled, *earlier.cancelled) if not before(last, one)]
        sentence = (
            f"By {dated(last)}, {documents.named(document)} had {step_of(control.step)} {times(steps.at_least(last))}, "
            f"but {step_of(control.earlier)} {f'only {times(allowed)}' if allowed > 0 else 'not at all'}"
            f"{', net of cancellations' * bool(cancelled)}."
        )
        cited = [one for one in (*earlier.done, *steps.done) if not before(last, one) and one.number != last.number]
        context = tuple(one.event for one in sorted(cited + cancelled, key=in_time)[-CITED:])
        blamed = (documents.log.events[last.number],)
        return Judgement("violated", sentence, blamed, context, _others(documents, document, control), not sure)

    return test


def deadline(control: Deadline, documents: Documents) -> Test:
    allowed = span(control.days)
    name, limit = step_of(control.step), days(control.days)

    def test(document: str) -> Judgement:
        earlier = documents.steps(document, control.earlier)
        if not earlier:
            return DID_NOT_ARISE
        first = earlier[0]
        steps = [step for step in documents.steps(document, control.step) if not before(step, first)]
        if steps and at_least_between(first, steps[0]) <= allowed:
            sure = any(before(first, step) and at_least_between(first, step) <= allowed for step in steps)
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
