"""The five pages under their header. Each is imported and built when it is first needed, for a quick start."""

from functools import cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from ocalign_gui.review.controller import AuditController
from ocalign_gui.state.workspace import Page
from ocalign_gui.toolkit.boxes import vbox
from ocalign_gui.window.banners.discovered import DiscoveredBanner
from ocalign_gui.window.banners.fit_panel import FitPanel
from ocalign_gui.window.banners.project_notices import AlteredNotice, NewFindingsNotice
from ocalign_gui.window.header import PAGES, Header
from ocalign_gui.window.missing_input import MissingInput
from ocalign_gui.window.responsiveness import in_idle_moments
from ocalign_gui.window.samples import sample_of

if TYPE_CHECKING:
    from ocalign_gui.pages.controls.page import ControlsPage
    from ocalign_gui.pages.executions.page import ExecutionsPage
    from ocalign_gui.pages.findings.page import FindingsPage
    from ocalign_gui.pages.net.page import NetPage
    from ocalign_gui.pages.overview.page import OverviewPage

W = TypeVar("W", bound=QWidget)

_NEEDED_SOON = (
    "pygraphviz",
    "ocalign_gui.dialogs.importing.log_import",
    "ocalign_gui.views.alignments.pane",
    "ocalign_gui.views.nets.pane",
    "ocalign_gui.pages.executions.page",
    "ocalign_gui.pages.findings.page",
    "ocalign_gui.pages.net.page",
    "ocalign_gui.pages.controls.page",
)


class Pages(QWidget):
    changed = Signal()  # another page is shown
    controls_file_requested = Signal()

    def __init__(self, audit: AuditController) -> None:
        super().__init__()
        self._audit, self._workspace = audit, audit.workspace
        self.drawing = False  # a first net is being drawn, so the Net page is needed without one
        self.header, self.fit = Header(self._workspace), FitPanel(self._workspace)
        self.missing, self.discovered = MissingInput(self._workspace), DiscoveredBanner(self._workspace)
        self.altered, self.new_findings = AlteredNotice(audit), NewFindingsNotice(audit)
        self._first_focus: dict[QWidget, QWidget] = {}
        self._stack = QStackedWidget()
        self._stack.addWidget(self.missing)
        rule = QFrame()
        rule.setFixedHeight(1)
        rule.setStyleSheet("background: palette(midlight);")
        banners = self.altered, self.new_findings, self.discovered, self.fit
        vbox(self.header, rule, *banners, (self._stack, 1), on=self, margins=0, spacing=0)
        self.header.tabs.setCurrentIndex(PAGES.index("executions"))
        self.header.tabs.currentChanged.connect(self._show_current)
        self.header.tabs.tabBarClicked.connect(self._on_tab_clicked)
        self.discovered.state_policy.clicked.connect(self.state_rule)
        self.missing.rules_requested.connect(self.state_rule)
        self.fit.compared.connect(self._trust_samples)
        self.missing.controls_requested.connect(partial(self.show_page, "controls"))
        self._workspace.controls_changed.connect(self._show_current)
        self._workspace.page_requested.connect(self.show_page)
        self._workspace.cleared.connect(self._stop_drawing)
        self._workspace.population_changed.connect(self._show_current)

    @property
    def current(self) -> Page:
        return PAGES[self.header.tabs.currentIndex()]

    @property
    def shown(self) -> QWidget:
        return self._stack.currentWidget() or self.missing

    def is_built(self, page: Page) -> bool:
        return page in vars(self)

    def warm_up(self) -> QTimer:
        """Import and build the pages while the user is still choosing a file, so that no click has to wait for it."""
        imports = [partial(import_module, module) for module in _NEEDED_SOON]
        return in_idle_moments([*imports, *(partial(getattr, self, page) for page in PAGES)], self)

    def show_page(self, page: Page) -> None:
        self.header.tabs.setCurrentIndex(PAGES.index(page))
        self._show_current()
        self.take_focus()

    def take_focus(self) -> None:
        if not self.shown.isAncestorOf(self.window().focusWidget() or self):
            self._first_focus.get(self.shown, self.missing.first_choice).setFocus()

    def choose_standard_controls(self) -> None:
        self.show_page("controls")
        self.controls.choose_standard()

    def write_control(self) -> None:
        self.show_page("controls")
        self.controls.write_control()

    def draw_net(self) -> None:
        self.drawing = True
        self.show_page("net")
        self.net.start_empty_net()

    def edit_net(self) -> None:
        self.show_page("net")
        self.net.start_editing()

    def state_rule(self) -> None:
        self.drawing = True
        self.edit_net()
        self.net.rule_bar.each.setFocus()

    @cached_property
    def overview(self) -> "OverviewPage":
        from ocalign_gui.pages.overview.page import OverviewPage

        return self._added(OverviewPage(self._workspace, self._audit))

    @cached_property
    def executions(self) -> "ExecutionsPage":
        from ocalign_gui.pages.executions.page import ExecutionsPage

        return self._added(ExecutionsPage(self._workspace, self._audit))

    @cached_property
    def findings(self) -> "FindingsPage":
        from ocalign_gui.pages.findings.page import FindingsPage

        return self._added(FindingsPage(self._workspace, self._audit))

    @cached_property
    def net(self) -> "NetPage":
        from ocalign_gui.pages.net.page import NetPage

        return self._added(NetPage(self._workspace))

    @cached_property
    def controls(self) -> "ControlsPage":
        from ocalign_gui.pages.controls.page import ControlsPage

        page = ControlsPage(self._audit)
        page.open_requested.connect(self.controls_file_requested)
        return self._added(page)

    def _added(self, page: W) -> W:
        self._first_focus[page] = page.focusProxy() or self.header.tabs
        page.setFocusProxy(None)  # type: ignore[arg-type]  # with a proxy, Tab skips the controls that come before it
        self._stack.addWidget(page)
        return page

    def _on_tab_clicked(self, index: int) -> None:
        if index >= 0:
            self.show_page(PAGES[index])

    def _trust_samples(self) -> None:
        """Where a sample's log and net differ, that is a deviation to be found, and nothing to remedy."""
        now, sample = self._workspace, sample_of(self._workspace.log_file)
        if sample and sample.net == now.net_file and not (now.settings.ignore or now.settings.rename):
            self.fit.dismiss.click()

    def _stop_drawing(self) -> None:
        self.drawing = False

    def _show_current(self) -> None:
        net, audited = self._workspace.net is not None, self._audit.can_save
        needs = {"net": net or self.drawing, "executions": net and audited, "controls": self._workspace.log is not None}
        ready = needs.get(self.current, audited)
        before, page = self.shown, getattr(self, self.current) if ready else self.missing
        unvisited = page.focusWidget() is None
        self._stack.setCurrentWidget(page)
        if unvisited and page.focusWidget() and page.isAncestorOf(first := self._first_focus.get(page, self)):
            first.setFocus()  # Qt has picked whichever part was made first
        self.fit.want_notes(self.current not in ("controls", "findings"))
        self.changed.emit()
        if self.missing in (before, self.shown) and self.isVisible() and not self.header.tabs.hasFocus():
            self.take_focus()
