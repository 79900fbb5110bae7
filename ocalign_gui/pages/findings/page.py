"""The Findings page: groups on the left, their findings on the right, and the whole queue on the keyboard."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit

from ocalign_core.findings.finding import Finding
from ocalign_core.review.entries import Verdict
from ocalign_core.review.worklists import Sieve, Status
from ocalign_core.support.wording import counted
from ocalign_gui.pages.findings.group_header import GroupHeader
from ocalign_gui.pages.findings.panel import FindingPanel
from ocalign_gui.pages.findings.review_bar import ReviewBar
from ocalign_gui.pages.findings.table import FindingsTable
from ocalign_gui.pages.findings.worklists import WorklistsView
from ocalign_gui.review.controller import AuditController
from ocalign_gui.review.forms import GroupVerdictDialog
from ocalign_gui.review.page import AuditPage
from ocalign_gui.review.widgets import VERDICT_KEYS, VERDICT_WORDS
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import boxed, hbox, split, vbox
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import ENTER_KEYS, ElidedLabel, Options, button, named

# Longer lists are filtered and sorted in a thread.
_AT_ONCE = 5000
_ROOMY = QSize(1180, 520)
_PASSING = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)

_STATE_A_POLICY = "Add your policy's rules to the net, or test controls."
_FINISH = "You can draw a sample, sign off and export the paper."


class FindingsPage(AuditPage):
    def __init__(self, workspace: Workspace, controller: AuditController) -> None:
        super().__init__(workspace, controller)
        self.analyst = controller.analyst
        self.bar, self.worklists, self.header = ReviewBar(controller), WorklistsView(), GroupHeader()
        self.search = named(QLineEdit(placeholderText="Find a number, document or user (/)"), "Find in findings")
        self.search.setClearButtonEnabled(True)
        verdicts = [(None, "Any verdict"), *((verdict, verdict.capitalize()) for verdict in VERDICT_WORDS)]
        self.verdict = Options("Show only this verdict", verdicts)
        self.count = ElidedLabel(role="muted")
        self.executions = button("List their executions", self._list_executions, flat=True)
        self.lapsed = button("", partial(controller.show_dialog, "lapsed"), "Their findings are gone", flat=True)
        self.table, self.panel = FindingsTable(self.analyst), FindingPanel(self.analyst)
        self._listed = ""  # the id of the worklist that is shown
        self._wanted: tuple[str, str] | None = None
        self._sifting = Latest(self)
        self._arrange()
        self._connect()

    def _arrange(self) -> None:
        filters = hbox((self.search, 1), self.verdict, (self.count, 1), self.executions)
        rows = split((self.table, 6400), (self.panel, 3600), gap=8)
        left = boxed(vbox(self.worklists, self.lapsed, margins=0))
        right = boxed(vbox(self.header, filters, (rows, 1), margins=(4, 0, 0, 0)))
        sides = split((left, 2600), (right, 7400), across=True, gap=10)
        vbox(self.bar, (sides, 1), on=self.content, margins=(16, 10, 16, 12), spacing=10)
        self.setFocusProxy(self.table)

    def _connect(self) -> None:
        self.worklists.selectionModel().currentChanged.connect(self._on_worklist)
        self.table.selectionModel().currentRowChanged.connect(self._on_finding)
        self.table.doubleClicked.connect(self._reveal)
        for signal in (
            self.search.textEdited,
            self.verdict.activated,
            self.header.lead_changed,
            self.table.horizontalHeader().sortIndicatorChanged,
        ):
            signal.connect(self._resift)
        self.search.returnPressed.connect(self.table.setFocus)
        self.header.verdict_chosen.connect(self._give_group)
        self.panel.verdict_chosen.connect(self._give)
        self.panel.sources_requested.connect(self._show_sources)
        self.panel.graph_requested.connect(self._reveal)
        self.panel.note.returnPressed.connect(self._keep_note)
        self.panel.note.returnPressed.connect(self.table.setFocus)
        self.controller.findings_requested.connect(self._go_to)
        self.controller.drafts_wanted.connect(self._keep_note)
        for widget in (self.worklists, self.table, self.panel.note):
            widget.installEventFilter(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a small screen, or at a large scale, the findings get the room."""
        narrow, low = self.width() < _ROOMY.width(), self.height() < _ROOMY.height()
        self.bar.set_compact(narrow)
        self.panel.set_compact(narrow)
        self.worklists.setMinimumWidth((34 if narrow else 42) * self.fontMetrics().horizontalAdvance("0"))
        self.header.set_compact(low)
        self.table.set_compact(low)

    # What is shown

    def show_status(self, status: Status, before: Status | None) -> None:
        self.bar.show_status(status)
        self.executions.setVisible(status.analysis.audit.net is not None)
        self.lapsed.setText(f"No longer applying: {counted(len(status.lapsed), 'verdict')}")
        self.lapsed.setVisible(bool(status.lapsed))
        self.worklists.set_worklists(status.worklists)
        if before is None or before.analysis is not status.analysis:
            wanted, self._listed = self._listed, ""
            if not self.worklists.choose(wanted):
                self.worklists.choose(status.worklists[0].id)
            self._on_worklist()
            if before is None:
                self.table.setFocus()
        elif not self.worklists.choose(self._listed):
            self.worklists.choose(status.worklists[0].id)
        elif worklist := self.worklists.current:
            self.header.describe(worklist)
        if self._wanted:
            self._go_to(*self._wanted)

    def forget_status(self) -> None:
        self._sifting.cancel()
        self._wanted = None
        self.worklists.set_worklists(())
        self.header.forget_leads()
        self.table.set_findings((), None)
        self.panel.show_finding(None)

    def _go_to(self, wanted: str, key: str) -> None:
        """A worklist that is not there yet, such as a sample being saved, is shown when it arrives."""
        self._wanted = wanted, key
        if self.shown is None or self.analyst.busy or (wanted and not self.worklists.choose(wanted)):
            return
        self._wanted = None
        if wanted and not (key and self.table.current and self.table.current.key == key):
            self.search.clear()
            self.verdict.setCurrentIndex(0)
            self._show_worklist(key)
        self.table.setFocus()

    def _on_worklist(self) -> None:
        if (worklist := self.worklists.current) and worklist.id != self._listed:
            self._show_worklist(self.panel.finding.key if self.panel.finding and not self._listed else "")

    def _show_worklist(self, key: str) -> None:
        if self.shown and (worklist := self.worklists.current):
            self._listed = worklist.id
            self.header.show_worklist(worklist, self.shown.analysis)
            self._sift(key)

    def _resift(self) -> None:
        self._sift(self.panel.finding.key if self.panel.finding else "")

    def _sift(self, key: str) -> None:
        self._sifting.cancel()
        if self.shown is None or (worklist := self.worklists.current) is None:
            return
        lead, analysis = self.header.lead, self.shown.analysis
        keys = frozenset(lead.findings) if lead else None
        sieve = Sieve(self.search.text(), self.verdict.currentData(), keys, *self.table.order)
        sift = partial(sieve.apply, worklist.findings, self.analyst.review, analysis)
        if len(worklist.findings) <= _AT_ONCE:
            self._show_findings(key, sift())
        else:
            self.table.message = "Listing…"
            self.table.set_findings((), analysis)
            self._on_finding()
            self._sifting.run(sift, partial(self._show_findings, key))

    def _show_findings(self, key: str, findings: Sequence[Finding]) -> None:
        if self.shown is None or (worklist := self.worklists.current) is None:
            return
        total, overview = len(worklist.findings), self.shown.analysis.overview
        self.count.setText(f"{len(findings):,} of {total:,}" if len(findings) < total else "")
        self.table.message = (
            "No finding matches. Clear the search or the filters."
            if total
            else "This list holds no findings."
            if self.shown.analysis.groups
            else f"{overview.if_no_findings} {_STATE_A_POLICY if overview.tests_nothing else _FINISH}"
        )
        self.executions.setEnabled(any(f.execution for f in findings) or bool(worklist.executions))
        self.table.set_findings(findings, self.shown.analysis)
        if findings:
            row = next((n for n, finding in enumerate(findings) if finding.key == key), None) if key else None
            self.table.go_to(self._next_open(0) or 0 if row is None else row)
        self._on_finding()

    def _on_finding(self) -> None:
        if self.table.current is not self.panel.finding:
            self._keep_note()
            self.panel.show_finding(self.table.current)

    def _show_sources(self) -> None:
        from ocalign_gui.dialogs.source_rows import SourceRowsDialog

        log = self.workspace.log
        if log and log.sources and self.panel.finding:
            SourceRowsDialog(log, self.panel.finding, self.controller.path, self).open()

    def _reveal(self) -> None:
        if (finding := self.table.current) and finding.execution in self.workspace.alignments:
            self._keep_note()
            self.workspace.reveal_finding(finding)

    def _list_executions(self) -> None:
        if worklist := self.worklists.current:
            self.workspace.restrict(
                worklist.executions or {name for f in self.table.findings for name in f.executions}, worklist.title
            )

    # Verdicts

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.panel.note and isinstance(event, QFocusEvent) and event.lostFocus():
            for_verdict = self.panel.isAncestorOf(QApplication.focusWidget() or self)
            if not for_verdict and event.reason() not in _PASSING:
                self._keep_note()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if watched is self.panel.note:
            if event.key() == Qt.Key.Key_Escape:
                self.panel.show_finding(self.panel.finding)
                self.table.setFocus()
            return event.key() == Qt.Key.Key_Escape
        held = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if held & ~Qt.KeyboardModifier.ShiftModifier:
            return False
        in_groups, key = watched is self.worklists, event.key()
        if key in VERDICT_KEYS:
            if not event.isAutoRepeat():  # a key held down must not judge a hundred findings
                (self._give_group if in_groups or held else self._give)(VERDICT_KEYS[key])
        elif key == Qt.Key.Key_N:
            self.panel.note.setFocus()
            self.panel.note.end(False)
        elif key == Qt.Key.Key_S:
            self._show_sources()
        elif key == Qt.Key.Key_Slash:
            self.search.setFocus()
        elif key in ENTER_KEYS and not in_groups:
            self._reveal()
        elif key in (*ENTER_KEYS, Qt.Key.Key_Right, Qt.Key.Key_Left):
            (self.worklists if key == Qt.Key.Key_Left else self.table).setFocus()
        else:
            return False
        return True

    def _give(self, verdict: Verdict) -> None:
        if findings := self.table.selected:
            note = self.panel.note
            text = note.text() if note.isModified() or len(findings) == 1 else ""
            self.controller.give(verdict, findings, text, partial(self._given, verdict, findings[-1]))

    def _given(self, verdict: Verdict, last: Finding) -> None:
        self.panel.note.setModified(False)
        self.table.setFocus()
        if verdict == "open":
            return
        row = next((n for n, finding in enumerate(self.table.findings) if finding is last), None)
        if row is not None and (following := self._next_open(row + 1)) is not None:
            self.table.go_to(following)
        elif row is not None:
            self._next_group()

    def _give_group(self, verdict: Verdict) -> None:
        if (worklist := self.worklists.current) and worklist.ranked:
            then = None if verdict == "open" else self._next_group
            hidden = len(worklist.findings) - len(self.table.findings)
            GroupVerdictDialog(self.controller, self.window(), worklist.ranked.group, verdict, hidden, then).open()

    def _keep_note(self) -> None:
        """A note that was typed is recorded, with the verdict as it stands."""
        finding, note = self.panel.finding, self.panel.note
        if finding and note.isModified() and self.shown and finding.key in self.shown.analysis.audit.findings:
            note.setModified(False)
            self.controller.give(self.analyst.review.verdict(finding.key), [finding], note.text())

    def _next_open(self, start: int) -> int | None:
        findings, review = self.table.findings, self.analyst.review
        return next((n for n in range(start, len(findings)) if review.verdict(findings[n].key) == "open"), None)

    def _next_group(self) -> None:
        if (current := self.worklists.current) and current.ranked:
            later = self.worklists.worklists[current.ranked.rank :]
            if waiting := next((w for w in later if w.ranked and w.tally["open"]), None):
                self.worklists.choose(waiting.id)
            else:
                untested = self.shown is not None and self.shown.analysis.overview.tests_nothing
                next_step = _STATE_A_POLICY if untested else "Next: sign off, and export the working paper."
                self.workspace.announced.emit(f"That was the end of the queue. {next_step}")
