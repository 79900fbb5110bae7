"""The whole log on the model."""

from collections import deque
from collections.abc import Iterable
from time import monotonic

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.net.editing import remove_types
from ocalign_core.net.usage import Kind, Usage
from ocalign_core.wording import counted
from ocalign_gui import theme
from ocalign_gui.net_views.controls import named
from ocalign_gui.net_views.counts import SIGNS, WORDS, Counts
from ocalign_gui.net_views.figure import Figure
from ocalign_gui.net_views.items import TransitionItem
from ocalign_gui.net_views.net_canvas import NetCanvas
from ocalign_gui.net_views.type_menu import TypeMenu
from ocalign_gui.shell.widgets import label, tip
from ocalign_gui.workspace import Workspace

_SLICE_SECONDS, _REFRESH_MS, _MOST_ROWS = 0.015, 400, 300
_KINDS = tuple(WORDS)


class LogView(QWidget):
    """Each step with how often it was matched, missing and out of place. A click lists those executions."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace, self._stale = workspace, True
        self.usage = Usage()
        self._waiting: deque[Alignment] = deque()
        self._rows: list[tuple[str, Kind, set[str]]] = []
        self.canvas, self.types, self.summary = NetCanvas("The log on the net"), TypeMenu(), label(role="muted")
        self.counts = Counts(self.canvas)
        self.ranking = named(QTreeWidget(), "Deviations by step")
        self._counting = QTimer(self, interval=0)
        self._refresh = QTimer(self, interval=_REFRESH_MS, singleShot=True)
        self._lay_out()

        self._counting.timeout.connect(self._count)
        self._refresh.timeout.connect(self._show_counts)
        self.types.changed.connect(self._draw)
        self.canvas.drawn.connect(self._show_counts)
        self.canvas.clicked.connect(self._on_clicked)
        self.canvas.stepped_to.connect(lambda node: self.canvas.light([node]))
        self.canvas.add_command("List this step's executions", ["Return", "Enter"], self._on_entered)
        self.ranking.itemClicked.connect(self._on_row_chosen)
        self.ranking.itemActivated.connect(self._on_row_chosen)
        workspace.population_changed.connect(self._reload)
        workspace.alignments_added.connect(self._take)

    def _lay_out(self) -> None:
        self.ranking.setHeaderLabels(["Step", "Deviation", "Times"])
        self.ranking.setRootIsDecorated(False)
        header = self.ranking.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(header.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, header.ResizeMode.Stretch)
        side = theme.styled(QFrame(), "bar")
        side.setFixedWidth(330)
        column = QVBoxLayout(side)
        top = QHBoxLayout()
        top.addWidget(label("Where the log departs", "heading"), 1)
        top.addWidget(self.types)
        column.addLayout(top)
        column.addWidget(self.summary)
        column.addWidget(self.ranking, 1)
        key = "   ".join(f"{SIGNS[kind]}\N{NO-BREAK SPACE}{WORDS[kind]}" for kind in _KINDS)
        column.addWidget(label(f"{key}\nClick a step, a count or a row to list its executions.", "muted"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(1)
        row.addWidget(self.canvas, 1)
        row.addWidget(side)

    @property
    def counting(self) -> bool:
        return bool(self._waiting)

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._reload()

    def _reload(self) -> None:
        self._stale = not self.isVisible()
        self.usage = Usage()
        self._waiting.clear()
        if not self._stale:
            net = self._workspace.applied_net
            self.types.set_types(net.object_types if net else ())
            self._take(self._workspace.alignments.values())
            self._draw()

    def _draw(self) -> None:
        net = self._workspace.applied_net
        if net is None:
            self.canvas.say("There is no net yet. Open or discover one, or draw one under Edit.")
        elif (shown := remove_types(net, self.types.hidden)).places:
            self.canvas.present(Figure(shown), 0.35)
        else:
            self.canvas.say("Every object type is hidden. Choose one to show, above right.")
        if not self.canvas.nodes:
            self._show_counts()

    def _take(self, alignments: Iterable[Alignment]) -> None:
        if not self._stale:
            self._waiting += alignments
            self._counting.start()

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
        usage, net, total = self.usage, self._workspace.applied_net, len(self._workspace.executions)
        self.counts.show(usage, _KINDS, silent=True)
        words = f"Counted over {usage.counted:,} of {counted(total, 'execution')}."
        if usage.left_out:
            words += f" Left out, for want of a proven alignment: {usage.left_out:,}."
        self.summary.setText(words if self._workspace.log else "Open a log to see it on this net.")
        found: dict[tuple[str, Kind, str], tuple[int, set[str]]] = {}
        for transition in net.transitions if net else ():
            for kind in _KINDS[1:]:
                if transition.label is not None and (tally := usage.at(transition, kind)).moves:
                    key = transition.label, kind, WORDS[kind]
                    times, executions = found.get(key, (0, set())) if kind == "model" else (0, set())
                    found[key] = times + tally.moves, executions | tally.executions
        for activity, tally in usage.outside(net.activities if net else ()).items():
            found[activity, "log", "not in the net"] = tally.moves, tally.executions
        self.ranking.clear()
        self._rows = []
        for (activity, kind, what), (times, executions) in sorted(found.items(), key=lambda f: -f[1][0])[:_MOST_ROWS]:
            row = QTreeWidgetItem(self.ranking, [activity, what, f"{times:,}"])
            row.setToolTip(0, tip(activity))
            row.setTextAlignment(2, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self._rows.append((activity, kind, executions))

    def _on_row_chosen(self, row: QTreeWidgetItem) -> None:
        activity, _, executions = self._rows[self.ranking.indexOfTopLevelItem(row)]
        self._workspace.restrict(executions, f"“{activity}” is {row.text(1)}")

    def _on_clicked(self, point: QPointF) -> None:
        for item in self.counts.items:
            if item.scene() and item.sceneBoundingRect().contains(point):
                self._list(item.owner, [item.kind])
                return
        if isinstance(node := self.canvas.node_at(point), TransitionItem):
            self._list(node, _KINDS[1:])

    def _on_entered(self) -> None:
        if isinstance(node := self.canvas.nodes.get(self.canvas.cursor_node or ""), TransitionItem):
            self._list(node, _KINDS[1:])

    def _list(self, node: TransitionItem, kinds: Iterable[Kind]) -> None:
        """The executions with these kinds of move at the step or, if there are none, those that match it."""
        transition = node.transition
        present = [kind for kind in kinds if self.usage.at(transition, kind).moves] or [_KINDS[0]]
        executions = {name for kind in present for name in self.usage.at(transition, kind).executions}
        if not executions:
            self._workspace.announced.emit("No execution uses this step.")
        elif transition.label is None:
            self._workspace.restrict(executions, f"Silent step {transition.id} is taken")
        else:
            self._workspace.restrict(executions, f"“{transition.label}” is {' or '.join(WORDS[k] for k in present)}")
