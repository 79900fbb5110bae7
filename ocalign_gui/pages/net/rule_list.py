"""The draft's rules as sentences."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ocalign_gui.pages.net.commands import Commands
from ocalign_gui.pages.net.draft import Draft
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.icons import dot_icon
from ocalign_gui.toolkit.widgets import button, label, named, tooltip

_ALL_ELSE = "Let the log's activities happen in any order and number, so that only what breaks a rule deviates."


class RuleList(QWidget):
    """Shown while there are rules. `places` tells whether the drawing is to show their monitors."""

    def __init__(self, draft: Draft, commands: Commands) -> None:
        super().__init__()
        self._draft, self._commands = draft, commands
        self.sentences = named(QListWidget(), "Rules")
        self.sentences.setWordWrap(True)
        self.sentences.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.sentences.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.places = QCheckBox("Show places")
        self.places.setToolTip(tooltip("Draw the places and silent steps that put the rules into force."))
        self.all_else = button("Allow all else", commands.allow_all_else, _ALL_ELSE, flat=True)
        self.remove = button("Remove", self._remove, "Remove the selected rule (Del)", flat=True)
        delete = QAction(self.sentences, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        delete.triggered.connect(self._remove)
        self.sentences.addAction(delete)

        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(label("Rules", "heading"), 1)
        for widget in (self.places, self.all_else, self.remove):
            top.addWidget(widget)
        top.setSpacing(10)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.sentences)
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
