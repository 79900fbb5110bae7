"""An object on its way. It is not held to its path: a move may pass another where the automaton allows both orders."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START, Automaton
from ocalign_core.engines.fast.bindings import Member
from ocalign_core.engines.fast.problem import NO_EVENT

REACH = 40  # the steps that a move may pass, which keeps hubs linear


class Step(NamedTuple):
    """A synchronous move, its part as a member of a shared model move, or one that the object takes alone."""

    transition: int
    event: int = NO_EVENT
    member: Member | None = None


# The steps to take now, and those that they pass.
Plan: TypeAlias = tuple[list[Step], list[Step]]


class Walker:
    """An object with model moves. `steps` is what it still has to do, the next step last."""

    def __init__(self, automaton: Automaton, steps: Sequence[Step]) -> None:
        self.automaton, self.state, self.steps = automaton, START, list(reversed(steps))
        self.behind = {step.member: n for n, step in enumerate(self.steps) if step.member}  # steps after it, at first

    def reaching(self, member: Member) -> Plan | None:
        near = len(self.steps) <= self.behind[member] + REACH or (self.next_step() or self.steps[-1]).member is member
        return self.reordered(NO_EVENT, member) if near else None

    def next_step(self) -> Step | None:
        """The first step that is not the object's own business."""
        for step in reversed(self.steps):
            if step.member or step.event != NO_EVENT:
                return step
        return None

    def reordered(self, event: int, member: Member | None) -> Plan | None:
        """How to get to this event or member next. None where the object cannot."""
        alone: list[Step] = []
        others: list[Step] = []
        leading = 0
        for goal in reversed(self.steps):
            if goal.member is member and goal.event == event:
                break
            if len(others) == REACH:
                return None
            (others if goal.member or goal.event != NO_EVENT else alone).append(goal)
            leading += not others
        if not others:
            return [*alone, goal], []
        before = self.steps[: -len(alone) - len(others) - 1 : -1]
        options = [([*alone[:leading], goal], before[leading:])]
        if leading < len(alone):
            options.append(([*alone, goal], others))
        if leading:
            options.append(([goal], before))
        return next((option for option in options if self._allows([*option[0], *option[1]])), None)

    def take(self, now: list[Step], later: list[Step]) -> None:
        self.steps[-len(now) - len(later) :] = later[::-1]
        for step in now:
            self.state = self.automaton.step(self.state, step.transition) or START

    def _allows(self, steps: list[Step]) -> bool:
        """Whether these may replace the next steps: the two orders have to meet again, or both finish."""
        advance = self.automaton.step
        old: int | None = self.state
        new: int | None = self.state
        for n, step in enumerate(reversed(self.steps)):
            if old is None or new is None or n > len(steps) + REACH:
                return False
            if n >= len(steps) and old == new:
                return True
            old, new = advance(old, step.transition), advance(new, (steps[n] if n < len(steps) else step).transition)
        return new is not None and self.automaton.accepts(new)
