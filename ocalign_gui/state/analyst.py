"""Keeps the findings in step with the workspace, and their status in step with the review."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, Signal

from ocalign_core.alignment.scope import Population, split_log
from ocalign_core.audit.analysis import Analysis, analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.inputs import InputFile, hash_input, hash_inputs
from ocalign_core.audit.ranking import Ranking
from ocalign_core.review.review import Review
from ocalign_core.review.worklists import Status, status_of
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.tasks import Latest, Task


class Analyst(QObject):
    """`status` is None while there are no settled results. All of the work is done in threads.

    `review` is always the latest. `status` follows it a moment later.
    """

    status_changed = Signal()
    review_changed = Signal()
    status_ending = Signal()  # the last moment at which something can be recorded on these results

    def __init__(self, workspace: Workspace, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.review = Review()
        self.ranking: Ranking | None = None
        self.status: Status | None = None
        self._analysis: Analysis | None = None
        self._picked: tuple[str, tuple[str, ...]] | None = None
        self._stored: Audit | None = None
        self._work = Latest(self)
        self._outdated = False
        self._hasher = ThreadPoolExecutor(1)
        self._hashes: dict[str, Future[list[InputFile]]] = {}
        workspace.cleared.connect(self._forget)
        workspace.log_changed.connect(self._hash_log)
        workspace.net_changed.connect(self._hash_net)
        workspace.controls_changed.connect(self._hash_controls)
        workspace.controls_changed.connect(self._analyse)
        workspace.population_changed.connect(self._drop)
        workspace.running_changed.connect(self._on_running)
        workspace.results_settled.connect(self._analyse)
        self._hash_log()
        self._hash_net()
        self._hash_controls()
        self._analyse()

    @property
    def busy(self) -> bool:
        return self._work.busy

    def adopt(self, audit: Audit, review: Review, ranking: Ranking | None) -> None:
        """Put a stored audit into the workspace, with the hashes of its own inputs."""
        self._stored, self.ranking = audit, ranking
        try:
            self._workspace.restore(audit)
        finally:
            self._stored = None
        for role in ("log", "net", "controls"):
            known = self._hashes[role] = Future[list[InputFile]]()
            known.set_result([file for file in audit.inputs if file.role == role])
        self.set_review(review)

    def snapshot(self) -> Callable[[], Audit] | None:
        """A function, for any thread, that gives the audit as it is now. None without a log and a policy."""
        workspace, analysis, stored = self._workspace, self._analysis, self._stored
        if stored is not None:
            return lambda: stored
        if analysis is not None:
            return lambda: analysis.audit
        log, net, settings, population = workspace.log, workspace.net, workspace.settings, workspace.population
        if log is None or not (net or workspace.controls.controls):
            return None
        controls, checker, describes = workspace.controls, workspace.checker, workspace.only_describes
        alignments, hashes = list(workspace.alignments.values()), list(self._hashes.values())

        def build() -> Audit:
            inputs = [file for found in hashes for file in found.result()]
            split = population or (split_log(log, net, settings) if net else Population(()))
            tested = checker.results(controls)
            audit = Audit(log, net, settings, split, alignments, inputs, controls=controls, tested=tested)
            audit.only_describes = describes()
            return audit

        return build

    def set_review(self, review: Review) -> None:
        if review is not self.review:
            self.review = review
            self.review_changed.emit()
            self._update()

    def set_ranking(self, ranking: Ranking) -> None:
        self.ranking = ranking
        self._update()

    def pick(self, title: str, keys: Iterable[str]) -> None:
        """Add a worklist of these findings, in place of the one picked before."""
        self._picked = title, tuple(keys)
        self._update()

    def _hash_log(self) -> None:
        self._hashes["log"] = self._hasher.submit(hash_inputs, self._workspace.log_file, None)

    def _hash_net(self) -> None:
        self._hashes["net"] = self._hasher.submit(hash_inputs, None, self._workspace.net_file)

    def _hash_controls(self) -> None:
        self._hashes["controls"] = self._hasher.submit(hash_input, "controls", self._workspace.controls_file)

    def _forget(self) -> None:
        self._drop()
        self.ranking = None
        self.set_review(Review())

    def _on_running(self) -> None:
        if self._workspace.running:
            self._drop()

    def _drop(self) -> None:
        self._work.cancel()
        if self._analysis:
            self.status_ending.emit()
            Task(partial(_free_piecemeal, [self._analysis.audit]), self).start()
        self._analysis = self._picked = self.status = None
        self._workspace.set_findings(None)
        self.status_changed.emit()

    def _analyse(self) -> None:
        self._drop()
        if self._workspace.population is not None and not self._workspace.running and (audit := self.snapshot()):
            self._start(lambda ranking: analyse(audit(), ranking))

    def _update(self) -> None:
        if self.busy:
            self._outdated = True
        elif analysis := self._analysis:
            self._start(partial(analyse, analysis))

    def _start(self, analysed: Callable[[Ranking | None], Analysis]) -> None:
        self._outdated = False
        work = partial(_status, analysed, self.ranking, self.review, self._picked)
        self._work.run(work, self._on_status, self._workspace.failed)

    def _on_status(self, status: Status) -> None:
        self._analysis, self.status = status.analysis, status
        self._workspace.set_findings(status.analysis.by_execution, status.analysis.audit)
        if self._outdated:
            self._update()
        else:
            self.ranking = status.analysis.ranking
        self.status_changed.emit()


def _status(
    analysed: Callable[[Ranking | None], Analysis],
    ranking: Ranking | None,
    review: Review,
    picked: tuple[str, tuple[str, ...]] | None,
) -> Status:
    analysis = analysed(ranking)
    analysis.audit.digest  # noqa: B018 (cached here, since pages ask for it on the GUI thread)
    return status_of(analysis, review, picked)


def _free_piecemeal(holder: list[Audit]) -> None:
    """Freed at once, a large audit holds the interpreter for long, in any thread. So its parts go one by one."""
    audit = holder.pop()
    parts = [*audit.log.events, *audit.log.object_attributes.values(), *audit.population.executions]
    parts += [*audit.alignments.values(), *audit.findings.values()]
    del audit
    while parts:
        parts.pop()
