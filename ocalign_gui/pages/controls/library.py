"""The dialog that fits standard controls to the log."""

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QFormLayout, QVBoxLayout, QWidget

from ocalign_core.controls.control import Control, Controls
from ocalign_core.controls.standard import PROCESSES, fits, likeliest_process
from ocalign_core.controls.standard.guessing import candidates, guess_meanings
from ocalign_core.controls.standard.process import Process
from ocalign_core.controls.statements import heading, statement
from ocalign_core.support.wording import counted
from ocalign_gui.pages.controls.fields import OneOf
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.pages.controls.shared import SharedFields
from ocalign_gui.toolkit.boxes import hbox, scrolling, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.widgets import Card, button, label, named

_HEADINGS = {
    "type": "Documents",
    "step": "Steps",
    "event attribute": "Users and values",
    "attribute": "Users and values",
}


class _Entry(Card):
    """A standard control. It is ticked as soon as it fits, unless the user has said otherwise or has it already."""

    def __init__(self, standard: Control, present: bool) -> None:
        super().__init__(margins=(10, 6, 10, 6), spacing=1)
        self._wanted = not present
        self.control: Control | None = None
        self.tick = QCheckBox(heading(standard))
        self.tick.setMinimumWidth(1)  # a long title must not push the sentences out of view
        self.tick.setStyleSheet("QCheckBox { font-weight: 600; }")
        self.tick.clicked.connect(self.want)
        self.words, self._risk = label(), label(f"Risk: {standard.risk}", "muted")
        if present:
            self._risk.setText(f"Your list has a {standard.id}, which this would replace. {self._risk.text()}")
        for part in (self.tick, self.words, self._risk):
            self.column.addWidget(part)

    def want(self, wanted: bool) -> None:
        self._wanted = wanted
        self.tick.setChecked(wanted and self.control is not None)

    def fit(self, fit: Control | str) -> None:
        self.control = None if isinstance(fit, str) else fit
        self.words.setText(fit if isinstance(fit, str) else statement(fit))
        self._risk.setVisible(self.control is not None)
        self.setEnabled(self.control is not None)
        self.want(self._wanted)


class LibraryDialog(Dialog):
    def __init__(self, parent: QWidget, offers: Offers, controls: Controls) -> None:
        super().__init__(parent, "Standard controls", "Add", (1240, 680))
        self._vocabulary, self._before = offers.vocabulary, controls
        self.shared = SharedFields(controls, offers, self)
        self.process = named(OneOf("a process", lambda name: name.replace("-", " ").capitalize()), "Process")
        self.process.offer(PROCESSES)
        self.process.set_value(likeliest_process(self._vocabulary).name)
        self.roles: dict[str, OneOf] = {}
        self.entries: dict[str, _Entry] = {}
        self._chosen: dict[str, str] = {}
        self._left, self._right = scrolling(), scrolling()
        self._arrange()
        self.process.changed.connect(self._show_process)
        self._show_process()

    def _arrange(self) -> None:
        self.all = button("All", lambda: self._want_all(True), flat=True)
        self.none = button("None", lambda: self._want_all(False), flat=True)
        self.shared.add_to(shared := QFormLayout())
        left = vbox(
            hbox(label("What is what in this log?", "heading"), self.process),
            label("These are guesses from the names. Please check them.", "muted"),
            (self._left, 1),
            shared,
            spacing=6,
        )
        right = vbox(
            hbox((label("Which controls?", "heading"), 1), self.all, self.none),
            label("Limits, days and tolerances are examples. Edit a control to set your own.", "muted"),
            (self._right, 1),
            spacing=6,
        )
        self.lay_out(hbox((left, 2), (right, 3), spacing=18), self.buttons, margins=None)

    @property
    def _process(self) -> Process:
        return PROCESSES[self.process.chosen]

    @property
    def ticked(self) -> list[Control]:
        return [entry.control for entry in self.entries.values() if entry.control and entry.tick.isChecked()]

    @property
    def controls(self) -> Controls:
        """The whole list, with those that are ticked."""
        by_id = {control.id: control for control in (*self._before.controls, *self.ticked)}
        return self.shared.with_day(self.shared.with_users(replace(self._before, controls=tuple(by_id.values()))))

    def _show_process(self) -> None:
        self._chosen = {"user": self.shared.user}
        roles, entries = QWidget(), QWidget()
        form, self._cards = QFormLayout(roles), QVBoxLayout(entries)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.roles, section = {}, ""
        for role in self._process.roles:
            if _HEADINGS[role.sort] != section:
                form.addRow(label(section := _HEADINGS[role.sort], "muted"))
            field = self.roles[role.name] = named(OneOf("a name", nothing="(not in this log)"), role.name)
            field.changed.connect(self._on_role)
            form.addRow(role.name.capitalize(), field)
        present = {control.id for control in self._before.controls}
        self.entries = {own.id: _Entry(own, own.id in present) for own in self._process.controls}
        for entry in self.entries.values():
            entry.tick.toggled.connect(self._count)
        for layout in (form, self._cards):
            layout.setContentsMargins(0, 0, 4, 0)
        self._cards.addStretch()
        self._fit()
        self._left.setWidget(roles)
        self._right.setWidget(entries)

    def _on_role(self) -> None:
        self._chosen |= {name: field.chosen for name, field in self.roles.items() if field is self.sender()}
        self._fit()

    def _fit(self) -> None:
        """Guess anew whatever the user has not chosen, and put the controls that fit first."""
        meanings = guess_meanings(self._process, self._vocabulary, self._chosen)
        for role in self._process.roles:
            self.roles[role.name].offer(candidates(role, meanings, self._vocabulary))
            self.roles[role.name].set_value(meanings.get(role.name))
        for id, fit in fits(self._process, self._vocabulary, self._chosen).items():
            self.entries[id].fit(fit)
        for place, entry in enumerate(sorted(self.entries.values(), key=lambda entry: entry.control is None)):
            self._cards.insertWidget(place, entry)
        self._count()

    def _want_all(self, wanted: bool) -> None:
        for entry in self.entries.values():
            entry.want(wanted)

    def _count(self) -> None:
        self.confirm.setText(f"Add {counted(len(self.ticked), 'control')}")
        self.confirm.setEnabled(bool(self.ticked))
