"""The head of a worklist: what it is, what is over-represented in it, and the verdict for all of it."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.concentrations import Concentration
from ocalign_core.review.worklists import Worklist
from ocalign_core.support.wording import listed
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import PUSH, hbox, vbox
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import ElidedLabel, button, label, one_line, plain, say, tooltip

_MOST_LEADS, _LEAD_PADDING, _MOST_SUMS = 3, 32, 2


class GroupHeader(QWidget):
    """`lead` is the over-represented value that the user has narrowed the list to."""

    verdict_chosen = Signal(str)
    lead_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lead: Concentration | None = None
        self._found: list[Concentration] = []
        self._work = Latest(self)
        self._compact = False
        self._in_full, self._is_group, self._reviewed = "", False, False
        self.title = ElidedLabel("", "title", Qt.TextElideMode.ElideRight)
        self.meaning, self.caution = label(role="muted"), label(role="caution")
        self.accept = button("Accept all…", lambda: self.verdict_chosen.emit("accepted"), "The whole group (Shift+A)")
        self.report = button(
            "Mark all as exceptions…", lambda: self.verdict_chosen.emit("exception"), "The whole group (Shift+E)"
        )
        self.reopen = button("Reopen all…", lambda: self.verdict_chosen.emit("open"), "The whole group (Shift+O)")
        self.whole = QPushButton("Whole group")
        self.whole.setMenu(menu := QMenu(self.whole))
        for own in (self.accept, self.report, self.reopen):
            menu.addAction(own.text(), own.click)
        self._about_leads = one_line(role="muted")
        self.leads = [QPushButton() for _ in range(_MOST_LEADS)]
        for n, lead in enumerate(self.leads):
            lead.setStyleSheet("QPushButton { border-radius: 9px; padding: 3px 11px; text-align: left; }")
            lead.setCheckable(True)
            lead.setMinimumWidth(60)
            lead.clicked.connect(partial(self._narrow, n))
        head = hbox((self.title, 1), self.accept, self.report, self.reopen, self.whole)
        vbox(
            head, self.meaning, self.caution, hbox(self._about_leads, *self.leads, PUSH), on=self, margins=0, spacing=4
        )
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def describe(self, worklist: Worklist) -> None:
        """A sample's words change with each verdict."""
        ranked = worklist.ranked
        self.title.setText(worklist.title)
        self._reviewed = worklist.tally["open"] < worklist.tally.total()
        own = ranked.amounts if ranked else None
        amounts = f"Amounts are “{own.attribute}” of each {own.source}, counted once" if own and own.source else ""
        amounts += f": {listed(own.sum.lines(_MOST_SUMS))}" if own and own.sum.total is None and own.sum else ""
        self._in_full = f"{worklist.meaning} {amounts}." if amounts else worklist.meaning
        self._is_group = ranked is not None
        say(self.caution, worklist.caution)
        self.title.setToolTip(tooltip(worklist.title, self._in_full, f"In all: {own.sum}" if own and own.sum else ""))
        self.set_compact(self._compact)

    def show_worklist(self, worklist: Worklist, analysis: Analysis) -> None:
        ranked = worklist.ranked
        self.describe(worklist)
        self._about_leads.setVisible(ranked is not None)
        self.forget_leads()
        if ranked:
            self._about_leads.setText("Looking for over-represented values…")
            self._work.run(partial(analysis.concentrations.of, ranked.group, _MOST_LEADS), self._show_leads)

    def set_compact(self, compact: bool) -> None:
        self._compact = compact
        say(self.meaning, "" if compact and self._is_group else self._in_full)
        for widget, wanted in ((self.accept, True), (self.report, True), (self.reopen, self._reviewed)):
            widget.setVisible(self._is_group and wanted and not compact)
        self.whole.setVisible(self._is_group and compact)
        theme.styled(self.title, "heading" if compact else "title")

    def forget_leads(self) -> None:
        self._work.cancel()
        self._show_leads([])

    def _show_leads(self, found: list[Concentration]) -> None:
        self._found, self.lead = found, None
        self._about_leads.setText("Over-represented" if found else "No attribute value stands out from chance.")
        for n, widget in enumerate(self.leads):
            widget.setChecked(False)
            widget.setVisible(n < len(found))
        for widget, lead in zip(self.leads, found, strict=False):
            hint = f"{lead.label}\nAmong these documents: {lead.in_group}\nAmong all of type {lead.object_type}: "
            widget.setToolTip(tooltip(f"{hint}{lead.overall}\nClick to list only these."))
        self._name_leads()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_leads()

    def _name_leads(self) -> None:
        """As many as fit, then with their figures. A value that is cut short would read as another."""
        width = self.fontMetrics().horizontalAdvance
        room = self.width() - width(self._about_leads.text())
        for widget, lead in zip(self.leads, self._found, strict=False):
            room -= width(lead.label) + _LEAD_PADDING
            widget.setVisible(room >= 0 or widget is self.leads[0] or widget.isChecked())
        for widget, lead in zip(self.leads, self._found, strict=False):
            figures = f" · {lead.in_group}, usually {lead.usual_share:.0%}"
            room -= width(figures)
            widget.setText(plain(lead.label + figures * (room >= 0)))

    def _narrow(self, number: int) -> None:
        checked = self.leads[number].isChecked()
        self.lead = self._found[number] if checked else None
        for n, widget in enumerate(self.leads):
            widget.setChecked(checked and n == number)
        self.lead_changed.emit()
