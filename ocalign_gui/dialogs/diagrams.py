"""Choosing the object type that each BPMN diagram describes."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec import Struct
from PySide6.QtWidgets import QComboBox, QWidget

from ocalign_core.fit import profile_of
from ocalign_core.fit.diagram_types import likely_types
from ocalign_core.formats.nets import DEFAULT_TYPE
from ocalign_core.formats.nets.bpmn.diagram import Diagram
from ocalign_core.formats.nets.reader import read_diagrams
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.names import bare
from ocalign_core.support.wording import counted, listed
from ocalign_gui.toolkit.boxes import REST, boxed, hbox, scrolling, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.prompts import ask_open_path, show_error
from ocalign_gui.toolkit.tasks import run
from ocalign_gui.toolkit.widgets import button, label

_UNUSED = "Do not use"


class Offer(Struct, frozen=True):
    """Diagrams, each with its likely type or the reason why it cannot be used, and the types of the log."""

    diagrams: Sequence[Diagram]
    proposed: list[str | None]
    refusals: list[InputError | None]
    types: list[str]

    @property
    def plain_choice(self) -> dict[str, Diagram] | None:
        """Where there is nothing to ask."""
        if len(self.diagrams) == 1 and len(self.types) <= 1:
            return {self.types[0] if self.types else DEFAULT_TYPE: self.diagrams[0]}
        return None


def offer_of(diagrams: Sequence[Diagram], log: EventLog | None) -> Offer:
    """Raises an InputError where no diagram can be used."""
    refusals = [_refusal(diagram) for diagram in diagrams]
    if refusals[0] and all(refusals):
        raise refusals[0]
    if log is None:
        return Offer(diagrams, [None] * len(diagrams), refusals, [])
    profile = profile_of(log)
    steps = [() if refusal else diagram.steps for diagram, refusal in zip(diagrams, refusals, strict=True)]
    return Offer(diagrams, likely_types(steps, profile), refusals, sorted(profile.objects))


def _refusal(diagram: Diagram) -> InputError | None:
    try:
        diagram.moves  # noqa: B018
    except InputError as error:
        return error
    return None


class DiagramDialog(Dialog):
    """Once accepted, `chosen` holds a diagram for each object type. Without a log, the types are typed in."""

    def __init__(self, offer: Offer, log: EventLog | None, parent: QWidget | None = None) -> None:
        super().__init__(parent, "Open BPMN diagrams", "&Open", (720, 460))
        self._log = log
        self.rows: dict[Diagram, QComboBox] = {}
        self._list, self.outlook = vbox(margins=0, spacing=12), label()
        self.add = button("&Add a diagram…", self._ask_for_more)
        self._show(offer)
        self.lay_out(
            label("Which document does each diagram follow?", "title"),
            label("A diagram gives the steps of one type of document, such as an invoice.", "muted"),
            (scrolling(boxed(vbox(self._list, REST, margins=0))), 1),
            self.outlook,
            hbox(self.add, (self.buttons, 1)),
            spacing=10,
        )

    @property
    def chosen(self) -> dict[str, Diagram]:
        return dict(self._pairs())

    def _pairs(self) -> list[tuple[str, Diagram]]:
        kinds = (box.currentText().strip() if box.isEditable() else box.currentData() for box in self.rows.values())
        return [(kind, diagram) for kind, diagram in zip(kinds, self.rows, strict=True) if kind]

    def _show(self, offer: Offer) -> None:
        for diagram, kind, refusal in zip(offer.diagrams, offer.proposed, offer.refusals, strict=True):
            box = _type_box(offer.types, None if kind in self.chosen else kind)
            box.setAccessibleName(f"Document type of {diagram.name}")
            box.setEnabled(refusal is None)
            box.currentTextChanged.connect(self._on_choice)
            steps = f"{counted(len(diagram.steps), 'step')}: {listed(diagram.steps)}"
            detail = f"Cannot be used because of the {refusal.place}: {refusal.cause}." if refusal else steps
            words = label(diagram.name, "heading"), label(f"{Path(diagram.file).name} · {detail}", "muted")
            self._list.addLayout(hbox((vbox(*words, spacing=0), 1), box))
            self.rows[diagram] = box
        self._on_choice()

    def _on_choice(self) -> None:
        pairs = self._pairs()
        twice = [kind for kind, count in Counter(kind for kind, _ in pairs).items() if count > 1]
        self.confirm.setEnabled(bool(pairs) and not twice)
        if twice:
            self.outlook.setText(f"Choose just one diagram for “{twice[0]}”.")
        elif len(pairs) > 1:
            self.outlook.setText(_shared_steps([diagram for _, diagram in pairs]))
        else:
            self.outlook.setText("" if pairs else "Give at least one diagram its document type.")

    def _ask_for_more(self) -> None:
        if file := ask_open_path(self, "Add a diagram", "BPMN diagrams (*.bpmn *.xml);;All files (*)"):
            failed = partial(show_error, self, headline="The diagram was not added.")
            run(self, partial(_offer_in, file, self._log), self._show, failed)


def _offer_in(file: Path, log: EventLog | None) -> Offer:
    return offer_of(read_diagrams([file]), log)


def _type_box(types: list[str], chosen: str | None) -> QComboBox:
    box = QComboBox(editable=not types)
    box.setFixedWidth(220)
    if field := box.lineEdit():
        field.setPlaceholderText("Document type, or empty")
        return box
    box.addItem(_UNUSED, None)
    for kind in types:
        box.addItem(kind, kind)
    box.setCurrentIndex(types.index(chosen) + 1 if chosen else 0)
    return box


def _shared_steps(diagrams: list[Diagram]) -> str:
    drawn = Counter(name for diagram in diagrams for name in set(map(bare, diagram.steps)))
    shared = {bare(step): f"“{step}”" for diagram in diagrams[::-1] for step in diagram.steps if drawn[bare(step)] > 1}
    if not shared:
        return "These diagrams have no step of the same name, so each is tested on its own."
    return f"The diagrams join at {listed(shared.values(), 5)}."
