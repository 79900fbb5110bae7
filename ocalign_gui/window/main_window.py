"""The main window. It joins the workspace, the pages and the menus, and holds no state of its own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from ocalign_gui.review.controller import AuditController
from ocalign_gui.state import preferences
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.prompts import show_error
from ocalign_gui.toolkit.tasks import stop_all_tasks, tasks_running
from ocalign_gui.toolkit.widgets import resize_within_screen
from ocalign_gui.window.commands import Commands
from ocalign_gui.window.dropping import FileDrops
from ocalign_gui.window.header import log_name
from ocalign_gui.window.loading import LoadingCard
from ocalign_gui.window.menus import Menus
from ocalign_gui.window.opening import Opener
from ocalign_gui.window.pages import Pages
from ocalign_gui.window.start_screen import StartScreen
from ocalign_gui.window.status_bar import StatusBar
from ocalign_gui.window.unsaved import UnsavedWork

_SMALLEST = 880, 440  # fits 1366x768 at 150%. Left to Qt, a page that is not even shown pushes the window off it.


class MainWindow(QMainWindow):
    """Errors are shown in dialogs. With `on_error` they go there instead, and reading a log asks no questions."""

    def __init__(self, on_error: Callable[[Exception], object] | None = None) -> None:
        super().__init__()
        self._may_close = False
        self.workspace = Workspace(self)
        self.workspace.net_changed.connect(self._share_out_colors)
        self.audit = AuditController(self.workspace, self)
        self.start, self.pages, self.status = StartScreen(), Pages(self.audit), StatusBar(self.workspace)
        self._unsaved = UnsavedWork(self.audit, self.pages)
        self.opener = Opener(self.audit, self._unsaved, self, interactive=on_error is None)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.start)
        self._stack.addWidget(self.pages)
        self.setCentralWidget(self._stack)
        self.setStatusBar(self.status)
        self.loading = LoadingCard(self.opener, self)
        self.commands = Commands(self.audit, self.pages, self.opener, self._unsaved)
        self.menus = Menus(self.menuBar(), self.commands)
        self._drops = FileDrops(self)
        self.setAcceptDrops(True)
        self.setMinimumSize(*_SMALLEST)
        self._connect()
        self.workspace.failed.connect(on_error or partial(show_error, self))
        self.opener.failed.connect(on_error or partial(show_error, self, headline="The file was not opened."))
        if not self.restoreGeometry(preferences.layout_state("window")):
            resize_within_screen(self, 1500, 940)
        self._show_state()
        self.start.setFocus()

    def _connect(self) -> None:
        missing, opener = self.pages.missing, self.opener
        self.start.open_requested.connect(opener.choose_any)
        self.start.folder_requested.connect(opener.choose_folder)
        self.start.sample_chosen.connect(opener.open_sample)
        self.start.recent_chosen.connect(opener.open_recent)
        self.commands.recent_forgotten.connect(self.start.list_recent)
        self._drops.hovering.connect(self.start.drop_zone.light)
        self._drops.dropped.connect(opener.open_files)
        missing.open_log_requested.connect(opener.choose_log)
        self.pages.controls_file_requested.connect(opener.choose_controls)
        missing.open_net_requested.connect(opener.choose_net)
        missing.discover_requested.connect(self.commands.discover_net)
        missing.account_requested.connect(self.commands.show_account)
        self.status.account.clicked.connect(self.commands.show_account)
        self.pages.header.settings.clicked.connect(self.commands.show_settings)
        self.pages.changed.connect(self._on_changed)
        self.audit.changed.connect(self._on_changed)
        self.audit.exported.connect(self.status.offer_to_open)

    @property
    def is_open(self) -> bool:
        return self.commands.is_open

    @property
    def busy(self) -> bool:
        """Whether anything is being read, aligned, laid out or written."""
        return self.opener.busy or self.workspace.running or tasks_running()

    def _on_changed(self) -> None:
        """An audit is closed just before the next is shown, and the start screen need not be laid out in between."""
        if self.is_open:
            self._show_state()
        else:
            QTimer.singleShot(0, self, self._show_state)

    def _show_state(self) -> None:
        if self.is_open != (self._stack.currentWidget() is self.pages):
            self._stack.setCurrentWidget(self.pages if self.is_open else self.start)
            (self.pages.take_focus if self.is_open else self.start.setFocus)()
        name = self.audit.path.name if self.audit.path else log_name(self.workspace)
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – OCAlign" if name else "OCAlign[*]")
        self.setWindowModified(self.audit.has_unsaved_work)

    def _share_out_colors(self) -> None:
        if net := self.workspace.net:
            theme.set_object_types(net.object_types, net.colors)

    def shut_down(self) -> None:
        """Finish what is being saved, and end every worker."""
        self.opener.cancel()
        self.workspace.shut_down()
        self.audit.shut_down()
        stop_all_tasks()

    # Events

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._unsaved and not self._may_close:
            event.ignore()
            self._unsaved.settle(self._close_for_good)
            return
        preferences.remember_layout("window", self.saveGeometry())
        self.shut_down()

    def _close_for_good(self) -> None:
        self._may_close = True
        self.close()

    def showEvent(self, event: QShowEvent) -> None:
        self.windowHandle().installEventFilter(self._drops)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.loading.place()
