"""Input fields that the step dialog and the inspector share."""

from collections.abc import Iterable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from ocalign_core.net.editing import Number
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.widgets import Options, named, narrow

_CHOICES: dict[str, Number] = {"Not involved": 0, "Exactly one": 1, "Any number": None, "Exactly…": 2}


class NameField(Options):
    """A name to type or to pick. `entered` comes on Enter, on picking, and on leaving with a changed text."""

    entered = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.line, self._shown = narrow(self, 12).search_while_typing(), ""
        self.line.editingFinished.connect(self._enter)
        self.activated.connect(self._enter)

    def offer(self, names: Iterable[str], text: str) -> None:
        with QSignalBlocker(self):
            self.clear()
            self.addItems(list(names))
            self.setCurrentIndex(self.findText(text))
            self.setEditText(text)
        self._shown = self.currentText()

    def _enter(self) -> None:
        if self.currentText() != self._shown:
            self._shown = self.currentText()
            self.entered.emit(self._shown)


class NumberField(QWidget):
    """How many objects of a type a step takes: 0 for none at all, None for any number."""

    changed = Signal(object)

    def __init__(self, object_type: str) -> None:
        super().__init__()
        self.choice = named(QComboBox(), f"How many of {object_type}")
        self.choice.addItems(list(_CHOICES))
        self.choice.setToolTip("“Any number” is a variable arc, and “Exactly…” a weight.")
        self.weight = QSpinBox(minimum=2, maximum=9999)
        self.weight.setKeyboardTracking(False)
        self.weight.setAccessibleName(f"Exact number of {object_type}")
        hbox((self.choice, 1), self.weight, on=self, margins=0)
        self.set_number(0)
        self.choice.activated.connect(self._on_changed)
        self.weight.valueChanged.connect(self._on_changed)

    @property
    def number(self) -> Number:
        number = _CHOICES[self.choice.currentText()]
        return self.weight.value() if number == 2 else number

    def set_number(self, number: Number) -> None:
        several = number is not None and number > 1
        with QSignalBlocker(self.weight):
            self.weight.setValue(number or 0)
        self.weight.setVisible(several)
        self.choice.setCurrentIndex(list(_CHOICES.values()).index(2 if several else number))

    def _on_changed(self) -> None:
        self.set_number(self.number)
        self.changed.emit(self.number)
