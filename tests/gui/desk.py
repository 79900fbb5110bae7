import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication, QTabWidget

from ocalign_core.review.review import Review
from ocalign_gui.pages.findings.page import FindingsPage
from ocalign_gui.pages.overview.page import OverviewPage
from ocalign_gui.review.controller import AuditController
from ocalign_gui.toolkit.tasks import tasks_running
from tests.audit.support import sample_audit


class Desk(QTabWidget):
    """Both pages and their controller, without the rest of the window."""

    def __init__(self, workspace, qtbot):
        super().__init__()
        self.workspace, self.qtbot, self.errors = workspace, qtbot, []
        self.controller = AuditController(workspace, self)
        self.overview, self.findings = (page(workspace, self.controller) for page in (OverviewPage, FindingsPage))
        self.addTab(self.overview, "Overview")
        self.addTab(self.findings, "Findings")
        workspace.page_requested.connect(self._turn)
        workspace.failed.connect(self.errors.append)
        self.resize(1366, 680)

    def _turn(self, page):
        if page == "findings":
            self.setCurrentWidget(self.findings)

    @property
    def review(self):
        return self.controller.analyst.review

    def settle(self):
        self.qtbot.waitUntil(
            lambda: not (self.workspace.running or self.controller.busy or tasks_running()), timeout=60_000
        )

    def open(self, audit):
        self.controller.analyst.adopt(audit, Review(), None)
        self.settle()

    def click(self, widget):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)
        self.settle()

    def press(self, *keys):
        """Keys go to the open dialog or else to this window, and there to whatever has the focus. Text is typed."""
        for key in keys:
            target = (QApplication.activeModalWidget() or self).focusWidget()
            self.qtbot.keyClicks(target, key) if isinstance(key, str) else self.qtbot.keyClick(target, key)
            self.settle()


@pytest.fixture
def desk(workspace, qtbot, tmp_path):
    QSettings().setValue("reviewer/folder", str(tmp_path))
    made = Desk(workspace, qtbot)
    qtbot.addWidget(made)
    made.show()
    yield made
    made.controller.shut_down()


@pytest.fixture
def sample(desk):
    desk.open(sample_audit())
    return desk


@pytest.fixture
def reviewing(sample, tmp_path):
    """The sample on the Findings page, with a reviewer and a project file."""
    sample.controller.set_reviewer("U900", "preparer")
    sample.controller.save_as(tmp_path / "audit.ocalign")
    sample.controller.show_findings()
    sample.settle()
    return sample
