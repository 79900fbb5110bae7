"""Time limits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic


class OutOfTime(Exception):
    """Unwinds a computation whose time is up. Never reaches a caller of the API."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    def left(self) -> float:
        """The seconds that remain. Raises OutOfTime where there are none."""
        left = self._end - monotonic()
        if left <= 0:
            raise OutOfTime
        return left


class Alarm(Deadline):
    """A deadline that calls `action` once, when it is first asked after so many seconds."""

    def __init__(self, seconds: float, after: float, action: Callable[[], object]) -> None:
        super().__init__(seconds)
        self._left_then = seconds - after
        self._action: Callable[[], object] | None = action

    def left(self) -> float:
        left = super().left()
        if self._action and left <= self._left_then:
            action, self._action = self._action, None
            action()
            return super().left()
        return left


class Watch:
    """For work that is shared by several tasks, and is held to the deadline of whichever asks for it."""

    STEPS = 20_000  # between looks at the clock

    def __init__(self) -> None:
        self._deadline: Deadline | None = None
        self._steps = 0

    def count(self, steps: int = 1) -> None:
        self._steps += steps
        if self._deadline and self._steps >= self.STEPS:
            self._steps = 0
            self._deadline.left()

    @contextmanager
    def until(self, deadline: Deadline) -> Iterator[None]:
        self._deadline = deadline
        try:
            yield
        finally:
            self._deadline = None


class Allowance(Watch):
    """Runs out after so many steps, and so at the same point on every machine."""

    def __init__(self, steps: int) -> None:
        super().__init__()
        self._left = steps

    def count(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise OutOfTime
