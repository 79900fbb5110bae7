"""Reading times, and settling the order of day and month from the whole file."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time
from typing import Literal, TypeAlias

import msgspec

from ocalign_core.errors import InputError
from ocalign_core.log.account import Action, Unit

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: dict[DateOrder, str] = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


class AmbiguousDatesError(InputError):
    """Dates such as 01/02/2024. `readings` says what the `example` means in each order that fits the whole file."""

    example: str
    readings: dict[DateOrder, datetime]


class OrderRuledOut(Exception):
    """Earlier dates were read in an order that a later one rules out. Read again with the same `TimeReader`."""


class TimeReader:
    """Reads the event times of one file. A time without a zone is UTC."""

    def __init__(self, file: str, order: DateOrder | None = None) -> None:
        self._file, self._given = file, order
        self._orders = [order] if order else list(DATE_ORDERS)
        self._proof = ""
        self._open: dict[frozenset[DateOrder], tuple[str, dict[DateOrder, datetime]]] = {}
        """For each group of orders that agree with the first on some date, while others do not: one such date."""
        self._iso = True
        self._assumed: dict[str, tuple[int, str]] = {}

    def read(self, value: object) -> datetime | None:
        """The time that a cell or field holds, or None if it holds none."""
        if self._iso and type(value) is str:
            try:
                value = msgspec.convert(value, datetime)
            except (msgspec.ValidationError, UnicodeError):
                self._iso = False  # a failure is slow, and the next value is likely spelled alike
        if isinstance(value, datetime):
            return value if value.tzinfo else datetime.combine(value, value.time(), UTC)
        if isinstance(value, date):
            return datetime.combine(value, time(), UTC)
        return None

    def finish(self, remark: Callable[[Action, Unit, str, str, int], None]) -> None:
        """Refuse dates that are still ambiguous, and report what was assumed."""

    def since(self, value: object) -> datetime | None:
        """The time from which an object's attribute holds."""
        return self.read(value)
