"""What the user can do to a draft, each as one step of its history."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtWidgets import QInputDialog

from ocalign_core.net import composing, editing
from ocalign_core.net.editing import Number
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.open_net import open_net, with_room_for
from ocalign_core.net.petri_net import Net, Place, Point, Transition
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import capital, listed
from ocalign_gui.pages.net.draft import Draft
from ocalign_gui.pages.net.editor_canvas import Chosen, EditorCanvas
from ocalign_gui.pages.net.step_dialog import StepDialog

_LONG_ARC = 400


class Commands(QObject):
    """They act on what is chosen in the canvas. `said` tells what else an edit did, or why it was not made."""

    said = Signal(str)
    naming = Signal()  # a new transition wants its name

    def __init__(self, draft: Draft, canvas: EditorCanvas) -> None:
        super().__init__(canvas)
        self._draft, self._canvas = draft, canvas
        self.chosen = Chosen()  # outlives the canvas's items, which are made anew after each edit
        canvas.moved.connect(self._move)
        canvas.connected.connect(self.connect_nodes)
        canvas.extended.connect(self._extend)

    @property
    def node(self) -> Place | Transition | None:
        """The one place or transition that is chosen."""
        found = (node for node in editing.nodes_of(self._draft.net) if (node.id,) == self.chosen.nodes)
        return next(found, None)

    @property
    def steps(self) -> list[Transition]:
        return [transition for transition in self._draft.net.transitions if transition.id in self.chosen.nodes]

    # Rules

    def add_rules(self, rules: Sequence[Rule]) -> None:
        before = self._draft.net
        new = reduce(add_rule, rules, before).rules[len(before.rules) :]
        net = with_room_for((*before.rules, *new), before, self._draft.hints.most)
        if not new:
            self.said.emit("The net has this rule already.")
        elif editing.structure(net) == editing.structure(before):
            self._draft.set_rules(net.rules, "Add rule")
        else:
            self.chosen = Chosen()
            self._draft.load(net, "Add rule")
            if not self._draft.is_open:
                added = listed([f"“{step}”" for step in net.activities if step not in before.activities])
                self.said.emit(f"The net lacked {added}, and now allows that whenever the rules do.")

    def remove_rule(self, rule: Rule) -> None:
        self._draft.set_rules(tuple(own for own in self._draft.net.rules if own != rule), "Remove rule")

    def allow_all_else(self) -> None:
        self.chosen = Chosen()
        self._draft.load(open_net(self._draft.net.rules, self._draft.hints.most), "Allow all else")

    def forbid(self) -> None:
        self.add_rules([rule for rules in self._counts(0, 0).values() for rule in rules])

    def limit(self, text: str, least: int, most: int | None) -> None:
        self._add_for_a_type(text, self._counts(least, most))

    def _counts(self, least: int, most: int | None) -> dict[str, list[Rule]]:
        """For each type, the rules that count the chosen steps."""
        rules: dict[str, list[Rule]] = {}
        for step in self.steps:
            for kind in editing.numbers(self._draft.net, step.id) if step.label else ():
                rules.setdefault(kind, []).append(Rule("count", kind, step.label or "", min=least, max=most))
        return rules

    def _add_for_a_type(self, title: str, rules: dict[str, list[Rule]]) -> None:
        """An invoice is paid once, but a payment run pays many. So where a step has several types, ask for which."""
        if len(rules) > 1:
            self._ask(title, "For each", list(rules), lambda kind: self.add_rules(rules[kind]))
        elif rules:
            self.add_rules(*rules.values())

    def _needs(self, source: str, target: str) -> dict[str, list[Rule]]:
        """For each type that already passes through both steps, the rule that the second needs the first."""
        net, labels = self._draft.net, {t.id: t.label for t in self._draft.net.transitions}
        first, then = labels.get(source), labels.get(target)
        if not first or not then or first == then:
            return {}
        return {
            kind: [Rule("needs", kind, then, first)]
            for kind in net.object_types
            if composing.sides(net, source, kind)[1] and composing.sides(net, target, kind)[0]
        }

    # Adding

    def add_step(self) -> None:
        dialog = StepDialog(self._draft.net, self._draft.hints, self.node.id if self.node else None, self._canvas)

        def add() -> None:
            net, step = dialog.result_net()
            self.chosen = Chosen((step,))
            self._draft.reshape(net, "Add step")
            self._canvas.setFocus()

        dialog.accepted.connect(add)
        dialog.open()

    def add_type(self) -> None:
        net = self._draft.net
        offered = [kind for kind in self._draft.hints.types if kind not in net.object_types]
        self._ask("Add a document type", "Name", offered, self._add_type, editable=True)

    def _add_type(self, name: str) -> None:
        if name.strip():
            known = name in self._draft.hints.types
            self._draft.reshape(editing.add_type(self._draft.net, name if known else name.strip()), "Add document type")

    def add_place(self) -> None:
        net, node = self._draft.net, self.node
        kinds = (node.object_type,) if isinstance(node, Place) else net.object_types
        if kinds:
            self._add(*editing.add_place(net, kinds[0], _point(self._canvas.free_spot())), "Add place")
        else:
            self.add_type()

    def add_transition(self, *, silent: bool = False) -> None:
        label = None if silent else self._unused_activity()
        self._add(*editing.add_transition(self._draft.net, label, _point(self._canvas.free_spot())), "Add transition")
        if not silent:
            self.naming.emit()

    def ask_to_connect(self) -> None:
        """The keyboard's way to draw an arc."""
        if (source := self.node) is None:
            return
        items = sorted(filter(self._canvas.is_editable, self._canvas.nodes.values()), key=lambda item: item.x())
        targets = {f"{item.description} ({item.id})": item.id for item in items if item.id != source.id}
        if targets:
            self._ask("Connect", "Lead to", list(targets), lambda text: self.connect_nodes(source.id, targets[text]))

    def connect_nodes(self, source: str, target: str) -> None:
        if rules := self._needs(source, target):
            self._add_for_a_type("Connect", rules)
        else:
            self.edit("Connect", lambda net: editing.connect(net, source, target))

    def _extend(self, source: str, point: QPointF) -> None:
        net = self._draft.net
        if from_place := source in editing.place_types(net):
            net, node = editing.add_transition(net, self._unused_activity(), _point(point))
        elif kinds := [*editing.numbers(net, source), *net.object_types]:
            net, node = editing.add_place(net, kinds[0], _point(point))
        else:
            self.said.emit("Add a document type first: a place has to hold some document.")
            return
        self._add(editing.connect(net, source, node), node, "Add and connect")
        if from_place:
            self.naming.emit()

    def _add(self, net: Net, node: str, text: str) -> None:
        self.chosen = Chosen((node,))
        self._draft.change(net, text, by_hand=True)

    def _unused_activity(self) -> str:
        drawn = self._draft.net.activities
        return next((name for name in self._draft.hints.activities if name not in drawn), "New step")

    # Changing

    def edit(self, text: str, change: Callable[[Net], Net]) -> None:
        try:
            self._draft.change(change(self._draft.net), text)
        except InputError as error:
            self.said.emit(f"{capital(error.cause)}.")

    def _move(self, positions: dict[str, Point]) -> None:
        self._draft.change(editing.move(self._draft.net, positions), "Move", by_hand=True)

    def rename(self, transition: str, label: str | None) -> None:
        self._draft.reshape(editing.relabel(self._draft.net, transition, label), "Rename")

    def set_number(self, transition: str, kind: str, number: Number) -> None:
        net = self._draft.net
        if number == 0:
            self._draft.reshape(composing.leave_out(net, transition, kind), "Leave a type out")
        elif kind in editing.numbers(net, transition):
            self._draft.change(editing.set_number(net, transition, kind, number), "Change the number of documents")
        else:
            self._draft.reshape(composing.involve(net, transition, kind, number), "Involve a type")
            self.said.emit(f"This is now the last step of each {kind}.")

    def delete(self) -> None:
        self.edit("Delete", lambda net: editing.remove(net, self.chosen.nodes, self.chosen.arcs))

    def rework(self, text: str, change: Callable[[Net, str], Net]) -> None:
        """Apply one of the step-level edits to each chosen transition. Rules stay as they are."""
        before, labels = self._draft.net, {step.label for step in self.steps}
        net = reduce(change, [step.id for step in self.steps], before)
        if _spoils_layout(before, net):
            self._canvas.open_near_here({node.id for node in editing.nodes_of(net)})
            self._draft.reshape(net, text)
        else:
            self._draft.change(net, text)
        if holding := [rule.sentence for rule in net.rules if rule.kind == "count" and rule.step in labels]:
            self.said.emit(f"Rules hold until you remove them. {' '.join(holding)}")
        elif net == before:
            self.said.emit("The net allows this already.")

    def _ask(
        self, title: str, prompt: str, choices: list[str], done: Callable[[str], None], *, editable: bool = False
    ) -> None:
        dialog = QInputDialog(self._canvas)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(title)
        dialog.setLabelText(prompt)
        dialog.setComboBoxEditable(editable)
        dialog.setComboBoxItems(choices)
        dialog.textValueSelected.connect(done)
        dialog.open()


def _spoils_layout(before: Net, after: Net) -> bool:
    """Whether an edit has added elements, or joined two that lie far apart. Else the user keeps their bearings."""
    where, old = {node.id: node.position for node in editing.nodes_of(after)}, set(before.arcs)
    ends = [(where[arc.source], where[arc.target]) for arc in after.arcs if arc not in old]
    return any(a is None or b is None or math.dist(a, b) > _LONG_ARC for a, b in ends)


def _point(point: QPointF) -> Point:
    return round(point.x()), round(point.y())
