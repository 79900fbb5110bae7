"""From alignments to findings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.scope import applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.deviations.attribution import Attribution
from ocalign_core.deviations.breaches import Breach, Breaches
from ocalign_core.deviations.broken_rules import beside_breaches, rule_findings
from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.gaps import gap_findings, gaps_of
from ocalign_core.deviations.lost_events import reunited
from ocalign_core.deviations.order import order_findings
from ocalign_core.deviations.policy import Policy
from ocalign_core.deviations.sentences import cited, steps
from ocalign_core.deviations.surplus import barred_findings, repeat_findings, stranger_findings
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.keys import Keys
from ocalign_core.log.execution import Execution
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import listed


def findings_of(
    executions: Iterable[Execution], alignments: Mapping[str, Alignment], net: Net, settings: Settings
) -> list[Finding]:
    """In the order of the executions. Each deviating move is in a finding. `net` is the one as drawn."""
    deviating = [(each, found) for each in executions if (found := alignments.get(each.id)) and found.cost]
    net = applied_net(net, settings)
    evidence = Evidence(Policy(folded(net)), file_order=settings.equal_times == "file-order")
    breaches = Breaches(net, settings)
    for execution, alignment in deviating:
        evidence.add(execution, alignment)
    drafts = list(_drafts(evidence, [breach for pair in deviating for breach in breaches.of(*pair)]))
    concerning: dict[str, list[int]] = defaultdict(list)
    for n, finding in enumerate(drafts):
        for name in {evidence.execution_of[o] for o in finding.objects}:
            concerning[name].append(n)
    moves: dict[int, dict[str, tuple[int, ...]]] = defaultdict(dict)
    for execution, alignment in deviating:
        numbers = concerning[execution.id]
        attribution = Attribution(alignment, [drafts[n] for n in numbers])
        for indices in attribution.unexplained:
            numbers.append(len(drafts))
            drafts.append(_joint(evidence, execution, alignment, indices))
        for n, indices in zip(numbers, attribution.moves + attribution.unexplained, strict=True):
            moves[n][execution.id] = tuple(sorted(indices))
    rank, keys = {execution.id: n for n, (execution, _) in enumerate(deviating)}, Keys()
    findings = [_placed(finding, moves[n], alignments) for n, finding in enumerate(drafts)]
    findings.sort(key=lambda finding: (rank[finding.execution], finding.time))
    return [replace(f, key=keys.next(f.kind, f.subject, f.objects, f.events)) for f in findings]


def _drafts(evidence: Evidence, breaches: Sequence[Breach]) -> Iterator[Finding]:
    strangers, rest = stranger_findings(evidence, beside_breaches(evidence.faults, breaches))
    faults: dict[str, list[Fault]] = defaultdict(list)
    for fault in rest:
        faults[fault.kind].append(fault)
    repeats = list(repeat_findings(evidence, faults["again"]))
    # A document that was made for a repetition is not expected to go on.
    spare = {o for finding in repeats for o in finding.objects if len(evidence.traces[o]) == 1}
    gaps = gaps_of(evidence, [fault for fault in faults["gap"] if fault.object not in spare])
    # Two events in the wrong order may be early for one object and barred for another.
    inversions = faults["early"] + faults["out of turn"]
    told = {(fault.event, fault.after) for fault in inversions}
    barred = [fault for fault in faults["barred"] if (fault.before, fault.event) not in told]
    yield from rule_findings(evidence, breaches)
    yield from strangers
    yield from repeats
    yield from order_findings(evidence, inversions)
    yield from barred_findings(evidence, barred)
    yield from gap_findings(evidence, reunited(evidence, gaps))


def _joint(evidence: Evidence, execution: Execution, alignment: Alignment, indices: Sequence[int]) -> Finding:
    """Moves that no object needs for itself: each keeps to the policy, but they cannot all do so together."""
    moves = [alignment.moves[index] for index in sorted(indices)]
    objects = [o for move in moves for o in move.objects]
    accused = evidence.in_order(o for o in objects if o in execution.object_types) or [execution.lead]
    names = {move.event for move in moves}
    events = [event for o in accused for event in evidence.traces[o] if event.id in names]
    activities = [move.activity or "" for move in moves if move.kind == "log" or not events]
    if added := [alignment.added_objects[o] for o in objects if o in alignment.added_objects]:
        title = f"An object of type “{added[0]}” is missing"
        sentence = f"{title} for {listed(accused)}: the policy needs it for {steps(activities)}."
        return draft(evidence, Rule("missing object", added[0], title), sentence, accused, events)
    fact = f"{cited(events)} does not fit" if events else f"{steps(activities)} is needed"
    proven = alignment.status == "optimal"
    together = "they cannot all do so together" if proven else "no way for all to do so together was found in time"
    sentence = f"For {listed(accused)}, {fact}: each document keeps to the policy, but {together}."
    title = f"“{activities[0]}” does not fit the other documents"
    return draft(evidence, Rule("conflict", activities[0], title), sentence, accused, events)


def _placed(finding: Finding, moves: Mapping[str, tuple[int, ...]], alignments: Mapping[str, Alignment]) -> Finding:
    proven = all(alignments[name].status == "optimal" for name in moves)
    elsewhere = tuple((name, own) for name, own in moves.items() if name != finding.execution)
    return replace(finding, moves=moves[finding.execution], elsewhere=elsewhere, proven=proven)
