"""The counts under a transition: matched, missing and out of place."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt

from ocalign_core.deviations.usage import Kind, Tally, Usage
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit.drawing.ink import CHIP, Ink, fitted
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views.nets.items import Drawn, TransitionItem
from ocalign_gui.views.nets.net_canvas import NetCanvas
from ocalign_gui.views.words import TERMS

WORDS: Mapping[Kind, str] = {"sync": "matched", "model": "missing", "log": "out of place"}
SIGNS: Mapping[Kind, str] = {"sync": "✓", "model": "−", "log": "+"}

_HEIGHT, _GAP = 16, 3


class CountItem(Drawn):
    def __init__(self, owner: TransitionItem, kind: Kind, tally: Tally) -> None:
        super().__init__()
        self.owner, self.kind, self.tally = owner, kind, tally
        self.text = f"{SIGNS[kind]} {tally.moves:,}" if owner.lines else f"{tally.moves:,}"
        self.bounds = QRectF(0, 0, fitted(self.text, CHIP)[1] + 12, _HEIGHT)
        self.setZValue(2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        what, term = (WORDS[kind], TERMS[kind]) if owner.lines else ("taken", TERMS["silent"])
        where = counted(len(tally.executions), "execution")
        self.setToolTip(
            tooltip(f"{what.capitalize()} {counted(tally.moves, 'time')}, in {where}", f"Counts each {term}.")
        )

    def draw(self, ink: Ink, detailed: bool) -> None:
        style = ink.theme.moves[self.kind if self.owner.lines else "silent"]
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

    def show(self, usage: Usage, kinds: Sequence[Kind], *, silent: bool) -> None:
        scene = self._canvas.scene()
        for item in self.items:
            if item.scene():
                scene.removeItem(item)
        self.items = []
        for node in self._canvas.nodes.values():
            if not isinstance(node, TransitionItem) or not (node.lines or silent):
                continue
            tallies = {kind: usage.at(node.transition, kind) for kind in WORDS}
            worst: Kind = "model" if tallies["model"].moves >= tallies["log"].moves else "log"
            node.look = worst if tallies[worst].moves else "sync" if tallies["sync"].moves else None
            own = [CountItem(node, kind, tallies[kind]) for kind in kinds if tallies[kind].moves]
            left = node.x() - sum(item.bounds.width() + _GAP for item in own) / 2 + _GAP / 2
            for item in own:
                item.setPos(left, node.area.bottom() + 2)
                left += item.bounds.width() + _GAP
                scene.addItem(item)
            self.items += own
        self._canvas.viewport().update()
