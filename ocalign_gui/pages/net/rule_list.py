"""The draft's rules as sentences."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QListWidgetItem, QWidget

from ocalign_gui.pages.net.commands import Commands
from ocalign_gui.pages.net.draft import Draft
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.drawing.icons import dot_icon
from ocalign_gui.toolkit.widgets import button, label, shortcut, tooltip, wrapping_list

_ALL_ELSE = "Let the log's activities happen in any order and number, so that only what breaks a rule deviates."


class RuleList(QWidget):
    """Shown while there are rules. `places` tells whether the drawing is to show their monitors."""

    def __init__(self, draft: Draft, commands: Commands) -> None:
        super().__init__()
        self._draft, self._commands = draft, commands
        self.sentences = wrapping_list("Rules")
        self.places = QCheckBox("Show places")
        self.places.setToolTip(tooltip("Draw the places and silent steps that put the rules into force."))
        self.all_else = button("Allow all else", commands.allow_all_else, _ALL_ELSE, flat=True)
        self.remove = button("Remove", self._remove, "Remove the selected rule (Del)", flat=True)
        shortcut(self.sentences, ["Del", "Backspace"], self._remove)
        top = hbox((label("Rules", "heading"), 1), self.places, self.all_else, self.remove, spacing=10)
        vbox(top, self.sentences, on=self, margins=0, spacing=2)
        draft.changed.connect(self._refresh)
        draft.judged.connect(self._refresh)
        theme.signals.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        rules, row = self._draft.net.rules, self.sentences.currentRow()
        grown = len(rules) > self.sentences.count()
        with QSignalBlocker(self.sentences):
            self.sentences.clear()
            for rule in rules:
                QListWidgetItem(dot_icon(theme.type_color(rule.each)), rule.sentence, self.sentences)
            self.sentences.setCurrentRow(len(rules) - 1 if grown else min(row, len(rules) - 1))
        self.all_else.setEnabled(bool(self._draft.hints.most) and not self._draft.is_open)
        self.setVisible(bool(rules))

    def _remove(self) -> None:
        self._commands.remove_rule(self._draft.net.rules[self.sentences.currentRow()])
