"""Makes pictures without holding up the window."""

from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias

from msgspec import Struct
from PySide6.QtCore import QObject, Signal

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Net
from ocalign_core.run.flattened import FlattenedComparison, compare_flattened
from ocalign_gui.toolkit.drawing.layouter import QUICK, Layouter, within_effort
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.views.alignments.columns import from_layout, stacked
from ocalign_gui.views.alignments.graph import GraphPlan
from ocalign_gui.views.alignments.lanes import lanes_picture
from ocalign_gui.views.alignments.outline import Options, Outline
from ocalign_gui.views.alignments.per_object import per_object_picture
from ocalign_gui.views.alignments.picture import Picture

View: TypeAlias = Literal["graph", "lanes", "per object"]

_AT_ONCE = 400  # event-object links
_WORTH_A_PROCESS = 2500  # about a second of Graphviz


class Request(Struct, frozen=True):
    view: View
    options: Options
    execution: Execution
    alignment: Alignment | None
    net: Net
    settings: Settings


class Drafter(QObject):
    """Draws a small request at once, and a big one in a thread. A new request drops the one before."""

    drawn = Signal(object, object)  # Outline, Picture

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._layouter = Layouter(self)
        self._work = Latest(self)
        self._compared: tuple[Alignment, FlattenedComparison] | None = None

    @property
    def busy(self) -> bool:
        return self._layouter.busy or self._work.busy

    def request(self, request: Request) -> None:
        self.drop()
        links = sum(len(event.objects) for event in request.execution.events[: _AT_ONCE + 1])
        moves = len(request.alignment.moves) if request.alignment else 0
        if request.view != "per object" and max(links, moves) <= _AT_ONCE:
            self._place(self._draft(request, lambda _: None))
        else:
            self._work.run(partial(self._draft, request), self._place, reports=True)

    def drop(self) -> None:
        self._layouter.drop()
        self._work.cancel()

    def _draft(self, request: Request, progress: Callable[[float], object]) -> tuple[Outline, Picture | GraphPlan]:
        """Each call of `progress` is a chance to be dropped."""
        outline = Outline(request.execution, request.alignment, request.options)
        progress(0)
        if request.view == "lanes":
            return outline, lanes_picture(outline)
        if request.view == "per object" and (alignment := request.alignment):
            compared = self._compared
            if compared is None or compared[0] is not alignment:
                found = compare_flattened(
                    request.execution, alignment, request.net, request.settings, progress=progress
                )
                compared = self._compared = alignment, found
            return outline, per_object_picture(outline, compared[1])
        plan = GraphPlan(outline)
        # A folded graph changes with every click, so it never waits for a process to start.
        if within_effort(plan.graph, QUICK if outline.folded else _WORTH_A_PROCESS):
            return outline, plan
        progress(0)
        columns = stacked(plan.graph)
        progress(0)
        return outline, plan.picture(columns)

    def _place(self, draft: tuple[Outline, Picture | GraphPlan]) -> None:
        outline, plan = draft
        if isinstance(plan, Picture):
            self.drawn.emit(outline, plan)
        else:
            graph = plan.graph
            self._layouter.request(graph, lambda made: self.drawn.emit(outline, plan.picture(from_layout(graph, made))))
