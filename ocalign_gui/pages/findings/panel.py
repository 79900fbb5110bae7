"""One finding in full, with its evidence, its note and the buttons for a verdict."""

import math
from collections.abc import Iterator
from html import escape

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QTextBrowser

from ocalign_core.audit.amounts import value_at
from ocalign_core.audit.analysis import Analysis
from ocalign_core.controls.values import figure
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Value
from ocalign_core.review.review import Review
from ocalign_gui.state.analyst import Analyst
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import REST, hbox, vbox
from ocalign_gui.toolkit.widgets import Card, button, named

_MOST = 30


class FindingPanel(Card):
    verdict_chosen = Signal(str)
    graph_requested = Signal()
    sources_requested = Signal()

    def __init__(self, analyst: Analyst) -> None:
        super().__init__(margins=(10, 6, 10, 10))
        self._analyst = analyst
        self.finding: Finding | None = None
        self.evidence = named(QTextBrowser(openLinks=False), "Evidence")
        self.evidence.setStyleSheet("QTextBrowser { border: none; padding: 0; }")
        self.evidence.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.note = named(QLineEdit(placeholderText="Note: why, and what evidence you saw (N)"), "Note")
        self.accept = button("Accept (A)", lambda: self.verdict_chosen.emit("accepted"), "Harmless or justified")
        self.report = button("Exception (E)", lambda: self.verdict_chosen.emit("exception"), "A failure to be reported")
        self.reopen = button("Reopen (O)", lambda: self.verdict_chosen.emit("open"), "Not decided yet")
        self.graph = button("Show in graph (Enter)", self.graph_requested.emit, flat=True)
        self.sources = button("Source rows (S)", self.sources_requested.emit, "The rows of the tables", flat=True)
        for link in (self.sources, self.graph):
            link.setStyleSheet("QPushButton { padding: 2px 6px; text-align: left; }")
        self.column.addLayout(hbox(self.evidence, vbox(self.sources, self.graph, REST)))
        self.column.addLayout(hbox(self.note, self.accept, self.report, self.reopen))
        analyst.review_changed.connect(self._describe)
        theme.signals.changed.connect(self._describe)
        self.show_finding(None)

    def set_compact(self, compact: bool) -> None:
        self.graph.setText("Graph (Enter)" if compact else "Show in graph (Enter)")
        self.sources.setText("Rows (S)" if compact else "Source rows (S)")

    def show_finding(self, finding: Finding | None) -> None:
        self.finding = finding
        made = finding and self._analyst.review.decision(finding.key)
        self.note.setText(made.note if made and made.group is None else "")
        self.note.setCursorPosition(0)
        self.setEnabled(finding is not None)
        self.graph.setVisible(finding is None or bool(finding.execution))
        status = self._analyst.status
        self.sources.setVisible(bool(status and status.analysis.audit.log.sources))
        self._describe()

    def _describe(self) -> None:
        if self.finding is None or (status := self._analyst.status) is None:
            self.evidence.setPlainText("Select a finding to see its events and documents.")
            return
        finding, colors = self.finding, theme.current()
        caveats = "".join(f"<br><span style='color:{colors.warning}'>Note: {c}.</span>" for c in finding.caveats)
        rows = "".join(
            f"<tr><td style='color:{colors.muted}; padding-right:12px'>{escape(kind)}</td>"
            f"<td style='white-space:pre; padding-right:12px'>{escape(name)}</td><td>{escape(rest)}</td></tr>"
            for kind, name, rest in _evidence(finding, status.analysis, self._analyst.review)
        )
        self.evidence.setHtml(
            f"<div style='font-weight:600; margin-bottom:4px'>{finding.name}: {escape(finding.sentence)}{caveats}</div>"
            f"<table cellspacing='0' cellpadding='1'>{rows}</table>"
        )


def _evidence(finding: Finding, analysis: Analysis, review: Review) -> Iterator[tuple[str, str, str]]:
    log, particulars = analysis.audit.log, analysis.particulars
    for made in reversed(review.decisions_on(finding.key)[-_MOST:]):
        superseded = made is not review.decision(finding.key)
        words = [made.note, made.stamp.who, made.stamp.when, "for the group" * bool(made.group)]
        yield "not in force" if superseded else "verdict", made.verdict, " · ".join(filter(None, words))
    for event in finding.evidence[:_MOST]:
        user = particulars.user(event)
        stated = (_stated(a.name, a.value) for a in event.attributes if str(a.value) != user)
        yield "event", event.id, " · ".join([particulars.described(event), *stated])
    for role, objects in (("{}", finding.objects), ("related {}", finding.bystanders)):
        for o in objects[:_MOST]:
            own = log.object_attributes.get(o, ())
            stated = (_stated(name, value_at(own, name, finding.time)) for name in dict.fromkeys(a.name for a in own))
            yield role.format(log.object_types[o]), o, " · ".join(stated)
    if counterparty := particulars.counterparty(finding):
        yield "counterparty", counterparty, ""
    if more := sum(len(own[_MOST:]) for own in (finding.evidence, finding.objects, finding.bystanders)):
        yield "", f"and {more:,} more", "The workbook lists them all."


def _stated(name: str, value: Value | None) -> str:
    """Whole numbers may be ids, which take no commas."""
    return f"{name}: {figure(value, name) if isinstance(value, float) and math.isfinite(value) else value}"
