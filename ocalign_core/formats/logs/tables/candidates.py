"""The columns of a table, while roles are proposed for them."""

from collections.abc import Callable, Iterable

from ocalign_core.formats.logs.placeholders import PLACEHOLDERS
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.vocabulary import key

SAMPLE = 200


class Candidates:
    """`free` has a sample of the distinct cells of each column that has no role yet."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.free = {name: first_distinct(cells) for name, cells in table.columns.items()}
        self.doubts: list[str] = []

    def take(self, name: str) -> str:
        self.free.pop(name, None)
        return name

    def most(self, name: str, test: Callable[[str], object]) -> bool:
        cells = [cell for cell in self.free[name] if cell not in PLACEHOLDERS]
        return 2 * sum(1 for cell in cells if test(cell)) > len(cells)

    def ranked(self, vocabulary: dict[str, int], among: Iterable[str]) -> list[str]:
        """The columns with a known name, best first."""
        return sorted((name for name in among if key(name) in vocabulary), key=lambda name: -vocabulary[key(name)])

    def only(self, candidates: list[str], role: str) -> str:
        if not candidates:
            self.doubts.append(f"no column looks like the {role}")
        elif len(candidates) > 1:
            self.doubts.append(f"the {role} could be " + " or ".join(f"“{name}”" for name in candidates[:4]))
        return self.take(candidates[0]) if candidates else ""


def first_distinct(cells: list[str]) -> list[str]:
    found: dict[str, None] = {}
    for start in range(0, len(cells), SAMPLE):
        found |= dict.fromkeys(filter(None, cells[start : start + SAMPLE]))
        if len(found) >= SAMPLE:
            break
    return list(found)[:SAMPLE]
