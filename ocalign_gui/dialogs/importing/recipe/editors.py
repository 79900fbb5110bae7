"""The pieces of a recipe's forms. Each reads as a sentence, and keeps the keys of the file that it does not show."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic, TypeVar

from msgspec.structs import replace
from PySide6.QtCore import QStringListModel, Qt, Signal, SignalInstance
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ocalign_core.formats.logs.recipe import Condition, Field, Join, Reference, Total
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import REST, hbox, vbox
from ocalign_gui.toolkit.widgets import Options, button, discard, named, narrow, one_line

T = TypeVar("T")

_EMPTY = "(empty)"
_KINDS = {"text": "as text", "code": "as a code", "number": "as a number", "sum": "summed"}


class Columns(QStringListModel):
    """The columns to choose from. Those of `table` need no table's name in front."""

    def __init__(self, names: Sequence[str], table: str, parent: QWidget) -> None:
        super().__init__(["", *names], parent)
        self.table = table


class Editor(QWidget, Generic[T]):
    """A line of fields that edits one value. It is made in its parent, since moving it would style all of it anew."""

    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.line = hbox(on=self, margins=0)

    @property
    def value(self) -> T:
        raise NotImplementedError

    def add(self, *parts: QWidget | str) -> None:
        fill_line(self.line, parts, self.changed)


def fill_line(line: QHBoxLayout, parts: Iterable[QWidget | str], changed: SignalInstance) -> None:
    """Words and fields. An edit in any of them emits `changed`."""
    line.setSpacing(6)
    for part in parts:
        if isinstance(part, str):
            part = one_line(part, "muted")
        for signal in "changed", "activated", "textEdited", "toggled":
            if hasattr(part, signal):
                getattr(part, signal).connect(lambda *_: changed.emit())
                break
        line.addWidget(part)


class ColumnBox(Options):
    """Typing finds a column among hundreds."""

    changed = Signal()

    def __init__(self, name: str, columns: Columns, column: str | None, hint: str = "column") -> None:
        super().__init__(name)
        narrow(self).setModel(columns)
        self.search_while_typing().setPlaceholderText(hint)
        self._given, self._shown = column or "", (column or "").removeprefix(f"{columns.table}.")
        self.setCurrentIndex(max(0, self.findText(self._shown)))
        self.setEditText(self._shown)
        self._fit()
        self.editTextChanged.connect(self._fit)
        self.editTextChanged.connect(self.changed)

    @property
    def value(self) -> str:
        return self._given if self.currentText() == self._shown else self.currentText().strip()

    def _fit(self) -> None:
        self.setFixedWidth(min(380, max(120, self.fontMetrics().horizontalAdvance(self.currentText()) + 54)))


class ColumnEditor(Editor[str]):
    def __init__(self, name: str, columns: Columns, column: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.box = ColumnBox(name, columns, column)
        self.add(self.box)

    @property
    def value(self) -> str:
        return self.box.value


class ListEditor(Editor[tuple[T, ...]]):
    """Values under each other, or `across`, each with a button that removes it. `adding` is for whoever makes one."""

    resized = Signal()

    def __init__(
        self,
        noun: str,
        values: Iterable[T],
        editor: Callable[[T, QWidget], Editor[T]],
        parent: QWidget,
        *,
        across: bool = False,
        least: int = 0,
    ) -> None:
        super().__init__(parent)
        self._noun, self._editor, self._least = noun, editor, least
        self.editors: list[Editor[T]] = []
        self.removers: list[QPushButton] = []
        self._rows = QHBoxLayout() if across else QVBoxLayout()
        self._rows.setSpacing(4)
        self.adding = QPushButton(f"Add {noun}", flat=True, autoDefault=False)
        self._rows.addWidget(self.adding, alignment=Qt.AlignmentFlag.AlignLeft)
        self.line.addLayout(self._rows)
        self.line.addStretch()
        for value in values:
            self._show(value)

    @property
    def value(self) -> tuple[T, ...]:
        return tuple(editor.value for editor in self.editors)

    def offering(self, new: T) -> "ListEditor[T]":
        self.adding.clicked.connect(lambda: self.append(new))
        return self

    def append(self, value: T) -> None:
        self._show(value)
        self.changed.emit()
        self.resized.emit()

    def _show(self, value: T) -> None:
        editor = self._editor(value, self)
        remover = named(button("×", partial(self._remove, editor), flat=True), f"Remove {self._noun}", "Remove")
        remover.setFixedWidth(36)
        editor.line.addWidget(remover, alignment=Qt.AlignmentFlag.AlignTop)
        editor.changed.connect(self.changed)
        self._rows.insertWidget(len(self.editors), editor, alignment=Qt.AlignmentFlag.AlignLeft)
        self.editors.append(editor)
        self.removers.append(remover)
        editor.show()
        self._allow_removal()

    def _remove(self, editor: Editor[T]) -> None:
        position = self.editors.index(editor)
        del self.editors[position], self.removers[position]
        discard(editor)
        self._allow_removal()
        self.changed.emit()
        self.resized.emit()

    def _allow_removal(self) -> None:
        for remover in self.removers:
            remover.setVisible(len(self.editors) > self._least)


def text_field(name: str, text: str, width: int = 170) -> QLineEdit:
    field = named(QLineEdit(text, placeholderText=name.lower()), name)
    field.setFixedWidth(width)
    field.setCursorPosition(0)
    return field


def _values(text: str) -> tuple[str, ...]:
    return tuple("" if value == _EMPTY else value for value in map(str.strip, text.split(";")))


def _words(condition: Condition) -> str:
    values = " or ".join(value or "empty" for value in condition.one_of or condition.none_of)
    test = f"{condition.compared} {condition.to}" if condition.to else values if condition.one_of else f"not {values}"
    return f"{condition.column} is {test}"


class ConditionEditor(Editor[Condition]):
    def __init__(self, columns: Columns, condition: Condition, parent: QWidget, hint: str = "column") -> None:
        super().__init__(parent)
        self._condition = condition
        self.column = ColumnBox("Column of the condition", columns, condition.column, hint)
        self.test = Options("Test", (("one_of", "is"), ("none_of", "is not")))
        self.test.choose("none_of" if condition.none_of else "one_of")
        self.values = text_field(
            "Values", "; ".join(own or _EMPTY for own in condition.one_of or condition.none_of), 130
        )
        self.values.setPlaceholderText(_EMPTY)
        self.values.setToolTip("Several values stand between semicolons: 101; 102")
        self._is_plain = not condition.to and not (condition.one_of and condition.none_of)
        self.add(*((self.column, self.test, self.values) if self._is_plain else (_words(condition),)))

    @property
    def value(self) -> Condition:
        if not self._is_plain:
            return self._condition
        return replace(Condition(self.column.value), **{self.test.currentData(): _values(self.values.text())})


class SignEditor(Editor[tuple[Condition, ...]]):
    def __init__(self, columns: Columns, negative: tuple[Condition, ...], parent: QWidget) -> None:
        super().__init__(parent)
        self._further = negative[1:]
        self.condition = ConditionEditor(columns, negative[0] if negative else Condition(""), self, "never")
        self.add("minus if", self.condition, *(f"and {_words(own)}" for own in self._further))
        self.changed.connect(self._show_test)
        self._show_test()

    @property
    def value(self) -> tuple[Condition, ...]:
        return (own, *self._further) if (own := self.condition.value).column else ()

    def _show_test(self) -> None:
        for part in self.condition.test, self.condition.values:
            if part.parentWidget():
                part.setVisible(bool(self.value))


class FieldEditor(Editor[Field]):
    def __init__(self, columns: Columns, field: Field, parent: QWidget) -> None:
        super().__init__(parent)
        self._field = field
        self.name, self.column = text_field("Name", field.name), ColumnBox("Its column", columns, field.column)
        self.kind, self.sign = Options("Kind", _KINDS.items()), SignEditor(columns, field.negative, self)
        self.kind.choose(field.kind)
        self.add(self.name, "from", self.column, self.kind, self.sign, *["in words"] * bool(field.words))
        self.changed.connect(self._show_sign)
        self._show_sign()

    @property
    def value(self) -> Field:
        name = self.name.text().strip() or self.column.value.rpartition(".")[2]
        chosen = {"name": name, "column": self.column.value, "kind": self.kind.currentData()}
        return replace(self._field, **chosen, negative=() if self.sign.isHidden() else self.sign.value)

    def _show_sign(self) -> None:
        self.sign.setVisible(self.kind.currentData() in ("number", "sum"))


class TotalEditor(Editor[Total]):
    def __init__(self, columns: Columns, types: Sequence[str], total: Total, parent: QWidget) -> None:
        super().__init__(parent)
        self._total = total
        self.column, self.name = ColumnBox("Column to add up", columns, total.column), text_field("Name", total.name)
        self.type, self.sign = (
            Options("Document", zip(types, types, strict=True)),
            SignEditor(columns, total.negative, self),
        )
        self.type.choose(total.type)
        self.add(self.column, "on each", self.type, "as", self.name, self.sign)
        if total.where:
            rows = "Only the rows where " + " and ".join(map(_words, total.where))
            self.add(named(theme.styled(QLabel("some rows"), "muted"), rows, rows))

    @property
    def value(self) -> Total:
        name = self.name.text().strip() or self.column.value.rpartition(".")[2]
        chosen = {"type": self.type.currentData(), "name": name, "column": self.column.value}
        return replace(self._total, **chosen, negative=self.sign.value)


class ReferenceEditor(Editor[Reference]):
    """`theirs` are the columns of the document's own key."""

    def __init__(self, columns: Columns, theirs: Sequence[str], reference: Reference, parent: QWidget) -> None:
        super().__init__(parent)
        self._type = reference.type
        wanted = [column.rpartition(".")[2] for column in theirs] + [""] * len(reference.key)
        pairs = zip(reference.key, wanted, strict=False)
        self.key = [ColumnBox(f"Column with the {own} of the {self._type}", columns, key, own) for key, own in pairs]
        name = one_line(reference.type)
        name.setMinimumWidth(max(110, name.sizeHint().width()))
        self.add(name, "named in", *self.key)

    @property
    def value(self) -> Reference:
        return Reference(self._type, tuple(box.value for box in self.key))


class _PairEditor(Editor[tuple[str, str]]):
    def __init__(self, ours: Columns, theirs: Columns, pair: tuple[str, str], parent: QWidget) -> None:
        super().__init__(parent)
        self.left, self.right = ColumnBox("Our column", ours, pair[0]), ColumnBox("Its column", theirs, pair[1])
        self.add("where its", self.right, "equals", self.left)

    @property
    def value(self) -> tuple[str, str]:
        return self.left.value, self.right.value


class JoinEditor(Editor[Join]):
    def __init__(self, ours: Columns, theirs: Columns, join: Join, parent: QWidget) -> None:
        super().__init__(parent)
        self._join = join
        self.on = ListEditor("a pair of columns", join.on.items(), partial(_PairEditor, ours, theirs), self, least=1)
        self.where = ListEditor("a condition", join.where, partial(ConditionEditor, theirs), self)
        self.optional = QCheckBox("Keep rows that have no partner")
        self.many = QCheckBox("Several partners are normal")
        self.optional.setChecked(join.optional)
        self.many.setChecked(join.many)
        self.add(self.on.offering(("", "")), self.where.offering(Condition("")), self.optional, self.many)
        name = f"{join.table}, as “{join.alias}”" if join.alias else join.table
        for rows in self.on, self.where:
            rows.line.setContentsMargins(16, 0, 0, 0)
        self.line.addLayout(vbox(hbox(one_line(name), 12, self.optional, 12, self.many, 12, REST), self.on, self.where))

    @property
    def value(self) -> Join:
        on = {left: right for left, right in self.on.value if left or right} or {"": ""}
        where = tuple(own for own in self.where.value if own.column)
        return replace(self._join, on=on, where=where, optional=self.optional.isChecked(), many=self.many.isChecked())
