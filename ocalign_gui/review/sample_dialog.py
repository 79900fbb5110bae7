"""The form that plans and draws a sample."""

import secrets
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QSpinBox, QWidget

from ocalign_core.audit.money import Money, money
from ocalign_core.review.entries import Plan
from ocalign_core.review.sampling import Frame, draw_sample, frames, priced
from ocalign_core.review.statistics import LARGEST_SAMPLE, sample_size
from ocalign_core.review.worklists import Status, sample_id
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import capital, counted
from ocalign_gui.review.forms import Form
from ocalign_gui.state.writer import ProjectWriter
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import label, narrow, tooltip


class SampleDialog(Form):
    def __init__(self, writer: ProjectWriter, window: QWidget, status: Status, show: Callable[[str], None]) -> None:
        """`show` is given the id of the sample's worklist."""
        why = (
            "Your verdicts on the sample are projected to an upper limit for the exceptions in its population. The "
            "draw is recorded, and can be repeated. A sample of findings says nothing about the other transactions."
        )
        super().__init__(writer, window, "Draw a random sample", why, "Draw")
        self._frames, self._analysis, self._show = frames(status.analysis.audit), status.analysis, show
        self.population, self.method, self.size_field, self.seed = QComboBox(), QComboBox(), QSpinBox(), QSpinBox()
        narrow(self.population)
        self.population.addItems([f"{capital(f.name)} ({len(f.members):,})" for f in self._frames])
        self.method.addItem("By attribute: every member has the same chance")
        for currency in Money.sum_of(self._analysis.amounts.values()).by_currency or [""]:
            unit = f"monetary unit in {currency}" if currency else "monetary unit"
            self.method.addItem(f"By {unit}: the chance grows with the amount", currency)
        self.risk = _rate(5, 0.1, "The chance of concluding that the rate is tolerable when it is not")
        self.tolerable = _rate(5, 0.1, "The highest share of exceptions that you would still accept")
        self.expected = _rate(0, 0, "The share of exceptions that you expect to find")
        self.advice = label(role="muted")
        self.advice.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.seed.setRange(0, 999_999_999)
        self.seed.setValue(secrets.randbelow(1_000_000))
        self.add("&Population", self.population)
        self.add("&Method", self.method)
        self.add("&Risk", self.risk)
        self.add("&Tolerable rate", self.tolerable)
        self.add("E&xpected rate", self.expected)
        self.add("&Size", self.size_field)
        self.form.addRow("", self.advice)
        self.add("S&eed", self.seed)
        for rate in (self.risk, self.tolerable, self.expected):
            rate.valueChanged.connect(self._plan)
        for choice in (self.population, self.method):
            choice.currentIndexChanged.connect(self._plan)
        self._plan()
        self.population.setFocus()

    def _chosen(self) -> tuple[Frame, Plan]:
        frame = self._frames[self.population.currentIndex()]
        plan = Plan(*(round(rate.value() / 100, 6) for rate in (self.risk, self.tolerable, self.expected)))
        return priced(frame, self._analysis, self.method.currentData()) if self.method.currentIndex() else frame, plan

    def _plan(self) -> None:
        self.confirm.setEnabled(False)
        if not self._frames:
            return
        try:
            frame, plan = self._chosen()
            size = sample_size(plan.risk, plan.tolerable, plan.expected, monetary=bool(frame.amounts))
        except InputError as error:
            theme.styled(self.advice, "error").setText(f"{capital(error.cause)}.")
            return
        self.size_field.setRange(1, LARGEST_SAMPLE if frame.amounts else len(frame.members))
        self.size_field.setValue(size)
        theme.styled(self.advice, "muted").setText(self._advice(frame, size))
        self.confirm.setEnabled(True)

    def _advice(self, frame: Frame, size: int) -> str:
        if frame.amounts:
            unpriced = len(self._frames[self.population.currentIndex()].members) - len(frame.members)
            currency = self.method.currentData()
            left_out = f" It leaves out {counted(unpriced, 'finding')} without such an amount above 0." * bool(unpriced)
            return f"The plan needs {size:,} units of the {money(sum(frame.amounts), currency)} in all.{left_out}"
        everything = " That is the whole population, so all are drawn." * (size >= len(frame.members))
        return f"The plan needs {size:,}.{everything}"

    def accept(self) -> None:
        (frame, plan), size, seed = self._chosen(), self.size_field.value(), self.seed.value()
        super().accept()
        show = partial(self._show, sample_id(len(self.writer.analyst.review.samples) + 1))
        self.writer.record(lambda stamp, audit: [draw_sample(stamp, audit, frame, size, seed, plan)], show)


def _rate(usual: float, least: float, hint: str) -> QDoubleSpinBox:
    """It reports a value only once it is typed in full, since a plan for two close rates takes a moment."""
    field = QDoubleSpinBox(decimals=1, suffix=" %", minimum=least, maximum=50)
    field.setKeyboardTracking(False)
    field.setValue(usual)
    field.setToolTip(tooltip(hint))
    return field
