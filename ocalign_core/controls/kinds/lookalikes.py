"""Controls that compare documents with the same attributes. One sort and one pass judge them all."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise

from msgspec import Struct

from ocalign_core.controls.control import Duplicate, Split
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.occurrences import Occurrence, between, dated, duration, span
from ocalign_core.controls.outcome import CITED, DID_NOT_ARISE, PASSED, Judgement, NotTestable, Test
from ocalign_core.controls.quantities import Sums
from ocalign_core.controls.statements import days, step_of
from ocalign_core.controls.values import comparable, figure, loosely_comparable
from ocalign_core.support.wording import listed


class _Member(Struct, frozen=True, gc=False):
    document: str
    first: Occurrence


def duplicate(control: Duplicate, documents: Documents) -> Test:
    judged: dict[str, Judgement] = {}

    def key(document: str) -> tuple[str, ...]:
        currency = documents.value(document, control.currency) if control.currency else None
        return (*_key(documents, document, control.same, control.loosely), comparable(currency or ""))

    for members in _groups(control, documents, key, judged):
        for original, copy in pairwise(members):
            gap = between(original.first, copy.first)
            if control.days is None or gap <= span(control.days):
                shared = _shown(documents, copy.document, control.same)
                sentence = (
                    f"{step_of(control.step)} was recorded for {documents.named(copy.document)} on "
                    f"{dated(copy.first)}, {f'{duration(gap)} after' if gap > 0 else 'at the same time as'} "
                    f"{documents.named(original.document)} with the same {shared}."
                )
                evidence = (copy.first.event,), (original.first.event,), (original.document,)
                judged[copy.document] = Judgement("violated", sentence, *evidence)
    return lambda document: judged.get(document, PASSED)


def split(control: Split, documents: Documents) -> Test:
    judged: dict[str, Judgement] = {}
    sums, most, name = Sums(documents, control.value, control.currency), Decimal(str(control.max)), control.value.of
    totals: dict[str, Decimal] = {}
    currencies: dict[str, frozenset[str]] = {}

    def key(document: str) -> tuple[str, ...]:
        value = sums.of(document)
        totals[document], currencies[document] = value.total, value.currencies
        return _key(documents, document, control.same, ())

    def judge(members: Sequence[_Member]) -> None:
        running = [Decimal(), *accumulate(totals[member.document] for member in members)]
        done = 0
        for start, stop in _windows(members, span(control.days)):
            total = running[stop] - running[start]
            if total > most:
                cited = members[start : min(stop, start + CITED)]
                for member in members[max(start, done) : stop]:
                    judged[member.document] = violated(member, cited, stop - start, total)
                done = stop

    def violated(member: _Member, cited: Sequence[_Member], size: int, total: Decimal) -> Judgement:
        others = [other for other in cited if other is not member]
        names = [other.document for other in others]
        company = listed(names) if size <= 4 else f"{', '.join(names[:2])} and {size - 3:,} more"
        sentence = (
            f"The “{name}” of {documents.named(member.document)} is {figure(totals[member.document], name)}. With "
            f"{company}, of the same {_shown(documents, member.document, control.same)} and within "
            f"{days(control.days)}, it comes to {figure(total, name)}, over the limit of {figure(most, name)}."
        )
        context = tuple(other.first.event for other in others)
        return Judgement("violated", sentence, (member.first.event,), context, tuple(names))

    for members in _groups(control, documents, key, judged):
        small = [member for member in members if totals[member.document] <= most]
        by_currency = defaultdict(list)
        for member in small:
            by_currency[currencies[member.document]].append(member)
        for own in by_currency.values():
            judge(own)
        if len(by_currency) > 1:
            for document, mixed in _beside_another_currency(small, currencies, span(control.days)):
                judged.setdefault(document, _different_currencies(mixed))
    return lambda document: judged.get(document, PASSED)


def _groups(
    control: Duplicate | Split,
    documents: Documents,
    key: Callable[[str], tuple[str, ...]],
    judged: dict[str, Judgement],
) -> Iterator[list[_Member]]:
    """The documents with equal keys, oldest first. Those that are in no group get their outcome in `judged`."""
    groups = defaultdict(list)
    for document in documents.population(control):
        steps = documents.steps(document, control.step)
        if not steps:
            judged[document] = DID_NOT_ARISE
            continue
        try:
            groups[key(document)].append(_Member(document, steps[0]))
        except NotTestable as lack:
            judged[document] = Judgement("not_testable", str(lack))
    for members in groups.values():
        if len(members) > 1:
            yield sorted(
                members, key=lambda member: (member.first.start, member.first.event.sequence or 0, member.document)
            )


def _key(documents: Documents, document: str, names: Sequence[str], loose: Sequence[str]) -> tuple[str, ...]:
    key = tuple((loosely_comparable if n in loose else comparable)(documents.sure_value(document, n)) for n in names)
    if "" in key:
        raise NotTestable(f"The “{names[key.index('')]}” of {documents.named(document)} is only punctuation.")
    return key


def _shown(documents: Documents, document: str, names: Sequence[str]) -> str:
    return listed([f"“{name}” ({documents.value(document, name)})" for name in names], limit=len(names))


def _windows(members: Sequence[_Member], width: int) -> Iterator[tuple[int, int]]:
    """For each distinct time, the slice of the members from then until `width` later."""
    stop = 0
    for start, member in enumerate(members):
        if start == 0 or members[start - 1].first.start != member.first.start:
            while stop < len(members) and between(member.first, members[stop].first) <= width:
                stop += 1
            yield start, stop


def _beside_another_currency(
    members: Sequence[_Member], currencies: dict[str, frozenset[str]], width: int
) -> Iterator[tuple[str, frozenset[str]]]:
    for run in (members, members[::-1]):
        other: _Member | None = None  # the nearest one so far whose currency is not that of the present one
        for before, member in pairwise(run):
            if currencies[before.document] != currencies[member.document]:
                other = before
            if other and abs(between(other.first, member.first)) <= width:
                yield member.document, currencies[member.document] | currencies[other.document]


def _different_currencies(currencies: frozenset[str]) -> Judgement:
    names = [*sorted(map(str.upper, currencies)), "an unknown one"][:2]
    return Judgement("not_testable", f"The amounts to be added are in different currencies: {listed(names)}.")
