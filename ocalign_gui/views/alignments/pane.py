"""The current execution's alignment, in the view that the user picks."""

from bisect import bisect_left, bisect_right

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QFrame, QWidget

from ocalign_core.alignment.alignment import standing_of
from ocalign_gui.state.workspace import Selection, Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import vbox
from ocalign_gui.toolkit.drawing import icons
from ocalign_gui.toolkit.widgets import shortcut
from ocalign_gui.views import words
from ocalign_gui.views.alignments import legend
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.controls import Controls, Overlay
from ocalign_gui.views.alignments.drafter import Drafter, Request
from ocalign_gui.views.alignments.marks import Click, Mark
from ocalign_gui.views.alignments.outline import Options, Outline
from ocalign_gui.views.alignments.picture import Picture
from ocalign_gui.views.alignments.picture_canvas import PictureCanvas


class AlignmentPane(QFrame):
    """Headline, tabs, canvas and legend. `next_deviation` and `previous_deviation` are actions fit for a menu."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        theme.styled(self, "bar")
        self.setAccessibleName("Alignment of the current execution")
        self._workspace = workspace
        self.outline: Outline | None = None
        self._folded: bool | None = None
        self._opened: frozenset[int] = frozenset()
        self._anchor: tuple[int, QPointF] | None = None  # a move, and where on screen it shall stay
        self._picking = False
        self._drafter = Drafter(self)
        self.canvas, self.legend = PictureCanvas(), legend.Legend()
        self._add_commands()
        self.controls = Controls(self.previous_deviation, self.next_deviation)
        self.overlay = Overlay(self.canvas)
        vbox(self.controls, (self.canvas, 1), self.legend, on=self, margins=0, spacing=0)

        self._drafter.drawn.connect(self._on_drawn)
        self.canvas.announced.connect(workspace.announced)
        self.canvas.picked.connect(self._on_picked)
        self.controls.changed.connect(self._on_controls_changed)
        self.overlay.fold.clicked.connect(self._toggle_folding)
        self.overlay.trace.clicked.connect(self._stop_tracing)
        workspace.current_changed.connect(self._on_current_changed)
        workspace.population_changed.connect(self._on_current_changed)
        workspace.running_changed.connect(self._describe)
        workspace.findings_changed.connect(self._describe)
        workspace.selection_changed.connect(self._on_selection_changed)
        workspace.revealed.connect(self._on_revealed)
        self._on_current_changed()

    @property
    def busy(self) -> bool:
        """Whether a picture is still being made."""
        return self._drafter.busy

    def _add_commands(self) -> None:
        add = self.canvas.add_command
        self.next_deviation = self._add_step("Next deviation", "F8", "N", 1, icons.NEXT)
        self.previous_deviation = self._add_step("Previous deviation", "Shift+F8", "P", -1, icons.PREVIOUS)
        add("Trace a document of the selected move", ["T"], self._trace_next)
        add("Unfold around the selected move", ["U"], self._unfold_beside)
        add("Fold or unfold all", ["F"], self._toggle_folding)
        add("Clear the selection", ["Esc"], lambda: self._workspace.select(Selection()))

    def _add_step(self, text: str, key: str, letter: str, direction: int, icon: str) -> QAction:
        """The function key reaches here from anywhere on the page. A letter belongs to whatever has the focus."""
        action = self.canvas.add_command(text, [key], lambda: self._step(direction), icon)
        action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        action.setToolTip(f"{text} ({key} or {letter})")
        shortcut(self, [letter], action.trigger, inside=True)
        return action

    # From the workspace to the picture

    def _on_current_changed(self) -> None:
        self.outline, self._folded, self._opened, self._anchor = None, None, frozenset(), None
        self._describe()
        self._redraw()

    def _describe(self) -> None:
        execution, alignment = self._workspace.execution, self._workspace.alignment
        notes = words.notes(alignment) if alignment else []
        if execution and not alignment:
            running = self._workspace.running
            notes = ["Aligning this execution…" if running else "It is not aligned yet. Choose “Align the rest”."]
        accused = self._workspace.current in (self._workspace.findings or ())
        if accused and alignment and not alignment.cost:
            notes.append("Its steps fit the net, but one of its documents violates a control.")
        standing = standing_of(alignment, accused) if alignment else None
        worded = (standing, self._workspace.standing_label(standing)) if standing else None
        self.controls.describe(execution, alignment, notes, worded)

    def _redraw(self) -> None:
        workspace, controls = self._workspace, self.controls
        execution, alignment = workspace.execution, workspace.alignment
        self._drafter.drop()
        if execution is None or workspace.net is None:
            self._show_message("Pick an execution in the list to see where it departs from the net.")
        elif controls.view == "per object" and not (alignment and alignment.moves):
            self._show_message("There is no alignment to compare with. Graph and Lanes show this execution's events.")
        elif not self.isVisible():
            self.outline = None  # drawn when shown
        else:
            options = Options(controls.part, controls.silent.isChecked(), self._folded, self._opened)
            self._drafter.request(
                Request(controls.view, options, execution, alignment, workspace.net, workspace.settings)
            )
            if self.busy and self.outline is None:
                self._show_message("Drawing…")
            elif self.busy:
                self.overlay.show_busy()

    def _show_message(self, text: str) -> None:
        self.outline = None
        self.canvas.set_picture(Picture())
        self.canvas.show_message(text)
        self.legend.set_keys(legend.keys(net.object_types if (net := self._workspace.net) else ()))
        self._show_state()

    def showEvent(self, event: QShowEvent) -> None:
        if self.outline is None:
            self._redraw()

    def _on_drawn(self, outline: Outline, picture: Picture) -> None:
        self.outline, canvas = outline, self.canvas
        canvas.set_picture(picture)
        canvas.wheel_zooms = self.controls.view == "graph"
        plain, two_parts = outline.part == "events", outline.part == "all" and self.controls.view == "graph"
        silent = outline.options.silent and outline.part in ("all", "model")
        canvas.keys = legend.keys(set(outline.types.values()), moves=not plain, silent=silent, two_parts=two_parts)
        self.legend.set_keys(list(canvas.keys))
        self._show_state()
        if not picture.marks:
            canvas.show_message("This part of the alignment has no visible move. Pick another part.")
        elif self._anchor and self._anchor[0] in picture.cells:
            index, offset = self._anchor
            canvas.look_at(picture.cells[index][0].area.center() - offset)
        else:
            first = [] if self.controls.view == "per object" else outline.deviations[:1]
            start = self._wanted_mark() or next((picture.cells[index][0] for index in first), None)
            canvas.open_on(start, cards=self.controls.view == "graph")
        self._anchor = None
        self._unfold_selection()

    def _show_state(self) -> None:
        selection = self._workspace.selection
        self.canvas.highlight(selection.moves, selection.traced)
        self.overlay.describe(self.outline, len(self.canvas.picture.cells), selection.traced)
        self.controls.count(
            self.outline.deviations if self.outline else (), selection.moves[0] if selection.moves else None
        )

    def _on_selection_changed(self) -> None:
        self._show_state()
        if not self._unfold_selection() and not self._picking and (mark := self._wanted_mark()):
            self.canvas.bring_into_view(mark)

    def _on_revealed(self) -> None:
        alignment, moves = self._workspace.alignment, self._workspace.selection.moves
        if alignment and moves and self.controls.part != "all":
            self.controls.parts.setCurrentIndex(0)
        elif mark := self._wanted_mark():
            self.canvas.bring_into_view(mark)

    def _wanted_mark(self) -> Mark | None:
        """The selected move or, with none, the traced object's first deviation or move."""
        traced, outline, cells = self._workspace.selection.traced, self.outline, self.canvas.picture.cells
        if self.canvas.current or outline is None or traced is None:
            return self.canvas.current
        path = sorted(outline.paths.get(traced, ()), key=lambda index: not outline.moves[index].deviates)
        return next((cell for index in path for cell in cells.get(index, ()) if traced in cell.objects), None)

    def _unfold_selection(self) -> bool:
        """Draw again if the selected move or the traced object's path is folded away."""
        selection, outline = self._workspace.selection, self.outline
        if outline is None:
            return False
        path = outline.paths.get(selection.traced, []) if selection.traced is not None else []
        cells = self.canvas.picture.cells
        hidden = {index for index in selection.moves[:1] if index in outline.moves and index not in cells}
        hidden.update(n for n in path if not any(selection.traced in cell.objects for cell in cells.get(n, ())))
        if hidden <= self._opened or not outline.folded:
            return False
        self._opened |= hidden
        if self._picking:
            self._hold_still()
        self._redraw()
        return True

    # From the user to the workspace

    def _on_controls_changed(self) -> None:
        self.outline, self._anchor = None, None
        self._redraw()

    def _on_picked(self, click: Click | None) -> None:
        workspace, self._picking = self._workspace, True
        if click is None:
            workspace.select(Selection())
        elif click.unfold:
            self._unfold(click.unfold)
        elif click.trace is not None:
            workspace.trace(None if click.trace == workspace.selection.traced else click.trace)
        elif click.moves:
            workspace.select_moves(click.moves)
        self._picking = False

    def _step(self, direction: int) -> None:
        if self.outline and (deviations := self.outline.deviations):
            moves = self._workspace.selection.moves
            if direction > 0:
                at = bisect_right(deviations, moves[0]) if moves else 0
            else:
                at = (bisect_left(deviations, moves[0]) if moves else 0) - 1
            self._workspace.select_moves([deviations[at % len(deviations)]])
            if self.canvas.current:
                self.canvas.bring_into_view(self.canvas.current)

    def _trace_next(self) -> None:
        if isinstance(cell := self.canvas.current, Cell):
            objects, traced = [*cell.move.objects, None], self._workspace.selection.traced
            self._workspace.trace(
                objects[(objects.index(traced) + 1) % len(objects)] if traced in objects else objects[0]
            )

    def _stop_tracing(self) -> None:
        self._workspace.trace(None)

    def _unfold_beside(self) -> None:
        if self.canvas.current and (folds := self.canvas.folds_beside(self.canvas.current)):
            self._unfold(tuple(index for fold in folds for index in fold.moves))

    def _unfold(self, moves: tuple[int, ...]) -> None:
        self._opened = self._opened.union(moves)
        self._hold_still()
        self._redraw()

    def _toggle_folding(self) -> None:
        if (outline := self.outline) and outline.foldable:
            self._folded, self._opened = not outline.folded, frozenset()
            self._hold_still()
            self._redraw()

    def _hold_still(self) -> None:
        """Keep the move nearest to where the user is looking in its place on screen, while the rest rearranges."""
        canvas = self.canvas
        view = canvas.visible_area()
        here = (
            canvas.current.area.center() if canvas.current and view.intersects(canvas.current.area) else view.center()
        )
        near = [
            (m.index, m.area.center())
            for m in canvas.picture.within(view)
            if isinstance(m, Cell) and m.index is not None
        ]
        if near:
            index, centre = min(near, key=lambda pair: (pair[1] - here).manhattanLength())
            self._anchor = index, centre - view.center()
