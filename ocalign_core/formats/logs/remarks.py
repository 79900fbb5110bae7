"""Collects the irregularities of one read, for its account."""

from typing import get_args

from ocalign_core.log.account import Action, Remark, Unit

EXAMPLES = 5


class Remarks:
    def __init__(self, file: str) -> None:
        self.file = file
        self._found: dict[tuple[Action, Unit, str], tuple[int, list[str]]] = {}

    def add(self, action: Action, unit: Unit, reason: str, example: str = "", times: int = 1) -> None:
        count, examples = self._found.get((action, unit, reason)) or (0, [])
        if example and len(examples) < EXAMPLES and (example := shortened(example)) not in examples:
            examples.append(example)
        self._found[action, unit, reason] = count + times, examples

    def listed(self) -> tuple[Remark, ...]:
        """What was dropped, then what was repaired, then the rest."""
        return tuple(
            Remark(action, unit, count, reason, tuple(examples))
            for wanted in get_args(Action)
            for (action, unit, reason), (count, examples) in self._found.items()
            if action == wanted
        )


def shortened(text: str, length: int = 100) -> str:
    """A file's text on one line, without the control characters that a terminal would obey."""
    text = text if len(text) <= length else text[: length - 1] + "…"
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
