"""The finding of the selected move, for a place beside the alignment graph."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ocalign_core.findings.finding import Finding
from ocalign_core.review.entries import Verdict
from ocalign_gui.review.controller import AuditController
from ocalign_gui.review.widgets import VERDICT_WORDS
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.widgets import button, label


class VerdictStrip(QWidget):
    """Takes no room while neither the selected move nor the traced document has a finding."""

    def __init__(self, workspace: Workspace, controller: AuditController) -> None:
        super().__init__()
        self._workspace, self._controller = workspace, controller
        self.finding: Finding | None = None
        self.sentence, self.verdict = label(), label(role="muted")
        self.accept = button("Accept", partial(self._give, "accepted"))
        self.report = button("Exception", partial(self._give, "exception"))
        self.review = button("Show in Findings", self._show_in_findings, flat=True)
        words = label("Finding", "heading"), self.sentence, self.verdict
        self._body = boxed(vbox(*words, hbox(self.accept, self.report), self.review))
        vbox(self._body, on=self, margins=0)
        for signal in (workspace.selection_changed, workspace.current_changed, controller.analyst.status_changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        analyst, moves, name = self._controller.analyst, self._workspace.selection.moves, self._workspace.current or ""
        own = analyst.status.analysis.by_execution.get(name, []) if analyst.status else []
        traced, revealed = self._workspace.selection.traced, self._workspace.revealed_finding
        # A move can stem from several findings, so the one that has most of the selection is taken.
        shown = [finding for finding in own if moves and moves[0] in finding.executions[name]]
        shown.sort(key=lambda finding: len(set(moves) ^ set(finding.executions[name])))
        shown += [finding for finding in own if not finding.moves and traced in finding.objects]
        self.finding = max(shown, key=lambda finding: finding.key == revealed, default=None)
        self._body.setVisible(self.finding is not None)
        if self.finding:
            made = analyst.review.decision(self.finding.key)
            words = [VERDICT_WORDS[made.verdict], made.note, made.stamp.who] if made else [VERDICT_WORDS["open"]]
            self.sentence.setText(f"{self.finding.name}: {self.finding.in_full}")
            self.verdict.setText(" · ".join(filter(None, words)))

    def _give(self, verdict: Verdict) -> None:
        if self.finding:
            made = self._controller.analyst.review.decision(self.finding.key)
            self._controller.give(verdict, [self.finding], made.note if made and made.group is None else "")

    def _show_in_findings(self) -> None:
        if self.finding:
            self._controller.show_findings(self.finding.group, self.finding.key)
