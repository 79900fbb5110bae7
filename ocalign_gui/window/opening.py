"""From chosen files to a filled workspace. Open work stays untouched until every file has been read whole."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ocalign_core.alignment.settings import Settings
from ocalign_core.controls.control import Controls
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted
from ocalign_gui.review.controller import AuditController
from ocalign_gui.state import preferences
from ocalign_gui.state.preferences import Recent
from ocalign_gui.state.workspace import Page, Workspace
from ocalign_gui.toolkit.prompts import ask_folder, ask_open_path, start_dialogs_beside
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.window.samples import Sample, sample_of
from ocalign_gui.window.unsaved import UnsavedWork

if TYPE_CHECKING:
    from ocalign_core.formats.nets.bpmn.diagram import Diagram
    from ocalign_core.project.file import ProjectFile
    from ocalign_gui.dialogs.diagrams import Offer
    from ocalign_gui.dialogs.importing.log_import import LogImport

# Diagrams become a net once they have their object types, and those may depend on a log that is still to be read.
_Policy: TypeAlias = "Net | list[Diagram] | None"

_LOGS = "*.xlsx *.xlsm *.xls *.ods *.csv *.tsv *.txt *.json *.jsonocel *.xml *.xmlocel *.xes *.sqlite *.db *.gz *.zip"
_NETS = "*.json *.pnml *.bpmn *.xml"
_ANY = "All files (*)"


class Request(Struct, frozen=True, kw_only=True):
    """`file` is a log, a project, a net or controls. `same_audit` keeps policy, settings and review for a new log.

    `more_nets` are BPMN diagrams to join with `net`, and `object_types` their types as a command line gives them.
    `listed` is what the file `controls` holds, once it has been read.
    """

    file: Path | None = None
    net: Path | None = None
    more_nets: tuple[Path, ...] = ()
    object_types: tuple[str, ...] = ()
    controls: Path | None = None
    listed: Controls | None = None
    options: ReadOptions = ReadOptions()
    settings: Settings | None = None
    page: Page | None = None
    same_audit: bool = False
    edit_recipe: bool = False


class Opener(QObject):
    """Opens one thing at a time: a new request cancels the one before. Unless `interactive`, it asks nothing."""

    began = Signal(str)  # what is being read
    progressed = Signal(object)  # the share that is done
    ended = Signal()
    failed = Signal(object)

    def __init__(self, audit: AuditController, unsaved: UnsavedWork, window: QWidget, *, interactive: bool) -> None:
        super().__init__(window)
        self._workspace: Workspace = audit.workspace
        self._audit, self._unsaved, self._window, self._interactive = audit, unsaved, window, interactive
        self._step: Task | LogImport | None = None
        audit.project_used.connect(self._remember_project)
        self._workspace.population_changed.connect(self._remember_log)
        self._workspace.controls_changed.connect(self._remember_log)

    @property
    def busy(self) -> bool:
        return self._step is not None

    def choose_any(self) -> None:
        filters = f"Logs, policies and projects ({_LOGS} *.pnml *.bpmn *.ocalign);;OCAlign projects (*.ocalign);;{_ANY}"
        if file := ask_open_path(self._window, "Open", filters):
            self.open(Request(file=file))

    def choose_folder(self) -> None:
        if folder := ask_folder(self._window, "Open a folder of tables"):
            self.open(Request(file=folder))

    def edit_recipe(self) -> None:
        """Make the present log anew from its tables, after the user has changed its recipe."""
        from ocalign_core.formats.logs.recipe import parse_recipe
        from ocalign_core.formats.source import Source

        if not (log := self._workspace.log) or not log.account.extract:
            return
        try:
            recipe = parse_recipe(Source("The log’s recipe", log.account.extract.recipe.encode()))
        except InputError as error:
            self.failed.emit(error)
            return
        options = ReadOptions(encoding=next((file.encoding for file in log.account.files), None), recipe=recipe)
        self.open(Request(file=Path(log.account.file), options=options, same_audit=True, edit_recipe=True))

    def choose_log(self) -> None:
        """Another log for the same audit. One that came from a folder is replaced by a folder."""
        log = self._workspace.log
        if log and log.account.format.startswith("Folder"):
            file = ask_folder(self._window, "Open a folder of tables")
        else:
            file = ask_open_path(self._window, "Open a log", f"Logs ({_LOGS});;{_ANY}")
        if file:
            self.open(Request(file=file, same_audit=True))

    def choose_net(self) -> None:
        if file := ask_open_path(self._window, "Open a net", f"Nets and BPMN diagrams ({_NETS});;{_ANY}"):
            self.open(Request(net=file))

    def choose_controls(self) -> None:
        if file := ask_open_path(self._window, "Open controls", f"Controls (*.json);;{_ANY}"):
            self.open(Request(controls=file))

    def open_sample(self, sample: Sample) -> None:
        self.open(Request(file=sample.log, net=sample.net, controls=sample.controls, page=sample.page))

    def open_recent(self, recent: Recent) -> None:
        net, controls = self._if_still_there(recent.net, "net"), self._if_still_there(recent.controls, "controls file")
        self.open(Request(file=Path(recent.file), net=net, controls=controls, settings=recent.settings))

    def _if_still_there(self, file: str | None, what: str) -> Path | None:
        if file and not Path(file).exists():
            self._workspace.announced.emit(f"The {what} that was used with this log is no longer at {file}")
            return None
        return Path(file) if file else None

    def open(self, request: Request) -> None:
        if request.file:
            self.open_files([request.file], request)
        elif request.net or request.controls:
            self._read_controls(request)

    def open_files(self, files: Sequence[Path], request: Request | None = None) -> None:
        """A project, or any of a log, a net and controls."""
        from ocalign_core.project.file_kinds import sorted_by_kind

        self._start(Task(partial(sorted_by_kind, files), self), files[0], partial(self._on_kinds, request or Request()))

    def cancel(self) -> None:
        if self._step:
            self._step.cancel()

    def _on_kinds(self, request: Request, kinds: dict[str, list[Path]]) -> None:
        project, log, net = (kinds[kind][0] if kind in kinds else None for kind in ("project", "log", "net"))
        controls = kinds["controls file"][0] if "controls file" in kinds else request.controls
        if project and (len(kinds) > 1 or request.net or controls or request.same_audit):
            self.failed.emit(InputError("a project holds its own log and policy. Open it alone", str(project)))
        elif project:
            self._unsaved.settle(partial(self._read_project, project, request.page or "overview"))
        elif net and (request.net or request.same_audit):
            self.failed.emit(InputError("this is a net, not a log. Choose an event log", str(net)))
        elif "controls file" in kinds and (request.controls or request.same_audit):
            self.failed.emit(InputError("these are controls, not a log. Choose an event log", str(controls)))
        else:
            nets = replace(request, net=net, more_nets=tuple(kinds["net"][1:])) if net else request
            self._read_controls(replace(nets, file=log, controls=controls))

    def _read_project(self, file: Path, page: Page) -> None:
        def show(project: "ProjectFile") -> None:
            self._audit.adopt(project)
            self._workspace.show_page(page)

        self._start(self._audit.reading(file), file, show)

    def _read_controls(self, request: Request) -> None:
        from ocalign_core.controls.file import read_controls

        def go_on(listed: Controls | None) -> None:
            proceed = partial(self._read_net, replace(request, listed=listed))
            if listed is not None and request.file is None and self._audit.has_unsaved_controls:
                self._unsaved.settle(proceed)
            else:
                proceed()

        if request.controls:
            self._start(Task(partial(read_controls, request.controls), self), request.controls, go_on)
        else:
            go_on(None)

    def _read_net(self, request: Request) -> None:
        if request.file is None and request.net is None:
            self._take(request, None, None)
            return
        log = self._workspace.log if request.file is None else None
        work = partial(_policy_for, log, request)
        self._start(Task(work, self), request.file or request.net or Path(), partial(self._read_log, request))

    def _read_log(self, request: Request, policy: _Policy) -> None:
        from ocalign_gui.dialogs.importing.log_import import LogImport

        if request.file is None:
            self._give_types(request, policy, None)
            return
        kept = self._workspace.net if request.same_audit or self._workspace.log is None else None
        known = kept if policy is None else policy
        options = replace(request.options, object_types=known.object_types if isinstance(known, Net) else ())
        reading = LogImport(
            request.file, self._window, options, interactive=self._interactive, edit_recipe=request.edit_recipe
        )
        reading.finished.connect(reading.deleteLater)
        self._start(reading, request.file, partial(self._bring_controls, request, policy))

    def _bring_controls(self, request: Request, policy: _Policy, log: EventLog) -> None:
        """A known extract has controls of its own, for an audit that is given none."""
        waiting = self._workspace.log is None and self._workspace.controls.controls
        if not log.account.extract or request.listed is not None or request.same_audit or waiting:
            self._give_types(request, policy, log)
            return
        from ocalign_core.controls.standard.presets import preset_controls

        def go_on(controls: Controls | None) -> None:
            self._workspace.brought_controls = controls
            self._give_types(replace(request, listed=controls), policy, log)

        self._start(Task(partial(preset_controls, log), self), Path(log.account.file), go_on)

    def _give_types(self, request: Request, policy: _Policy, new_log: EventLog | None) -> None:
        if not isinstance(policy, list):
            self._on_read(request, new_log, policy)
            return
        from ocalign_gui.dialogs.diagrams import offer_of

        work = partial(offer_of, policy, new_log or self._workspace.log)
        self._start(Task(work, self), Path(policy[0].file), partial(self._ask_for_types, request, new_log))

    def _ask_for_types(self, request: Request, new_log: EventLog | None, offer: "Offer") -> None:
        from ocalign_gui.dialogs.diagrams import DiagramDialog

        if chosen := offer.plain_choice:
            self._join(request, new_log, chosen)
        elif self._interactive:
            dialog = DiagramDialog(offer, new_log or self._workspace.log, self._window)
            dialog.accepted.connect(lambda: self._join(request, new_log, dialog.chosen))
            dialog.open()
        else:
            self.failed.emit(InputError("name the object type of each diagram with --object-type", str(request.net)))

    def _join(self, request: Request, new_log: EventLog | None, diagrams: "dict[str, Diagram]") -> None:
        from ocalign_core.formats.nets.bpmn.diagram import checked_net_of

        first, *more = dict.fromkeys(Path(diagram.file) for diagram in diagrams.values())
        used = replace(request, net=first, more_nets=tuple(more))
        self._start(Task(partial(checked_net_of, diagrams), self), first, partial(self._on_read, used, new_log))

    def _on_read(self, request: Request, log: EventLog | None, net: Net | None) -> None:
        if request.more_nets:  # no one file holds this net
            request = replace(request, net=None)
        if log is None:
            self._unsaved.settle(partial(self._take, request, net, None), only_net=True)
        elif request.same_audit or (self._workspace.log is None and net is None):
            self._take(request, net, log)
        else:
            self._unsaved.settle(partial(self._begin_audit, request, net, log))

    def _begin_audit(self, request: Request, net: Net | None, log: EventLog) -> None:
        if self._workspace.log is None and request.listed is None:  # controls that were waiting for a log
            request = replace(request, controls=self._workspace.controls_file, listed=self._workspace.controls)
        self._workspace.clear()
        self._take(request, net, log)

    def _take(self, request: Request, net: Net | None, log: EventLog | None) -> None:
        workspace = self._workspace
        fresh, had_both = workspace.log is None and workspace.net is None, self._audit.can_save
        settings = request.settings or (preferences.usual_settings() if fresh else workspace.settings)
        if net and request.settings is None:
            settings = self._without_discovery_choices(settings)
        if request.file and not sample_of(request.file):
            start_dialogs_beside(request.file)
        if request.listed is not None:
            workspace.set_controls(request.listed, request.controls)
        if workspace.controls.controls and not (net or (log and workspace.net)) and not request.same_audit:
            workspace.show_page("controls")
        elif not had_both:
            both = (log or workspace.log) and (net or workspace.net)
            workspace.show_page(request.page or ("executions" if both else "net"))
        if log and net:
            workspace.set_audit(log, net, settings, request.file, request.net)
        elif net:
            workspace.set_net(net, request.net, settings)
        elif log:
            workspace.set_settings(settings)
            workspace.set_log(log, request.file)
        if log and log.account.extract and request.listed and request.listed is workspace.brought_controls:
            number = counted(len(request.listed.controls), "control")
            workspace.announced.emit(f"“{log.account.extract.name}” brings {number}. Check them against your policy.")

    def _without_discovery_choices(self, settings: Settings) -> Settings:
        """What was left out of a discovered net must not stay ignored under the next one."""
        old = self._workspace.net
        if old is None or not old.discovered:
            return settings
        return replace(settings, ignore=tuple(rule for rule in settings.ignore if rule.activity in old.activities))

    def _start(self, step: "Task | LogImport", file: Path, done: Callable[[Any], None]) -> None:
        def finished() -> None:
            if self._step is step:
                self._step = None
                self.ended.emit()

        before, self._step = self._step, step
        if before:
            before.cancel()
        step.progressed.connect(self.progressed)
        step.succeeded.connect(done)
        step.failed.connect(self.failed)
        step.finished.connect(finished)
        self.began.emit(file.name)
        step.start()

    def _remember_project(self, file: Path) -> None:
        preferences.remember(Recent(str(file.absolute())))
        start_dialogs_beside(file)

    def _remember_log(self) -> None:
        now = self._workspace
        if now.log_file and self._audit.path is None and not sample_of(now.log_file):
            net, controls = (str(file.absolute()) if file else None for file in (now.net_file, now.controls_file))
            preferences.remember(Recent(str(now.log_file.absolute()), net, now.settings if net else None, controls))


def _policy_for(log: EventLog | None, request: Request) -> _Policy:
    """A net without object types takes the type of a log that has only one."""
    from ocalign_core.formats.nets.reader import NoDiagramError, read_diagrams, read_net, read_nets

    if request.net is None:
        return None
    files = [request.net, *request.more_nets]
    if request.object_types:
        return read_nets(files, request.object_types)
    try:
        return read_diagrams(files)
    except NoDiagramError:
        if request.more_nets:
            raise
    types = set(log.object_types.values()) if log else set()
    return read_net(request.net, object_type=types.pop() if len(types) == 1 else None)
