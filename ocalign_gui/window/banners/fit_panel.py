"""A banner that says where net and log do not fit, and settles each difference with one click."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec import Struct
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QPushButton, QScrollArea, QWidget

from ocalign_core.alignment.settings import Settings
from ocalign_core.fit import Mismatch, Profile, Remedy, compare, profile_of
from ocalign_core.fit.remedies import LeaveOut
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.drawing.icons import line_icon, tool_button
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import button, discard, label, named, plain, tooltip

_CLOSE = "M4 4l8 8M12 4l-8 8"
_FEW_UNKNOWN = 2
_MOST_ROWS = 40
_MOST_HEIGHT = 210
_BUTTON_TEXT_WIDTH = 220


class _Inputs(Struct, frozen=True):
    net: Net
    settings: Settings
    file: Path | None


class FitPanel(QFrame):
    """Shows and hides itself as the workspace changes, and never holds up aligning. Put it above the pages."""

    compared = Signal()

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName("Does the net fit the log?")
        self.setStyleSheet("FitPanel { border-radius: 0; } #row { border-top: 1px solid rgba(128, 128, 128, 25%); }")
        self.mismatches: list[Mismatch] = []
        self._workspace = workspace
        self._profile: Profile | None = None
        self._work = Latest(self)
        self._dismissed: set[str] = set()
        self._earlier: list[tuple[_Inputs, str]] = []  # the inputs before each remedy, and what it did
        self._applying = self._asked_for = False
        self._notes_wanted = True
        self.summary = label()
        self._list = _List()
        self._list.hide()
        self._quick = QHBoxLayout()
        self.undo = button("Undo", self._undo, flat=True)
        self.details = button("", lambda: self._expand(self._list.isHidden()), flat=True)
        self.dismiss = tool_button(QAction(line_icon(_CLOSE), "Hide the comparison", self))
        self.dismiss.triggered.connect(self._dismiss)
        top = hbox((self.summary, 1), self._quick, self.undo, self.details, self.dismiss)
        vbox(top, self._list, on=self, margins=(12, 5, 6, 5), spacing=4)
        self.hide()
        workspace.log_changed.connect(self._on_log)
        workspace.net_changed.connect(self._on_inputs)
        workspace.settings_changed.connect(self._on_inputs)
        self._compare()

    def reopen(self) -> None:
        """Show the whole comparison, even where it was hidden or all is well."""
        self._asked_for = True
        self._expand(True)
        self._show()
        self.dismiss.setFocus()

    def want_notes(self, wanted: bool) -> None:
        """A difference may show as deviations, so it is told everywhere. A mere note need not take room."""
        if self._notes_wanted and not wanted:  # the findings need the height
            self._expand(False)
        self._notes_wanted = wanted
        self._show_if_due()

    # Comparing

    def _on_log(self) -> None:
        self._profile, self._dismissed, self._asked_for = None, set(), False
        self.hide()
        self._expand(False)
        self._on_inputs()

    def _on_inputs(self) -> None:
        if not self._applying:
            self._earlier.clear()
        self._compare()

    def _compare(self) -> None:
        self._work.cancel()
        log, net = self._workspace.log, self._workspace.net
        if log is None or net is None:
            self.mismatches = []
            self.hide()
            return
        self._work.run(partial(_compared, log, self._profile, net, self._workspace.settings), self._on_compared)

    def _on_compared(self, result: tuple[Profile, list[Mismatch]]) -> None:
        self._profile, self.mismatches = result
        self._show()
        self.compared.emit()

    # Showing

    def _show(self) -> None:
        serious = [mismatch for mismatch in self.mismatches if mismatch.kind != "note"]
        spellings = [mismatch.remedies[0] for mismatch in serious if mismatch.kind == "spelling"]
        while item := self._quick.takeAt(0):
            if widget := item.widget():
                discard(widget)
        leading = len(serious) == 1 or any(mismatch.kind == "joining" for mismatch in serious)
        if spellings and not leading:
            self._quick.addWidget(self._button(f"Match {counted(len(spellings), 'spelling')}", spellings))
        elif not leading and len(unknown := self._unknown_activities()) > _FEW_UNKNOWN:
            self._quick.addWidget(self._button(f"Leave out {len(unknown):,} activities", [LeaveOut(unknown)]))
        elif leading or len(self.mismatches) == 1:
            self._add_remedies(self._quick, self.mismatches[0])
        outcome = self._earlier[-1][1] if self._earlier else ""
        self.summary.setText(f"{outcome} {self.mismatches[0].message if leading else self._summary(serious)}".strip())
        self.undo.setToolTip(tooltip(f"Take back: {outcome}"))
        self.undo.setVisible(bool(self._earlier))
        self.details.setVisible(len(self.mismatches) > 1)
        listed = self.mismatches[1:] if leading else self.mismatches
        self._list.fill([self._row(mismatch) for mismatch in listed[:_MOST_ROWS]], len(listed) - _MOST_ROWS)
        self._expand(len(self.mismatches) > 1 and not self._list.isHidden())
        theme.styled(self, "warning" if serious else "notice")
        self._show_if_due()

    def _show_if_due(self) -> None:
        told = [mismatch for mismatch in self.mismatches if self._notes_wanted or mismatch.kind != "note"]
        news = any(mismatch.message not in self._dismissed for mismatch in told)
        compared = self._profile is not None and self._workspace.net is not None
        self.setVisible(compared and (news or self._asked_for or bool(self._earlier)))

    def _unknown_activities(self) -> tuple[str, ...]:
        """Those that the net lacks, and that resemble none of its steps. A policy often names just a few."""
        steps = set(self._workspace.net.activities if self._workspace.net else ())
        first = [mismatch.remedies[0] for mismatch in self.mismatches if mismatch.remedies]
        whole = [remedy for remedy in first if isinstance(remedy, LeaveOut) and remedy.object_type is None]
        return tuple(activity for remedy in whole for activity in remedy.activities if activity not in steps)

    def _summary(self, serious: list[Mismatch]) -> str:
        if serious:
            return f"The net and the log differ in {len(serious):,} ways. These may show as deviations."
        if len(self.mismatches) == 1:
            return self.mismatches[0].message
        if self.mismatches:
            return f"The net fits the log, with {counted(len(self.mismatches), 'note')}."
        return "The net fits the log's activities and document types."

    def _row(self, mismatch: Mismatch) -> QWidget:
        row = QFrame()
        row.setObjectName("row")
        words = label(mismatch.message, "muted" if mismatch.kind == "note" else None)
        line = hbox((words, 1), on=row, margins=(0, 3, 0, 3))
        self._add_remedies(line, mismatch)
        return row

    def _add_remedies(self, line: QHBoxLayout, mismatch: Mismatch) -> None:
        buttons = [self._button(remedy.label, [remedy]) for remedy in mismatch.remedies]
        if mismatch.choices:
            buttons.append(other := QPushButton("Match with…  "))
            menu = QMenu(other)
            menu.aboutToShow.connect(partial(self._fill_menu, menu, mismatch.choices))
            other.setMenu(menu)
        for own in buttons:
            own.setAccessibleDescription(mismatch.message)
            line.addWidget(own)

    def _button(self, text: str, remedies: Sequence[Remedy]) -> QPushButton:
        shown = self.fontMetrics().elidedText(
            " ".join(text.splitlines()), Qt.TextElideMode.ElideMiddle, _BUTTON_TEXT_WIDTH
        )
        return named(button(plain(shown), partial(self._apply, remedies)), text, "" if shown == text else text)

    def _fill_menu(self, menu: QMenu, choices: Sequence[Remedy]) -> None:
        menu.clear()
        for remedy in choices:
            menu.addAction(plain(remedy.label), partial(self._apply, [remedy]))

    def _expand(self, expanded: bool) -> None:
        self._list.setVisible(expanded)
        self.details.setText("Hide details" if expanded else "Show details")

    def _dismiss(self) -> None:
        self._dismissed.update(mismatch.message for mismatch in self.mismatches)
        self._asked_for = False
        self._earlier.clear()
        self.hide()

    # Remedies

    def _apply(self, remedies: Sequence[Remedy]) -> None:
        workspace = self._workspace
        if workspace.net is None or self._work.busy:  # its buttons are out of date
            return
        net, settings = workspace.net, workspace.settings
        outcome = remedies[0].outcome if len(remedies) == 1 else f"{len(remedies):,} spellings are now matched."
        self._earlier.append((_Inputs(net, settings, workspace.net_file), outcome))
        for remedy in remedies:
            net, settings = remedy.apply(net, settings)
        self._set(_Inputs(net, settings, workspace.net_file if net is workspace.net else None))

    def _undo(self) -> None:
        if self._earlier:
            self._set(self._earlier.pop()[0])

    def _set(self, inputs: _Inputs) -> None:
        self.dismiss.setFocus()  # the button that has the focus is about to go
        self._applying = True
        try:
            self._workspace.set_net(inputs.net, inputs.file, inputs.settings)
        finally:
            self._applying = False


class _List(QScrollArea):
    """As high as its rows, up to a limit."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setStyleSheet("QScrollArea { background: transparent; }")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, rows: list[QWidget], left_off: int) -> None:
        more = [label(f"{left_off:,} more will follow as these are settled.", "muted")] if left_off > 0 else []
        page = boxed(vbox(*rows, *more, margins=(0, 0, 6, 0), spacing=0))
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(page)
        page.setAutoFillBackground(False)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        if page := self.widget():
            self.setFixedHeight(max(0, min(_MOST_HEIGHT, page.heightForWidth(self.width()))))


def _compared(log: EventLog, profile: Profile | None, net: Net, settings: Settings) -> tuple[Profile, list[Mismatch]]:
    from ocalign_core.fit.joining import joining_mismatches

    profile = profile or profile_of(log)
    return profile, [*joining_mismatches(log, net, settings), *compare(profile, net, settings)]
