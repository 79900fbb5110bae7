"""The lines that narrow a control's population."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ocalign_core.log.event_log import Value
from ocalign_gui.pages.controls.fields import OneOf, SomeOf
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import discard, label, named


class Condition(QWidget):
    changed = Signal()

    def __init__(self, offers: Offers, each: str) -> None:
        super().__init__()
        self._offers, self._each = offers, each
        self._work = Latest(self)
        self.attribute = named(OneOf("an attribute", nothing="(add a condition)"), "Attribute of the condition")
        self.values = named(SomeOf("its values"), "Values of the condition")
        self.attribute.offer(offers.attributes(each))
        self._is = label("is")
        hbox((self.attribute, 1), self._is, (self.values, 1), on=self, margins=0)
        self.attribute.changed.connect(lambda: self.choose(self.attribute.chosen, ()))
        self.attribute.changed.connect(self.changed)
        self.values.changed.connect(self.changed)
        self.choose("", ())

    def choose(self, name: str, values: Sequence[Value]) -> None:
        self.attribute.set_value(name)
        self.values.offer(())
        self.values.set_value(values)
        self._is.setVisible(bool(name))
        self.values.setVisible(bool(name))
        self._work.cancel()
        if name in self._offers.attributes(self._each):
            self._work.run(partial(self._offers.vocabulary.values, self._each, name), self._offer)

    def _offer(self, values: Counter[Value]) -> None:
        self.values.offer(value for value, _ in values.most_common())


class Conditions(QWidget):
    """There is always one empty line, for a further condition."""

    changed = Signal()

    def __init__(self, offers: Offers) -> None:
        super().__init__()
        self._offers, self._each = offers, ""
        self.lines: list[Condition] = []
        self._column = vbox(on=self, margins=0)

    def begin(self, each: str, where: Mapping[str, Sequence[Value]]) -> None:
        self._each = each
        while self.lines:
            self._drop(self.lines[0])
        for name, values in where.items():
            self._add().choose(name, values)
        self._add()

    def value(self) -> dict[str, tuple[Value, ...]]:
        where: dict[str, tuple[Value, ...]] = {}
        for line in self.lines:
            if name := line.attribute.chosen:
                where[name] = tuple(dict.fromkeys(where.get(name, ()) + line.values.value()))
        return where

    def _add(self) -> Condition:
        self.lines.append(line := Condition(self._offers, self._each))
        self._column.addWidget(line)
        line.changed.connect(self._on_changed)
        return line

    def _drop(self, line: Condition) -> None:
        self.lines.remove(line)
        discard(line)

    def _on_changed(self) -> None:
        for line in [line for line in self.lines[:-1] if not line.attribute.chosen]:
            self._drop(line)
        if self.lines[-1].attribute.chosen:
            self._add()
        self.changed.emit()
