"""The form of one document or step. A line that has no column yet is left out of the recipe."""

from collections.abc import Callable, Iterable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLabel, QMenu, QPushButton, QWidget

from ocalign_core.formats.logs.extracts.draft import Draft
from ocalign_core.formats.logs.recipe import Condition, Document, Field, Join, Reference, Step, Total
from ocalign_core.support.wording import listed
from ocalign_gui.dialogs.importing.recipe.editors import (
    ColumnBox,
    ColumnEditor,
    Columns,
    ConditionEditor,
    FieldEditor,
    JoinEditor,
    ListEditor,
    ReferenceEditor,
    TotalEditor,
    fill_line,
    text_field,
)
from ocalign_gui.toolkit.widgets import label, plain, tooltip

_USER = "user"


def offer(where: QPushButton | QMenu, choices: Iterable[tuple[str, Callable[[], object]]]) -> None:
    """Fill a menu, or give a button one, with the user's own names."""
    menu = where if isinstance(where, QMenu) else QMenu(where)
    menu.clear()
    for text, chosen in choices:
        menu.addAction(plain(text), chosen)
    if isinstance(where, QPushButton):
        where.setMenu(menu)
    where.setEnabled(not menu.isEmpty())


class Form(QWidget):
    """`reshaped` brings a part whose tables or documents are no longer those that this form was made for."""

    edited = Signal()
    reshaped = Signal(object)

    def __init__(self, draft: Draft, part: Document | Step, parent: QWidget) -> None:
        super().__init__(parent)
        self._draft, self._part = draft, part
        self._documents = {document.type: document for document in draft.recipe.documents}
        self.columns = columns = Columns(draft.columns(part), part.table, self)
        self.rows = QFormLayout(self, labelAlignment=Qt.AlignmentFlag.AlignLeft, horizontalSpacing=14)
        self.name = text_field("Name", self._name, 260)
        key = partial(ColumnEditor, "Column of the key", columns)
        self.key = ListEditor("a column", part.key, key, self, across=True, least=isinstance(part, Document)).offering(
            ""
        )
        own = Columns(draft.columns_in(part.table), part.table, self)
        self.where = ListEditor("a condition", part.where, partial(ConditionEditor, own), self).offering(Condition(""))
        self.joins = ListEditor("a table", part.joins, self._join_editor, self)
        references = part.documents if isinstance(part, Step) else part.links
        self.references = ListEditor("a document", references, self._reference_editor, self)
        tables = [
            table for table in draft.guesser.profiles if table not in (part.table, *(j.table for j in part.joins))
        ]
        offer(self.joins.adding, ((table, partial(self._join, table)) for table in tables))
        others = [own for own in self._documents.values() if own is not part]
        offer(self.references.adding, ((own.type, partial(self._name_document, own)) for own in others))
        self.joins.resized.connect(lambda: self.reshaped.emit(self.value))
        self.add("Name", "", self.name, f"from the table {part.table}")

    @property
    def value(self) -> Document | Step:
        raise NotImplementedError

    def add(self, caption: str, hint: str, *parts: QWidget | str) -> None:
        line = QHBoxLayout()
        fill_line(line, parts, self.edited)
        line.addStretch()
        heading = QLabel(caption)
        heading.setFixedHeight(self.name.sizeHint().height())
        heading.setToolTip(tooltip(hint))
        self.rows.addRow(heading, line)

    def add_tables(self) -> None:
        self.add("Only rows where", "A row must meet all conditions.", self.where)
        self.add("Also look in", "Such as the header of a line, or the lines of a header.", self.joins)

    def add_fields(self, fields: Iterable[Field]) -> ListEditor[Field]:
        editor = ListEditor("a detail", fields, partial(FieldEditor, self.columns), self).offering(Field("", ""))
        self.add("Details", "Such as amounts, currencies and vendors, for controls and findings.", editor)
        return editor

    @property
    def shared(self) -> dict[str, object]:
        """The fields that documents and steps both have."""
        return {"where": tuple(own for own in self.where.value if own.column), "joins": self.joins.value}

    @property
    def _name(self) -> str:
        return self._part.name if isinstance(self._part, Step) else self._part.type

    def _join_editor(self, join: Join, parent: QWidget) -> JoinEditor:
        return JoinEditor(self.columns, Columns(self._draft.columns_in(join.table), "", self), join, parent)

    def _reference_editor(self, reference: Reference, parent: QWidget) -> ReferenceEditor:
        document = self._documents.get(reference.type)
        return ReferenceEditor(self.columns, document.key if document else (), reference, parent)

    def _join(self, table: str) -> None:
        known = self._part.table in self._draft.guesser.profiles
        guess = self._draft.guesser.join(self._part.table, table) if known else None
        self.joins.append(guess or Join(table, {"": ""}, optional=True))

    def _name_document(self, document: Document) -> None:
        self.reshaped.emit(self._draft.naming(self.value, document))


class DocumentForm(Form):
    def __init__(self, draft: Draft, document: Document, parent: QWidget) -> None:
        super().__init__(draft, document, parent)
        self._document = document
        self.add("Told apart by", "Rows that agree in these columns are one document.", self.key)
        self.add("Belongs to", "Such as the order of an order line.", self.references)
        self.add_tables()
        self.fields = self.add_fields(document.attributes)

    @property
    def value(self) -> Document:
        """A name that is empty or taken is not given, or two documents would merge while it is typed."""
        name, old = self.name.text().strip(), self._document
        taken = not name or name in self._documents
        key = tuple(filter(None, self.key.value)) or old.key
        attributes = tuple(own for own in self.fields.value if own.column)
        chosen = {"type": old.type if taken else name, "key": key, "links": self.references.value}
        return replace(old, **self.shared, **chosen, attributes=attributes)


class StepForm(Form):
    def __init__(self, draft: Draft, step: Step, parent: QWidget) -> None:
        super().__init__(draft, step, parent)
        self._step = step
        user = next((own for own in step.attributes if own.name == _USER), Field(_USER, ""))
        self._user = user
        self.date = ColumnBox("Date", self.columns, step.date, "date")
        self.time = ColumnBox("Time of day", self.columns, step.time, "no time")
        self.user = ColumnBox("User", self.columns, user.column, "not known")
        self.add("Happened", "A row without a date makes no event.", "on", self.date, "at", self.time, "by", self.user)
        self.add("Concerns", "The documents that take part in the step.", self.references)
        self.add("One event per", "Rows that agree in these columns are one event. Otherwise each row is.", self.key)
        self.add_tables()
        self.fields = self.add_fields(own for own in step.attributes if own is not user)
        types = list(dict.fromkeys(reference.type for reference in step.documents))
        self.totals = ListEditor("a total", step.totals, partial(TotalEditor, self.columns, types), self)
        self.totals.offering(Total(types[-1] if types else "", "", "")).adding.setEnabled(bool(types))
        self.add("Adds up", "Such as the quantity received on each order line.", self.totals)
        if further := _further(step):
            self.rows.addRow("", label(f"{further} This can be changed in the recipe’s file.", "muted"))

    @property
    def value(self) -> Step:
        fields = replace(self._user, column=self.user.value), *self.fields.value
        return replace(
            self._step,
            **self.shared,
            name=self.name.text().strip() or self._step.name,
            date=self.date.value,
            time=self.time.value or None,
            key=tuple(filter(None, self.key.value)),
            documents=self.references.value,
            attributes=tuple(own for own in fields if own.column),
            totals=tuple(own for own in self.totals.value if own.column),
        )


def form_of(draft: Draft, part: Document | Step, parent: QWidget) -> Form:
    return StepForm(draft, part, parent) if isinstance(part, Step) else DocumentForm(draft, part, parent)


def _further(step: Step) -> str:
    names = [f"“{name}”" for name in dict.fromkeys(case.name for case in step.cases) if name != step.name]
    sentences = [
        names and f"Depending on its rows, an event is called {listed(names, 5, 'or')} instead.",
        step.name_from and f"Events are named by the column {step.name_from}.",
        step.unless and f"Rows that “{step.unless}” has used are left out.",
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))
