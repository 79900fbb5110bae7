"""The form of the discovery dialog."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QRadioButton, QSpinBox, QWidget

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.preview import Survey
from ocalign_core.support.wording import counted, listed
from ocalign_gui.dialogs.discovery.checklist import Checklist
from ocalign_gui.toolkit.boxes import REST, hbox, vbox
from ocalign_gui.toolkit.widgets import label


class DiscoveryChoices(QWidget):
    """Object types, activities, variants and the threshold for variable arcs. Empty until `offer` is called."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.survey: Survey | None = None
        self.types, self.activities = Checklist("Document types", "document"), Checklist("Activities", "event")
        self.left_out = label("", "muted")
        self.ignore_others = QCheckBox("&Ignore unticked activities when aligning")
        self.ignore_others.setChecked(True)
        self.ignore_others.setEnabled(False)
        self.ignore_others.setToolTip("Otherwise each of their events counts as a deviation.")
        self.everything = QRadioButton("All &executions")
        self.everything.setChecked(True)
        self.by_number = QRadioButton("The most frequent variants, by &number")
        self.by_coverage = QRadioButton("The most frequent variants, by c&overage")
        self.by_number.setToolTip("A variant is a group of executions that ran in exactly the same way.")
        self.by_coverage.setToolTip("As many variants as it takes to hold this share of the executions.")
        self.variants = _number("Number of variants", 10, 1_000_000)
        self.coverage = _number("Share of executions to cover", 80, 100, " %")
        self.threshold = _number("Share of events with exactly one document", 100, 100, " %")
        single = label("An activity takes exactly one document of a type if at least this share of its events do:")
        single.setToolTip("Otherwise it takes any number of them: its arcs are variable.")
        for button, number in ((self.by_number, self.variants), (self.by_coverage, self.coverage)):
            number.valueChanged.connect(lambda _, button=button: button.setChecked(True))
        for signal in (self.types.changed, self.activities.changed, self.by_number.toggled, self.by_coverage.toggled):
            signal.connect(self._on_choice)
        for number in (self.variants, self.coverage, self.threshold):
            number.valueChanged.connect(self._on_choice)
        self._lay_out(single)

    def options(self) -> DiscoveryOptions:
        return DiscoveryOptions(
            object_types=self.types.ticked if self.types.unticked else None,
            activities=self.activities.ticked if self.activities.unticked else None,
            variants=self.variants.value() if self.by_number.isChecked() else None,
            coverage=self.coverage.value() / 100 if self.by_coverage.isChecked() else None,
            threshold=self.threshold.value() / 100,
        )

    def offer(self, survey: Survey) -> None:
        """List what the log has, and begin with what gives a readable net."""
        self.survey, start = survey, survey.proposal
        self.types.offer(survey.objects)
        self.activities.offer(survey.events)
        if start.variants is not None:
            self.variants.setValue(start.variants)
            self.by_number.setChecked(True)
        self.activities.set_unticked(survey.events.keys() - (start.activities or survey.events))
        self.types.set_unticked(survey.objects.keys() - (start.object_types or survey.objects))

    def _on_choice(self) -> None:
        if self.survey is None:
            return
        chosen = set(self.types.ticked)
        self.activities.set_faint([name for name, kinds in self.survey.types_at.items() if chosen.isdisjoint(kinds)])
        unticked = self.activities.unticked
        events = sum(self.survey.events[activity] for activity in unticked)
        others = f"the {len(unticked):,} unticked ({counted(events, 'event')})"
        self.ignore_others.setText(f"&Ignore {others if unticked else 'unticked activities'} when aligning")
        self.ignore_others.setEnabled(bool(unticked))
        names = [f"“{each.object_type}”" for each in self.survey.best_left_out if each.object_type not in chosen]
        self.left_out.setText(f"Left out: {listed(names)} would join unrelated executions." if names else "")
        self.changed.emit()

    def _lay_out(self, single: QWidget) -> None:
        self.everything.setMinimumHeight(self.variants.sizeHint().height())
        part = hbox((self.by_number, 1), self.variants), hbox((self.by_coverage, 1), self.coverage)
        learning = vbox(label("Learn from", "heading"), self.everything, *part, spacing=4)
        numbers = vbox(label("Documents per event", "heading"), hbox((single, 1), self.threshold), REST)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(24)
        sides = (self.types, self.left_out, learning), (self.activities, self.ignore_others, numbers)
        for side, (names, remark, more) in enumerate(sides):
            grid.addWidget(names, 0, side)
            grid.addWidget(remark, 1, side, Qt.AlignmentFlag.AlignTop)
            grid.addLayout(more, 2, side)
            grid.setColumnStretch(side, 1)
        grid.setRowStretch(0, 1)


def _number(name: str, value: int, maximum: int, suffix: str = "") -> QSpinBox:
    box = QSpinBox(minimum=1, maximum=maximum, suffix=suffix)
    box.setValue(value)
    box.setAccessibleName(name)
    box.setFixedWidth(92)
    return box
