"""The window's Net page: a sentence for a new rule, the whole log on the net, and the editor."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent, Qt
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from ocalign_core.audit.trial import settings_for
from ocalign_core.fit.hints import Hints, hints_from
from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.net.editing import EMPTY, nodes_of, structure
from ocalign_core.net.monitors import enforced
from ocalign_core.net.open_net import steps_for_rules
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError
from ocalign_gui.pages.net.draft import Version
from ocalign_gui.pages.net.editor import NetEditor
from ocalign_gui.pages.net.preview import Preview
from ocalign_gui.pages.net.rule_bar import RuleBar
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.prompts import ask_open_path, ask_save_path, show_error
from ocalign_gui.toolkit.tables import RIGHT
from ocalign_gui.toolkit.tasks import Latest, run
from ocalign_gui.toolkit.widgets import ElidedLabel, button, named, shortcut
from ocalign_gui.views.nets.log_view import LogView

_LOG, _EDIT = 0, 1
_PANEL_LINES = 9


class NetPage(QWidget):
    """Edits reach the workspace only through Apply. A net that is set meanwhile is one more step to undo."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.log_view, self.editor = LogView(workspace), NetEditor()
        self.rule_bar, self.preview = RuleBar(), Preview(workspace)
        self._draft = self.editor.draft
        self._given: Net | None = None  # to the workspace
        self._applied = self._draft.version
        self._saved: tuple[Version, Path] | None = None
        self._net_is_stale = self._hints_are_stale = True
        self._hinting = Latest(self)
        self.tabs = named(QTabBar(expanding=False, usesScrollButtons=False), "Net page")
        self.tabs.addTab("The log on the net")
        self.tabs.addTab("Edit")
        self.open_button = button("Open…", self._ask_to_open, "Open a net file for editing, even one with faults")
        self.save_button = button("Save as…", self.ask_to_save, "Save the net, with its positions, as JSON or PNML")
        self.apply_button = theme.styled(
            button("Apply", self._apply, "Align the log with this net (Ctrl+Enter)"), "primary"
        )
        self.review = theme.styled(button("Review the findings", partial(workspace.show_page, "findings")), "primary")
        self._state = ElidedLabel(role="muted")
        self._views = QStackedWidget()
        self._lay_out()

        shortcut(self, ["Ctrl+Return", "Ctrl+Enter"], self.apply_button.click, inside=True)
        for part in (self.rule_bar, self._panel):
            part.addActions([self.editor.named["Undo"], self.editor.named["Redo"]])
        self.tabs.currentChanged.connect(self._catch_up)
        self.rule_bar.stated.connect(self._add_rule)
        self.editor.canvas.announced.connect(workspace.announced)
        self._draft.changed.connect(self._show_state)
        self._draft.judged.connect(self._show_state)
        workspace.cleared.connect(self._forget)
        workspace.net_changed.connect(self._on_net_changed)
        workspace.log_changed.connect(self._on_log_changed)
        workspace.settings_changed.connect(self._on_log_changed)

    def _lay_out(self) -> None:
        self._state.setAlignment(RIGHT)
        files = self.open_button, self.save_button, self.apply_button
        self._editing = boxed(hbox(self.editor.tools, (self._state, 1), *files, margins=(16, 4, 0, 4)))
        row = hbox(self.tabs, (self._editing, 1), self.review, margins=(4, 0, 9, 0))
        row.setAlignment(self.tabs, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft)
        row.setAlignment(self.review, Qt.AlignmentFlag.AlignRight)
        bar = boxed(row, "bar")
        bar.setMinimumHeight(self._editing.sizeHint().height())
        self._panel = boxed(hbox((self.editor.rules, 2), (self.preview, 3), margins=(12, 5, 9, 6), spacing=16), "bar")
        self._panel.setFixedHeight(_PANEL_LINES * self.fontMetrics().height() + 16)
        self._views.addWidget(self.log_view)
        self._views.addWidget(self.editor)
        vbox(self.rule_bar, bar, (self._views, 1), self._panel, on=self, margins=0, spacing=1)

    def start_empty_net(self) -> None:
        """Open the editor on blank paper. Undo brings back what was there."""
        self.start_editing()
        if nodes_of(self._draft.net):
            self._draft.load(EMPTY, "New net")
        self.editor.add_step.setFocus()

    def start_editing(self) -> None:
        self.tabs.setCurrentIndex(_EDIT)
        self._catch_up()

    def has_unsaved_edits(self) -> bool:
        """Whether the editor holds a net that is neither applied nor in a file."""
        return self._unapplied and self._saved_file is None and bool(nodes_of(self._draft.net))

    def ask_to_save(self) -> bool:
        """Save the edited net or, if there are no edits, the workspace's. Returns whether it was saved."""
        if not self.has_unsaved_edits():
            self._fetch_net()
        name = self._workspace.net_file.stem if self._workspace.net_file else "policy"
        path = ask_save_path(self, "Save net", f"{name}.json", "OCAlign net (*.json);;PNML (*.pnml)")
        if path is None:
            return False
        try:
            write_net(self._draft.policy, path)
        except InputError as error:
            show_error(self, error, "The net was not saved.")
            return False
        self._saved = self._draft.version, path
        self._workspace.announced.emit(f"Saved {path.name}")
        self._show_state()
        return True

    @property
    def _unapplied(self) -> bool:
        return self._draft.net != self._applied.net

    @property
    def _saved_file(self) -> Path | None:
        return self._saved[1] if self._saved and self._saved[0].net == self._draft.net else None

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def _catch_up(self) -> None:
        """The editor draws nothing until it is looked at."""
        editing, workspace = self.tabs.currentIndex() == _EDIT, self._workspace
        self._views.setCurrentIndex(self.tabs.currentIndex())
        self._editing.setVisible(editing)
        self.review.setVisible(not editing and workspace.log is not None)
        if editing:
            self._fetch_net()
        if (editing or self.isVisible()) and self._hints_are_stale:
            self._hints_are_stale = False
            self._draft.set_hints(Hints())
            self._hinting.cancel()
            if workspace.log:
                work = partial(hints_from, workspace.log, workspace.settings.rename)
                self._hinting.run(work, self._draft.set_hints).finished.connect(self._show_state)
        self._show_state()

    def _fetch_net(self) -> None:
        if self._net_is_stale:
            self._net_is_stale = False
            self._draft.load(self._workspace.net or EMPTY, "Open net" if self.has_unsaved_edits() else None)
            self._applied, self._given = self._draft.version, self._workspace.net

    def _on_net_changed(self) -> None:
        if self._workspace.net is not self._given:
            self._net_is_stale = True
            if self.isVisible():
                self._catch_up()

    def _on_log_changed(self) -> None:
        self._hints_are_stale = True
        if self.isVisible():
            self._catch_up()

    def _forget(self) -> None:
        self._draft.load(EMPTY)
        self._applied, self._saved, self._given = self._draft.version, None, None
        self.tabs.setCurrentIndex(_LOG)

    def _show_state(self) -> None:
        draft, drawn = self._draft, bool(nodes_of(self._draft.net))
        sound = draft.verdict is not None and not draft.verdict.faults
        self.apply_button.setEnabled(self._unapplied and drawn and sound and not draft.arranging)
        self.save_button.setEnabled(drawn and not draft.arranging)
        self._state.setText("Not applied yet" if self._unapplied and drawn else "")
        self.tabs.setTabText(_EDIT, "Edit •" if self._unapplied and drawn else "Edit")
        net = (self._workspace.net or EMPTY) if self._net_is_stale else draft.net
        self.rule_bar.offer(steps_for_rules(net, draft.hints.most))
        if draft.verdict is not None or not drawn:
            policy = draft.policy
            differs = self._unapplied and structure(policy) != structure(enforced(self._applied.net))
            self.preview.try_out(policy if differs and drawn and sound else None)
        wanted = not (self.editor.rules.isHidden() and self.preview.isHidden())
        self._panel.setVisible(wanted and self.tabs.currentIndex() == _EDIT)

    def _add_rule(self, rule: Rule) -> None:
        self.start_editing()
        self.editor.commands.add_rules([rule])
        self.editor.show_steps(rule.step)

    def _apply(self) -> None:
        self._applied, self._given = self._draft.version, self._draft.policy
        settings = settings_for(self._given, self._workspace.settings, self._workspace.net)
        self._workspace.set_net(self._given, self._saved_file, settings)
        self.tabs.setCurrentIndex(_LOG)
        self._show_state()

    def _ask_to_open(self) -> None:
        if path := ask_open_path(self, "Open net for editing", "Nets (*.json *.pnml *.bpmn *.xml);;All files (*)"):
            failed = partial(show_error, self, headline="The net was not opened.")
            run(self, partial(_read_draft, path), partial(self._on_opened, path), failed)

    def _on_opened(self, path: Path, net: Net) -> None:
        self._draft.load(net, "Open net")
        self._saved = self._draft.version, path


def _read_draft(path: Path) -> Net:
    """Most faults can be shown on the drawing. A net that cannot be drawn is refused like any other."""
    net = read_net(path, check=False)
    ids, places = [node.id for node in nodes_of(net)], {place.id for place in net.places}
    ends = [(arc.source, arc.target) for arc in net.arcs]
    known = set(ids)
    joined = all(known.issuperset(pair) and (pair[0] in places) != (pair[1] in places) for pair in ends)
    return net if joined and len(known) == len(ids) else read_net(path)
