"""A small part of an alignment graph, for print."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.execution import Execution
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.toolkit.drawing.layout import lay_out
from ocalign_gui.views.alignments import legend
from ocalign_gui.views.alignments.columns import from_layout
from ocalign_gui.views.alignments.graph import GraphPlan
from ocalign_gui.views.alignments.outline import Options, Outline
from ocalign_gui.views.alignments.picture import Picture, paint

_MOST_MOVES, _MOST_BOXES = 6, 10
_LEGEND_WIDTH = 680


class Excerpt:
    """The given moves, ringed, among their neighbours, above a legend. Any thread may make and paint one.

    `size` is in units in which names are 12 high: 0.5 to 0.75 points a unit reads well on paper.
    """

    def __init__(self, execution: Execution, alignment: Alignment, moves: Sequence[int]) -> None:
        outline = Outline(execution, alignment, Options(folded=False))
        self._moves = [index for index in moves if index in outline.moves][:_MOST_MOVES]
        seeds = self._moves or (outline.deviations or list(outline.moves))[:1]
        nearest = sorted(outline.around(seeds), key=lambda index: (min(abs(index - seed) for seed in seeds), index))
        outline.shown = set(nearest[:_MOST_BOXES])
        plan = GraphPlan(outline, outer_folds=False)
        graph = plan.picture(from_layout(plan.graph, lay_out(plan.graph)))
        types = {outline.types[o] for o in outline.objects_of(outline.shown)}
        keys = legend.keys(types)
        legend.arrange(keys, graph.area.left() + 6, graph.area.bottom() + 6, max(_LEGEND_WIDTH, graph.area.width()))
        self._picture = Picture([*graph.marks, *keys])
        self.size: QSizeF = self._picture.area.size()

    def paint(self, painter: QPainter, target: QRectF) -> None:
        """Fill `target` as far as the proportions allow, from its top left corner, in the light theme."""
        area = self._picture.area
        scale = min(target.width() / area.width(), target.height() / area.height())
        painter.save()
        painter.translate(target.topLeft())
        painter.scale(scale, scale)
        painter.translate(-area.topLeft())
        with theme.printing():
            paint(self._picture.marks, Ink(painter, self._moves))
        painter.restore()
