"""What the user must know of the project file: that it was altered, or that the findings on screen are not in it."""

from functools import partial

from PySide6.QtWidgets import QFrame, QWidget

from ocalign_gui.review.controller import AuditController
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.widgets import button, label


class _Notice(QFrame):
    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        theme.styled(self, "notice")
        self.setStyleSheet("QFrame { border-radius: 0; }")
        self.words = label()
        hbox((self.words, 1), *buttons, on=self, margins=(12, 5, 6, 5))
        self.hide()

    def say(self, words: str) -> None:
        self.words.setText(words)
        self.setVisible(bool(words))


class AlteredNotice(_Notice):
    def __init__(self, audit: AuditController) -> None:
        super().__init__()
        self._analyst = audit.analyst
        theme.styled(self.words, "error")
        audit.analyst.review_changed.connect(self._follow)

    def _follow(self) -> None:
        notes = " ".join(entry.note for entry in self._analyst.review.alterations)
        advice = "Earlier sign-offs no longer stand. Compare it with a backup or a filed working paper."
        self.say(notes and f"This project was changed outside OCAlign. {notes} {advice}")


class NewFindingsNotice(_Notice):
    """Stands between new findings and a review: the project keeps its own until the user saves or judges."""

    def __init__(self, audit: AuditController) -> None:
        which = button("Show which…", partial(audit.show_dialog, "carry-over"))
        use = button("Use the new findings", audit.save, "Save them in the project. Giving a verdict does so too")
        back = button("Back to the saved ones", audit.show_saved, "With their log, policy and settings", flat=True)
        super().__init__(which, use, back)
        self.which, self.use, self.back, self._audit = which, use, back, audit
        audit.changed.connect(self._follow)

    def _follow(self) -> None:
        change = self._audit.carry_over if self._audit.analyst.review.history else None
        self.say(f"These are not the findings that were reviewed. {change}" if change else "")
