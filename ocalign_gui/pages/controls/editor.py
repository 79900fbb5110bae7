"""The dialog in which a control is written by completing a sentence, while its result shows beside it."""

from contextlib import suppress
from functools import partial
from itertools import count, pairwise
from typing import cast

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QWidget

from ocalign_core.controls.checking import Checker
from ocalign_core.controls.clues import currency_attribute
from ocalign_core.controls.control import Control, Controls, Deadline, Duties
from ocalign_core.controls.names import fault
from ocalign_core.controls.outcome import ControlResult
from ocalign_core.controls.values import looks_like_money
from ocalign_gui.pages.controls.conditions import Condition, Conditions
from ocalign_gui.pages.controls.fields import Field, OneOf, SomeOf, Text, Ticks, Unfinished
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.pages.controls.result import ResultView
from ocalign_gui.pages.controls.sentences import SENTENCES, Gap, Values, control_of, values_of
from ocalign_gui.pages.controls.shared import SharedFields
from ocalign_gui.toolkit.boxes import REST, boxed, hbox, scrolling
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.tasks import Latest, timer
from ocalign_gui.toolkit.widgets import Card, label, named, one_line

_PAUSE_MS = 200


class ControlEditor(Dialog):
    """`controls` is the whole list with this control in it, or None while the control is unfinished.

    It begins as `start`, and takes that one's place if the list has its id.
    """

    def __init__(
        self, parent: QWidget, checker: Checker, offers: Offers, controls: Controls, start: Control | None = None
    ) -> None:
        replaced = next((own.id for own in controls.controls if start and own.id == start.id), None)
        super().__init__(parent, *(("Edit the control", "Save") if replaced else ("New control", "Add")), (1240, 640))
        self._checker, self._offers, self._before, self._replaced = checker, offers, controls, replaced
        self.controls: Controls | None = None
        self.control: Control | None = None
        self.gaps: dict[str, Field] = {}
        self._kept: Values = {}
        self._work = Latest(self)
        self._pause = timer(self, _PAUSE_MS, self._test)
        self.kind = named(OneOf("what to test", lambda kind: SENTENCES[kind].name), "What to test")
        self.each = named(OneOf("a type of document"), "Type of document")
        self.where, self.shared = Conditions(offers), SharedFields(controls, offers, self)
        self.about: dict[str, Text | OneOf] = {
            "id": Text(),
            "title": Text("Optional, such as: Nobody approves their own order"),
            "risk": Text("Optional: what can go wrong without it"),
            "amount": OneOf("an attribute", nothing="not stated"),
            "currency": OneOf("an attribute", nothing="not stated"),
        }
        self.preview = ResultView(lines=3)
        self._arrange()
        self._begin(start)
        self.kind.changed.connect(self._show_sentence)
        self.each.changed.connect(self._on_type)
        for part in (self.where, self.shared, *self.about.values()):
            part.changed.connect(self._on_changed)

    def _arrange(self) -> None:
        self._form = form = QFormLayout(labelAlignment=Qt.AlignmentFlag.AlignRight)
        form.addRow("&Test", self.kind)
        form.addRow(label("The rule", "heading"))
        form.addRow("&For each", self.each)
        form.addRow("whose", self.where)
        self._first_gap = form.rowCount()
        self.shared.add_to(form)
        form.addRow(label("In the working paper", "heading"))
        captions = "&Id", "Tit&le", "&Risk", "&Amount at stake", "C&urrency"
        for caption, field in zip(captions, self.about.values(), strict=True):
            form.addRow(caption, named(field, caption.replace("&", "")))
        scroll = scrolling(boxed(form))
        scroll.setMinimumWidth(420)
        card = Card(label("Result on this log", "heading"), self.preview)
        self.lay_out(hbox((scroll, 9), (card, 10)), self.buttons, margins=None)

    def _begin(self, start: Control | None) -> None:
        self._kept = values_of(start) if start else {"id": unused_id(self._before)}
        self._kept.setdefault("user", self.shared.user)
        self.kind.offer(SENTENCES)
        self.kind.set_value(start.kind if start else "needs")
        self.each.offer(self._offers.types())
        self.each.set_value(start and start.each)
        cast(OneOf, self.about["currency"]).offer(self._offers.texts())
        self._offer_for_type(start.where if start else {})
        for key in self.about if start else ["id"]:
            self.about[key].set_value(self._kept[key])
        self._show_sentence()

    def _offer_for_type(self, where: Values) -> None:
        each, amount = self.each.chosen or "", cast(OneOf, self.about["amount"])
        self.where.begin(each, where)
        amount.offer(numbers := self._offers.numbers(each))
        amount.set_value(amount.chosen or next(filter(looks_like_money, numbers), ""))
        self.about["currency"].set_value(currency_attribute(amount.chosen, self._offers.attributes(each)))

    def _on_type(self) -> None:
        self._offer_for_type({})
        self._on_changed()

    @property
    def _sentence(self) -> tuple[Gap, ...]:
        return SENTENCES[self.kind.chosen].gaps

    def _show_sentence(self) -> None:
        """The steps and values that were chosen carry over to another kind."""
        self._kept |= {key: value for key, value in self._filled().items() if value is not None}
        if self.gaps:
            self._kept.pop("max", None)  # a number of times is no limit on an amount
        for _ in self.gaps:
            self._form.removeRow(self._first_gap)
        self.gaps = {gap.key: gap.field() for gap in self._sentence}
        for row, gap in enumerate(self._sentence, self._first_gap):
            field = self.gaps[gap.key]
            widget = named(cast(QWidget, field), gap.before or gap.key)
            line = hbox((widget, 1), *[one_line(gap.after)] * bool(gap.after), REST)
            self._form.insertRow(row, gap.before, line)
            self._offer(gap, self._filled())
            field.set_value(self._kept.get(gap.key))
            field.changed.connect(self._on_changed)
        for shared in (self.shared.system_users, self.shared.unknown_values):
            self._form.setRowVisible(shared, self.kind.chosen == "duties")
        self._form.setRowVisible(self.shared.as_of, self.kind.chosen == "deadline")
        self._offered_for = self.each.chosen
        self._on_changed()

    def _filled(self) -> Values:
        """None stands for a gap that is unfinished."""
        values: Values = {"each": self.each.chosen or ""} | dict.fromkeys(self.gaps)
        for key, field in self.gaps.items():
            with suppress(Unfinished):
                values[key] = field.value()
        return values

    def _offer(self, gap: Gap, values: Values) -> None:
        if gap.offer:
            cast(OneOf | SomeOf, self.gaps[gap.key]).offer(gap.offer(self._offers, values))

    def _on_changed(self) -> None:
        other_type, self._offered_for = self.each.chosen != self._offered_for, self.each.chosen
        for row, gap in enumerate(self._sentence, self._first_gap):
            if other_type or (gap.key == "loosely" and self.sender() is cast(QWidget, self.gaps["same"])):
                self._offer(gap, self._filled())
            self._form.setRowVisible(row, bool(gap.shown(self._filled())))
        try:
            self.control = self._written()
            self.controls = self._list_with(self.control)
        except Unfinished as lack:
            self.control = self.controls = None
            self.preview.show_result(None, str(lack))
        self._order_tabs()
        self.confirm.setEnabled(self.controls is not None)
        self.preview.setEnabled(False)
        self._pause.start()

    def _order_tabs(self) -> None:
        """Qt would put each new line last."""
        lines = cast(list[QWidget], [self.kind, self.each, *self.where.lines, *self.gaps.values()])
        stops = [stop for line in lines for stop in _stops(line)]
        for before, after in pairwise(stops):
            QWidget.setTabOrder(before, after)

    def _written(self) -> Control:
        values = {"each": self.each.value(), "where": self.where.value()}
        values |= {gap.key: self.gaps[gap.key].value() for gap in self._sentence if gap.shown(self._filled())}
        control = control_of(self.kind.value(), values | {key: field.value() for key, field in self.about.items()})
        if control.id != self._replaced and control.id in {own.id for own in self._before.controls}:
            raise Unfinished(f"Another control has the id {control.id}.")
        if cause := fault(control, self._offers.vocabulary, self._before.optional_steps):
            raise Unfinished(f"The control cannot be tested: {cause}")
        return control

    def _list_with(self, control: Control) -> Controls:
        listed = [control if own.id == self._replaced else own for own in self._before.controls]
        controls = replace(self._before, controls=(*listed, *[control] * (not self._replaced)))
        if isinstance(control, Duties):
            return self.shared.with_users(controls)
        return self.shared.with_day(controls) if isinstance(control, Deadline) else controls

    def _test(self) -> None:
        """One test runs at a time. When it ends on an outdated draft, the present one is next."""
        if self.controls is None or self.control is None:
            self.preview.setEnabled(True)
        elif not self._work.busy:
            work = partial(self._checker.results, replace(self.controls, controls=(self.control,)))
            self._work.run(work, partial(self._on_tested, self.controls))

    def _on_tested(self, tested: Controls, results: list[ControlResult]) -> None:
        if tested is self.controls:
            self.preview.show_result(results[0])
            self.preview.setEnabled(True)
        else:
            self._test()


def _stops(line: QWidget) -> list[QWidget]:
    if isinstance(line, Condition):
        return [line.attribute, line.values]
    return list(line.boxes.values()) if isinstance(line, Ticks) else [line]


def unused_id(controls: Controls) -> str:
    taken = {control.id for control in controls.controls}
    return next(name for number in count(len(taken) + 1) if (name := f"C{number}") not in taken)
