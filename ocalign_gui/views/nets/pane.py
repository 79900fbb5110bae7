"""The nets of the current execution, with its alignment replayed on them."""

from collections.abc import Sequence
from typing import get_args

from PySide6.QtCore import QPointF, QVariantAnimation
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QTabBar, QWidget

from ocalign_core.alignment.alignment import Move
from ocalign_core.alignment.tokens import Tokens
from ocalign_core.deviations.usage import Usage
from ocalign_core.engines.paper.derivation import Derivation
from ocalign_gui.state.workspace import Selection, Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.widgets import label, named, say
from ocalign_gui.views.nets.counts import Counts
from ocalign_gui.views.nets.items import PlaceItem, TransitionItem
from ocalign_gui.views.nets.net_canvas import NetCanvas
from ocalign_gui.views.nets.replay_bar import ReplayBar
from ocalign_gui.views.nets.stages import Stage, View, derived_stage, model_stage
from ocalign_gui.views.nets.token_layer import TokenLayer
from ocalign_gui.views.nets.token_list import TokenList
from ocalign_gui.views.nets.type_menu import TypeMenu
from ocalign_gui.views.words import sentence

_VIEWS: tuple[View, ...] = get_args(View)
_ABOUT = (
    "The rules. Steps are coloured by what happened to them in this execution.",
    "The process execution net: what the log recorded, with a path for each object.",
    "The pre-processed de-jure net: the model, with a copy of a step for each number of objects that it may take.",
    "The synchronous product net: both side by side, and joint steps where they can agree.",
)
_PRODUCT_KEY = "Yellow: the log alone. Purple: the model alone. Green: both; arcs with the same ν take the same object."
_LEAST_ZOOM, _FIRING_MS = 0.5, 600


class NetPane(QFrame):
    """Model | Execution net | De-jure net | Product. The replay stands just after the first selected move."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._stage: Stage | None = None
        self._tokens: Tokens | None = None
        self._derivation: Derivation | None = None
        self._picked: str | None = None  # the node that was clicked here, if the selection still stems from that
        self._picking, self._stale = False, True
        self._traced: str | None = None
        self.layer: TokenLayer | None = None

        self.tabs = named(QTabBar(expanding=False), "Net views")
        for view, about in zip(_VIEWS, _ABOUT, strict=True):
            self.tabs.setTabToolTip(self.tabs.addTab(view), about)
        self.types, self.note, self.canvas = TypeMenu(), label(role="muted"), NetCanvas("Model")
        self.note.setContentsMargins(12, 3, 12, 3)
        self.replay, self.token_list, self.counts = ReplayBar(self.canvas), TokenList(), Counts(self.canvas)
        self.firing = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_FIRING_MS)
        self._lay_out()

        self.firing.valueChanged.connect(self._on_firing)
        self.tabs.currentChanged.connect(self._restage)
        self.types.changed.connect(self._restage)
        self.canvas.announced.connect(workspace.announced)
        self.canvas.drawn.connect(self._on_drawn)
        self.canvas.clicked.connect(self._on_clicked)
        self.canvas.stepped_to.connect(self._pick)
        self.canvas.add_command("Clear the selection", ["Esc"], lambda: workspace.select(Selection()))
        self.replay.requested.connect(self._on_requested)
        self.token_list.chosen.connect(workspace.trace)
        for signal in (workspace.net_changed, workspace.settings_changed, workspace.current_changed):
            signal.connect(self._reload)
        workspace.findings_changed.connect(self._show_counts)
        workspace.selection_changed.connect(self._on_selection_changed)

    def _lay_out(self) -> None:
        tools = theme.styled(self.canvas.tools, "bar")  # the pane is too low to have them float over the net
        top = hbox((self.tabs, 1), self.types, tools, margins=(4, 0, 6, 0), spacing=0)
        middle = hbox((self.canvas, 1), self.token_list, spacing=0)
        vbox(top, self.note, (middle, 1), self.replay, on=theme.styled(self, "bar"), margins=0, spacing=0)

    @property
    def view(self) -> View:
        return _VIEWS[self.tabs.currentIndex()]

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._reload()

    def _reload(self) -> None:
        self._stale = not self.isVisible()
        if self._stale:
            return
        net, execution, alignment = self._workspace.applied_net, self._workspace.execution, self._workspace.alignment
        self._tokens = self._derivation = None
        if net and execution:
            self._tokens = Tokens(execution, alignment, net)
            self._derivation = Derivation(execution, net, alignment.added_objects if alignment else {})
        self.replay.pause()
        self.types.set_types(net.object_types if net else ())
        self._restage()

    def _restage(self) -> None:
        net, selection, before = self._workspace.applied_net, self._workspace.selection, self._stage
        stage, self._picked, self._traced = None, None, selection.traced
        if net and self.view == "Model":
            stage = model_stage(net)
        elif self._derivation and self._tokens:
            focus = selection.moves[0] if selection.moves else None
            stage = derived_stage(self.view, self._derivation, self._tokens.moves, focus, selection.traced)
        self._stage = stage = stage and stage.without_types(self.types.hidden)
        say(self.note, f"{stage.note} {_PRODUCT_KEY * (self.view == 'Product')}".strip() if stage else "")
        self.canvas.setAccessibleName(self.view)
        if stage and before and self.layer and stage.figure == before.figure:
            self._on_drawn()  # the same net, so zoom and position stay
            return
        self.layer = None
        if stage is None:
            self.canvas.say("Choose an execution to see this net." if net else "Open, discover or draw a net first.")
        elif not stage.figure.net.places:
            hint = "Choose a type to show, above." if self.types.hidden else "Select another move or object."
            self.canvas.say(f"There is nothing to draw here. {hint}")
        else:
            self.canvas.present(stage.figure, _LEAST_ZOOM)
        if self.layer is None:
            self._show_selection()

    def _on_drawn(self) -> None:
        moves = self._tokens.moves if self._tokens else ()
        deviation = next((move for move in moves if move.deviates), None)
        self.canvas.opening = next(iter(self._nodes_for([deviation] if deviation else [])), None)
        if self.layer is None:
            self.layer = TokenLayer(self.canvas.nodes)
            self.canvas.scene().addItem(self.layer)
            self.canvas.fit_net(_LEAST_ZOOM)
        elif self.canvas.opening:
            self.canvas.reveal_node(self.canvas.opening)
        self._show_counts()
        self._show_selection()

    def _show_counts(self) -> None:
        workspace, usage = self._workspace, Usage()
        if self.view == "Model" and self.layer:
            if workspace.alignment:
                usage.add(workspace.alignment)
                usage.set_findings((workspace.findings or {}).get(workspace.alignment.execution, ()))
            self.counts.show(usage, ("missing", "misplaced"), silent=False)

    def _on_selection_changed(self) -> None:
        if self._stale or not self.isVisible():
            self._stale = True
            return
        selection, covers = self._workspace.selection, self._stage and self._stage.covers
        if not self._picking:
            self._picked = None
            elsewhere = bool(selection.moves) and selection.moves[0] not in (covers or ())
            if covers and (elsewhere or selection.traced not in (None, self._traced)):
                self._restage()
                return
        self._show_selection(animate=not self._picking)

    def _show_selection(self, *, animate: bool = False) -> None:
        selection, tokens, stage, layer = self._workspace.selection, self._tokens, self._stage, self.layer
        moves = [tokens.moves[index] for index in selection.moves] if tokens else []
        one_on = bool(tokens and moves) and selection.moves[0] == (tokens and tokens.position)
        if tokens and moves:
            tokens.seek(selection.moves[0] + 1)
        self._show_position()
        self.firing.stop()
        if stage is None or layer is None:
            self.token_list.hide()
            return
        before, objects = layer.holders, {o for move in moves[:1] for o in move.objects}
        layer.put(stage.holders(tokens) if tokens else {}, {selection.traced} if selection.traced else objects)
        fired = stage.node_of(moves[0]) if moves else None
        lit = self._lit_nodes(stage, moves)
        self.canvas.light(lit)
        for (source, target), arc in self.canvas.arcs.items():
            arc.lit = fired in (source, target)
        if moves and lit and not self._picking:
            self.canvas.reveal_node(fired if fired and fired in lit else lit[0])
        if animate and one_on and fired:
            layer.launch([arc for arc in self.canvas.arcs.values() if arc.lit], objects, before)
            self.firing.start()
        place = next((item for name in lit if isinstance(item := self.canvas.nodes[name], PlaceItem)), None)
        if place:
            self.token_list.list_tokens(place.object_type, layer.holders.get(place.id, []))
        else:
            self.token_list.hide()

    def _lit_nodes(self, stage: Stage, moves: Sequence[Move]) -> list[str]:
        picked, nodes = self._workspace.selection.node, self.canvas.nodes
        if self._picked in nodes:
            return [self._picked]
        if moves or picked is None:
            return self._nodes_for(moves)
        return [name for name in nodes if stage.origins.get(name) == picked]

    def _nodes_for(self, moves: Sequence[Move]) -> list[str]:
        if (stage := self._stage) is None:
            return []
        fired = {stage.node_of(move) for move in moves}
        # An event that is out of place fires nothing in the model, but its step is where the reader will look.
        misplaced = {move.activity for move in moves if move.kind == "log" and stage.log_prefix is None}
        return [
            name
            for name, item in self.canvas.nodes.items()
            if name in fired or (isinstance(item, TransitionItem) and item.transition.label in misplaced)
        ]

    def _show_position(self) -> None:
        tokens = self._tokens
        if tokens is None or not tokens.moves:
            why = "Choose an execution to replay it." if tokens is None else "There is no alignment to replay."
            self.replay.show_position(0, 0, why)
        elif tokens.position == 0:
            self.replay.show_position(0, len(tokens.moves), "Play, or step, to watch the objects move.")
        else:
            words = f"{tokens.position:,} of {len(tokens.moves):,}: {sentence(tokens.moves[tokens.position - 1])}"
            self.replay.show_position(tokens.position, len(tokens.moves), words)

    def _on_requested(self, position: int) -> None:
        if self._tokens is None:
            return
        before = self._workspace.selection
        if position == 0:
            self._tokens.seek(0)
        self._workspace.select_moves([position - 1] if position else [])
        if self._workspace.selection == before:
            self._show_selection()
        elif position:
            self._workspace.revealed.emit()

    def _on_firing(self, progress: float) -> None:
        if self.layer:
            self.layer.progress = progress
            self.canvas.viewport().update()

    def _on_clicked(self, point: QPointF) -> None:
        if self.layer and (name := self.layer.object_at(point)):
            self._workspace.trace(None if name == self._workspace.selection.traced else name)
            return
        node = count.owner if (count := self.counts.at(point)) else self.canvas.node_at(point)
        self._pick(node.id if node else None)

    def _pick(self, node: str | None) -> None:
        if self._stage is None:
            return
        self.replay.pause()
        stage, moves, item = self._stage, self._tokens.moves if self._tokens else (), self.canvas.nodes.get(node or "")
        own: tuple[int, ...] = ()
        if isinstance(item, TransitionItem):
            label = item.transition.label if self.view == "Model" else None
            own = tuple(
                n for n, m in enumerate(moves) if stage.node_of(m) == node or (m.kind == "log" and m.activity == label)
            )
        wanted = Selection(own, self._workspace.selection.traced, stage.origins.get(node) if node else None)
        self._picked = self.canvas.cursor_node = node
        self._picking = True
        if wanted == self._workspace.selection:
            self._show_selection()
        self._workspace.select(wanted)
        self._picking = False
        if own:
            self._workspace.revealed.emit()
