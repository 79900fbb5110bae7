"""The strip above the findings: how they are ranked, and the steps from review to working paper."""

from functools import partial
from typing import get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMenu, QPushButton, QWidget

from ocalign_core.audit.ranking import Measure, Ranking
from ocalign_core.review.entries import ROLES
from ocalign_core.review.worklists import Status
from ocalign_gui.review.controller import AuditController
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import PUSH, hbox
from ocalign_gui.toolkit.widgets import Options, button, narrow, plain, tooltip

_MEASURES: tuple[Measure, ...] = get_args(Measure)


class ReviewBar(QWidget):
    def __init__(self, controller: AuditController) -> None:
        super().__init__()
        self._controller = controller
        self.measure, self.amount = Options("Rank by"), narrow(Options("Amount attribute"), 8)
        self.measure.addItems(["Findings", "Documents", "Amount"])
        self.measure.activated.connect(self._choose_measure)
        self.amount.activated.connect(self._rank)
        self._amount_caption = QLabel("Amount")
        self.reviewer = button("", partial(controller.show_dialog, "reviewer"), flat=True)
        self.sample = button("Sample…", partial(controller.show_dialog, "sample"), "Draw a seeded random sample")
        self.history = button("History…", partial(controller.show_dialog, "history"), "Who decided what, and when")
        self.sign_off = button("Sign off…", partial(controller.show_dialog, "sign-off"))
        self.workbook = QPushButton("Spreadsheet")
        menu = QMenu(self.workbook)
        menu.addAction("Excel workbook…", partial(controller.export, "xlsx"))
        menu.addAction("CSV table…", partial(controller.export, "csv"))
        self.workbook.setMenu(menu)
        self.paper = theme.styled(
            button("Working paper…", partial(controller.export, "pdf"), "Export a PDF"), "primary"
        )
        ranking = QLabel("Rank by"), self.measure, self._amount_caption, self.amount
        steps = self.reviewer, self.sample, self.history, self.sign_off, self.workbook, self.paper
        hbox(*ranking, PUSH, *steps, on=self, margins=0)
        self.setMinimumWidth(1)  # so that it can shrink until `set_compact` makes room
        controller.changed.connect(self._show_reviewer)
        self._show_reviewer()

    def show_status(self, status: Status) -> None:
        analysis, review = status.analysis, status.review
        names, ranking = analysis.amount_attributes, self._controller.analyst.ranking or analysis.ranking
        if names != [self.amount.itemData(n) for n in range(1, self.amount.count())] or not self.amount.count():
            self.amount.set_choices((name, name or "None") for name in (None, *names))
        self.amount.setCurrentIndex(max(0, self.amount.findData(ranking.amount)))
        self.measure.setCurrentIndex(_MEASURES.index(ranking.measure))
        self.amount.setVisible(bool(names))
        self._amount_caption.setVisible(bool(names))
        standing = review.signed_by(analysis.audit)
        self.sign_off.setText(f"✓ Signed off ({len(standing)} of {len(ROLES)})…" if standing else "Sign off…")
        self.sign_off.setVisible(bool(standing) or not analysis.overview.tests_nothing)
        states = (f"{role.capitalize()}: {review.sign_off_status(role, analysis.audit)}" for role in ROLES)
        self.sign_off.setToolTip(tooltip("\n".join(states)))

    def set_compact(self, compact: bool) -> None:
        """Leave these to the menus."""
        self.history.setVisible(not compact)
        self.workbook.setVisible(not compact)

    def _choose_measure(self, index: int) -> None:
        if _MEASURES[index] == "amount" and self.amount.currentIndex() == 0:
            if self.amount.count() == 1:
                self._controller.workspace.announced.emit("This log has no attribute with numbers to rank by.")
            else:
                self.amount.setCurrentIndex(1)
        self._rank()

    def _rank(self) -> None:
        measure, amount = _MEASURES[self.measure.currentIndex()], self.amount.currentData()
        self._controller.analyst.set_ranking(
            Ranking("findings" if measure == "amount" and not amount else measure, amount)
        )

    def _show_reviewer(self) -> None:
        self.reviewer.setVisible(self._controller.reviewer is not None)
        if self._controller.reviewer:
            name, role = self._controller.reviewer
            short = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 110)
            self.reviewer.setText(plain(f"{short} ({role})"))
            self.reviewer.setToolTip(tooltip(f"Verdicts are saved to {self._controller.path}\nClick to hand over."))
