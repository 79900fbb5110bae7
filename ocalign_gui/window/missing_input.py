"""What stands in for the results while the log or the net is missing."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from ocalign_core.support.wording import counted
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.widgets import label
from ocalign_gui.window.choices import CentredPage, Choice

_FOLDER = "M1.5 3h4.5l1.5 2h7v8h-13z"
_SPARK = "M7 2l1.4 4.1 4.1 1.4-4.1 1.4L7 13 5.6 8.9 1.5 7.5l4.1-1.4zM13 1.5v3M11.5 3h3"
_LINES = "M2 4h12M2 8h12M2 12h7"
_TICKS = "M1.5 4.5l1.5 1.5 2.5-3M8 4.5h6.5M1.5 11.5l1.5 1.5 2.5-3M8 11.5h6.5"
_WHAT_A_POLICY_IS = "Begin with any of these, and add others later."
_WHAT_A_NET_ADDS = "A net tests the order of all steps at once."


class MissingInput(CentredPage):
    """With a log, it offers controls and three ways to a net. With a policy, it asks for a log."""

    controls_requested = Signal()
    open_net_requested = Signal()
    discover_requested = Signal()
    rules_requested = Signal()
    open_log_requested = Signal()
    account_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.title, self.summary = label("", "title"), label("", "muted")
        self.account = QPushButton("How it was read", flat=True)
        self.account.clicked.connect(self.account_requested)
        self.controls = Choice(
            _TICKS,
            "Test controls",
            label("Who did what, amounts, deadlines and duplicates: standard controls, or your own."),
            self.controls_requested.emit,
        )
        self.rules = Choice(
            _LINES,
            "State rules",
            label("Complete sentences such as “Pay happens only after Approve”. All else is allowed."),
            self.rules_requested.emit,
        )
        self.open_net = Choice(
            _FOLDER,
            "Open a net or a BPMN diagram",
            label("Use rules that you have as a BPMN, PNML or JSON file."),
            self.open_net_requested.emit,
        )
        self.discover = Choice(
            _SPARK,
            "Discover a net from this log",
            label("Start from what usually happens, then add the rules of your policy."),
            self.discover_requested.emit,
        )
        self.open_log = Choice(
            _FOLDER,
            "Open a log",
            label("ERP tables, an Excel or CSV export, OCEL or XES."),
            self.open_log_requested.emit,
        )
        choices = self.controls, self.rules, self.open_net, self.discover, self.open_log
        for choice in choices:
            choice.setMinimumHeight(58)
        self.lay_out(self.title, hbox((self.summary, 1), self.account), 10, *choices, width=640)
        self.first_choice = self.open_log
        workspace.log_changed.connect(self._refresh)
        workspace.controls_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        log, focused = self._workspace.log, self.isAncestorOf(self.window().focusWidget() or self.window())
        for widget in (self.discover, self.rules, self.open_net, self.account):
            widget.setVisible(log is not None)
        controlled = bool(self._workspace.controls.controls)
        self.controls.setVisible(log is not None and not controlled)
        self.open_log.setVisible(log is None)
        self.first_choice = self.open_log if log is None else self.rules if controlled else self.controls
        if focused:  # or the keys would stay with a hidden choice
            self.first_choice.setFocus()
        if log is None:
            self.title.setText(f"Which log should be checked against {'these controls' if controlled else 'this net'}?")
            self.summary.setText("Checking starts as soon as a log is open.")
            return
        self.title.setText("Add a net to the controls?" if controlled else "Which policy should this log follow?")
        read = f"Read {counted(len(log.events), 'event')} on {counted(len(log.object_types), 'document')}"
        lost = 0 if log.account.extract else log.account.rows_dropped  # most rows of an extract are not asked for
        dropped = f", and dropped {counted(lost, 'row')}" if lost else ""
        self.summary.setText(f"{read}{dropped}. {_WHAT_A_NET_ADDS if controlled else _WHAT_A_POLICY_IS}")
