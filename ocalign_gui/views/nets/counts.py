"""The counts under a transition: matched, missing and out of place."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt

from ocalign_core.deviations.usage import Count, Tally, Usage
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit.drawing.ink import CHIP, Ink, fitted
from ocalign_gui.toolkit.theme import Look
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views.nets.items import Drawn, TransitionItem
from ocalign_gui.views.nets.net_canvas import NetCanvas

WORDS: Mapping[Count, str] = {"taken": "matched", "missing": "missing", "misplaced": "out of place"}
SIGNS: Mapping[Count, str] = {"taken": "✓", "missing": "−", "misplaced": "!"}
LOOKS: Mapping[Count, Look] = {"taken": "sync", "missing": "model", "misplaced": "log"}

_HEIGHT, _GAP = 16, 3


class CountItem(Drawn):
    def __init__(self, owner: TransitionItem, kind: Count, tally: Tally) -> None:
        super().__init__()
        self.owner, self.kind, self.tally = owner, kind, tally
        self.text = f"{SIGNS[kind]} {tally.number:,}" if owner.lines else f"{tally.number:,}"
        self.bounds = QRectF(0, 0, fitted(self.text, CHIP)[1] + 12, _HEIGHT)
        self.setZValue(2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        what = (WORDS[kind] if owner.lines else "taken").capitalize()
        often = f" {counted(tally.number, 'time')}" if kind == "taken" else f": {counted(tally.number, 'finding')}"
        self.setToolTip(tooltip(f"{what}{often}, in {counted(len(tally.executions), 'execution')}"))

    def draw(self, ink: Ink, detailed: bool) -> None:
        style = ink.theme.moves[LOOKS[self.kind] if self.owner.lines else "silent"]
        ink.box(self.bounds.adjusted(0.5, 0.5, -0.5, -0.5), _HEIGHT / 2, style.fill, style.pen(1))
        if detailed:
            ink.text(self.bounds, self.text, CHIP, ink.theme.text)


class Counts:
    """Keeps the counts on a canvas. A step is tinted by its more frequent deviation, or else as matched."""

    def __init__(self, canvas: NetCanvas) -> None:
        self._canvas = canvas
        self.items: list[CountItem] = []

    def at(self, point: QPointF) -> CountItem | None:
        return next((item for item in self.items if item.scene() and item.sceneBoundingRect().contains(point)), None)

    def show(self, usage: Usage, kinds: Sequence[Count], *, silent: bool) -> None:
        scene = self._canvas.scene()
        for item in self.items:
            if item.scene():
                scene.removeItem(item)
        self.items = []
        for node in self._canvas.nodes.values():
            if not isinstance(node, TransitionItem) or not (node.lines or silent):
                continue
            tallies = {kind: usage.at(node.transition, kind) for kind in WORDS}
            worst: Count = "missing" if tallies["missing"].number >= tallies["misplaced"].number else "misplaced"
            node.look = LOOKS[worst] if tallies[worst].number else "sync" if tallies["taken"].number else None
            own = [CountItem(node, kind, tallies[kind]) for kind in kinds if tallies[kind].number]
            left = node.x() - sum(item.bounds.width() + _GAP for item in own) / 2 + _GAP / 2
            for item in own:
                item.setPos(left, node.area.bottom() + 2)
                left += item.bounds.width() + _GAP
                scene.addItem(item)
            self.items += own
        self._canvas.viewport().update()
