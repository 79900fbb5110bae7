"""The gaps of a control's sentence. Each has a value, and says by `changed` when the user has changed it."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, Protocol

from PySide6.QtCore import QDate, Qt, Signal, SignalInstance
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QWidget,
    QWidgetAction,
)

from ocalign_core.controls.control import Number
from ocalign_core.controls.values import figure
from ocalign_core.support.wording import listed
from ocalign_gui.toolkit.boxes import REST, boxed, hbox, vbox
from ocalign_gui.toolkit.widgets import Options, day_field, named, narrow, plain, shortcut

_MOST_LISTED = 500
_NUMBER = re.compile(r"-?(\d{1,15}|\d{1,3}(,\d{3}){1,4})(\.\d{1,9})?")


class Unfinished(Exception):
    """A field has no usable value yet. The message says what to do."""


class Field(Protocol):
    @property
    def changed(self) -> SignalInstance: ...

    def value(self) -> Any:
        """Raises Unfinished."""

    def set_value(self, value: Any) -> None: ...


class OneOf(Options):
    """One of the log's names. With `nothing`, those words stand for the empty choice. A stored name stays on offer."""

    changed = Signal()

    def __init__(self, what: str, words: Callable[[Any], str] = str, nothing: str = "") -> None:
        super().__init__(what)
        narrow(self, 14).setPlaceholderText(f"Choose {what}")
        self._what, self._words, self._nothing = what, words, nothing
        self._values: list[Any] = []
        self.activated.connect(self.changed)

    def offer(self, values: Iterable[Any]) -> None:
        """The choice stays if it is among the new ones."""
        chosen = self.chosen
        self._values = [""] * bool(self._nothing) + list(values)
        self.clear()
        self.addItems([self._words(value) if value else self._nothing for value in self._values])
        self.set_value(chosen if chosen in self._values else None)

    @property
    def chosen(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def value(self) -> Any:
        if self.chosen is None:
            raise Unfinished(f"Choose {self._what}.")
        return self.chosen

    def set_value(self, value: Any) -> None:
        if value and value not in self._values:
            self._values.append(value)
            self.addItem(self._words(value))
        only_choice = self._nothing or len(self._values) == 1
        self.setCurrentIndex(self._values.index(value) if value else 0 if only_choice else -1)


class SomeOf(QPushButton):
    """Several of the log's names, ticked in a list that drops down."""

    changed = Signal()

    def __init__(self, what: str, *, required: bool = True) -> None:
        super().__init__(autoDefault=False)
        self._what, self._required = what, required
        self._offered: list[Any] = []
        self._chosen: list[Any] = []
        self._listed: list[Any] = []
        self.setStyleSheet("QPushButton { text-align: left; padding: 5px 24px 5px 8px; }")
        self.setMinimumWidth(160)
        self.search = named(QLineEdit(), "Search")
        self.list = named(QListWidget(), what or "Choices")
        menu = QMenu(self)
        action = QWidgetAction(menu)
        action.setDefaultWidget(boxed(vbox(self.search, self.list, margins=0)))
        menu.addAction(action)
        self.setMenu(menu)
        menu.aboutToShow.connect(self.search.setFocus)
        self.search.textChanged.connect(self._list)
        self.list.itemClicked.connect(self.tick)
        shortcut(self.list, ["Space"], self._tick_current)
        self._show()

    def offer(self, values: Iterable[Any]) -> None:
        self._offered = list(values)
        self._list()

    def value(self) -> tuple[Any, ...]:
        if self._required and not self._chosen:
            raise Unfinished(f"Choose {self._what}.")
        return tuple(self._chosen)

    def set_value(self, value: Sequence[Any] | None) -> None:
        self._chosen = list(value or ())
        self._list()
        self._show()

    def tick(self, item: QListWidgetItem) -> None:
        value = self._listed[self.list.row(item)]
        (self._chosen.remove if value in self._chosen else self._chosen.append)(value)
        item.setCheckState(_tick(value in self._chosen))
        self._show()
        self.changed.emit()

    def _tick_current(self) -> None:
        if self.list.currentRow() >= 0:
            self.tick(self.list.currentItem())

    def _list(self) -> None:
        wanted = self.search.text().casefold()
        everything = dict.fromkeys([*(value for value in self._chosen if value not in self._offered), *self._offered])
        self._listed = [value for value in everything if wanted in str(value).casefold()][:_MOST_LISTED]
        self.search.setPlaceholderText(f"Search all {len(everything):,}")
        self.list.clear()
        for value in self._listed:
            item = QListWidgetItem(str(value), self.list)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)  # a click anywhere ticks it
            item.setCheckState(_tick(value in self._chosen))

    def _show(self) -> None:
        words = listed(list(map(str, self._chosen))) or (f"Choose {self._what}" if self._required else "None")
        shown = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, 300)
        self.setText(plain(f"  {shown}"))  # a button with a menu ignores its left padding


def _tick(on: bool) -> Qt.CheckState:
    return Qt.CheckState.Checked if on else Qt.CheckState.Unchecked


class Text(QLineEdit):
    changed = Signal()

    def __init__(self, hint: str = "") -> None:
        super().__init__(placeholderText=hint)
        self.textEdited.connect(self.changed)

    def value(self) -> Any:
        return self.text().strip()

    def set_value(self, value: Any) -> None:
        self.setText(value or "")
        self.setCursorPosition(0)


class Figure(Text):
    """A number, written as the findings write it. Left empty it is `default`, unless it is required."""

    def __init__(self, what: str, hint: str = "", *, default: Any = ..., whole: bool = False) -> None:
        super().__init__(hint)
        self._what, self._default, self._whole = what, default, whole
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("000,000,000.00") + 20)

    def value(self) -> Any:
        text = self.text().strip()
        if not text and self._default is not ...:
            return self._default
        if not _NUMBER.fullmatch(text) or (self._whole and "." in text):
            raise Unfinished(f"Give {self._what}, such as {'2' if self._whole else '30 or 1,500.50'}.")
        return (float if "." in text else int)(text.replace(",", ""))

    def set_value(self, value: Number | None) -> None:
        self.setText("" if value is None or value == self._default else figure(value))


class Words(Text):
    """Divided by semicolons, since names may have commas."""

    def value(self) -> Any:
        return tuple(filter(None, map(str.strip, self.text().split(";"))))

    def set_value(self, value: Sequence[object] | None) -> None:
        super().set_value("; ".join(map(str, value or ())))


class Dates(Words):
    def value(self) -> Any:
        try:
            return tuple(map(date.fromisoformat, filter(None, re.split(r"[\s;,]+", self.text()))))
        except ValueError:
            raise Unfinished("Write each holiday as year-month-day, such as 2025-12-25.") from None


class Tick(QCheckBox):
    changed = Signal()

    def __init__(self, words: str) -> None:
        super().__init__(words)
        self.clicked.connect(self.changed)

    def value(self) -> bool:
        return self.isChecked()

    def set_value(self, value: bool | None) -> None:
        self.setChecked(bool(value))


class _Row(QWidget):
    changed = Signal()

    def __init__(self, *parts: QWidget) -> None:
        super().__init__()
        hbox(*parts, REST, on=self, margins=0)


class Ticks(_Row):
    """Any of a few long words, each shown by its first letters."""

    def __init__(self, words: Sequence[str]) -> None:
        boxes = {word: named(QCheckBox(word[:3]), word) for word in words}
        super().__init__(*boxes.values())
        self.boxes = boxes
        for box in boxes.values():
            box.clicked.connect(self.changed)

    def value(self) -> tuple[str, ...]:
        return tuple(word for word, box in self.boxes.items() if box.isChecked())

    def set_value(self, value: Sequence[str] | None) -> None:
        for word, box in self.boxes.items():
            box.setChecked(word in (value or ()))


class OptionalDay(_Row):
    def __init__(self, words: str, usual: date) -> None:
        stated, day = QCheckBox(words), day_field(words)
        super().__init__(stated, day)
        self.stated, self.day, self._usual = stated, day, usual
        stated.toggled.connect(day.setEnabled)
        stated.clicked.connect(self.changed)
        day.userDateChanged.connect(self.changed)

    def value(self) -> date | None:
        return date(*self.day.date().getDate()) if self.stated.isChecked() else None

    def set_value(self, value: date | None) -> None:
        shown = value or self._usual
        self.stated.setChecked(value is not None)
        self.day.setEnabled(value is not None)
        self.day.blockSignals(True)
        self.day.setDate(QDate(shown.year, shown.month, shown.day))
        self.day.blockSignals(False)
