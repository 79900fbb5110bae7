"""The list on the left, the alignment above its net in the middle, and the selected move on the right.

In a narrow window the list and the details take turns at the left, so that the drawing has room.
"""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from ocalign_gui.pages.executions.browser import ExecutionBrowser
from ocalign_gui.pages.executions.verdict_strip import VerdictStrip
from ocalign_gui.review.controller import AuditController
from ocalign_gui.state.preferences import keep_layout, layout_state
from ocalign_gui.state.workspace import Selection, Workspace
from ocalign_gui.toolkit.boxes import boxed, vbox
from ocalign_gui.views.alignments.details import MoveDetails
from ocalign_gui.views.alignments.pane import AlignmentPane
from ocalign_gui.views.nets.pane import NetPane

_LIST_DIGITS, _DETAILS_DIGITS, _LIST_SHARE = 54, 33, 0.36
_ROOMY_WIDTH = 1100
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
        self._left = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self._left.setFocusProxy(None)  # type: ignore[arg-type]  # Tab would stick at its bar while that is hidden
        self._left.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._left.tabBar().setAccessibleName("List or details")
        self._left.addTab(self.browser, "List")
        for widget in (self._left, self._drawings, self._side):
            self.addWidget(widget)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(1, 1)
        self._share_out()
        self._drawings.setSizes([6000, 4000])
        keep_layout("executions", self)
        keep_layout("drawings", self._drawings)
        self.nets.setHidden(self.screen().availableSize().height() < _LOW_SCREEN)  # no room for two drawings
        self.setFocusProxy(self.browser.table)
        self._workspace, self._analyst = workspace, audit.analyst
        self.browser.listed.connect(self._show_something)
        self._analyst.status_changed.connect(self._show_something)
        self.browser.table.measured.connect(self._make_room)
        workspace.selection_changed.connect(self._turn_to_details)
        workspace.revealed.connect(self._turn_to_details)
        workspace.restriction_changed.connect(lambda: self._left.setCurrentIndex(0))

    @property
    def _narrow(self) -> bool:
        return self._left.count() > 1

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.isVisible() and (narrow := self.window().width() < _ROOMY_WIDTH) != self._narrow:
            if narrow:
                self._left.addTab(self._side, "Details")
            else:
                self.addWidget(self._side)
                self._side.show()
            self.browser.table.show_figures(not narrow)
            self._share_out()
            self._turn_to_details()

    def showEvent(self, event: QShowEvent) -> None:
        self.resizeEvent(QResizeEvent(self.size(), self.size()))

    def _share_out(self) -> None:
        digit = self.fontMetrics().horizontalAdvance("0")
        left, right = (_DETAILS_DIGITS * digit, 0) if self._narrow else (_LIST_DIGITS * digit, _DETAILS_DIGITS * digit)
        self.setSizes([left, max(400, self.width() - left - right), right])

    def _turn_to_details(self) -> None:
        if self._narrow and self._workspace.selection != Selection():
            had_focus = self.browser.isAncestorOf(self.window().focusWidget() or self)
            self._left.setCurrentWidget(self._side)
            if had_focus:
                self.alignment.canvas.setFocus()

    def _make_room(self, needed: int) -> None:
        """Widen the list for long ids, unless the user has shared out the room."""
        listed, drawings, *side = self.sizes()
        more = min(needed, round(_LIST_SHARE * self.width())) - listed
        if more > 0 and layout_state("executions").isEmpty():
            self.setSizes([listed + more, drawings - more, *side])

    def _show_something(self) -> None:
        """Unless the user has picked one, show the first execution once the order is final and the threads rest."""
        if self._workspace.current is None and self._analyst.status and not self.browser.busy:
            self.browser.step(0)

    def shows(self, pane: str) -> bool:
        return self._pane(pane).isVisibleTo(self)

    def toggle(self, pane: str) -> None:
        """Hide a pane, to give the alignment more room, or show it."""
        wanted, widget = not self.shows(pane), self._pane(pane)
        if self._left.indexOf(widget) < 0:
            widget.setVisible(wanted)
        else:
            self._left.setCurrentWidget(widget)
            self._left.setVisible(wanted)

    def _pane(self, pane: str) -> QWidget:
        return {"list": self.browser, "net": self.nets, "details": self._side}[pane]
