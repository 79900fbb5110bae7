"""The whole log on the model."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import chain
from time import monotonic

from PySide6.QtCore import QPointF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QWidget

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.deviations.usage import Count, Usage, step_of
from ocalign_core.findings.groups import Group
from ocalign_core.net.editing import remove_types
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.drawing.icons import dot_icon
from ocalign_gui.toolkit.tasks import timer
from ocalign_gui.toolkit.widgets import label, named, one_line, tooltip
from ocalign_gui.views.nets.counts import LOOKS, SIGNS, WORDS, Counts
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.items import TransitionItem
from ocalign_gui.views.nets.net_canvas import NetCanvas
from ocalign_gui.views.nets.type_menu import TypeMenu

_SLICE_SECONDS, _REFRESH_MS, _MOST_ROWS, _COLUMN = 0.015, 400, 200, 430
_LEAST_ZOOM, _MOST_LINES = 0.3, 4
_KINDS = tuple(WORDS)


class LogView(QWidget):
    """Each step with how often it was matched, missing and out of place. A click lists those executions."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace, self._stale = workspace, True
        self._net: Net | None = None  # the one that `usage` refers to: the workspace's may be ahead of it
        self.usage = Usage()
        self._waiting: deque[Alignment] = deque()
        self._rows: list[Group] = []
        self.canvas, self.types, self.summary = NetCanvas("The log on the net"), TypeMenu(), label(role="muted")
        self.counts = Counts(self.canvas)
        self.ranking = named(QListWidget(), "Findings by rule")
        self._counting = timer(self, 0, self._count, repeats=True)
        self._refresh = timer(self, _REFRESH_MS, self._show_counts)
        self._lay_out()

        self.types.changed.connect(self._draw)
        self.canvas.announced.connect(workspace.announced)
        self.canvas.drawn.connect(self._show_counts)
        self.canvas.clicked.connect(self._on_clicked)
        self.canvas.stepped_to.connect(lambda node: self.canvas.light([node]))
        self.canvas.add_command("List this step's executions", ["Return", "Enter"], self._on_entered)
        self.ranking.itemEntered.connect(self._point_at)
        self.ranking.currentItemChanged.connect(self._point_at)
        self.ranking.itemClicked.connect(self._on_row_chosen)
        self.ranking.itemActivated.connect(self._on_row_chosen)
        theme.signals.changed.connect(self._show_counts)
        workspace.population_changed.connect(self._reload)
        workspace.alignments_added.connect(self._take)
        workspace.findings_changed.connect(self._on_findings)

    def _lay_out(self) -> None:
        # Nets are wide and flat, so the ranking goes below, in as many columns as fit.
        self.ranking.setWrapping(True)
        self.ranking.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.ranking.setGridSize(QSize(_COLUMN, self.fontMetrics().height() + 7))
        self.ranking.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.ranking.setFrameShape(QFrame.Shape.NoFrame)
        self.ranking.setMouseTracking(True)
        key = one_line("    ".join(f"{SIGNS[kind]} {WORDS[kind]}" for kind in _KINDS), "muted")
        top = hbox(one_line("Where the log departs", "heading"), (self.summary, 1), key, self.types, spacing=14)
        vbox((self.canvas, 1), boxed(vbox(top, self.ranking), "bar"), on=self, margins=0, spacing=1)

    @property
    def counting(self) -> bool:
        return bool(self._waiting)

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._reload()

    def _reload(self) -> None:
        self._stale = not self.isVisible()
        self._net, self.usage = self._workspace.applied_net, Usage()
        self._waiting.clear()
        if not self._stale:
            self.types.set_types(self._net.object_types if self._net else ())
            self._take(self._workspace.alignments.values())
            self._take_findings()
            self._draw()

    def _draw(self) -> None:
        if self._net is None:
            self.canvas.say("There is no net yet. Open or discover one, or draw one under Edit.")
        elif (shown := remove_types(folded(self._net), self.types.hidden)).places:
            self.canvas.present(Figure(shown), _LEAST_ZOOM)
        else:
            self.canvas.say("Every document type is hidden. Choose one to show, below right.")
        if not self.canvas.nodes:
            self._show_counts()

    def _take(self, alignments: Iterable[Alignment]) -> None:
        if not self._stale:
            self._waiting += alignments
            self._counting.start()

    def _take_findings(self) -> None:
        self.usage.set_findings(chain.from_iterable((self._workspace.findings or {}).values()))

    def _on_findings(self) -> None:
        if not self._stale:
            self._take_findings()
            self._show_counts()

    def _count(self) -> None:
        """A slice at a time, so that a million moves do not hold up the window."""
        until = monotonic() + _SLICE_SECONDS
        while self._waiting and monotonic() < until:
            self.usage.add(self._waiting.popleft())
        if not self._waiting:
            self._counting.stop()
        if not self._waiting and self._workspace.complete:
            self._show_counts()
        elif not self._refresh.isActive():
            self._refresh.start()

    def _show_counts(self) -> None:
        self._refresh.stop()
        usage, net, total = self.usage, self._net, len(self._workspace.executions)
        self.counts.show(usage, _KINDS, silent=True)
        deviations = usage.groups[:_MOST_ROWS]
        words = f"Counted over {usage.counted:,} of {counted(total, 'execution')}."
        if usage.left_out:
            words += f" Left out, for want of a proven alignment: {usage.left_out:,}."
        if deviations:
            words += " Click a step or a count to list its executions."
        elif self._workspace.findings is None:
            words += " The findings follow when the run ends."
        elif usage.counted:
            words += " The net allows them all." if usage.counted == total else " The net allows those counted."
        self.summary.setText(words if self._workspace.log and net else "This needs a log and a net.")
        with QSignalBlocker(self.ranking):
            self.ranking.clear()
        self.ranking.setVisible(bool(deviations))
        lines = math.ceil(len(deviations) / max(1, self.width() // _COLUMN))
        self.ranking.setFixedHeight(min(lines, _MOST_LINES) * self.ranking.gridSize().height() + 16)
        self._rows = deviations
        for each in deviations:
            seen, whole = len(each.findings), self._workspace.findings_like(each)
            text = f"{whole:,} × {each.title}" + f" ({seen:,} on the net)" * (seen < whole)
            look = LOOKS["missing" if each.kind == "missing" else "misplaced"]
            row = QListWidgetItem(dot_icon(theme.current().moves[look].border), text, self.ranking)
            row.setToolTip(tooltip(f"{text}, in {counted(len(each.executions), 'execution')}"))
            row.setSizeHint(self.ranking.gridSize() - QSize(8, 0))

    def _point_at(self, row: QListWidgetItem | None) -> None:
        if row is not None:
            finding = self._rows[self.ranking.row(row)].findings[0]
            steps = [item for item in self.canvas.nodes.values() if isinstance(item, TransitionItem)]
            self.canvas.light([item.id for item in steps if item.transition.label in (step_of(finding), finding.other)])

    def _on_row_chosen(self, row: QListWidgetItem) -> None:
        group = self._rows[self.ranking.row(row)]
        self._workspace.restrict(group.executions, group.title)

    def _on_clicked(self, point: QPointF) -> None:
        if count := self.counts.at(point):
            self._list(count.owner, [count.kind])
        elif isinstance(node := self.canvas.node_at(point), TransitionItem):
            self._list(node, _KINDS[1:])

    def _on_entered(self) -> None:
        if isinstance(node := self.canvas.nodes.get(self.canvas.cursor_node or ""), TransitionItem):
            self._list(node, _KINDS[1:])

    def _list(self, node: TransitionItem, kinds: Iterable[Count]) -> None:
        """The executions with these findings at the step or, if there are none, those that match it."""
        transition = node.transition
        present = [kind for kind in kinds if self.usage.at(transition, kind).number] or [_KINDS[0]]
        executions = {name for kind in present for name in self.usage.at(transition, kind).executions}
        if not executions:
            self._workspace.announced.emit("No execution uses this step.")
        elif transition.label is None:
            self._workspace.restrict(executions, f"Silent step {transition.id} is taken")
        else:
            self._workspace.restrict(executions, f"“{transition.label}” is {' or '.join(WORDS[k] for k in present)}")
