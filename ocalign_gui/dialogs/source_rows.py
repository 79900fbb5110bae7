"""The rows of the client's tables behind a finding, read again from files that are proven unchanged."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path, PureWindowsPath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QScrollArea, QVBoxLayout, QWidget

from ocalign_core.audit.source_rows import Cited, cited_rows
from ocalign_core.findings.finding import Finding
from ocalign_core.formats.logs.extracts.evidence import Excerpt, SourcesUnavailableError, read_evidence
from ocalign_core.log.event_log import EventLog, SourceRow
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, listed
from ocalign_gui.toolkit.grid import Grid
from ocalign_gui.toolkit.prompts import ask_folder, ask_open_path
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import label, resize_within_screen, tooltip

_ROWS_IN_VIEW = 8
_QUICK_BYTES = 500_000  # up to which a worker process would take longer to start than the files take to read
_located: list[str] = []  # until the program ends. Digests decide, so a wrong place does no harm.


class SourceRowsDialog(QDialog):
    """The files are also looked for beside the `project`."""

    shown = Signal()

    def __init__(self, log: EventLog, finding: Finding, project: Path | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Source rows")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._account, self._cited = log.account, Cited({}, frozenset(), 0)
        self._beside = [project.parent / PureWindowsPath(log.account.file).name, project.parent] if project else []
        self.status, self.grids = label("Reading the rows…", "muted"), dict[str, Grid]()
        self._page = QScrollArea(widgetResizable=True)
        self._page.setFrameShape(QFrame.Shape.NoFrame)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.locate_folder = buttons.addButton("Locate a &folder…", QDialogButtonBox.ButtonRole.ResetRole)
        self.locate_file = buttons.addButton("Locate a file or an &archive…", QDialogButtonBox.ButtonRole.ResetRole)
        self.locate_folder.clicked.connect(lambda: self.look_in(ask_folder(self, "Locate the tables")))
        self.locate_file.clicked.connect(lambda: self.look_in(ask_open_path(self, "Locate the file", "All files (*)")))
        self._offer_locating(False)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 16, 20, 14)
        layout.addWidget(label(f"{finding.name}: {finding.in_full}", "heading"))
        layout.addWidget(self.status)
        layout.addWidget(self._page, 1)
        layout.addWidget(buttons)
        resize_within_screen(self, 1280, 780)
        self._task = Task(partial(cited_rows, log, finding), self)
        self._task.succeeded.connect(self._on_cited)
        self._task.start()
        self.finished.connect(lambda: self._task.cancel())

    def look_in(self, place: Path | None) -> None:
        if place:
            _located.insert(0, str(place))
            self._read()

    def _on_cited(self, cited: Cited) -> None:
        self._cited = cited
        self._read()

    def _read(self) -> None:
        self._task.cancel()
        self.status.setText("Reading the rows…")
        places = [*_located, *map(str, self._beside)]
        work = partial(read_evidence, self._account, list(self._cited.rows), places)
        self._task = Task(work, self, process=sum(file.size for file in self._account.files) > _QUICK_BYTES)
        self._task.succeeded.connect(self._show)
        self._task.failed.connect(self._on_failed)
        self._task.start()

    def _show(self, excerpts: Sequence[Excerpt]) -> None:
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 8, 0)
        for excerpt in excerpts:
            heading = label(excerpt.table)
            heading.setStyleSheet("font-weight: 600;")
            heading.setToolTip(tooltip(f"SHA-256 {excerpt.file.sha256}"))
            column.addWidget(heading)
            column.addWidget(self._grid(excerpt))
        column.addStretch()
        self._page.setWidget(page)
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
        known.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._page.setWidget(known)
        self.status.setText(f"{error}.")
        self._offer_locating(isinstance(error, SourcesUnavailableError))
        self.shown.emit()

    def _offer_locating(self, offered: bool) -> None:
        self.locate_folder.setVisible(offered)
        self.locate_file.setVisible(offered)
