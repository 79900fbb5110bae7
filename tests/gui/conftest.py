"""Fixtures for tests of the window and its pages."""

import gc
from functools import partial

import pytest
from PySide6.QtCore import QCoreApplication, QSettings
from PySide6.QtWidgets import QFileDialog

from ocalign_core.alignment.settings import Settings
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.tasks import stop_all_tasks
from tests.gui.desk import desk, reviewing, sample  # noqa: F401 (fixtures)
from tests.gui.support import restore
from tests.support import PACKAGING


@pytest.fixture
def qtbot(qtbot):
    """Waits for two minutes and not five seconds, which a busy machine can take to start one worker."""
    for name in ("waitActive", "waitExposed", "waitSignal", "waitSignals", "waitUntil"):
        setattr(qtbot, name, partial(getattr(qtbot, name), timeout=120_000))
    return qtbot


@pytest.fixture(autouse=True)
def _own_desktop(qapp, tmp_path_factory):
    """Each test has its own stored preferences, and leaves no task behind."""
    QCoreApplication.setOrganizationName("OCAlign")
    QCoreApplication.setApplicationName("OCAlign")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    folder = tmp_path_factory.mktemp("preferences")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    gc.disable()  # as in the application: a collection in another thread would destroy Qt objects there
    yield
    stop_all_tasks()
    gc.collect(1)
    gc.enable()


@pytest.fixture
def workspace(qapp):
    """An empty workspace. Setting its log and net starts a real run: wait for `results_settled`."""
    made = Workspace()
    yield made
    made.shut_down()


@pytest.fixture
def load(workspace):
    """`load(log, net)` aligns in this process and returns the filled workspace, its first execution current."""

    def load(log, net, settings=None, alignments=None):
        if alignments is None:
            from ocalign_core.run import align_log

            alignments = align_log(log, net, settings, jobs=1)
        restore(workspace, log, net, settings or Settings(), alignments)
        workspace.set_current(next(iter(workspace.executions), None))
        return workspace

    return load


@pytest.fixture
def packaging(load):
    """The workspace with the paper's running example aligned."""
    from ocalign_core.formats.logs import read_log
    from ocalign_core.formats.nets import read_net

    return load(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))


@pytest.fixture
def choose_file(monkeypatch):
    """`choose_file(path)` makes the open and save dialogs answer with this path."""

    def choose(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))

    return choose
