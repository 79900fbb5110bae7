"""Asking which reading of an ambiguous file is meant, by showing what each would give."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Generic, TypeVar

from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import DATE_ORDERS, DateOrder
from ocalign_core.formats.logs.times import AmbiguousDatesError, in_words
from ocalign_core.formats.text import CODE_PAGES, UnknownEncodingError
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.widgets import label

T = TypeVar("T")


class Question(Dialog, Generic[T]):
    """Each answer is a row: what it would give, and its name. None is preselected: that would be a guess."""

    def __init__(self, title: str, text: str, answers: Mapping[T, tuple[str, str]], parent: QWidget) -> None:
        super().__init__(parent, "Open log", "Continue")
        self._answers = list(answers)
        self.choices = QTreeWidget(columnCount=2)
        self.choices.setHeaderHidden(True)
        self.choices.setRootIsDecorated(False)
        self.choices.setAccessibleName(title)
        self.choices.setAllColumnsShowFocus(True)
        self.choices.setStyleSheet("QTreeView::item { padding: 6px; }")
        self.choices.addTopLevelItems([QTreeWidgetItem(list(words)) for words in answers.values()])
        self.choices.setColumnWidth(0, 360)
        self.choices.setFixedHeight(min(len(answers), 9) * self.choices.sizeHintForRow(0) + 8)
        self.confirm.setEnabled(False)
        self.choices.itemSelectionChanged.connect(lambda: self.confirm.setEnabled(bool(self.choices.selectedItems())))
        self.choices.itemDoubleClicked.connect(lambda: self.confirm.click())
        self.lay_out(label(title, "heading"), label(text, "muted"), self.choices, self.buttons, spacing=10)
        self.setMinimumWidth(660)

    @property
    def answer(self) -> T:
        return self._answers[self.choices.indexOfTopLevelItem(self.choices.selectedItems()[0])]


def date_question(error: AmbiguousDatesError, parent: QWidget) -> Question[DateOrder]:
    text = (
        f"The dates in {PurePath(error.file or '').name} do not settle the order of day and month. "
        "Your answer holds for the whole file; a date that can only be meant otherwise is read so, and listed."
    )
    answers = {order: (in_words(day), DATE_ORDERS[order]) for order, day in error.readings.items()}
    return Question(f"Which date is {error.example}?", text, answers, parent)


def encoding_question(error: UnknownEncodingError, parent: QWidget) -> Question[str]:
    text = (
        f"{PurePath(error.file or '').name} does not say how its letters are encoded. "
        f"This is its {error.place} in each code page that fits."
    )
    answers = {page: (line, CODE_PAGES[page]) for page, line in error.readings.items()}
    return Question("Which of these is spelled right?", text, answers, parent)


def choice_question(error: OpenChoiceError, parent: QWidget) -> Question[str]:
    place = ", ".join(filter(None, [PurePath(error.file or "").name, error.place]))
    return Question(error.question, f"{place}: {error.explanation}", error.answers, parent)
