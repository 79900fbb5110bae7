"""The widgets around the canvas."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QLabel,
    QPushButton,
    QTabBar,
    QWidget,
)

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.alignment.graph import Part
from ocalign_core.log.execution import Execution
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.drawing.icons import tool_button
from ocalign_gui.toolkit.drawing.ink import BODY, fitted
from ocalign_gui.toolkit.widgets import label, one_line, say, selectable
from ocalign_gui.views.alignments.drafter import View
from ocalign_gui.views.alignments.headline import Headline
from ocalign_gui.views.alignments.outline import Outline

_VIEWS: list[tuple[View, str]] = [
    ("graph", "The alignment graph: an arrow leads to a document's next move"),
    ("lanes", "One row for each document, with shared moves joined"),
    ("per object", "Classic flattened alignments beside ours, with their contradictions"),
]
_PARTS: list[tuple[Part | Literal["events"], str, str]] = [
    ("all", "Whole alignment", "Log above, model below"),
    ("log", "Log part", "What happened: the reduction to the log"),
    ("model", "Model part", "What should have happened: the reduction to the model"),
    ("events", "Events as logged", "The process execution itself, with times"),
]


class Controls(QFrame):
    """Headline, notes, tabs and options. `changed` asks for another picture."""

    changed = Signal()

    def __init__(self, previous: QAction, following: QAction) -> None:
        super().__init__()
        theme.styled(self, "header")
        self._steps = previous, following
        self._aligned = self._has_silent = False
        self.headline = Headline()
        self.counter, self.notes = one_line(role="muted"), selectable(label(role="warning"))
        self.tabs, self.parts, self.silent = QTabBar(expanding=False), QComboBox(), QCheckBox("Silent steps")
        self.tabs.setAccessibleName("View")
        self.parts.setAccessibleName("Part of the alignment")
        self.silent.setToolTip("Steps of the net that need no event. They cost nothing.")
        for view, tip in _VIEWS:
            self.tabs.setTabToolTip(self.tabs.addTab(view.capitalize()), tip)
        for n, (_, text, tip) in enumerate(_PARTS):
            self.parts.addItem(text)
            self.parts.setItemData(n, tip, Qt.ItemDataRole.ToolTipRole)

        steps = list(map(tool_button, self._steps))
        for button in steps:
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # they have keys of their own
        top = hbox(self.headline, self.counter, 4, *steps, spacing=2)
        bottom = hbox((self.tabs, 1), hbox(self.silent, self.parts, margins=(0, 0, 0, 4)), spacing=10)
        bottom.setAlignment(self.tabs, Qt.AlignmentFlag.AlignBottom)
        vbox(top, self.notes, bottom, on=self, margins=(12, 5, 8, 0), spacing=2)
        for signal in (self.tabs.currentChanged, self.parts.currentIndexChanged, self.silent.toggled):
            signal.connect(self._on_changed)

    @property
    def view(self) -> View:
        return _VIEWS[self.tabs.currentIndex()][0]

    @property
    def part(self) -> Part | Literal["events"]:
        return "all" if self.view == "per object" else _PARTS[self.parts.currentIndex()][0]

    def describe(
        self,
        execution: Execution | None,
        alignment: Alignment | None,
        notes: Sequence[str],
        standing: tuple[Standing, str] | None,
    ) -> None:
        self.headline.describe(execution, alignment, standing)
        say(self.notes, " ".join(notes))
        moves = alignment.moves if alignment else ()
        self._aligned, self._has_silent = bool(moves), any(move.activity is None for move in moves)
        self._enable()

    def count(self, deviations: Sequence[int], selected: int | None) -> None:
        at = len(deviations) if selected is None else bisect_left(deviations, selected)
        if at < len(deviations) and deviations[at] == selected:
            self.counter.setText(f"Deviation {at + 1:,} of {len(deviations):,}")
        else:
            self.counter.setText(counted(len(deviations), "deviation") if deviations else "")
        for action in self._steps:
            action.setEnabled(bool(deviations))

    def _on_changed(self) -> None:
        self._enable()
        self.changed.emit()

    def _enable(self) -> None:
        self.parts.setEnabled(self._aligned and self.view != "per object")
        self.silent.setEnabled(self._has_silent and self.part in ("all", "model"))


class Overlay(QFrame):
    """Floats in a canvas's lower left corner, and says what is folded and what is traced."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        theme.styled(self, "card")
        self._canvas = canvas
        self.shown, self.fold, self.trace = theme.styled(QLabel(), "muted"), QPushButton(), QPushButton()
        self.shown.setContentsMargins(8, 4, 2, 4)
        hbox(self.shown, self.fold, self.trace, on=self, margins=2, spacing=0)
        for button in (self.fold, self.trace):
            button.setFlat(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        canvas.installEventFilter(self)

    def describe(self, outline: Outline | None, drawn: int, traced: str | None) -> None:
        self.shown.setVisible(bool(outline and outline.folded))
        self.fold.setVisible(
            bool(outline and (outline.folded or outline.options.folded is False or outline.options.opened))
        )
        if outline:
            self.shown.setText(f"{drawn:,} of {counted(len(outline.moves), outline.noun)}")
            self.fold.setText("Unfold all" if outline.folded else "Fold")
        self.trace.setText(f"Stop tracing {fitted(traced or '', BODY, 140)[0].replace('&', '&&')}")
        self.trace.setVisible(bool(outline) and traced is not None)
        self.setVisible(not (self.fold.isHidden() and self.trace.isHidden()))
        self._place()

    def show_busy(self) -> None:
        self.shown.setText("Drawing…")
        self.shown.show()
        self.show()
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        self.adjustSize()
        self.move(8, self._canvas.height() - self.height() - 8)
