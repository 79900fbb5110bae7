"""Time limits."""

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
