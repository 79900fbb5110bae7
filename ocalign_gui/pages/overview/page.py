"""The Overview page: did all my data get in, and what went wrong how often?"""

from collections.abc import Callable
from functools import partial
from typing import cast

from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from ocalign_core.alignment.alignment import Standing
from ocalign_core.alignment.reordering import NOT_KNOWN
from ocalign_core.audit.money import money
from ocalign_core.audit.overview import Figure, Reconciliation, reconcile_controls
from ocalign_core.review.worklists import ALL, PICKED, Status
from ocalign_core.support.wording import capital, counted, day
from ocalign_gui.dialogs.importing.account_view import show_account
from ocalign_gui.pages.overview.figures import FigureLine, KeyFigure
from ocalign_gui.review.controller import AuditController
from ocalign_gui.review.history import details_dialog
from ocalign_gui.review.page import AuditPage
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, scrolling, vbox
from ocalign_gui.toolkit.widgets import Card, ElidedLabel, button, label
from ocalign_gui.views.charts import BarChart

_COST = "Cost is the size of the smallest correction. 0 means none is needed."
_LINES, _ROOMY_WIDTH = 6, 1180
_LIKE_CONTROLS: tuple[Standing, ...] = "conforming", "deviating", "still open", "undetermined"  # for their colours


class _LinesCard(Card):
    def __init__(self, title: str) -> None:
        super().__init__(margins=(8, 10, 8, 8), spacing=0)
        self.remark = ElidedLabel(role="muted")
        for words in (label(title, "heading"), self.remark):
            words.setContentsMargins(6, 0, 6, 3)
            self.column.addWidget(words)
        self.lines = [FigureLine() for _ in range(_LINES)]
        for line in self.lines:
            self.column.addWidget(line)
        self.column.addStretch()

    def take(self, number: int) -> list[FigureLine]:
        for n, line in enumerate(self.lines):
            line.setVisible(n < number)
        return self.lines[:number]


class OverviewPage(AuditPage):
    def __init__(self, workspace: Workspace, controller: AuditController) -> None:
        super().__init__(workspace, controller)
        self.period = ElidedLabel(role="muted")
        advice = "What is missing may lie before or after the extract. In Settings, say which documents were under way."
        self.cut_off = button("", self._show_cut_off, advice, flat=True)
        self.order_not_known = button("", self._show_order_not_known, NOT_KNOWN, flat=True)
        self.review = theme.styled(button("Review the findings", controller.show_findings), "primary")
        self.key_figures = [KeyFigure() for _ in range(5)]
        self.rows, self.executions = _LinesCard("Did all the data get in?"), _LinesCard("How did the executions end?")
        self.controls = _LinesCard("How did the controls fare?")
        self.top = _LinesCard("What went wrong most?")
        self.costs = BarChart("Executions by cost", _cost_color, "No execution has a proven cost.")
        self.periods = BarChart("Findings over time", lambda _: QColor(theme.current().accent), "No findings.")
        self.costs.chosen.connect(self._open)
        self.periods.chosen.connect(self._open)
        self._periods_title = label(role="heading")
        self._arrange()

    def _arrange(self) -> None:
        self.cost_remark = label(_COST, "muted")
        costs = Card(label("Executions by cost", "heading"), self.cost_remark, self.costs)
        periods = Card(
            self._periods_title, label("By the date of the deviating or nearest event.", "muted"), self.periods
        )
        self._of_net: list[QWidget] = [*self.key_figures[:3], self.executions, costs]
        self._figures, self._cards = QGridLayout(), QGridLayout()
        for number, figure in enumerate(self.key_figures):
            self._figures.addWidget(figure, 0, number)
        for number, card in enumerate((self.rows, self.executions, self.controls, self.top)):
            self._cards.addWidget(card, 0, number)
        head = hbox((self.period, 1), self.order_not_known, self.cut_off, self.review)
        charts = hbox((costs, 2), (periods, 3))
        page = vbox(head, self._figures, self._cards, (charts, 1), margins=(16, 10, 16, 14), spacing=10)
        vbox(scrolling(boxed(page)), on=self.content, margins=0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_cards()

    def _place_cards(self) -> None:
        """Side by side they are cut short on a narrow screen, so there they take two rows."""
        narrow = self.width() < _ROOMY_WIDTH
        cards = self.rows, self.executions, self.controls, self.top
        for grid, widgets, most in ((self._figures, self.key_figures, 3), (self._cards, cards, 2)):
            shown = [widget for widget in widgets if not widget.isHidden()]
            across = most if narrow and len(shown) > most else len(shown)
            for column in range(len(widgets)):
                grid.setColumnStretch(column, 3 if column < across else 0)
            for number, widget in enumerate(shown):
                row, column = divmod(number, across)
                grid.addWidget(widget, row, column, 1, across - column if widget is self.top else 1)
        if not narrow:
            self._cards.setColumnStretch(across - 1, 4)

    def show_status(self, status: Status, before: Status | None) -> None:
        overview, audit = status.analysis.overview, status.analysis.audit
        first, last = overview.first_day, overview.last_day
        words = (
            f"Events from {day(first)} to {day(last)}"
            if first and last
            else "The log has no dates, only an order"
            if audit.executions or not audit.net
            else "No event has a document of the net's types"
        )
        if not audit.complete:
            words = f"The run was stopped: {len(audit.alignments):,} of {len(audit.executions):,} are aligned. {words}"
        if audit.net and audit.settings.equal_times == "any-order":
            words += "  ·  equal times count in any order"
        self.period.setText(words)
        self.order_not_known.setText(f"Order not known for {counted(overview.order_not_known.count, 'document')}")
        self.order_not_known.setVisible(bool(overview.order_not_known.count))
        self.cut_off.setText(f"{counted(overview.cut_off.count, 'finding')} may be due to the cut-off")
        self.cut_off.setVisible(bool(overview.cut_off.count))
        self.review.setEnabled(bool(audit.findings))
        self._show_key_figures(status)
        self._show_rows(status)
        self._show_reconciliation(self.executions, overview.executions)
        for line, part in zip(self.executions.lines[1:], overview.executions.parts, strict=True):
            line.color = partial(_standing_color, cast(Standing, part.id))
        for widget in self._of_net:
            widget.setVisible(audit.net is not None)
        self._show_controls(reconcile_controls(audit))
        self._show_top(status)
        self._place_cards()
        self.costs.set_bars(overview.costs)
        unknown = sum(part.count for part in overview.unsettled)
        self.cost_remark.setText(f"Left out, for want of a proven cost: {unknown:,}." if unknown else _COST)
        self.periods.set_bars(overview.periods)
        self.periods.setVisible(bool(overview.periods))
        self._periods_title.setVisible(bool(overview.periods))
        self._periods_title.setText(f"Findings per {overview.period}")

    def _show_key_figures(self, status: Status) -> None:
        audit, rates, tally = status.analysis.audit, status.conformance, status.tally
        total = status.analysis.overview.executions.total
        conforming = Figure("conforming", len(rates.conforming), executions=rates.conforming)
        passing = rates.conforming + rates.accepted
        accepted = Figure("conforming, or with accepted findings only", len(passing), executions=passing)
        findings = partial(self.controller.show_findings, ALL) if audit.findings else None
        exceptions = self._show_exceptions if tally["exception"] else None
        progress = f"{counted(tally['open'], 'finding')} still to review" if tally["open"] else "nothing left to review"
        named = len(frozenset[str]().union(*(group.objects for group in audit.groups)))
        figures = (
            ("Executions", f"{total.count:,}", total.meaning, self._action(total)),
            ("Conforming", rates.rate, f"{conforming.count:,} {rates.basis}", self._action(conforming)),
            (
                "With accepted deviations",
                rates.rate_with_accepted,
                f"{len(passing):,} {rates.basis}",
                self._action(accepted),
            ),
            ("Documents with findings", f"{named:,}", status.analysis.extent, findings),
            ("Exceptions", f"{tally['exception']:,}", progress, exceptions),
        )
        if audit.only_describes:
            rated = [(caption, "–", "no policy is stated in the net", None) for caption, *_ in figures[1:3]]
            figures = (figures[0], rated[0], rated[1], figures[3], figures[4])
        for widget, (caption, value, remark, action) in zip(self.key_figures, figures, strict=True):
            widget.remark = remark
            widget.show_figure(caption, value, remark, action)

    def _show_cut_off(self) -> None:
        if self.shown:
            self._open(self.shown.analysis.overview.cut_off)

    def _show_order_not_known(self) -> None:
        if self.shown:
            self._open(self.shown.analysis.overview.order_not_known)

    def _show_exceptions(self) -> None:
        if status := self.shown:
            keys = [key for key in status.analysis.audit.findings if status.review.verdict(key) == "exception"]
            self._open(Figure("exceptions", len(keys), findings=tuple(keys)))

    def _show_reconciliation(
        self, card: _LinesCard, reconciliation: Reconciliation, action: Callable[[], object] | None = None
    ) -> None:
        total, gap = reconciliation.total, reconciliation.difference
        card.remark.setText(f"Not accounted for: {gap:,}." if gap else "✓ The parts add up to the total.")
        theme.styled(card.remark, "error" if gap else "muted")
        figures = (total, *reconciliation.parts)
        for n, (line, figure) in enumerate(zip(card.take(len(figures)), figures, strict=True)):
            line.share = figure.count / (total.count or 1) if n else None
            caption = f"{'=' if n == 1 else '+'}  {figure.label}" if n else figure.label.capitalize()
            line.show_figure(
                caption,
                f"{figure.count:,}",
                figure.meaning,
                (action if action and figure.count else self._action(figure)),
            )

    def _show_rows(self, status: Status) -> None:
        """An extract's events always add up, which says nothing of the rows that gave none."""
        account = status.analysis.audit.log.account
        if account.extract is None:
            self._show_reconciliation(self.rows, status.analysis.overview.rows)
            return
        fates = account.extract.fates
        parts = tuple(Figure(fate, count) for fate, count in fates.items())
        rows = Reconciliation(Figure("rows read", sum(fates.values())), parts)
        self._show_reconciliation(self.rows, rows, partial(show_account, self, account))
        if lost := fates["unmatched"] + fates["faulty"]:
            theme.styled(self.rows.remark, "error").setText(f"{counted(lost, 'row')} could not be used.")

    def _show_controls(self, standings: Reconciliation) -> None:
        self.controls.setVisible(bool(standings.total.count))
        self._show_reconciliation(self.controls, standings, partial(self.workspace.show_page, "controls"))
        for line, standing in zip(self.controls.lines[1:], _LIKE_CONTROLS, strict=False):
            line.color = partial(_standing_color, standing)

    def _show_top(self, status: Status) -> None:
        groups, ranking = status.analysis.groups, status.analysis.ranking
        more = f", the first {_LINES} of {len(groups):,} groups" if len(groups) > _LINES else ""
        doubtful = sum(not finding.proven for ranked in groups for finding in ranked.group.findings)
        ranked_by = f"By {status.analysis.ranked_by}{more}." + f" Not proven: {doubtful:,}." * bool(doubtful)
        self.top.remark.setText(ranked_by if groups else status.analysis.overview.if_no_findings)
        sizes = [ranked.size(ranking.measure) for ranked in groups[:_LINES]]
        for line, ranked, size in zip(self.top.take(len(sizes)), groups, sizes, strict=False):
            line.share = (size or 0) / (sizes[0] or 1)
            value = money(size) or "–" if ranking.measure == "amount" else f"{size:,}"
            group = ranked.group
            line.show_figure(
                group.title, value, f"{group.title}: {ranked.extent}", partial(self.controller.show_findings, group.id)
            )

    def _action(self, figure: Figure) -> Callable[[], None] | None:
        return partial(self._open, figure) if figure.count or figure.details else None

    def _open(self, figure: Figure) -> None:
        title = figure.meaning if figure.label[:1].isdigit() or figure.findings else ""
        title = title or figure.label
        title = capital(title)
        if figure.findings:
            self.controller.analyst.pick(title, figure.findings)
            self.controller.show_findings(PICKED)
        elif figure.executions:
            self.workspace.restrict(figure.executions, title)
        else:
            details_dialog(self, f"{title}: {figure.count:,}", figure.meaning, figure.details).open()


def _standing_color(standing: Standing) -> QColor:
    return theme.current().standing(standing)


def _cost_color(bar: int) -> QColor:
    return _standing_color("deviating" if bar else "conforming")
