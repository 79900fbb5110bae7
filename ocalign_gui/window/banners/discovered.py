"""The banner that says what a discovered net is, and leads on to a policy."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QPushButton

from ocalign_core.alignment.settings import Settings
from ocalign_core.discovery.origin import TESTS_NOTHING
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import label

if TYPE_CHECKING:
    from ocalign_core.discovery.coverage import Coverage


class DiscoveredBanner(QFrame):
    """Stays while the net only describes the log. Without it, "100% conforming" would look like a clean result."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        theme.styled(self, "warning")
        self.setAccessibleName("What the discovered net says")
        self.setStyleSheet("DiscoveredBanner { border-radius: 0; }")
        self._workspace = workspace
        self._work = Latest(self)
        self.headline, self.coverage = label(), label("", "muted")
        self.state_policy = QPushButton("State the policy")
        self.state_policy.setToolTip("Add your rules to the net. What breaks them becomes a finding.")
        words = vbox(self.headline, self.coverage, spacing=0)
        hbox((words, 1), self.state_policy, on=self, margins=(12, 5, 6, 5))
        for changed in (workspace.log_changed, workspace.net_changed, workspace.settings_changed):
            changed.connect(self._judge)
        self._judge()

    def _judge(self) -> None:
        self.hide()
        self._work.cancel()
        now = self._workspace
        if now.log is not None and now.net is not None:
            self._work.run(partial(_coverage_if, now.only_describes, now.log, now.net, now.settings), self._show)

    def _show(self, coverage: "Coverage | None") -> None:
        if coverage is not None:
            self.headline.setText(TESTS_NOTHING)
            self.coverage.setText(f"{coverage.message} {coverage.warning}".strip())
            self.show()


def _coverage_if(describes: Callable[[], bool], log: EventLog, net: Net, settings: Settings) -> "Coverage | None":
    from ocalign_core.discovery.coverage import coverage_of

    ignored = {rule.activity for rule in settings.ignore if rule.object_type is None}
    return coverage_of(log, net, ignored) if describes() else None
