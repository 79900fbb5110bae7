"""Findings of steps that came ahead of one that the policy puts first.

"Paid early" and "approved late" are one fact, so a finding is named by the two steps, whichever the alignment moved.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from msgspec import Struct

from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.sentences import at_once, cited, dates, in_time, with_carriers
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import listed


class _Inversion(Struct, frozen=True, gc=False):
    """It is `shown` if the times bear it out. `last` is the object's event of the late step before the early one."""

    object: str
    early: Event
    late: Event
    shown: bool
    last: Event | None


def order_findings(evidence: Evidence, faults: Iterable[Fault]) -> Iterator[Finding]:
    plain: list[_Inversion] = []
    recurring: list[_Inversion] = []
    for fault in faults:
        assert fault.event and fault.after
        last, following = evidence.around(fault.object, fault.event, fault.after.activity)
        recurs = last is not None or fault.kind == "out of turn"
        late = following if recurs and following else fault.after
        shown = precedes(fault.event, late)
        if shown or evidence.file_order:
            (recurring if recurs else plain).append(_Inversion(fault.object, fault.event, late, shown, last))
    yield from (_out_of_order(evidence, failure) for failure in _failures(evidence, plain))
    # For a truck, one load is as good as another. The crate that was unloaded first tells the same failure better.
    told = {(each.early.id, name) for each in plain for name in (each.late.id, each.object)}
    untold = [
        each for each in recurring if told.isdisjoint([(each.early.id, each.late.id), (each.early.id, each.object)])
    ]
    for failure in _recurring_failures(untold):
        yield (_before_further if _had_come(evidence, failure[0]) else _while_due)(evidence, failure)


def _had_come(evidence: Evidence, inversion: _Inversion) -> bool:
    """Whether the late step had come since the early one last did, so that the event did not lack it altogether."""
    if inversion.last is None:
        return False
    own, _ = evidence.around(inversion.object, inversion.early, inversion.early.activity)
    numbers = evidence.numbers(inversion.object)
    return own is None or numbers[own.id] <= numbers[inversion.last.id]


def _recurring_failures(inversions: Iterable[_Inversion]) -> Iterable[list[_Inversion]]:
    """An early event is one failure, whatever it passed. So are like events that first passed the same one."""
    first: dict[Hashable, Event] = {}
    by_early: dict[Hashable, list[_Inversion]] = defaultdict(list)
    for each in sorted(inversions, key=lambda each: (each.early.time, each.late.time)):
        passed = first.setdefault((each.object, each.early.id, each.shown), each.late)
        by_early[each.early.id, passed.id, each.shown].append(each)
    failures: dict[Hashable, list[_Inversion]] = defaultdict(list)
    for own in by_early.values():
        failures[own[0].early.activity, own[0].late.id, own[0].shown, frozenset(each.object for each in own)] += own
    return failures.values()


def _failures(evidence: Evidence, inversions: Iterable[_Inversion]) -> Iterable[list[_Inversion]]:
    """One late event is one failure, whatever went ahead of it. So is one early event, whatever it passed."""
    by_late: dict[Hashable, list[_Inversion]] = defaultdict(list)
    for inversion in inversions:
        by_late[inversion.late.id, inversion.shown].append(inversion)
    by_early: dict[Hashable, list[list[_Inversion]]] = defaultdict(list)
    for key, own in by_late.items():
        alone = all(inversion.early is own[0].early for inversion in own)
        failures = by_early[(own[0].early.id, own[0].shown, "early") if alone else key]
        if same := next((failure for failure in failures if not _apart(evidence, failure, own)), None):
            same += own
        else:
            failures.append(own)
    return [failure for failures in by_early.values() for failure in failures]


def _apart(evidence: Evidence, one: Sequence[_Inversion], other: Sequence[_Inversion]) -> bool:
    """The late payments of two orders are each that order's own matter, even if their items left in one package.

    So is one of them, unless the other late step is of just the same items.
    """
    if one[0].late.activity == other[0].late.activity:
        return _owner(evidence, one[0]) != _owner(evidence, other[0])
    owners = {_owner(evidence, each) for each in (*one, *other)} - {None}
    same_objects = {each.object for each in one} == {each.object for each in other}
    return len(owners) > 1 or (bool(owners) and not same_objects)


def _owner(evidence: Evidence, inversion: _Inversion) -> str | None:
    """The document whose step was late, if the object has belonged to it from the start, as an item to its order."""
    carriers, origin = evidence.carriers(inversion.late), evidence.traces[inversion.object][0]
    return None if inversion.object in carriers else next((o for o in carriers if evidence.takes_part(o, origin)), None)


def _out_of_order(evidence: Evidence, inversions: Sequence[_Inversion]) -> Finding:
    early, late = in_time(each.early for each in inversions), in_time(each.late for each in inversions)
    accused, names = _named(evidence, inversions)
    hasty, slow = min(event.activity for event in early), _last(evidence, {event.activity for event in late})
    # A document's own step reads best as late, and another document's as one that it did not wait for.
    as_late = evidence.policy.concerns_one_type(slow)
    subject, other, word = (slow, hasty, "after") if as_late else (hasty, slow, "before")
    title = f"“{subject}” {word} “{other}”"
    events, context = (late, early) if as_late else (early, late)
    if any(event.activity != subject for event in events):
        events, context, word = context, events, "before" if as_late else "after"
    lead = f"“{events[0].activity}” for {names} was recorded {dates(events, context)}"
    lead += with_carriers(evidence, events, accused)
    named = [*accused, *(o for event in events for o in evidence.carriers(event))]
    others = cited(context, events) + with_carriers(evidence, context, named)
    if shown := inversions[0].shown:
        sentence = f"{lead}, {word} {others}."
    else:
        sentence = f"{lead}, {at_once([*early, *late])} {others}. Nothing shows that “{slow}” came first."
    rule = Rule("out of order", subject, title, other)
    return draft(evidence, rule, sentence, accused, events, context, on_equal_times=not shown)


def _before_further(evidence: Evidence, inversions: Sequence[_Inversion]) -> Finding:
    first, early = inversions[0], in_time([each.early for each in inversions])
    late, last, activity = in_time([each.late for each in inversions if each.last]), first.last, first.early.activity
    assert last
    accused = evidence.in_order(each.object for each in inversions)
    sentence = (
        f"“{activity}” for {listed(accused)} was recorded {dates(early, [last, *late])}, "
        f"{'before' if first.shown else at_once([*early, *late])} a further {cited(late, early)}, "
        f"which the policy puts first. There was also {cited([last], early)}."
    )
    rule = Rule("too early", activity, f"“{activity}” before a further “{last.activity}”", last.activity)
    return draft(evidence, rule, sentence, accused, early, [last, *late], on_equal_times=not first.shown)


def _while_due(evidence: Evidence, inversions: Sequence[_Inversion]) -> Finding:
    early, late, shown = in_time(each.early for each in inversions), inversions[0].late, inversions[0].shown
    accused, activity = evidence.in_order(each.object for each in inversions), early[0].activity
    when = f"only {dates([late], early)}" if shown else f"{at_once([*early, late])} it"
    sentence = (
        f"“{activity}” for {listed(accused)} was recorded {dates(early, [late])}, "
        f"while “{late.activity}” was due first. That was recorded {when}."
    )
    rule = Rule("too early", activity, f"“{activity}” while “{late.activity}” was due", late.activity)
    return draft(evidence, rule, sentence, accused, early, [late], on_equal_times=not shown)


def _last(evidence: Evidence, activities: set[str]) -> str:
    """Of steps that the policy orders, the one that the fewest others follow."""
    return min(
        activities, key=lambda one: (sum(evidence.policy.leads(one, other) for other in activities - {one}), one)
    )


def _named(evidence: Evidence, inversions: Sequence[_Inversion]) -> tuple[list[str], str]:
    """The accused, and the same in words, such as "A1 and A2 of O1"."""
    objects = evidence.in_order(inversion.object for inversion in inversions)
    owned = {(each.object, owner) for each in inversions if (owner := _owner(evidence, each))}
    owners = {owner for _, owner in owned}
    if len(owners) != 1 or len(owned) < len(objects):
        return objects, listed(objects)
    return [*objects, *owners], f"{listed(objects)} of {listed(owners)}"
