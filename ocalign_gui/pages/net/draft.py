"""The net that is being edited: its history, its positions, and the verdict on it."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ocalign_core.fit.hints import Hints, Verdict, judge
from ocalign_core.net.editing import EMPTY, nodes_of, with_marked_ends
from ocalign_core.net.monitors import enforced, folded
from ocalign_core.net.open_net import is_open
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule
from ocalign_gui.toolkit.drawing.layouter import Layouter
from ocalign_gui.toolkit.tasks import Latest, timer
from ocalign_gui.views.nets.arranging import arrange, arrange_afresh, is_drawn, with_newcomers_placed
from ocalign_gui.views.nets.figure import Figure, too_large

_PAUSE_MS = 100


class Version:
    """One state of the draft. Its net gets positions afterwards, unless it is `placed` already."""

    def __init__(self, net: Net, by_hand: bool, placed: bool = True) -> None:
        self.net, self.by_hand, self.placed = net, by_hand, placed


class Draft(QObject):
    """`verdict` is None while the net is being checked, and `arranging` holds until it can first be drawn.

    `net` is folded, so that no edit meets a monitor. `policy` is the one to align and to save.
    New elements rearrange the whole net, until somebody has placed elements by hand: then they squeeze in.
    """

    changed = Signal()
    rearranged = Signal()
    judged = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.hints = Hints()
        self.verdict: Verdict | None = Verdict()
        self.version = Version(EMPTY, by_hand=False)
        self._layouter = Layouter(self)
        self._check = Latest(self)
        # The check shares the interpreter with the window, so the edit is painted first.
        self._pause = timer(self, _PAUSE_MS, self._judge)

    @property
    def net(self) -> Net:
        return self.version.net

    @property
    def policy(self) -> Net:
        return enforced(self.net)

    @property
    def is_open(self) -> bool:
        return is_open(self.net, self.hints.most)

    @property
    def arranging(self) -> bool:
        return not too_large(self.net) and not all(node.position for node in nodes_of(self.net))

    def load(self, net: Net, text: str | None = None) -> None:
        """Take another net, as a step that can be undone if `text` names it."""
        net = folded(net)
        version = Version(
            with_marked_ends(net), by_hand=is_drawn(net), placed=not nodes_of(net) or bool(too_large(net))
        )
        if text is None:
            self.history.clear()
            self._enter(version)
        else:
            self.history.push(_Edit(self, version, text))

    def change(self, net: Net, text: str, *, by_hand: bool = False) -> None:
        """Take an edit that leaves the other elements where they are."""
        if net != self.net and not self.arranging:
            version = Version(with_newcomers_placed(Figure(net)), by_hand or self.version.by_hand)
            self.history.push(_Edit(self, version, text))

    def reshape(self, net: Net, text: str) -> None:
        """Take an edit after which an automatic layout is made again."""
        if net != self.net and not self.arranging:
            by_hand = self.version.by_hand
            self.history.push(_Edit(self, Version(with_newcomers_placed(Figure(net)), by_hand, placed=by_hand), text))

    def set_rules(self, rules: tuple[Rule, ...], text: str) -> None:
        """Rules need no room in the drawing, so this need not wait for a layout."""
        if rules != self.net.rules:
            version = Version(replace(self.net, rules=rules), self.version.by_hand, self.version.placed)
            self.history.push(_Edit(self, version, text))

    def tidy(self) -> None:
        self.history.push(_Edit(self, Version(self.net, by_hand=False, placed=False), "Tidy up"))

    def set_hints(self, hints: Hints) -> None:
        self.hints = hints
        self._judge()

    def _enter(self, version: Version) -> None:
        self.version, self.verdict = version, None
        self._layouter.drop()
        if not (placed := version.placed):
            (arrange if version.by_hand else arrange_afresh)(Figure(version.net), self._layouter, self._on_arranged)
        if placed or self._layouter.busy:  # otherwise it has just been announced, with its positions
            self.changed.emit()
        self._pause.start()

    def _on_arranged(self, net: Net) -> None:
        self.version.net, self.version.placed = net, True
        self.changed.emit()
        self.rearranged.emit()

    def _judge(self) -> None:
        """One check at a time: a thread cannot be stopped, and a net with much concurrency takes seconds."""
        if not self._check.busy:
            task = self._check.run(
                partial(judge, self.policy, self.hints), partial(self._on_judged, self.version, self.hints)
            )
            task.finished.connect(partial(self._on_check_finished, self.version, self.hints))

    def _on_judged(self, version: Version, hints: Hints, verdict: Verdict) -> None:
        if version is self.version and hints is self.hints:
            self.verdict = verdict
            self.judged.emit()

    def _on_check_finished(self, version: Version, hints: Hints) -> None:
        if version is not self.version or hints is not self.hints:
            self._judge()


class _Edit(QUndoCommand):
    def __init__(self, draft: Draft, version: Version, text: str) -> None:
        super().__init__(text)
        self._enter, self._before, self._after = draft._enter, draft.version, version

    def redo(self) -> None:
        self._enter(self._after)

    def undo(self) -> None:
        self._enter(self._before)
