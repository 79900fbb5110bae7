"""What the menus and buttons of the frame do. Dialogs are imported when asked for, which keeps the start quick."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox

from ocalign_gui.review.controller import AuditController
from ocalign_gui.state import preferences
from ocalign_gui.toolkit.prompts import message_box
from ocalign_gui.toolkit.tasks import run
from ocalign_gui.window.opening import Opener
from ocalign_gui.window.pages import Pages
from ocalign_gui.window.unsaved import UnsavedWork


class Commands(QObject):
    recent_forgotten = Signal()

    def __init__(self, audit: AuditController, pages: Pages, opener: Opener, unsaved: UnsavedWork) -> None:
        super().__init__(audit.window)
        self.audit, self.pages, self.opener, self._unsaved = audit, pages, opener, unsaved
        self.window, self.workspace = audit.window, audit.workspace

    @property
    def is_open(self) -> bool:
        return self.workspace.log is not None or self.workspace.has_policy or self.pages.drawing

    def close_audit(self) -> None:
        self.opener.cancel()
        self._unsaved.settle(self.workspace.clear)

    def forget_recent(self) -> None:
        preferences.forget_recent_files()
        self.recent_forgotten.emit()

    def show_account(self) -> None:
        from ocalign_gui.dialogs.importing.account_view import show_account

        if log := self.workspace.log:
            show_account(self.window, log.account)

    def discover_net(self) -> None:
        from ocalign_gui.dialogs.discovery.dialog import DiscoveryDialog

        DiscoveryDialog(self.workspace, self.window).open()

    def save_net(self) -> None:
        self.pages.edit_net()
        self.pages.net.ask_to_save()

    def show_settings(self) -> None:
        from ocalign_gui.dialogs.settings.dialog import SettingsDialog

        def apply() -> None:
            preferences.remember_settings(dialog.settings())
            self.workspace.set_settings(dialog.settings())

        now = self.workspace
        dialog = SettingsDialog(
            now.settings if now.log or now.net else preferences.usual_settings(), now.log, now.net, self.window
        )
        dialog.accepted.connect(apply)
        dialog.open()

    def show_manual(self, page: str | None = None) -> None:
        from ocalign_gui.dialogs.help import show_manual

        show_manual(self.window, page)

    def show_about(self) -> None:
        from ocalign_gui.dialogs.help import show_about

        show_about(self.window)

    def set_launcher(self, wanted: bool) -> None:
        from ocalign_core.desktop import install_launcher, remove_launcher

        def report(launchers: list[Path]) -> None:
            done = "added" if wanted else "removed"
            headline = f"The launchers were {done}." if launchers else "There was no launcher to remove."
            message_box(self.window, QMessageBox.Icon.Information, headline, "\n".join(map(str, launchers))).open()

        run(self, install_launcher if wanted else remove_launcher, report, self.workspace.failed)
