"""`--screenshot` and `--export`: the real window, unseen, asking nothing and remembering nothing."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace
from PySide6.QtCore import (
    QBuffer,
    QEventLoop,
    QMessageLogContext,
    QSettings,
    Qt,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)

from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing, same_file
from ocalign_gui.toolkit import theme
from ocalign_gui.window.main_window import MainWindow
from ocalign_gui.window.opening import Request

_SIZE = 1440, 900
_TICK_MS, _QUIET_TICKS = 15, 4


def write_files(request: Request, screenshot: Path | None, export: Path | None) -> None:
    for output in filter(None, (screenshot, export)):
        _refuse_to_overwrite(output, request.file, request.net, request.controls, *request.more_nets)
    with unseen_window() as unseen:
        unseen.open(request)
        if export:
            unseen.export(export)
        if screenshot:
            unseen.screenshot(screenshot)


@contextmanager
def unseen_window() -> Iterator["UnseenWindow"]:
    """A window in the light theme, with preferences of its own that go with it."""
    qInstallMessageHandler(_print_unless_noise)
    with TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        theme.apply("light")
        unseen = UnseenWindow()
        try:
            yield unseen
        finally:
            unseen.window.shut_down()
            QSettings().sync()


def _print_unless_noise(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    if not text.startswith("This plugin does not support"):  # Qt's platform for work without a display
        print(text, file=sys.stderr)


def _refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    if any(same_file(output, file) for file in inputs if file):
        raise InputError("this is one of the input files. Choose another name for the output", str(output))


class UnseenWindow:
    def __init__(self) -> None:
        self._errors: list[BaseException] = []
        self.window = MainWindow(on_error=self._errors.append)
        self.window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.window.resize(*_SIZE)
        self.window.show()
        sys.excepthook = lambda _, error, __: self._errors.append(error)

    def open(self, request: Request) -> None:
        workspace = self.window.workspace
        self.window.opener.open(replace(request, page="executions" if request.file else None))
        self.wait()
        if workspace.log and request.controls:
            workspace.checker.refuse_faults(workspace.controls, str(request.controls))
        workspace.resume()  # a project may have been saved in mid-run
        self.wait()
        for remark in workspace.log.account.remarks if workspace.log else ():
            if remark.action != "noted":
                print(f"warning: {request.file}: {remark}", file=sys.stderr)

    def export(self, path: Path) -> None:
        if not self.window.audit.can_save:
            raise InputError("a working paper needs a log and a policy. Name one with --net or --controls", str(path))
        self.window.audit.export("pdf", path)
        self.wait()

    def screenshot(self, path: Path) -> None:
        if alignment := self.window.workspace.alignment:
            self.window.workspace.select_moves([n for n, move in enumerate(alignment.moves) if move.deviates][:1])
        self.wait()
        picture = QBuffer()
        self.window.grab().save(picture, "PNG")
        with replacing(path) as temporary:
            temporary.write_bytes(picture.data().data())

    def wait(self) -> None:
        """One piece of work often starts the next, so wait for a few quiet moments in a row."""
        loop, quiet = QEventLoop(), 0
        while quiet < _QUIET_TICKS:
            QTimer.singleShot(_TICK_MS, loop.quit)
            loop.exec()
            if self._errors:
                raise self._errors[0]
            quiet = 0 if self.window.busy else quiet + 1
