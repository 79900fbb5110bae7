"""The net editor: commands above, the drawing, and the inspector and the faults beside it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QListWidgetItem,
    QMenu,
    QToolButton,
    QWidget,
)

from ocalign_core.net import composing
from ocalign_core.net.checks import Fault
from ocalign_core.net.editing import nodes_of
from ocalign_core.net.petri_net import Transition
from ocalign_core.support.wording import capital
from ocalign_gui.pages.net.commands import Commands
from ocalign_gui.pages.net.draft import Draft
from ocalign_gui.pages.net.editor_canvas import Chosen, EditorCanvas
from ocalign_gui.pages.net.fields import NameField
from ocalign_gui.pages.net.inspector import Inspector
from ocalign_gui.pages.net.rule_list import RuleList
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, scrolling, vbox
from ocalign_gui.toolkit.drawing import icons
from ocalign_gui.toolkit.widgets import button, label, say, wrapping_list
from ocalign_gui.views.nets.figure import too_large
from ocalign_gui.views.nets.net_canvas import READABLE_ZOOM

_UNDO, _REDO = "M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7", "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3"
_LEAST_ZOOM, _MOST_REMARKS = 0.45, 50
_BEGIN = (
    "Begin with a rule, above: whatever your rules do not forbid is then allowed.\n"
    "Or begin with Add step, and say what happens first, and to which documents. Places and arcs are drawn for you."
)
# Text, key, what it means, and the least and the greatest number of times.
_COUNTS = (
    ("Make mandatory", "M", "Add the rule that this step happens at least once.", 1, None),
    ("Allow only once", "R", "Add the rule that this step happens at most once.", 0, 1),
)
_REWORK = (
    ("Make optional", "Shift+M", "Let documents skip this step.", composing.make_optional),
    ("Allow repeating", "Shift+R", "Let documents take this step again.", composing.allow_repeating),
    ("Take out", "O", "Remove the step, and join what came before to what comes after.", composing.take_out),
)


class NetEditor(QWidget):
    """Edits `draft`. `tools` is its row of commands and `rules` its list of rules, for the page to place."""

    def __init__(self) -> None:
        super().__init__()
        self.draft, self.canvas = Draft(self), EditorCanvas()
        self.commands = Commands(self.draft, self.canvas)
        self.named: dict[str, QAction] = {}
        self.tools = self._make_tools()
        commands = self.commands
        on_chosen = [
            self._command("Forbid", "F", commands.forbid, "Add the rule that this step never happens."),
            *(self._command(t, key, partial(commands.limit, t, *times), about) for t, key, about, *times in _COUNTS),
            *(self._command(t, key, partial(commands.rework, t, change), about) for t, key, about, change in _REWORK),
            self._command("Connect to…", "C", commands.ask_to_connect, "Draw an arc, or say which step needs this."),
        ]
        on_chosen.append(self._command("Delete", "Del", self.commands.delete, "Remove just this, and leave a gap."))
        self.named["Delete"].setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        self.canvas.on_chosen = [*on_chosen, self._command("Rename", "F2", self._start_renaming)]
        self._command("Select all", "Ctrl+A", lambda: self.canvas.choose(list(self.canvas.nodes)))
        self.inspector = Inspector(self.draft, self.commands, {action.text(): action for action in on_chosen})
        self.rules = RuleList(self.draft, commands)
        self.notice, self.status = label(role="notice"), label()
        self.remarks = wrapping_list("Faults and doubts")
        self._remarks: list[Fault] = []
        self._lay_out()

        self.draft.changed.connect(self._on_changed)
        self.draft.history.indexChanged.connect(self._hush)
        self.draft.rearranged.connect(self._on_rearranged)
        self.draft.judged.connect(self._on_judged)
        self.rules.places.toggled.connect(self._on_changed)
        self.canvas.chosen_changed.connect(self._on_chosen)
        theme.signals.changed.connect(self.inspector.refresh)
        self.canvas.opened.connect(self._on_opened)
        self.commands.said.connect(self._say)
        self.commands.naming.connect(self._start_renaming)
        self.inspector.activity.line.returnPressed.connect(self._focus_canvas)
        for each in self.inspector.buttons.values():
            each.clicked.connect(self._focus_canvas)
        self.remarks.itemClicked.connect(self._point_at)
        self.remarks.itemActivated.connect(self._point_at)
        self._on_changed()
        self._hush()

    def _command(self, text: str, key: str, slot: Callable[[], object], about: str = "", icon: str = "") -> QAction:
        action = self.named[text] = self.canvas.add_command(text, [key] if key else [], slot, icon)
        if about:
            action.setToolTip(f"{about} ({key})" if key else about)
        return action

    def _make_tools(self) -> QWidget:
        commands, history = self.commands, self.draft.history
        step = self._command("Add step…", "A", commands.add_step, "After the selected step, or at the end.")
        self.add_step = button(step.text(), step.trigger, step.toolTip())
        more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setText("Draw ▾")
        more.setAccessibleName("Draw single elements")
        more.setMenu(QMenu(more))
        more.menu().addActions([
            self._command("Add place", "P", commands.add_place),
            self._command("Add transition", "T", commands.add_transition),
            self._command("Add silent transition", "S", partial(commands.add_transition, silent=True)),
            self._command("Add document type…", "", commands.add_type),
        ])  # fmt: skip
        tidy = self._command("Tidy up", "L", self.draft.tidy, "Lay the net out automatically.")
        undo = self._command("Undo", "Ctrl+Z", history.undo, icon=_UNDO)
        redo = self._command("Redo", "Ctrl+Y", history.redo, icon=_REDO)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for action, possible in ((undo, history.canUndoChanged), (redo, history.canRedoChanged)):
            action.setEnabled(False)
            possible.connect(action.setEnabled)
        self.finder = NameField("Find a step")
        self.finder.line.setPlaceholderText("Find a step")
        self.finder.setMinimumContentsLength(18)
        self.finder.setMinimumWidth(90)
        self.finder.entered.connect(self._find)
        self._drawing: list[QAction | QWidget] = [step, self.add_step, more, *more.menu().actions(), self.finder]
        tools = QWidget()
        self.addActions([undo, redo])
        tools.addActions([step, *more.menu().actions(), tidy, undo, redo])
        for action in tools.actions():  # their keys also work while a button has the focus
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        hbox(self.add_step, more, *map(icons.tool_button, (tidy, undo, redo)), self.finder, on=tools, margins=0)
        return tools

    def _lay_out(self) -> None:
        scroller = scrolling(self.inspector)
        scroller.viewport().setAutoFillBackground(False)
        self.inspector.setAutoFillBackground(False)
        self.remarks.setMaximumHeight(170)
        below = vbox(self.notice, self.status, self.remarks, margins=(9, 0, 9, 9))
        side = boxed(vbox((scroller, 1), below, margins=0), "bar")
        side.setFixedWidth(330)
        hbox((self.canvas, 1), side, on=self, margins=0, spacing=1)

    def _on_changed(self) -> None:
        net, chosen, was_empty = self.draft.net, self.commands.chosen, not self.canvas.nodes
        self.finder.offer(net.activities, "")
        for part in *self._drawing, self.inspector:
            part.setEnabled(not too_large(net))
        if nodes_of(net) and not self.draft.arranging and not too_large(net):
            self.canvas.show_net(net, chosen, monitors=self.rules.places.isChecked())
            if was_empty:
                self.canvas.fit_net(_LEAST_ZOOM)
        else:
            self.canvas.say("Arranging the net…" if self.draft.arranging else too_large(net) or _BEGIN)
            self.commands.chosen = chosen if self.draft.arranging else Chosen()
            self._on_chosen()
        self._on_judged()

    def _on_rearranged(self) -> None:
        """Show all of the net, unless that would shrink what the user is working on too much."""
        zoom, chosen = self.canvas.zoom, self.canvas.chosen.nodes
        self.canvas.fit_net(_LEAST_ZOOM)
        self.canvas.opening = None
        if chosen and self.canvas.zoom < min(zoom, READABLE_ZOOM):
            self.canvas.look_at(self.canvas.nodes[chosen[0]].pos(), zoom)
        self._reveal_chosen()

    def _reveal_chosen(self) -> None:
        if self.canvas.chosen.nodes:
            self.canvas.reveal_node(self.canvas.chosen.nodes[0])

    def _on_chosen(self) -> None:
        if self.draft.arranging:
            return
        self.commands.chosen = chosen = self.canvas.chosen
        net, node = self.draft.net, self.commands.node
        steps = self.commands.steps
        for text, enabled in {
            **dict.fromkeys(("Forbid", "Make mandatory", "Allow only once"), any(step.label for step in steps)),
            **dict.fromkeys(("Make optional", "Allow repeating", "Take out"), steps),
            "Connect to…": node,
            "Delete": chosen != Chosen(),
            "Rename": isinstance(node, Transition),
            "Tidy up": nodes_of(net) and not too_large(net),
        }.items():
            self.named[text].setEnabled(bool(enabled))
        self.inspector.refresh()

    def _on_judged(self) -> None:
        verdict, empty = self.draft.verdict, not nodes_of(self.draft.net)
        if verdict is None and not empty:
            self.status.setText("Checking the net…")
            return
        self._remarks = [*verdict.faults, *verdict.doubts][:_MOST_REMARKS] if verdict and not empty else []
        faulty = bool(verdict and verdict.faults and not empty)
        words = "Mend this before applying:" if faulty else "The net can be applied, but check:"
        self.status.setText(words if self._remarks else "" if empty else "✓ The net has no faults.")
        theme.styled(self.status, "error" if faulty else "muted")
        self.remarks.clear()
        self.remarks.addItems([f"{capital(each.where)}: {each.cause}." for each in self._remarks])
        self.remarks.setVisible(bool(self._remarks))
        if verdict:
            self.canvas.show_verdict(verdict)

    def _point_at(self, row: QListWidgetItem) -> None:
        nodes = [node for node in self._remarks[self.remarks.row(row)].nodes if node in self.canvas.nodes]
        self.canvas.choose(nodes)
        self._reveal_chosen()

    def show_steps(self, activity: str) -> None:
        if found := [t.id for t in self.draft.net.transitions if t.label == activity and t.id in self.canvas.nodes]:
            self.canvas.reveal_node(found[0])

    def _find(self, text: str) -> None:
        """Select the steps of this name or, failing that, those that contain it."""
        labels = {t.id: t.label for t in self.draft.net.transitions if t.label and t.id in self.canvas.nodes}
        found = [name for name, label in labels.items() if label == text]
        found = found or [name for name, label in labels.items() if text and text.casefold() in label.casefold()]
        self.finder.offer(self.draft.net.activities, "")
        self._say("" if found or not text else f"The net has no step “{text}”.")
        if found:
            self.canvas.choose(found)
            self.canvas.look_at(self.canvas.nodes[found[0]].pos(), max(self.canvas.zoom, READABLE_ZOOM))
            self.canvas.setFocus()

    def _on_opened(self) -> None:
        if isinstance(self.commands.node, Transition):
            self._start_renaming()
        else:
            self.commands.add_step()

    def _start_renaming(self) -> None:
        self.inspector.activity.setFocus()
        self.inspector.activity.line.selectAll()

    def _focus_canvas(self) -> None:
        self.canvas.setFocus()

    def _hush(self) -> None:
        self._say("")

    def _say(self, text: str) -> None:
        say(self.notice, text)
