"""Warnings on a control that can be tested, but whose outcomes may not mean what they seem to."""

from collections.abc import Sequence
from datetime import date

from ocalign_core.controls.control import Control, Deadline, Match, Split
from ocalign_core.controls.names import advice, guess_currency, mentions, misplaced, quantities_in
from ocalign_core.controls.values import comparable, looks_like_money
from ocalign_core.controls.vocabulary import Vocabulary, end_of
from ocalign_core.log.account import BETWEEN_OBJECTS, Account
from ocalign_core.log.event_log import Event
from ocalign_core.support.wording import counted, day

_QUIET_DAYS = 31


def remarks(control: Control, vocabulary: Vocabulary, as_of: date | None) -> list[str]:
    found = [misplaced(mention, vocabulary) for mention in mentions(control)]
    found.append(shared_values(control, vocabulary))
    if isinstance(control, Deadline):
        found.append(_doubtful_end(vocabulary.log.events, as_of))
    if isinstance(control, Match | Split) and looks_like_money(control.value.of) and not control.currency:
        found.append(_unheeded_currency(control, vocabulary))
    if any(mention.role == "type" and mention.owner for mention in mentions(control)):
        found.append(_lost_links(vocabulary.log.account))
    if idle := sum(kind == control.each for kind, _ in vocabulary.log.eventless.values()):
        found.append(f"Not in the population: {counted(idle, 'document')} of this type without any event.")
    for name, wanted in control.where.items():
        if present := {comparable(value): str(value) for value in vocabulary.values(control.each, name)}:
            for value in wanted:
                if comparable(value) not in present:
                    found.append(f"No {control.each} has the “{name}” “{value}”{advice(str(value), present.values())}")
    return list(dict.fromkeys(filter(None, found)))


def shared_values(control: Control, vocabulary: Vocabulary) -> str:
    """One receipt of 30 for three lines of 10 would put each of them 20 over."""
    log = vocabulary.log
    for quantity in quantities_in(control):
        events = (log.events[n] for step in (quantity.step, quantity.minus) for n in vocabulary.events.get(step, ()))
        for event in events:
            if sum(log.object_types[o] == control.each for o in event.objects) > 1:
                return f"“{event.activity}” can name more than one {control.each}. Each gets its whole “{quantity.of}”."
    return ""


def _unheeded_currency(control: Match | Split, vocabulary: Vocabulary) -> str:
    name = guess_currency(control, vocabulary)
    several = name and len(vocabulary.values(end_of(control.each, control.value.via), name)) > 1
    return f"Amounts are compared whatever their currency. Name “{name}” as the currency." if several else ""


def _lost_links(account: Account) -> str:
    lost = sum(remark.count for remark in account.remarks if remark.reason.startswith(BETWEEN_OBJECTS))
    why = "since a document is not declared. Related documents may be lacking for that reason."
    return f"Reading the log dropped {counted(lost, 'link')} between documents, {why}" if lost else ""


def _doubtful_end(events: Sequence[Event], as_of: date | None) -> str:
    """A few mistyped dates make the log seem to run on, and so make overdue what is only open."""
    stragglers = len(events) // 1000
    bulk, last = events[-1 - stragglers].time.date(), events[-1].time.date()
    if as_of and (bulk - as_of).days > 1:
        return f"Deadlines are judged as of {day(as_of)}, though the log goes on until {day(last)}."
    if as_of and (as_of - last).days > _QUIET_DAYS:
        return f"Deadlines are judged as of {day(as_of)}, though the log ends on {day(last)}."
    if not as_of and (last - bulk).days > _QUIET_DAYS and (last - bulk).days * 4 > _days_of_later_half(events, bulk):
        return (
            f"Deadlines are judged as of the last event, on {day(last)}, but 99.9% of the events are over by "
            f"{day(bulk)}. If the log was extracted earlier, state that day, or open steps count as overdue."
        )
    return ""


def _days_of_later_half(events: Sequence[Event], end: date) -> int:
    return (end - events[len(events) // 2].time.date()).days
