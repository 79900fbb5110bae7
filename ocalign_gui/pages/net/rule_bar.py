"""Stating a rule by completing a sentence from lists."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFrame, QSpinBox

from ocalign_core.net.rules import MOST_TIMES, Rule
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import PUSH, hbox
from ocalign_gui.toolkit.widgets import ENTER_KEYS, Options, button, named, narrow, one_line

NEEDS, NEVER_AFTER, NEVER = "happens only after", "never happens after", "never happens"
AT_MOST, AT_LEAST, EXACTLY = "happens at most", "happens at least", "happens exactly"


class RuleBar(QFrame):
    """For each [invoice], [Pay] [happens only after] [Approve]. The lists hold only what makes a rule."""

    stated = Signal(object)  # a Rule

    def __init__(self) -> None:
        super().__init__()
        theme.styled(self, "bar")
        self._steps: dict[str, list[str]] = {}
        self.each, self.step = _names("Document type", 16), _names("Step", 22)
        self.earlier = _names("Earlier step", 22)
        self.demand = named(QComboBox(), "What the rule demands")
        self.demand.addItems([NEEDS, NEVER_AFTER, AT_MOST, AT_LEAST, EXACTLY, NEVER])
        self.times = named(QSpinBox(minimum=1, maximum=MOST_TIMES, suffix=" times"), "Times")
        self.times.setSpecialValueText("once")
        self.add = button("Add rule", lambda: self.stated.emit(self.rule), "Nothing changes until you press Apply.")
        words = one_line("New rule", "heading"), 10, one_line("For each")
        gaps = (self.each, 4), (self.step, 4), self.demand, (self.earlier, 4), self.times
        hbox(*words, *gaps, self.add, PUSH, on=self, margins=(12, 5, 9, 5))
        for box in (self.each, self.step, self.demand, self.earlier):
            box.currentIndexChanged.connect(self._refresh)
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self.add.click()
        else:
            super().keyPressEvent(event)

    def offer(self, steps: dict[str, list[str]]) -> None:
        """List these types and their steps. What is chosen stays, where it can."""
        self._steps = steps
        self._refresh()

    @property
    def rule(self) -> Rule | None:
        """None while the sentence has a gap."""
        each, step, earlier = self.each.currentText(), self.step.currentText(), self.earlier.currentText()
        demand, times = self.demand.currentText(), self.times.value()
        if not each or not step:
            return None
        if demand in (NEEDS, NEVER_AFTER):
            return Rule("needs" if demand == NEEDS else "never-after", each, step, earlier) if earlier else None
        least, most = {AT_MOST: (0, times), AT_LEAST: (times, None), EXACTLY: (times, times), NEVER: (0, 0)}[demand]
        return Rule("count", each, step, min=least, max=most)

    def _refresh(self) -> None:
        _fill(self.each, list(self._steps))
        steps = self._steps.get(self.each.currentText(), [])
        _fill(self.step, steps)
        _fill(self.earlier, [step for step in steps if step != self.step.currentText()])
        self.earlier.setVisible(self.demand.currentText() in (NEEDS, NEVER_AFTER))
        self.times.setVisible(self.demand.currentText() in (AT_MOST, AT_LEAST, EXACTLY))
        self.add.setEnabled(self.rule is not None)


def _names(name: str, letters: int) -> QComboBox:
    box = narrow(Options(name), letters // 2)
    box.setPlaceholderText(f"Choose the {name.lower()}")
    box.setMinimumWidth(100)
    box.setMaximumWidth(2 * letters * box.fontMetrics().averageCharWidth())
    return box


def _fill(box: QComboBox, names: Sequence[str]) -> None:
    chosen = names[0] if len(names) == 1 else box.currentText()
    if list(names) != [box.itemText(n) for n in range(box.count())]:
        with QSignalBlocker(box):
            box.clear()
            box.addItems(names)
            box.setCurrentIndex(names.index(chosen) if chosen in names else -1)
