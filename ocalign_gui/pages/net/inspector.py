"""The panel beside the editor: the properties of what is chosen, or else the net's object types."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from ocalign_core.net import editing
from ocalign_core.net.petri_net import Net, Place, Transition
from ocalign_gui.pages.net.commands import Commands
from ocalign_gui.pages.net.draft import Draft
from ocalign_gui.pages.net.fields import NameField, NumberField
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import REST, boxed, vbox
from ocalign_gui.toolkit.drawing.icons import dot_icon
from ocalign_gui.toolkit.widgets import ElidedLabel, Options, button, discard, label, named, narrow

_HOW = (
    "Select a step to change it or add one beside it. Drag from its blue handle to a step that needs it. "
    "Shift and a drag select several."
)


class Inspector(QWidget):
    """`actions` are the editor's, by their text. Those that do not apply are disabled, and their buttons hidden."""

    def __init__(self, draft: Draft, commands: Commands, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._draft, self._commands = draft, commands
        self._heading = label(role="heading")
        self._step_id = self._place_id = ""
        self.activity, self.silent = NameField("Activity"), QCheckBox("Silent: no event is expected")
        self.numbers: dict[str, NumberField] = {}
        self.place_type = narrow(Options("Document type"))
        self.start, self.end = QCheckBox("Documents start here"), QCheckBox("Documents end here")
        self.types = named(QListWidget(), "Document types", "Double-click or F2 renames a type")
        self.types.setFixedHeight(100)
        self.remove_type, add_type = QPushButton("Remove type"), QPushButton("Add type…")
        self.buttons = {text: _button(action) for text, action in actions.items()}

        self._step = _group(self.activity, self.silent)
        self._place = _group(self.place_type, self.start, self.end)
        self._numbers, self._action_grid = QWidget(), QGridLayout()
        self._form = QFormLayout(self._numbers)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._net = _group(self.types, add_type, self.remove_type, label(_HOW, "muted"))
        vbox(self._heading, self._step, self._place, self._numbers, self._net, 4, self._action_grid, REST, on=self)
        for each in self.buttons.values():
            each.setParent(self)

        self.activity.entered.connect(self._rename)
        self.silent.clicked.connect(self._silence)
        self.place_type.textActivated.connect(self._retype)
        self.start.clicked.connect(lambda on: self._mark(initial=on))
        self.end.clicked.connect(lambda on: self._mark(final=on))
        self.types.itemChanged.connect(self._rename_type)
        add_type.clicked.connect(commands.add_type)
        self.remove_type.clicked.connect(self._remove_type)

    def refresh(self) -> None:
        net, node, chosen = self._draft.net, self._commands.node, self._commands.chosen
        arc = chosen.arcs[0] if len(chosen.arcs) == 1 and not chosen.nodes else None
        kinds: tuple[str, ...] = ()
        if isinstance(node, Transition):
            heading, kinds, self._step_id = "Step", net.object_types, node.id
            self.activity.offer(self._draft.hints.activities, node.label or "")
            self.silent.setChecked(node.label is None)
        elif isinstance(node, Place):
            heading, self._place_id = "Place", node.id
            _fill(self.place_type, net, node.object_type)
            self.start.setChecked(node.initial)
            self.end.setChecked(node.final)
        elif arc:
            types = editing.place_types(net)
            place, self._step_id = arc if arc[0] in types else arc[::-1]
            heading, kinds = "Arc", (types[place],)
        else:
            heading = (
                f"{len(chosen.nodes) + len(chosen.arcs)} selected" if chosen.nodes or chosen.arcs else "Document types"
            )
            self._list_types(net)
        self._heading.setText(heading)
        self._step.setVisible(isinstance(node, Transition))
        self._place.setVisible(isinstance(node, Place))
        self._net.setVisible(not chosen.nodes and not chosen.arcs)
        self._show_numbers(kinds)
        self._show_buttons()

    def _show_numbers(self, kinds: tuple[str, ...]) -> None:
        if kinds != tuple(self.numbers):
            while item := self._form.count() and self._form.takeRow(0):
                for widget in (item.labelItem.widget(), item.fieldItem.widget()):
                    assert widget
                    discard(widget)
            self.numbers = {kind: NumberField(kind) for kind in kinds}
            for kind, field in self.numbers.items():
                name = ElidedLabel(kind)
                name.setFixedWidth(90)
                self._form.addRow(name, field)
                field.changed.connect(partial(self._set_number, kind))
        own = editing.numbers(self._draft.net, self._step_id) if kinds else {}
        for kind, field in self.numbers.items():
            field.set_number(own.get(kind, 0))

    def _show_buttons(self) -> None:
        shown = 0
        for each in self.buttons.values():
            self._action_grid.removeWidget(each)
            each.setVisible(wanted := each.actions()[0].isEnabled())
            if wanted:
                self._action_grid.addWidget(each, *divmod(shown, 2))
                shown += 1

    def _list_types(self, net: Net) -> None:
        with QSignalBlocker(self.types):
            # Rows are reused, since an edit of one of them may be what brought us here.
            while self.types.count() > len(net.object_types):
                self.types.takeItem(0)
            for row, kind in enumerate(net.object_types):
                item = self.types.item(row) or QListWidgetItem(self.types)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                item.setText(kind)
                item.setIcon(dot_icon(theme.type_color(kind)))
            self.types.setCurrentRow(max(0, self.types.currentRow()))
        self.remove_type.setEnabled(bool(net.places))

    def _rename(self, text: str) -> None:
        self._commands.rename(self._step_id, text if text in self._draft.hints.activities else text.strip() or None)

    def _silence(self, silent: bool) -> None:
        self._commands.rename(self._step_id, None if silent else "New step")

    def _set_number(self, kind: str, number: editing.Number) -> None:
        self._commands.set_number(self._step_id, kind, number)

    def _retype(self, kind: str) -> None:
        self._commands.edit("Change a place's type", lambda net: editing.retype(net, self._place_id, kind))

    def _mark(self, **flags: bool) -> None:
        self._commands.edit("Change start or end", lambda net: editing.mark(net, self._place_id, **flags))

    def _rename_type(self, item: QListWidgetItem) -> None:
        old = self._draft.net.object_types[self.types.row(item)]
        new = item.text().strip() or old
        self._commands.edit("Rename document type", lambda net: editing.rename_type(net, old, new))
        self._list_types(self._draft.net)

    def _remove_type(self) -> None:
        kind = self._draft.net.object_types[self.types.currentRow()]
        self._draft.reshape(editing.remove_types(self._draft.net, [kind]), "Remove document type")


def _button(action: QAction) -> QPushButton:
    made = button(action.text(), action.trigger, action.toolTip())
    made.addAction(action)
    return made


def _group(*widgets: QWidget) -> QWidget:
    return boxed(vbox(*widgets, margins=0))


def _fill(box: QComboBox, net: Net, current: str) -> None:
    box.clear()
    for kind in net.object_types:
        box.addItem(dot_icon(theme.type_color(kind)), kind)
    box.setCurrentText(current)
