"""The list on the left, the alignment above its net in the middle, and the selected move on the right."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from ocalign_gui.pages.executions.browser import ExecutionBrowser
from ocalign_gui.pages.executions.verdict_strip import VerdictStrip
from ocalign_gui.review.controller import AuditController
from ocalign_gui.state.preferences import keep_layout, layout_state
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import boxed, vbox
from ocalign_gui.views.alignments.details import MoveDetails
from ocalign_gui.views.alignments.pane import AlignmentPane
from ocalign_gui.views.nets.pane import NetPane

_LIST_DIGITS, _DETAILS_DIGITS, _LIST_SHARE = 54, 33, 0.36
_LOW_SCREEN = 600  # as a full HD screen is at 200%


class ExecutionsPage(QSplitter):
    def __init__(self, workspace: Workspace, audit: AuditController) -> None:
        super().__init__()
        self.browser = ExecutionBrowser(workspace)
        self.alignment, self.nets = AlignmentPane(workspace), NetPane(workspace)
        self.details, self.verdict = MoveDetails(workspace), VerdictStrip(workspace, audit)
        self.search = self.browser.filters.search
        self._drawings = QSplitter(Qt.Orientation.Vertical)
        self._drawings.addWidget(self.alignment)
        self._drawings.addWidget(self.nets)
        self._drawings.setCollapsible(0, False)
        self.verdict.setStyleSheet("VerdictStrip > QWidget { border-top: 1px solid palette(midlight); }")
        self._side = boxed(vbox((self.details, 1), self.verdict, margins=0, spacing=0), "bar")
        for widget in (self.browser, self._drawings, self._side):
            self.addWidget(widget)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        digit = self.fontMetrics().horizontalAdvance("0")
        self.setSizes([_LIST_DIGITS * digit, 400, _DETAILS_DIGITS * digit])
        self._drawings.setSizes([6000, 4000])
        keep_layout("executions", self)
        keep_layout("drawings", self._drawings)
        self.nets.setHidden(self.screen().availableSize().height() < _LOW_SCREEN)  # no room for two drawings
        self.setFocusProxy(self.browser.table)
        self._workspace, self._analyst = workspace, audit.analyst
        self.browser.listed.connect(self._show_something)
        self._analyst.status_changed.connect(self._show_something)
        self.browser.table.measured.connect(self._make_room)

    def _make_room(self, needed: int) -> None:
        """Widen the list for long ids, unless the user has shared out the room."""
        listed, drawings, side = self.sizes()
        more = min(needed, round(_LIST_SHARE * self.width())) - listed
        if more > 0 and layout_state("executions").isEmpty():
            self.setSizes([listed + more, drawings - more, side])

    def _show_something(self) -> None:
        """Unless the user has picked one, show the first execution once the order is final and the threads rest."""
        if self._workspace.current is None and self._analyst.status and not self.browser.busy:
            self.browser.step(0)

    @property
    def panes(self) -> dict[str, QWidget]:
        """Those that can be hidden, to give the alignment more room."""
        return {"list": self.browser, "net": self.nets, "details": self._side}
