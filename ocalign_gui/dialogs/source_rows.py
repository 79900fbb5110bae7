"""The rows of the client's tables behind a finding, read again from files that are proven unchanged."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path, PureWindowsPath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from ocalign_core.audit.source_rows import Cited, cited_rows
from ocalign_core.findings.finding import Finding
from ocalign_core.formats.logs.extracts.evidence import Excerpt, SourcesUnavailableError, read_evidence
from ocalign_core.log.event_log import EventLog, SourceRow
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, listed
from ocalign_gui.toolkit.boxes import REST, Part, boxed, hbox, scrolling, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.prompts import ask_folder, ask_open_path
from ocalign_gui.toolkit.tables import Grid
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import button, label, selectable, tooltip

_ROWS_IN_VIEW = 8
_QUICK_BYTES = 500_000  # up to which a worker process would take longer to start than the files take to read
_located: list[str] = []  # until the program ends. Digests decide, so a wrong place does no harm.


class SourceRowsDialog(Dialog):
    """The files are also looked for beside the `project`."""

    shown = Signal()

    def __init__(self, log: EventLog, finding: Finding, project: Path | None, parent: QWidget) -> None:
        super().__init__(parent, "Source rows", size=(1280, 780))
        self._account, self._cited = log.account, Cited({}, frozenset(), 0)
        self._beside = [project.parent / PureWindowsPath(log.account.file).name, project.parent] if project else []
        self.status, self.grids = label("Reading the rows…", "muted"), dict[str, Grid]()
        self._page, self._work = scrolling(), Latest(self)
        self.locate_folder = button("Locate a &folder…", lambda: self.look_in(ask_folder(self, "Locate the tables")))
        self.locate_file = button(
            "Locate a file or an &archive…",
            lambda: self.look_in(ask_open_path(self, "Locate the file", "All files (*)")),
        )
        heading = label(f"{finding.name}: {finding.in_full}", "heading")
        self.lay_out(
            heading, self.status, (self._page, 1), hbox(self.locate_folder, self.locate_file, (self.buttons, 1))
        )
        self._offer_locating(False)
        self._work.run(partial(cited_rows, log, finding), self._on_cited)
        self.finished.connect(self._work.cancel)

    def look_in(self, place: Path | None) -> None:
        if place:
            _located.insert(0, str(place))
            self._read()

    def _on_cited(self, cited: Cited) -> None:
        self._cited = cited
        self._read()

    def _read(self) -> None:
        self.status.setText("Reading the rows…")
        places = [*_located, *map(str, self._beside)]
        work = partial(read_evidence, self._account, list(self._cited.rows), places)
        large = sum(file.size for file in self._account.files) > _QUICK_BYTES
        self._work.run(work, self._show, self._on_failed, process=large)

    def _show(self, excerpts: Sequence[Excerpt]) -> None:
        parts: list[Part] = []
        for excerpt in excerpts:
            heading = label(excerpt.table, "strong")
            heading.setToolTip(tooltip(f"SHA-256 {excerpt.file.sha256}"))
            parts += [heading, self._grid(excerpt)]
        self._page.setWidget(boxed(vbox(*parts, REST, margins=(0, 0, 8, 0))))
        sentences = [
            "The rows of all that happened to its documents, from files that are unchanged since they were read."
        ]
        sentences += ["Those of the finding’s own events are marked."] * bool(self._cited.own)
        sentences += [f"{counted(self._cited.left_out, 'further row')} left out."] * bool(self._cited.left_out)
        self.status.setText(" ".join(sentences))
        self._offer_locating(False)
        self.shown.emit()

    def _grid(self, excerpt: Excerpt) -> Grid:
        rows, marked = [], set()
        for position, (number, cells) in enumerate(excerpt.rows.items()):
            row = SourceRow(excerpt.table, number)
            rows.append((str(number), listed({event.activity: None for event in self._cited.rows[row]}), *cells))
            if row in self._cited.own:
                marked.add(position)
        grid = self.grids[excerpt.table] = Grid(f"Rows of {excerpt.table}")
        grid.fill(("Row", "Step", *excerpt.headers), rows, marked)
        grid.fit_height(_ROWS_IN_VIEW if len({row.table for row in self._cited.rows}) > 1 else 3 * _ROWS_IN_VIEW)
        return grid

    def _on_failed(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        numbers: dict[str, list[str]] = {}
        for row in self._cited.rows:
            numbers.setdefault(row.table, []).append(str(row.number))
        places = "\n".join(f"{table}: row {listed(sorted(own, key=int), 30)}" for table, own in numbers.items())
        known = label(f"In the files as they were read, the rows are:\n\n{places}")
        known.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._page.setWidget(selectable(known))
        self.status.setText(f"{error}.")
        self._offer_locating(isinstance(error, SourcesUnavailableError))
        self.shown.emit()

    def _offer_locating(self, offered: bool) -> None:
        self.locate_folder.setVisible(offered)
        self.locate_file.setVisible(offered)
