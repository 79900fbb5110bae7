"""A net on any painter, as for a report. This needs no widget or scene, so it may run in any thread."""

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.views.nets.arranging import arranged
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.items import Drawn, net_items
from ocalign_gui.views.nets.links import rule_items


class NetPicture:
    """Lays the net out, unless it has positions. `size` is its natural size, in which labels are 12 units high."""

    def __init__(self, net: Net) -> None:
        nodes, arcs = net_items(Figure(arranged(Figure(folded(net)))))
        self._items: list[Drawn] = [*arcs.values(), *nodes.values(), *rule_items(net, nodes)]
        self._bounds = QRectF()
        for item in self._items:
            self._bounds |= item.bounds.translated(item.pos())
        self.size: QSizeF = self._bounds.size()

    def paint(self, painter: QPainter, area: QRectF) -> None:
        """Paint in the light theme, centred in the area and as large as fits."""
        if not self._items:
            return
        scale = min(area.width() / self.size.width(), area.height() / self.size.height())
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.translate(area.center())
        painter.scale(scale, scale)
        painter.translate(-self._bounds.center())
        with theme.printing():
            ink = Ink(painter)
            for item in self._items:
                painter.translate(item.pos())
                item.draw(ink, detailed=True)
                painter.translate(-item.pos())
        painter.restore()
