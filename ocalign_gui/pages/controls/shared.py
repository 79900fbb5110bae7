"""The fields for what holds for all controls."""

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from ocalign_core.controls.control import Controls, Duties
from ocalign_gui.pages.controls.fields import OptionalDay, Words
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.widgets import label, named


class SharedFields(QObject):
    """Until a control has tested users, the system users and blanks are guesses. After that they are the user's."""

    changed = Signal()

    def __init__(self, controls: Controls, offers: Offers, parent: QObject) -> None:
        super().__init__(parent)
        hint = "For all controls. Their steps are left out. Divide them by semicolons; * stands for any letters."
        self.system_users = named(Words("None. For example: batch_*; SYSTEM"), "System users", hint)
        hint = "For all controls. A document with such a value is not testable. Divide them by semicolons."
        self.unknown_values = named(Words("None. For example: NONE; n/a"), "Values that mean a blank", hint)
        events = offers.vocabulary.log.events
        usual = events[-1 - len(events) // 1000].time.date()
        hint = "For all deadlines. A step that is not due by then is open. Otherwise the log’s last event counts."
        self.as_of = named(OptionalDay("The log was extracted on", usual), "Day of the extract", hint)
        duties = [control for control in controls.controls if isinstance(control, Duties)]
        self.user = duties[-1].user if duties else offers.user
        settled = duties or controls.system_users or controls.unknown_values
        self.system_users.set_value((controls if settled else offers).system_users)
        self.unknown_values.set_value((controls if settled else offers).unknown_values)
        self.as_of.set_value(controls.as_of)
        for field in (self.system_users, self.unknown_values, self.as_of):
            field.changed.connect(self.changed)

    def add_to(self, form: QFormLayout) -> None:
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Programs, not people", self.system_users)
        form.addRow("Values that are blanks", self.unknown_values)
        form.addRow("", self.as_of)

    def with_users(self, controls: Controls) -> Controls:
        return replace(controls, system_users=self.system_users.value(), unknown_values=self.unknown_values.value())

    def with_day(self, controls: Controls) -> Controls:
        return replace(controls, as_of=self.as_of.value())


class SharedDialog(Dialog):
    def __init__(self, parent: QWidget, offers: Offers, controls: Controls) -> None:
        super().__init__(parent, "Users and blanks", "OK")
        self._before, self.fields = controls, SharedFields(controls, offers, self)
        self.setMinimumWidth(560)
        self.fields.add_to(form := QFormLayout())
        why = "These hold for all controls. Divide names by semicolons; * stands for any letters."
        self.lay_out(label(why, "muted"), form, self.buttons)

    @property
    def controls(self) -> Controls:
        return self.fields.with_day(self.fields.with_users(self._before))
