"""The entries of a review's history. None is ever changed or removed: a later one takes its place."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted

Verdict: TypeAlias = Literal["open", "accepted", "exception"]
Role: TypeAlias = Literal["preparer", "reviewer"]

ROLES: tuple[Role, ...] = ("preparer", "reviewer")


class Stamp(Struct, frozen=True):
    """Who, as they typed it, and when, by their computer's clock."""

    name: str
    role: Role | Literal["program"]
    time: datetime

    @classmethod
    def now(cls, name: str, role: Role) -> "Stamp":
        if not name.strip():
            raise InputError("a review records who did what; give your name or initials")
        if role not in ROLES:
            raise InputError(f"the role is 'preparer' or 'reviewer', not {role!r}")
        return cls(name.strip(), role, _now())

    @classmethod
    def of_program(cls) -> "Stamp":
        return cls("OCAlign", "program", _now())

    @property
    def who(self) -> str:
        return f"{self.name} ({self.role})"

    @property
    def when(self) -> str:
        return f"{self.time:%Y-%m-%d %H:%M %z}"


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


class Decision(Struct, frozen=True):
    """A verdict on findings, given as key and sentence. `group` is the title, where it was given to a whole group.

    A group's verdict covers the findings that the group had then, so it never vouches for one that nobody has seen.
    """

    stamp: Stamp
    verdict: Verdict
    note: str
    findings: Mapping[str, str]
    group: str | None = None

    def __str__(self) -> str:
        if self.group is None and len(self.findings) == 1:
            return f"{self.verdict.capitalize()}: {next(iter(self.findings.values()))}"
        scope = "" if self.group is None else f" of the group {self.group}"
        return f"{self.verdict.capitalize()}: {counted(len(self.findings), 'finding')}{scope}"


class Plan(Struct, frozen=True):
    """What a sample's size was worked out from, as shares of 1."""

    risk: float
    tolerable: float
    expected: float

    def __str__(self) -> str:
        risk, tolerable, expected = (f"{100 * share:g}%" for share in (self.risk, self.tolerable, self.expected))
        return f"Planned for a risk of {risk}, a tolerable rate of {tolerable} and an expected rate of {expected}"


class Sample(Struct, frozen=True):
    """A random draw. `frame` is the population's id, `population` its title, and `members` all of it.

    `drawn` maps each pick to its description, in order. A draw by monetary unit has the members' `amounts`, and in
    `hits` how many units fell on each pick.
    """

    stamp: Stamp
    unit: Literal["finding", "execution"]
    frame: str
    population: str
    members: tuple[str, ...]
    seed: int
    drawn: Mapping[str, str]
    plan: Plan | None = None
    amounts: tuple[float, ...] = ()
    hits: Mapping[str, int] = {}

    @property
    def size(self) -> int:
        return sum(self.hits.values()) or len(self.drawn)

    @property
    def total(self) -> float:
        return round(sum(self.amounts), 2)

    def __str__(self) -> str:
        among = counted(len(self.members), self.unit)
        size = counted(self.size, "monetary unit") if self.amounts else f"{self.size:,}"
        return f"Sample of {size} from {among} ({self.population}), seed {self.seed}"


class Scope(Struct, frozen=True):
    """The working paper's title, and in `note` its purpose."""

    stamp: Stamp
    title: str
    note: str

    def __str__(self) -> str:
        return f"Scope: {self.title}"


class _OnResults(Struct, frozen=True):
    """`results` is the digest of an audit."""

    stamp: Stamp
    results: str
    note: str


class SignOff(_OnResults, frozen=True):
    """The results that were signed, and in `note` the conclusion."""

    def __str__(self) -> str:
        return f"Signed off as {self.stamp.role}"


class Basis(_OnResults, frozen=True):
    """The results that the entries after it refer to, and in `note` the inputs that they came from."""

    def __str__(self) -> str:
        return f"Began work on results {self.results[:12]}"


class Alteration(Struct, frozen=True):
    """The project file did not match its digests when it was opened. `note` says where."""

    stamp: Stamp
    note: str

    def __str__(self) -> str:
        return "Found that the project file was changed outside OCAlign"


Entry: TypeAlias = Alteration | Basis | Decision | Sample | Scope | SignOff


def note_of(entry: Entry) -> str:
    return "" if isinstance(entry, Sample) else entry.note
