"""Controls on how often, on which days and by whom a step is taken."""

from collections.abc import Sequence

from ocalign_core.controls.control import WEEKDAYS, Calendar, Count, Duties
from ocalign_core.controls.documents import Documents, stated
from ocalign_core.controls.occurrences import Occurrence, dated
from ocalign_core.controls.outcome import CITED, DID_NOT_ARISE, PASSED, Judgement, NotTestable, Test
from ocalign_core.controls.statements import allowed_times, step_of
from ocalign_core.controls.values import comparable
from ocalign_core.support.wording import listed, times


def count(control: Count, documents: Documents) -> Test:
    name, rule = step_of(control.step), f"The control asks for it {allowed_times(control)}."
    if control.max == 0:
        rule = "The control does not allow it."

    def test(document: str) -> Judgement:
        steps = documents.steps(document, control.step)
        excess = () if control.max is None else steps[control.max :]
        if len(steps) >= control.min and not excess:
            return PASSED if steps or control.max == 0 else DID_NOT_ARISE
        if not steps:
            return Judgement("violated", f"{name} was never recorded for {documents.named(document)}. {rule}")
        dates = listed(dict.fromkeys(map(dated, steps)))
        sentence = f"{name} was recorded {times(len(steps))} for {documents.named(document)}, on {dates}. {rule}"
        context = tuple(step.event for step in steps[: control.max][:CITED])
        return Judgement("violated", sentence, tuple(step.event for step in excess), context)

    return test


def calendar(control: Calendar, documents: Documents) -> Test:
    holidays = set(control.holidays)

    def closed(step: Occurrence) -> str:
        """What kind of closed day it falls on, if any."""
        weekday = WEEKDAYS[step.event.time.weekday()]
        return weekday if weekday in control.never_on else "holiday" * (step.event.time.date() in holidays)

    def test(document: str) -> Judgement:
        steps = documents.steps(document, control.step)
        wrong = list(filter(closed, steps))
        if not wrong:
            return PASSED if steps else DID_NOT_ARISE
        dates = listed(dict.fromkeys(f"{dated(step)} (a {closed(step)})" for step in wrong))
        sentence = f"{step_of(control.step)} was recorded for {documents.named(document)} on {dates}."
        return Judgement("violated", sentence, tuple(step.event for step in wrong))

    return test


def duties(control: Duties, documents: Documents) -> Test:
    def by_user(steps: Sequence[Occurrence]) -> dict[str, list[tuple[str, Occurrence]]]:
        """People's steps, each with the user as it was spelt. Those of unknown users are under the empty name."""
        taken: dict[str, list[tuple[str, Occurrence]]] = {}
        for step in steps:
            for user in map(str, stated(step.event, control.user) or [""]):
                if not documents.is_system_user(user):
                    taken.setdefault("" if documents.is_blank(user) else comparable(user), []).append((user, step))
        return taken

    def test(document: str) -> Judgement:
        firsts, seconds = (by_user(documents.steps(document, step)) for step in control.steps)
        if not (firsts and seconds):
            return DID_NOT_ARISE
        for key in filter(None, firsts):
            user, first = firsts[key][0]
            # One event is no breach, so that a step paired with itself asks for different people each time.
            if second := next((step for _, step in seconds.get(key, ()) if step is not first), None):
                sentence = (
                    f"For {documents.named(document)}, {user.strip()} recorded both {step_of(control.steps[0])} on "
                    f"{dated(first, second)} and {step_of(control.steps[1])} on {dated(second, first)}."
                )
                return Judgement("violated", sentence, (second.event,), (first.event,))
        for _, step in (*firsts.get("", ()), *seconds.get("", ())):
            raise NotTestable(f"The user of “{step.event.activity}” on {dated(step)} is not known.")
        return PASSED

    return test
