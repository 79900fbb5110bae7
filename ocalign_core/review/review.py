"""The state of a review, which follows from its history alone."""

from collections import Counter
from collections.abc import Iterable
from typing import get_args

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.review.entries import (
    ROLES,
    Alteration,
    Basis,
    Decision,
    Entry,
    Role,
    Sample,
    Scope,
    SignOff,
    Stamp,
    Verdict,
)
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted


class Lapsed(Struct, frozen=True, gc=False):
    """A verdict whose finding is not among the present ones."""

    key: str
    sentence: str
    decision: Decision


class Conformance(Struct, frozen=True):
    """The executions that conform, and those with accepted findings only, `among` all that are not still open.

    Undetermined ones count against the rates, which are then lower bounds: they tend to be the worst.
    """

    among: int
    conforming: tuple[str, ...]
    accepted: tuple[str, ...]
    undetermined: int = 0
    still_open: int = 0

    @property
    def rate(self) -> str:
        return self._percentage(len(self.conforming))

    @property
    def rate_with_accepted(self) -> str:
        return self._percentage(len(self.conforming) + len(self.accepted))

    @property
    def basis(self) -> str:
        """Such as: of 68 executions (60 undetermined, 3 more still open)."""
        remarks = [f"{self.undetermined:,} undetermined"] * bool(self.undetermined)
        remarks += [f"{self.still_open:,} more still open"] * bool(self.still_open)
        return f"of {counted(self.among, 'execution')}" + f" ({', '.join(remarks)})" * bool(remarks)

    def _percentage(self, part: int) -> str:
        """Never rounded to 100% or 0% unless it is, and as a lower bound never up."""
        if not self.among:
            return "–"
        if self.undetermined:
            return f"≥ {1000 * part // self.among / 10:g}%"
        share = part / self.among
        return f"{share:.0%}" if part in (0, self.among) else f"{min(max(share, 0.001), 0.999):.1%}"


class CarryOver(Struct, frozen=True):
    """What other results would do to a review: whose verdicts stay, which verdicts lapse, and whose sign-off ends."""

    kept: list[Finding]
    lapsed: list[Lapsed]
    new: list[Finding]
    signed: list[Role]

    def __str__(self) -> str:
        counts = f"Verdicts that carry over: {len(self.kept):,}. No longer applying: {len(self.lapsed):,}."
        ended = f" The sign-off of the {' and the '.join(self.signed)} would end." * bool(self.signed)
        return f"{counts} New findings: {len(self.new):,}.{ended}"


def decide(stamp: Stamp, verdict: Verdict, findings: Group | Iterable[Finding], note: str = "") -> Decision:
    """A verdict for a whole group, or for single findings, where it overrides their group's."""
    if verdict not in get_args(Verdict):
        raise InputError(f"a verdict is 'open', 'accepted' or 'exception', not {verdict!r}")
    members, title = (findings.findings, findings.title) if isinstance(findings, Group) else (findings, None)
    return Decision(stamp, verdict, note.strip(), {finding.key: finding.sentence for finding in members}, title)


class Review:
    """Immutable. Verdicts are kept by finding key, so they apply to any results that hold the same finding."""

    def __init__(self, history: Iterable[Entry] = ()) -> None:
        self.history: tuple[Entry, ...] = ()
        self._decisions: dict[str, Decision] = {}
        self._add(tuple(history))

    def extended(self, *entries: Entry) -> "Review":
        review = Review()
        review.history, review._decisions = self.history, dict(self._decisions)
        review._add(entries)
        return review

    def _add(self, entries: tuple[Entry, ...]) -> None:
        self.history += entries
        for entry in entries:
            if isinstance(entry, Decision):
                for key in entry.findings:
                    if entry.group is None or not _overrides(self._decisions.get(key)):
                        self._decisions[key] = entry

    def based_on(self, audit: Audit, *entries: Entry) -> tuple[Entry, ...]:
        """What to record for these entries: themselves, after a `Basis` if the results are new to the history."""
        last = next((e for e in reversed(self.history) if isinstance(e, Basis)), None)
        if not entries or (last and last.results == audit.digest):
            return entries
        files = [f"{file.role} {file.name}, SHA-256 {file.sha256}" for file in audit.inputs]
        sizes = counted(len(audit.findings), "finding")
        sizes += f" in {counted(len(audit.executions), 'execution')}" * bool(audit.net)
        return Basis(entries[0].stamp, audit.digest, "; ".join([sizes, *files])), *entries

    def decision(self, key: str) -> Decision | None:
        """The decision in force for this finding."""
        return self._decisions.get(key)

    def verdict(self, key: str) -> Verdict:
        return decision.verdict if (decision := self._decisions.get(key)) else "open"

    def tally(self, findings: Iterable[Finding]) -> Counter[Verdict]:
        return Counter(self.verdict(finding.key) for finding in findings)

    def decisions_on(self, key: str) -> list[Decision]:
        return [entry for entry in self.history if isinstance(entry, Decision) and key in entry.findings]

    def group_decisions(self, group: Group) -> list[tuple[Decision, int]]:
        """The verdicts given to the group that are in force, each with the number of its findings that it holds for."""
        made = [d for finding in group.findings if (d := self.decision(finding.key)) and d.group is not None]
        holds_for = Counter(map(id, made))
        return [(e, holds_for[id(e)]) for e in self.history if isinstance(e, Decision) and id(e) in holds_for]

    def lapsed(self, audit: Audit) -> list[Lapsed]:
        """The verdicts and notes that no longer apply, exceptions first. They apply again if their finding is back."""
        gone = [
            Lapsed(key, made.findings[key], made)
            for key, made in self._decisions.items()
            if key not in audit.findings and self._is_judged(key)
        ]
        return sorted(gone, key=lambda old: old.decision.verdict != "exception")

    def _is_judged(self, key: str) -> bool:
        return (made := self._decisions.get(key)) is not None and (made.verdict != "open" or bool(made.note))

    def carry_over(self, before: Audit, after: Audit) -> CarryOver:
        kept = [finding for key, finding in after.findings.items() if self._is_judged(key)]
        lapsed = [old for old in self.lapsed(after) if old.key in before.findings]
        new = [finding for key, finding in after.findings.items() if key not in before.findings]
        return CarryOver(kept, lapsed, new, [] if before.digest == after.digest else self.signed_by(before))

    def conformance(self, audit: Audit) -> Conformance:
        members = audit.by_standing
        standing = (finding for key, finding in audit.findings.items() if self.verdict(key) != "accepted")
        unaccepted = {name for finding in standing for name in finding.executions}
        accepted = tuple(name for name in members["deviating"] if name not in unaccepted)
        undetermined, still_open = len(members["undetermined"]), len(members["still open"])
        among = len(audit.executions) - still_open
        return Conformance(among, members["conforming"], accepted, undetermined, still_open)

    @property
    def samples(self) -> list[Sample]:
        return [entry for entry in self.history if isinstance(entry, Sample)]

    @property
    def alterations(self) -> list[Alteration]:
        return [entry for entry in self.history if isinstance(entry, Alteration)]

    @property
    def scope(self) -> Scope | None:
        return next((entry for entry in reversed(self.history) if isinstance(entry, Scope)), None)

    def sign_off(self, role: Role) -> SignOff | None:
        return next((e for e in reversed(self.history) if isinstance(e, SignOff) and e.stamp.role == role), None)

    def stands(self, sign_off: SignOff, audit: Audit) -> bool:
        """Whether the results are those that were signed, and nothing but a reviewer's sign-off was recorded since."""
        for entry in reversed(self.history):
            if entry == sign_off:
                return sign_off.results == audit.digest
            if not (isinstance(entry, SignOff) and entry.stamp.role == "reviewer"):
                break
        return False

    def signed_by(self, audit: Audit) -> list[Role]:
        """The roles whose sign-off stands."""
        return [role for role in ROLES if (signed := self.sign_off(role)) and self.stands(signed, audit)]

    def sign_off_status(self, role: Role, audit: Audit) -> str:
        if (signed := self.sign_off(role)) is None:
            return "not signed off"
        changed = "" if self.stands(signed, audit) else ", but the work has changed since"
        return f"signed off by {signed.stamp.name} on {signed.stamp.when}{changed}"


def _overrides(decision: Decision | None) -> bool:
    """A single verdict outlasts its group's. Reopening the finding lets the group's next verdict reach it again."""
    return decision is not None and decision.group is None and decision.verdict != "open"
