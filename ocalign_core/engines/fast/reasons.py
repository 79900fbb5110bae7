"""Why an execution has no alignment, in the user's terms."""

from collections import Counter
from collections.abc import Mapping

from ocalign_core.engines.fast.existence import Existence
from ocalign_core.engines.fast.model import Model
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.log.execution import Execution


def why_no_alignment(execution: Execution, problem: Problem) -> str:
    existence = Existence(problem.model, problem.lifecycles)
    reason = _lacking_partner(execution, problem, existence) or _mismatch(execution, problem.model)
    return reason if problem.model.settings.missing_objects == "never" else f"{reason} Adding objects would not help."


def _lacking_partner(execution: Execution, problem: Problem, existence: Existence) -> str | None:
    """The first step that can never fire, on the shortest way of an object that has no way without such a step."""
    model = problem.model
    fired = existence.fireable(existence.arcs())
    live, ending = {arc.transition for arc in fired}, {arc.lifecycle for arc in fired if arc.boundary and arc.consumes}
    for (name, kind), lifecycle in zip(execution.object_types.items(), problem.lifecycles, strict=True):
        if lifecycle in ending:
            continue
        net, hidden = lifecycle.lazy.net, lifecycle.lazy.hidden
        run = net.cheapest_run(net.initial, {n: n not in hidden and s[0] not in live for n, s in enumerate(net.steps)})
        steps = [net.steps[n].transition or 0 for n in run[1] if n not in hidden] if run else []
        for position, t in enumerate(steps):
            if t not in live:
                rule, who = model.rules[t], name if name.lower().startswith(kind.lower()) else f"{kind} {name}"
                step = "start" if position == 0 else "go on"
                by = f" (with '{rule.label}')" if rule.label else ""
                for partner, weight in rule.fixed.items():
                    if (count := int(existence.kinds[partner])) < weight:
                        wanted = _some(weight - (partner == kind), f"other {partner}" if partner == kind else partner)
                        has = count - (partner == kind)
                        has_text = f"only {has}" if has else "none"
                        return f"{who} can only {step}{by} together with {wanted}, and this execution has {has_text}."
                partners = " and ".join(_some(n, k) for k, n in rule.fixed.items() if k != kind) or "a partner"
                return f"{who} can only {step}{by} together with {partners}, which can never be ready at that point."
    return None


def _mismatch(execution: Execution, model: Model) -> str:
    counts = Counter(execution.object_types.values())
    joint = [model.rules[t] for t in sorted(model.shared) if not counts.keys().isdisjoint(model.rules[t].object_types)]
    joint.sort(key=lambda rule: (rule.label is None, -sum(rule.fixed.values())))
    examples = [f"'{rule.label or rule.id}' takes exactly {_listed(rule.fixed)}" for rule in joint[:2]]
    return (
        f"This execution has {_listed(counts)}, and whichever way they go, one of them is left without a partner"
        f"{': ' if examples else ''}{'; '.join(examples)}."
    )


def _listed(counts: Mapping[str, int]) -> str:
    return " and ".join(_some(count, kind) for kind, count in counts.items())


def _some(count: int, kind: str) -> str:
    """Type names come in any language and number, so they are not inflected."""
    return f"one '{kind}' object" if count == 1 else f"{count:,} '{kind}' objects"
