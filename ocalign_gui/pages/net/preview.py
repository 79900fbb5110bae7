"""What the draft would do to the results, shown before it is applied."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ocalign_core.audit.audit import Audit
from ocalign_core.audit.trial import Effect, Trial, settings_for
from ocalign_core.net.editing import structure
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import listed
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import REST, vbox
from ocalign_gui.toolkit.tasks import Latest, timer
from ocalign_gui.toolkit.widgets import label, wrapping_list

_PAUSE_MS = 400  # for the next edit, since a trial starts processes
_WORKING = "Working out what would change…"


class Preview(QWidget):
    """Shown while there is a net to try. `effect` is None until the trial has ended."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._net: Net | None = None
        self._work = Latest(self)
        self.effect: Effect | None = None
        self.headline, self.details = label(role="heading"), label(role="muted")
        self.examples = wrapping_list("Examples")
        vbox(self.headline, self.details, (self.examples, 1), REST, on=self, margins=0, spacing=2)
        self._pause = timer(self, _PAUSE_MS, self._start)
        for changed in (workspace.population_changed, workspace.results_settled):
            changed.connect(self._restart)
        self.hide()

    def try_out(self, net: Net | None) -> None:
        """The net must have no faults. One that is only drawn differently is not tried again."""
        same = net and self._net and structure(net) == structure(self._net)
        self._net = net
        if not same:
            self._restart()

    def showEvent(self, event: QShowEvent) -> None:
        if self.effect is None and not self._work.busy:
            self._pause.start()

    def _restart(self) -> None:
        self._work.cancel()
        self.effect = None
        self._say(_WORKING)
        self.setVisible(self._net is not None and self._workspace.log is not None)
        self._pause.start()

    def _start(self) -> None:
        """A run of the workspace goes first: its results are what the trial is compared with."""
        now = self._workspace
        if self._net is None or now.log is None or now.running or not self.isVisible():
            return
        before = None
        if now.net and now.population and now.complete:
            before = Audit(now.log, now.net, now.settings, now.population, now.alignments.values())
        settings = settings_for(self._net, now.settings, now.net)
        trial = Trial(now.log, self._net, settings, before, partial(now.checker.results, now.controls))
        task = self._work.run(trial.run, self._show, reports=True)
        task.progressed.connect(lambda share: self.details.setText(f"{share:.0%}"))
        task.failed.connect(lambda error: self._say("What would change is not known.", str(error)))
        task.finished.connect(trial.cancel)

    def _show(self, effect: Effect) -> None:
        assert self._net
        settings, self.effect = self._workspace.settings, effect
        kept = settings_for(self._net, settings, self._workspace.net).ignore
        heeded = listed([f"“{each.activity}”" for each in settings.ignore if each not in kept])
        self._say(effect.headline, effect.details + f" {heeded} would no longer be ignored." * bool(heeded))
        self.examples.addItems(effect.examples)
        self.examples.setVisible(bool(effect.examples))

    def _say(self, headline: str, details: str = "") -> None:
        self.headline.setText(headline)
        self.details.setText(details)
        self.examples.clear()
        self.examples.hide()
