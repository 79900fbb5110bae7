"""The state that all pages share. Pages read its attributes, call its methods and listen to its signals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.alignment.scope import Population, applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.controls.checking import Checker
from ocalign_core.controls.control import Controls
from ocalign_core.discovery.origin import only_describes
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Net
from ocalign_gui.state.alignment_run import AlignmentRun
from ocalign_gui.state.preferences import DEFAULT_SETTINGS
from ocalign_gui.toolkit.tasks import timer

if TYPE_CHECKING:
    from ocalign_core.audit.audit import Audit

Page: TypeAlias = Literal["controls", "net", "overview", "findings", "executions"]  # in the order of the work

_DELIVERY_MS = 100


class Selection(Struct, frozen=True):
    """What lights up in every view of the current execution.

    `moves` index `alignment.moves`; the first is the one described. `traced` is an object id. `node` is a place or
    transition of the applied net that was itself picked.
    """

    moves: tuple[int, ...] = ()
    traced: str | None = None
    node: str | None = None


class Restriction(Struct, frozen=True):
    """The executions behind a figure, and the words that the list shows above them."""

    executions: frozenset[str]
    caption: str


class Workspace(QObject):
    """Log, net, controls, settings, results and selection. The state is consistent whenever a signal arrives.

    A change of log, net or settings empties the results (`population_changed`, with `population` None) and starts a
    run: `running_changed`, `population_changed` once the log is split, `alignments_added` about ten times a second,
    then `running_changed` and `results_settled`. Pages are built late, so they must read the state when created.
    Without a net, controls give a population that has no executions. A change of controls keeps the alignments.
    """

    cleared = Signal()  # the audit was closed: forget its project and review
    log_changed = Signal()
    net_changed = Signal()
    controls_changed = Signal()
    settings_changed = Signal()
    population_changed = Signal()  # `population`, `executions` and `alignments` were replaced
    alignments_added = Signal(object)  # list[Alignment]
    running_changed = Signal()
    results_settled = Signal()  # a run ended, was cancelled or failed, or results were restored: see `complete`
    findings_changed = Signal()  # they follow the results a moment later
    current_changed = Signal()  # another execution, or its alignment arrived
    selection_changed = Signal()
    revealed = Signal()  # bring the selection into view
    restriction_changed = Signal()
    page_requested = Signal(str)  # a Page
    announced = Signal(str)  # pages may emit a short message for the status bar
    failed = Signal(object)  # pages may emit an Exception, which the window shows

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.log: EventLog | None = None
        self.net: Net | None = None
        self.applied_net: Net | None = None  # the one that moves refer to
        self.controls = Controls()
        self.controls_file: Path | None = None  # None once they are edited
        self.brought_controls: Controls | None = None  # by the log's recipe, which would bring them again
        self.settings = DEFAULT_SETTINGS
        self.log_file: Path | None = None
        self.net_file: Path | None = None  # None for a net that was drawn, edited or discovered
        self.population: Population | None = None
        self.executions: dict[str, Execution] = {}
        self.alignments: dict[str, Alignment] = {}
        self._audit: Audit | None = None  # once its findings are known
        self.only_describes: Callable[[], bool] = bool  # of this net and log: slow at first, and for any thread
        self.findings: Mapping[str, Sequence[Finding]] | None = None  # by execution, once they are known
        self.current: str | None = None
        self.selection = Selection()
        self.restriction: Restriction | None = None
        self.revealed_finding = ""  # the key of the one that was last shown in its graph
        self._checker: Checker | None = None
        self._run: AlignmentRun | None = None
        self._last_current: str | None = None
        self._delivery = timer(self, _DELIVERY_MS, self._deliver, repeats=True)

    @property
    def execution(self) -> Execution | None:
        return None if self.current is None else self.executions[self.current]

    @property
    def alignment(self) -> Alignment | None:
        return None if self.current is None else self.alignments.get(self.current)

    @property
    def has_policy(self) -> bool:
        """A stored audit may have its findings from yet another source."""
        return self.net is not None or bool(self.controls.controls) or self.population is not None

    @property
    def checker(self) -> Checker:
        """That of the open log."""
        assert self._checker is not None
        return self._checker

    @property
    def input_files(self) -> list[Path]:
        return [file for file in (self.log_file, self.net_file, self.controls_file) if file]

    @property
    def running(self) -> bool:
        return self._run is not None

    @property
    def complete(self) -> bool:
        """Whether every execution has its result."""
        return self.population is not None and len(self.alignments) == len(self.executions)

    # Inputs

    def set_audit(
        self, log: EventLog, net: Net, settings: Settings, log_file: Path | None, net_file: Path | None
    ) -> None:
        """All inputs at once, so that no page shows a state in between."""
        self.log_file, self.net_file = log_file, net_file
        self._change(log, net, settings)

    def set_log(self, log: EventLog, file: Path | None = None) -> None:
        """Replace the log of this audit, as with a newer extract. `clear` first to begin another audit."""
        self.log_file = file
        self._change(log, self.net, self.settings)

    def set_net(self, net: Net, file: Path | None = None, settings: Settings | None = None) -> None:
        """The net must have passed `check_net`."""
        self.net_file = file
        self._change(self.log, net, settings or self.settings)

    def set_controls(self, controls: Controls, file: Path | None = None) -> None:
        """They need not fit the log: such a control gets a result that says so."""
        self.controls, self.controls_file = controls, file
        if self.net is None:
            self._set_inputs(self.log, None, self.settings)
        self.controls_changed.emit()
        if self.net is None:
            self.resume()

    def set_settings(self, settings: Settings) -> None:
        if settings != self.settings:
            self._change(self.log, self.net, settings)

    def restore(self, audit: "Audit", log_file: Path | None = None, net_file: Path | None = None) -> None:
        """Take stored results without aligning."""
        self.log_file, self.net_file = log_file, net_file
        self.controls, self.controls_file = audit.controls, None
        self._set_inputs(audit.log, audit.net, audit.settings)
        self.controls_changed.emit()
        self.alignments = dict(audit.alignments)
        self._set_population(audit.population, audit.executions)
        self.results_settled.emit()

    def clear(self) -> None:
        """Close the audit. `cleared` comes first, so that no page takes the emptying for an edit."""
        self._abandon_run()
        self.cleared.emit()
        self.log_file = self.net_file = self.controls_file = None
        self.controls = Controls()
        self._set_inputs(None, None, DEFAULT_SETTINGS)
        self.controls_changed.emit()
        self._last_current = None

    def _change(self, log: EventLog | None, net: Net | None, settings: Settings) -> None:
        self._set_inputs(log, net, settings)
        self.resume()

    def _set_inputs(self, log: EventLog | None, net: Net | None, settings: Settings) -> None:
        self._abandon_run()
        changes = [
            (log is not self.log, self.log_changed),
            (net is not self.net, self.net_changed),
            (settings != self.settings, self.settings_changed),
            (self.restriction is not None, self.restriction_changed),
            (True, self.population_changed),
            (self.findings is not None, self.findings_changed),
            (self.current is not None, self.current_changed),
            (self.selection != Selection(), self.selection_changed),
        ]
        if log is not self.log:
            self._checker = None if log is None else Checker(log)
        if log is not self.log or net is not self.net:
            self.only_describes = cache(partial(only_describes, net, log)) if log and net else bool
        self.log, self.net, self.settings = log, net, settings
        self.applied_net = None if net is None else applied_net(net, settings)
        self.population, self.executions, self.alignments, self.findings = None, {}, {}, None
        self._audit = None
        self.current, self.selection, self.restriction = None, Selection(), None
        for changed, signal in changes:
            if changed:
                signal.emit()

    def _set_population(self, population: Population, executions: dict[str, Execution]) -> None:
        self.population, self.executions = population, executions
        self.population_changed.emit()
        if self._last_current in executions:
            self.set_current(self._last_current)

    # The run

    def resume(self) -> None:
        """Align whatever has no result yet."""
        if self.log is not None and self.net is None and self.controls.controls and self.population is None:
            self._set_population(Population(()), {})
            self.results_settled.emit()
        if self.log is None or self.net is None or self.running or self.complete:
            return
        waiting = [execution for execution in self.executions.values() if execution.id not in self.alignments]
        run = self._run = AlignmentRun(waiting or self.log, self.net, self.settings, self)
        run.split.connect(self._on_split)
        run.failed.connect(self._on_failed)
        run.finished.connect(self._on_finished)
        if self.current is not None:
            run.prefer(self.current)
        run.start()
        self._delivery.start()
        self.running_changed.emit()

    def find_anew(self) -> None:
        """Drop the results, stored ones too, and work them out as this version does."""
        self._change(self.log, self.net, self.settings)

    def cancel(self) -> None:
        """Stop the run, and keep what is done."""
        if self.running:
            self._settle()

    def shut_down(self) -> None:
        """Return once no thread or process of any run is left."""
        self._abandon_run()
        for run in self.findChildren(AlignmentRun):
            run.wait()

    def _on_split(self, population: Population, executions: dict[str, Execution]) -> None:
        if self._run is not None and self.sender() is self._run:
            self._set_population(population, executions)

    def _on_failed(self, error: Exception) -> None:
        if self._run is not None and self.sender() is self._run:
            self.failed.emit(error)

    def _on_finished(self) -> None:
        if isinstance(run := self.sender(), AlignmentRun):
            run.wait()
            run.deleteLater()
            if run is self._run:
                self._settle()

    def _settle(self) -> None:
        self._deliver()
        self._abandon_run()
        self.results_settled.emit()

    def _abandon_run(self) -> None:
        if run := self._run:
            self._run = None
            run.cancel()
            self._delivery.stop()
            self.running_changed.emit()

    def _deliver(self) -> None:
        if self._run is None or self.population is None or not (arrived := self._run.take()):
            return
        before = self.alignment
        self.alignments.update({alignment.execution: alignment for alignment in arrived})
        changed = self.alignment is not before
        self.alignments_added.emit(arrived)
        if changed:
            self.current_changed.emit()

    def standing_label(self, standing: Standing) -> str:
        """Nothing is called conforming with a net that tests nothing."""
        return (self._audit.standing_words[standing].label if self._audit else standing).capitalize()

    def findings_like(self, group: Group) -> int:
        """How many the audit has in a group of which this is a part."""
        whole = next((own for own in self._audit.groups if own.id == group.id), group) if self._audit else group
        return len(whole.findings)

    def set_findings(self, findings: Mapping[str, Sequence[Finding]] | None, audit: "Audit | None" = None) -> None:
        if findings is not self.findings:
            self.findings, self._audit = findings, audit
            self.findings_changed.emit()

    # What the user looks at

    def set_current(self, execution_id: str | None) -> None:
        """Show this execution, with nothing selected. A run aligns it next."""
        if execution_id == self.current:
            return
        selected = self.selection != Selection()
        self.current = self._last_current = execution_id
        self.selection = Selection()
        if self._run and execution_id is not None and execution_id not in self.alignments:
            self._run.prefer(execution_id)
        self.current_changed.emit()
        if selected:
            self.selection_changed.emit()

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def select_moves(self, moves: Iterable[int]) -> None:
        """Select these moves. The traced object stays."""
        self.select(Selection(tuple(moves), self.selection.traced))

    def trace(self, object_id: str | None) -> None:
        self.select(replace(self.selection, traced=object_id))

    def reveal(self, execution_id: str, moves: Iterable[int] = (), traced: str | None = None) -> None:
        """Switch to the Executions page and bring these moves, or this object, into view."""
        self.set_current(execution_id)
        self.show_page("executions")
        self.select(Selection(tuple(moves), traced))
        self.revealed.emit()

    def reveal_finding(self, finding: Finding) -> None:
        """Show it in the graph of its execution. A violation that the net does not see shows by its document."""
        if alignment := self.alignments.get(finding.execution):
            self.revealed_finding = finding.key
            # The first move is the one described, and what did happen says more than what did not.
            own = sorted(finding.moves, key=lambda index: alignment.moves[index].kind != "log")
            places = {move.event: index for index, move in enumerate(alignment.moves)}
            cited = [places[event.id] for event in (*finding.events, *finding.context) if event.id in places]
            self.reveal(finding.execution, own or cited, None if own else finding.objects[0])

    def restrict(self, execution_ids: Iterable[str], caption: str) -> None:
        """Switch to the Executions page and list only these, until the user lifts it or the results are replaced."""
        self.restriction = Restriction(frozenset(execution_ids), caption)
        self.restriction_changed.emit()
        self.show_page("executions")

    def lift_restriction(self) -> None:
        if self.restriction is not None:
            self.restriction = None
            self.restriction_changed.emit()

    def show_page(self, page: Page) -> None:
        self.page_requested.emit(page)
