"""Every option of a run, in an auditor's words."""

from datetime import UTC, datetime, timedelta

from PySide6.QtCore import QDate
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QTabWidget,
    QWidget,
)

from ocalign_core.alignment.settings import Settings
from ocalign_core.formats.costs import read_costs
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_gui.dialogs.settings.activities import CostTable, IgnoreTree, NameTable
from ocalign_gui.state.preferences import DEFAULT_SETTINGS
from ocalign_gui.toolkit.boxes import PUSH, REST, boxed, hbox, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.prompts import ask_open_path, attempt
from ocalign_gui.toolkit.widgets import Options, button, day_field, label, one_line

_USUAL_MARGIN = timedelta(days=30)


class SettingsDialog(Dialog):
    """Read `settings()` once it is accepted. Without a log or a net, it offers only what a new audit starts with."""

    def __init__(self, settings: Settings, log: EventLog | None, net: Net | None, parent: QWidget) -> None:
        super().__init__(parent, "Settings", "Apply and align" if log and net else "Apply", (720, 520))
        self._log, self._net = log, net
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Kinds of settings")
        self.defaults = button("Restore defaults", lambda: self._show(DEFAULT_SETTINGS))
        self.lay_out(self.tabs, hbox(self.defaults, (self.buttons, 1)), margins=None)
        self._show(settings)

    def settings(self) -> Settings:
        return Settings(
            engine=self.engine.currentData(),
            time_limit=self.time_limit.value(),
            missing_objects="if-needed" if self.missing_objects.isChecked() else "never",
            open_since=self.open_since.moment(),
            started_before=self.started_before.moment(),
            log_costs=self.costs.costs(1),
            model_costs=self.costs.costs(2),
            ignore=self.left_out.ignore(),
            rename=self.names.rename(),
            equal_times="any-order" if self.any_order.isChecked() else "file-order",
        )

    def _show(self, settings: Settings) -> None:
        shown = self.tabs.currentIndex()
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        self._add_extract(settings)
        self._add_activities(settings)
        self._add_computing(settings)
        self.tabs.setCurrentIndex(shown)
        if not (self._log or self._net):
            for option in self._of_one_audit:
                option.hide()
            for table in (self.costs, self.left_out, self.names):
                self.tabs.setTabVisible(self.tabs.indexOf(table.parentWidget() or table), False)

    def _add_extract(self, settings: Settings) -> None:
        events = self._log.events if self._log else ()
        first, last = (events[0].time, events[-1].time) if events else (datetime.now(UTC),) * 2
        margin = min(_USUAL_MARGIN, (last - first) / 4)
        self.open_since = _CutOff(
            "Documents may still be open if last active on or after", settings.open_since, last - margin
        )
        self.started_before = _CutOff(
            "Documents may have begun earlier if first seen before", settings.started_before, first + margin
        )
        self.missing_objects = QCheckBox("Report a missing document where the rules cannot be met without one")
        self.missing_objects.setChecked(settings.missing_objects == "if-needed")
        self.any_order = QCheckBox("Events with equal times may have happened in any order")
        self.any_order.setChecked(settings.equal_times == "any-order" or settings.engine == "paper")
        period = f" This log runs from {first.date()} to {last.date()}." if events else ""
        self._of_one_audit = (
            _explained(
                self.any_order,
                "A date without a time spans its day. Documents that pass only by a choice of order are listed on the "
                "Overview. Otherwise, and with the paper's method, the order of the file's rows counts.",
            ),
            _explained(self.open_since, "Their remaining steps are not reported as missing. They count as still open."),
            _explained(self.started_before, "Their first steps may lie before the extract, and are not missed."),
        )
        self._add_tab(
            "Extract",
            f"An extract cuts through running business, which should not count as a deviation.{period}",
            *self._of_one_audit,
            _explained(
                self.missing_objects,
                "Such as the order behind an invoice that has none. Each costs 1. "
                "Otherwise such an execution is left without an alignment.",
            ),
        )

    def _add_activities(self, settings: Settings) -> None:
        logged = {event.activity for event in self._log.events} if self._log else set()
        drawn, types = (self._net.activities, self._net.object_types) if self._net else ((), ())
        activities = {*drawn, *(settings.rename.get(name, name) for name in logged)}
        self.costs = CostTable(activities)
        self.costs.set_costs(settings.log_costs, settings.model_costs)
        self.load_costs = button("Load costs from a file…", self._load_costs)
        self.left_out = IgnoreTree(activities, types, settings.ignore)
        self.names = NameTable(logged, drawn, settings.rename)
        self._add_tab(
            "Costs",
            "What a deviation weighs, per document. Click a number to raise it for a key control.",
            self.costs,
            _left(self.load_costs),
        )
        self._add_tab(
            "Left out",
            "Tick an activity to leave it out of the audit, or open it to leave out one document type there.",
            self.left_out,
        )
        self._add_tab("Names", "Where the log and the net call one activity by different names.", self.names)

    def _add_computing(self, settings: Settings) -> None:
        self.engine = Options("Method", [("fast", "Fast (recommended)"), ("paper", "As published in the paper")])
        self.engine.currentIndexChanged.connect(self._follow_engine)
        self.engine.choose(settings.engine)
        self.time_limit = QDoubleSpinBox(decimals=2, minimum=0.01, maximum=1_000_000, suffix=" s", singleStep=10)
        self.time_limit.setAccessibleName("Time limit per execution")
        self.time_limit.setValue(settings.time_limit)
        self._add_tab(
            "Computing",
            "These are kept for your next audit.",
            _explained(
                _left(one_line("Method"), self.engine),
                "Both prove the same lowest cost. The paper's method suits small executions only, "
                "and takes equal times in the file's order.",
            ),
            _explained(
                _left(one_line("Time limit per execution"), self.time_limit),
                "When the time is up, the best alignment so far is shown, and the execution counts as undetermined.",
            ),
        )

    def _follow_engine(self) -> None:
        is_fast = self.engine.currentData() == "fast"
        if not is_fast:
            self._wanted_any_order = self.any_order.isChecked()
        self.any_order.setEnabled(is_fast)
        self.any_order.setChecked(is_fast and self._wanted_any_order)

    def _add_tab(self, title: str, introduction: str, *widgets: QWidget) -> None:
        parts = [(own, 1000 * isinstance(own, CostTable | IgnoreTree | NameTable)) for own in widgets]
        self.tabs.addTab(boxed(vbox(label(introduction), *parts, PUSH, margins=(8, 14, 8, 8), spacing=14)), title)

    def _load_costs(self) -> None:
        if path := ask_open_path(self, "Load costs", "Costs (*.json *.csv);;All files (*)"):
            with attempt(self, "The costs were not loaded."):
                self.costs.set_costs(*read_costs(path))


class _CutOff(QWidget):
    """A day that applies only when ticked. It begins at midnight UTC, as on the command line."""

    def __init__(self, text: str, given: datetime | None, proposed: datetime) -> None:
        super().__init__()
        self._given = given
        day = given or proposed
        self.applies = QCheckBox(text)
        self.applies.setChecked(given is not None)
        self.day = day_field(text)
        self.day.setDate(QDate(day.year, day.month, day.day))
        self.day.setEnabled(given is not None)
        self.applies.toggled.connect(self.day.setEnabled)
        hbox(self.applies, self.day, REST, on=self, margins=0)

    def moment(self) -> datetime | None:
        if not self.applies.isChecked():
            return None
        day = self.day.date()
        chosen = datetime(day.year(), day.month(), day.day(), tzinfo=UTC)
        return self._given if self._given and self._given.date() == chosen.date() else chosen


def _left(*widgets: QWidget) -> QWidget:
    return boxed(hbox(*widgets, REST, margins=0))


def _explained(control: QWidget, explanation: str) -> QWidget:
    return boxed(vbox(control, label(explanation, "muted"), margins=(0, 4, 0, 0), spacing=3))
