"""The controls above the list: search, status, grouping, and a panel of further filters."""

from collections.abc import Iterable
from datetime import date
from typing import cast

from PySide6.QtCore import QDate, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from ocalign_core.executions.catalog import Catalog
from ocalign_core.executions.listing import STANDINGS
from ocalign_core.executions.query import Query
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.widgets import Options, day_field, narrow


class Filters(QWidget):
    changed = Signal()  # the query

    def __init__(self) -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText="Find any document by id", clearButtonEnabled=True)
        self.search.setAccessibleName("Find document")
        self.status = _choice("Status", [(None, "Any status"), *((own, own.capitalize()) for own in STANDINGS)])
        self.grouped = QCheckBox("Group by variant")
        self.grouped.setToolTip("Put together executions with the same steps on the same kinds of documents")
        self.more = QPushButton("Filters")
        self.more.setCheckable(True)
        self.activity, self.object_type = _choice("Activity"), _choice("Document type")
        self.deviating_there = QCheckBox("Only where a finding names it")
        self.min_cost, self.max_cost = _bound("Lowest cost"), _bound("Highest cost")
        self.since, self.until = day_field("First day"), day_field("Last day")
        self._lay_out()
        self._offer_days(None, Query())
        for signal in (
            self.search.textChanged,
            *(box.currentIndexChanged for box in (self.status, self.activity, self.object_type)),
            self.deviating_there.toggled,
            *(box.valueChanged for box in (self.min_cost, self.max_cost)),
            *(box.dateChanged for box in (self.since, self.until)),
        ):
            signal.connect(self._on_changed)

    def _lay_out(self) -> None:
        panel = QWidget()
        form = QFormLayout(panel)
        form.setContentsMargins(0, 2, 0, 2)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        top = hbox((self.search, 1), self.more), hbox((self.status, 1), self.grouped)
        vbox(*top, panel, on=self, margins=(10, 10, 10, 4))
        form.addRow("Activity", self.activity)
        form.addRow("", self.deviating_there)
        form.addRow("Document type", self.object_type)
        form.addRow("Cost", hbox((self.min_cost, 1), QLabel("to"), (self.max_cost, 1)))
        form.addRow("Active from", hbox((self.since, 1), QLabel("to"), (self.until, 1)))
        panel.hide()
        self.more.toggled.connect(panel.setVisible)

    def offer(self, catalog: Catalog, net_activities: tuple[str, ...]) -> None:
        """Fill the choices. Whatever was chosen stays, if it still occurs."""
        before, was_blocked = self.query(), self.blockSignals(True)
        activities = sorted({*catalog.activities, *net_activities}, key=str.casefold)
        for box, anything, values, chosen in (
            (self.activity, "Any activity", activities, before.activity),
            (self.object_type, "Any type", catalog.object_types, before.object_type),
        ):
            box.set_choices([(None, anything), *zip(values, values, strict=True)])
            box.setCurrentIndex(max(0, box.findData(chosen)))
        self._offer_days(catalog.period, before)
        self.blockSignals(was_blocked)

    def _offer_days(self, period: tuple[date, date] | None, chosen: Query) -> None:
        first, last = period or (date.today(), date.today())
        for field, day in ((self.since, chosen.since or first), (self.until, chosen.until or last)):
            field.setDateRange(_qt_date(first), _qt_date(last))
            field.setDate(_qt_date(day))

    def query(self, among: frozenset[str] | None = None) -> Query:
        since, until = self.since.date(), self.until.date()
        return Query(
            text=self.search.text().strip(),
            standing=self.status.currentData(),
            min_cost=self.min_cost.value() if self.min_cost.value() >= 0 else None,
            max_cost=self.max_cost.value() if self.max_cost.value() >= 0 else None,
            activity=self.activity.currentData(),
            deviating_there=self.deviating_there.isChecked(),
            object_type=self.object_type.currentData(),
            since=cast(date, since.toPython()) if since > self.since.minimumDate() else None,
            until=cast(date, until.toPython()) if until < self.until.maximumDate() else None,
            among=among,
        )

    def clear(self) -> None:
        self.blockSignals(True)
        self.search.clear()
        for box in (self.status, self.activity, self.object_type):
            box.setCurrentIndex(0)
        self.deviating_there.setChecked(False)
        self.min_cost.setValue(-1)
        self.max_cost.setValue(-1)
        self.since.setDate(self.since.minimumDate())
        self.until.setDate(self.until.maximumDate())
        self.blockSignals(False)
        self.changed.emit()

    def _on_changed(self) -> None:
        q = self.query()
        folded = (q.activity or q.deviating_there, q.object_type, q.since or q.until)
        active = sum(map(bool, folded)) + ((q.min_cost, q.max_cost) != (None, None))
        self.more.setText(f"Filters ({active})" if active else "Filters")
        self.changed.emit()


def _choice(name: str, choices: Iterable[tuple[object, str]] = ()) -> Options:
    return narrow(Options(name, choices), 8)


def _bound(name: str) -> QSpinBox:
    box = QSpinBox(minimum=-1, maximum=999_999_999, value=-1)
    box.setSpecialValueText("any")
    box.setAccessibleName(name)
    box.setMinimumWidth(60)
    return box


def _qt_date(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)
