"""Asks before work is lost."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMessageBox

from ocalign_gui.review.controller import AuditController
from ocalign_gui.toolkit.prompts import message_box
from ocalign_gui.window.pages import Pages

_Button = QMessageBox.StandardButton


class UnsavedWork:
    """Work is a net in the editor, or whatever a project file would keep. Verdicts are on the disk at once."""

    def __init__(self, audit: AuditController, pages: Pages) -> None:
        self._audit, self._pages, self._workspace = audit, pages, audit.workspace

    def __bool__(self) -> bool:
        return self._net_alone or self._audit.has_unsaved_work

    def settle(self, then: Callable[[], object], *, only_net: bool = False) -> None:
        """Call `then` once the work is saved or given up, and never if the user cancels or saving fails.

        With `only_net`, nothing but the applied net is about to be replaced.
        """
        if only_net and (self._workspace.net is None or self._workspace.net_file is not None):
            then()
        elif self._net_alone:
            then = partial(self._settle_project, then)
            self._ask("Save the net that you drew?", "Its changes are in no file yet.", self._save_net, then)
        else:
            self._settle_project(then)

    @property
    def _net_alone(self) -> bool:
        now = self._workspace
        without_log = now.log is None and now.net is not None and now.net_file is None
        return without_log or (self._pages.is_built("net") and self._pages.net.has_unsaved_edits())

    def _settle_project(self, then: Callable[[], object]) -> None:
        if not self._audit.has_unsaved_work:
            then()
        elif path := self._audit.path:
            text = "Its log, policy, settings or results have changed. The verdicts are saved already."
            self._ask(f"Save the changes to {path.name}?", text, self._audit.save, then)
        else:
            text = "A project keeps the log, the policy, the settings and the results in one file."
            self._ask("Save this audit as a project?", text, self._audit.save, then)

    def _save_net(self, then: Callable[[], object]) -> None:
        self._pages.edit_net()
        if self._pages.net.ask_to_save():
            then()

    def _ask(
        self, question: str, text: str, save: Callable[[Callable[[], object]], None], then: Callable[[], object]
    ) -> None:
        def answered(answer: int) -> None:
            if answer == _Button.Save:
                save(then)
            elif answer == _Button.Discard:
                then()

        box = message_box(self._pages.window(), QMessageBox.Icon.Question, question, text)
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        box.button(_Button.Discard).setText("&Don't save")
        box.finished.connect(answered)
        box.open()
