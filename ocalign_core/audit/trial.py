"""What a change of the net would do to the results, found by aligning before the change is applied."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, zip_longest

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment, Standing, standing_of
from ocalign_core.alignment.scope import Population, applied_net, split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.counts import documents
from ocalign_core.controls.outcome import ControlResult
from ocalign_core.deviations.breaches import Breaches
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution
from ocalign_core.net.editing import structure
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.run.batch import Batch
from ocalign_core.support.wording import listed

EXAMPLES = 30
_SEARCHED = 300  # executions, for examples


class Effect(Struct, frozen=True):
    """What would become of the executions. `unit` is their object type, where each has just one object.

    Unless they are `compared` with earlier results, all that would deviate do so `newly`. `breakers` counts by type the
    objects that break a rule, and `lawful` the deviating executions without one. Neither counts without rules.
    `violating` executions fit the net, and deviate only by a control.
    """

    unit: str
    standings: Counter[Standing]
    compared: bool
    newly: int
    mended: int
    breakers: Counter[str]
    lawful: int
    violating: int
    examples: tuple[str, ...]

    @property
    def headline(self) -> str:
        who = documents(self.newly, self.unit) if self.newly else f"No {self.unit}"
        return f"{who} would {'newly ' * self.compared}deviate."

    @property
    def details(self) -> str:
        standings, breakers = self.standings, [documents(n, kind) for kind, n in sorted(self.breakers.items())]
        known = ", deviating already" * (self.compared and not self.newly)
        in_all = standings["deviating"] + self.violating
        parts = {
            f"{self.mended:,} would no longer deviate.": self.mended,
            f"The rules are broken by {listed(breakers)}{known}.": breakers,
            f"In all, {standings['deviating']:,} of {standings.total():,} would deviate from the net.": True,
            f"Of these, {self.lawful:,} would break no rule, and only depart from the drawn steps.": self.lawful,
            f"With those that only violate a control, Overview would count {in_all:,}.": self.violating,
            f"{standings['without alignment']:,} could not finish in this net.": standings["without alignment"],
            f"For {standings['undetermined']:,} the time ran out.": standings["undetermined"],
        }
        return " ".join(words for words, wanted in parts.items() if wanted)


def settings_for(net: Net, settings: Settings, former: Net | None = None) -> Settings:
    """What the net's rules speak of is no longer ignored, and neither is a step that the `former` net lacked."""
    heeded = {(step, kind) for rule in net.rules for step in rule.steps for kind in (rule.each, None)}
    heeded |= {(step, None) for step in set(net.activities) - set((former or net).activities)}
    return replace(settings, ignore=tuple(i for i in settings.ignore if (i.activity, i.object_type) not in heeded))


class Trial:
    """Aligns the log with `net` in worker processes. `before` is the complete audit so far, if there is one.

    `tested` gives the results of the controls.
    """

    def __init__(
        self,
        log: EventLog,
        net: Net,
        settings: Settings,
        before: Audit | None,
        tested: Callable[[], Iterable[ControlResult]] = tuple,
    ) -> None:
        self._tested = tested
        self._log, self._net, self._settings, self._before = log, net, settings_for(net, settings), before
        self._batch: Batch | None = None
        self._cancelled = False

    def cancel(self) -> None:
        """May be called from another thread. `run` then returns None."""
        self._cancelled = True
        if self._batch:
            self._batch.cancel()

    def run(self, progress: Callable[[float], object] = lambda _: None) -> Effect | None:
        before, net, settings = self._before, self._net, self._settings
        if before and before.net and (before.net.object_types, before.settings) == (net.object_types, settings):
            population, after = before.population, _still_optimal(before, before.net, net)
        else:
            population, after = split_log(self._log, net, settings), {}
        waiting = [execution for execution in population.executions if execution.id not in after]
        self._batch, kept = Batch(waiting, net, settings, isolated=True), len(after)
        for alignments in () if self._cancelled else self._batch:
            after.update({alignment.execution: alignment for alignment in alignments})
            progress((len(after) - kept) / len(waiting))
        if self._cancelled:
            return None
        comparable = before is not None and _members(before.population) == _members(population)
        return self._effect(population.executions, after, before.alignments if before and comparable else None)

    def _effect(
        self, executions: Sequence[Execution], after: Mapping[str, Alignment], before: Mapping[str, Alignment] | None
    ) -> Effect:
        deviated = {name for name, alignment in (before or {}).items() if alignment.standing == "deviating"}
        deviating = [each for each in executions if after[each.id].standing == "deviating"]
        newly = [each for each in deviating if each.id not in deviated]
        breaches = Breaches(applied_net(self._net, self._settings), self._settings)
        breaking = {each.id: {breach.object for breach in breaches.of(each, after[each.id])} for each in deviating}
        dearer = [each for each in deviating if before and after[each.id].cost != before[each.id].cost]
        shown = newly or dearer or [each for each in deviating if breaking[each.id]]
        units = {each.object_types[each.lead] if len(each.object_types) == 1 else None for each in executions}
        violated = {document for result in self._tested() for document in result.violated}
        accused = [after[each.id] for each in executions if not violated.isdisjoint(each.object_types)]
        return Effect(
            unit=(units.pop() if len(units) == 1 else None) or "execution",
            standings=Counter(alignment.standing for alignment in after.values()),
            compared=before is not None,
            newly=len(newly),
            mended=sum(after[name].cost == 0 for name in deviated),
            breakers=Counter(each.object_types[o] for each in deviating for o in breaking[each.id]),
            lawful=sum(not breaking[each.id] for each in deviating) if self._net.rules else 0,
            violating=sum(standing_of(each, accused=True) != each.standing for each in accused),
            examples=self._examples(shown, after, every=bool(newly or dearer)) or _reasons(after),
        )

    def _examples(self, executions: list[Execution], after: Mapping[str, Alignment], every: bool) -> tuple[str, ...]:
        """Findings as they would be worded, from each group in turn: of `every` step, or of the rules' own."""
        some = tuple(executions[:_SEARCHED])
        audit = Audit(self._log, self._net, self._settings, Population(some), [after[each.id] for each in some])
        ruled = {frozenset(rule.steps) for rule in self._net.rules}
        groups = [group.findings for group in audit.groups if every or _steps(group.findings[0]) in ruled]
        in_turn = (finding for row in zip_longest(*groups) for finding in row)
        return tuple(islice(dict.fromkeys(finding.in_full for finding in in_turn if finding), EXAMPLES))


def _steps(finding: Finding) -> frozenset[str]:
    return frozenset(filter(None, (finding.subject, finding.other)))


def _reasons(alignments: Mapping[str, Alignment]) -> tuple[str, ...]:
    return tuple(islice((f"{name}: {each.reason}" for name, each in alignments.items() if each.reason), EXAMPLES))


def _members(population: Population) -> dict[str, Mapping[str, str]]:
    return {execution.id: execution.object_types for execution in population.executions}


def _still_optimal(before: Audit, old: Net, net: Net) -> dict[str, Alignment]:
    """More rules only take runs away. So an alignment whose run obeys them keeps its cost, and need not be sought."""
    if structure(folded(old)) != structure(folded(net)) or not set(old.rules) <= set(net.rules):
        return {}
    rules = set(net.rules) - set(old.rules)

    def obeys(alignment: Alignment) -> bool:
        if (
            alignment.status != "optimal"
            or alignment.added_objects
            or alignment.earlier_steps
            or alignment.pending_steps
        ):
            return False
        types = before.executions[alignment.execution].object_types
        runs: dict[str, list[str | None]] = {o: [] for o in types}
        for move in alignment.moves:
            for o in move.objects if move.kind != "log" else ():
                runs[o].append(move.activity)
        return all(rule.allows(runs[o]) for rule in rules for o, kind in types.items() if kind == rule.each)

    return {name: alignment for name, alignment in before.alignments.items() if obeys(alignment)}
