"""Adding a step by saying what it is, whom it concerns and where it goes."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from ocalign_core.fit.hints import Hints
from ocalign_core.net.composing import Where, add_step
from ocalign_core.net.editing import Number, nodes_of, numbers
from ocalign_core.net.petri_net import Net, Place
from ocalign_gui.pages.net.fields import NameField, NumberField
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.widgets import Options, label, named, narrow

_WHERE: dict[Where, str] = {
    "after": "After {}",
    "before": "Before {}",
    "instead": "Instead of {}, as a choice",
    "alongside": "In either order with {}",
}


class StepDialog(Dialog):
    """Proposes the log's next activity that the net lacks, with the objects that its events usually have."""

    def __init__(self, net: Net, hints: Hints, anchor: str | None, parent: QWidget) -> None:
        super().__init__(parent, "Add a step", "Add step")
        self.setMinimumWidth(420)
        self._net, self._hints, self._anchor = net, hints, anchor
        node = next((each for each in nodes_of(net) if each.id == anchor), None)
        self.activity, self.where = NameField("Activity"), narrow(Options("Where"))
        self.numbers = {kind: NumberField(kind) for kind in dict.fromkeys((*net.object_types, *hints.types))}
        self.new_type = named(QLineEdit(placeholderText="such as order or invoice"), "Another document type")
        if isinstance(node, Place):
            self.where.addItem("After the selected place", "after")
        elif node is not None:
            for where, words in _WHERE.items():
                self.where.addItem(words.format("the silent step" if node.label is None else f"“{node.label}”"), where)
        self.where.addItem("At the end")
        self._problem = label(role="muted")

        form = QFormLayout()
        form.addRow("Activity", self.activity)
        form.addRow("Where", self.where)
        form.addRow(label("Which documents take this step together?", "heading"))
        for kind, field in self.numbers.items():
            form.addRow(label(kind), field)
            field.changed.connect(self._check)
        form.addRow("Another type" if self.numbers else "Document type", self.new_type)
        self.lay_out(form, self._problem, self.buttons, margins=None)
        self.activity.editTextChanged.connect(self._propose)
        self.new_type.textChanged.connect(self._check)
        drawn = set(net.activities)
        offered = sorted(hints.activities, key=drawn.__contains__)
        self.activity.offer(offered, next((name for name in offered if name not in drawn), ""))
        self.activity.line.selectAll()
        for kind in numbers(net, node.id) if node and not isinstance(node, Place) else net.object_types[:1]:
            self.numbers[kind].set_number(1)
        self._propose()

    def result_net(self) -> tuple[Net, str]:
        """The net with the step, and the step's id."""
        where = self.where.currentData()
        return add_step(self._net, self._name, self._wanted(), self._anchor if where else None, where or "after")

    @property
    def _name(self) -> str:
        typed = self.activity.currentText()
        return typed if typed in self._hints.activities else typed.strip()

    def _wanted(self) -> dict[str, Number]:
        wanted = {kind: field.number for kind, field in self.numbers.items() if field.number != 0}
        return wanted | ({name: 1} if (name := self.new_type.text().strip()) and name not in wanted else {})

    def _propose(self) -> None:
        if usual := self._hints.activities.get(self._name):
            for kind, field in self.numbers.items():
                # A type that was left out of an earlier step, where the log has it, is mere context to the author.
                left_out = kind not in self._net.object_types and any(
                    kind in self._hints.activities.get(name, ()) for name in self._net.activities
                )
                field.set_number(0 if left_out else usual.get(kind, 0))
        self._check()

    def _check(self) -> None:
        problem = "" if self._wanted() else "Choose at least one document type."
        self._problem.setText(problem if self._name else "Pick an activity, or type its name.")
        self.confirm.setEnabled(not self._problem.text())
