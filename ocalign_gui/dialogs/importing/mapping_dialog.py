"""Lets the user check and correct how a table's columns make events, with a live preview."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QHBoxLayout, QLabel, QSplitter, QVBoxLayout, QWidget

from ocalign_core.formats.logs.options import DATE_ORDERS, ReadOptions, TableMapping, read_mapping, write_mapping
from ocalign_core.formats.logs.tables.events import SPLIT_EVENTS
from ocalign_core.formats.logs.tables.offers import taken_by
from ocalign_core.formats.logs.tables.preview import TableSample, mapping_of, missing_roles
from ocalign_core.formats.logs.times import AmbiguousDatesError, in_words
from ocalign_core.formats.text import CODE_PAGES
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError, OCAlignError
from ocalign_core.support.wording import counted, listed
from ocalign_gui.dialogs.importing.column_list import ROLE_NAMES, ColumnList, Options
from ocalign_gui.dialogs.importing.event_preview import EventPreview
from ocalign_gui.dialogs.importing.offer_list import OfferList
from ocalign_gui.dialogs.importing.reading import read_sample
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.prompts import ask_open_path, ask_save_path, show_error
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import label, resize_within_screen

_FILTER = "Column mapping (*.json)"
_AUTOMATIC = None, "Automatic"


class MappingDialog(QDialog):
    """Starts from what `recall` knows for a table with these columns, or else from the proposal."""

    previewed = Signal()

    def __init__(
        self,
        sample: TableSample,
        options: ReadOptions,
        recall: Callable[[str], TableMapping | None],
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Open table")
        self.sample, self._options, self._recall = sample, options, recall
        self._task: Task | None = None
        self._pause = QTimer(self, interval=30, singleShot=True)
        self._pause.timeout.connect(self._start_preview)
        self.intro, self.summary, self.notice = label(role="muted"), label(role="muted"), label(role="warning")
        self.columns, self.offers, self.preview = ColumnList(), OfferList(), EventPreview()
        self.sheet = Options("Sheet", ((name, name) for name in sample.table.sheets))
        self.encoding = Options("Encoding", [_AUTOMATIC, ("utf-8", "Unicode (UTF-8)"), *CODE_PAGES.items()])
        self.dates = Options("Dates", [_AUTOMATIC, *((key, text.capitalize()) for key, text in DATE_ORDERS.items())])
        self.numbers = Options("Numbers", [_AUTOMATIC, (".", "1,234.56"), (",", "1.234,56")])
        self.merge = QCheckBox("Rows with the same activity and time are &one event")
        self._lay_out()
        self.encoding.choose(options.encoding)
        for signal in self.columns.changed, self.dates.activated, self.numbers.activated, self.merge.clicked:
            signal.connect(self._on_changed)
        self.offers.changed.connect(self._on_changed)
        self.sheet.activated.connect(self._resample)
        self.encoding.activated.connect(self._resample)
        self.finished.connect(self._stop)
        self._show_sample(sample)

    @property
    def mapping(self) -> TableMapping:
        mapping = self.offers.applied(mapping_of(self.columns.uses))
        return replace(
            mapping,
            merge_rows=self.merge.isChecked() and not mapping.event_id,
            sheet=self.sample.table.sheet if len(self.sample.table.sheets) > 1 else None,
            encoding=self._options.encoding,
            date_order=self.dates.currentData(),
            decimal_mark=self.numbers.currentData(),
        )

    def _lay_out(self) -> None:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.proceed = theme.styled(buttons.addButton("Open", QDialogButtonBox.ButtonRole.AcceptRole), "primary")
        self.load = buttons.addButton("&Load mapping…", QDialogButtonBox.ButtonRole.ResetRole)
        self.save = buttons.addButton("&Save mapping…", QDialogButtonBox.ButtonRole.ResetRole)
        self.load.clicked.connect(self._load)
        self.save.clicked.connect(self._save)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        settings = QHBoxLayout()
        shown = [("S&heet", self.sheet)] if len(self.sample.table.sheets) > 1 else []
        shown += [] if self.sample.table.sheet else [("&Encoding", self.encoding)]
        for text, box in [*shown, ("&Dates", self.dates), ("&Numbers", self.numbers)]:
            caption = QLabel(text)
            caption.setBuddy(box)
            box.setMaximumWidth(160)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            settings.addWidget(caption)
            settings.addWidget(box)
            settings.addSpacing(10)
        settings.addWidget(self.merge, 1)
        lower = QWidget()
        below, heading = QVBoxLayout(lower), QHBoxLayout()
        below.setContentsMargins(0, 6, 0, 0)
        heading.addWidget(label("Preview", "heading"))
        heading.addSpacing(8)
        heading.addWidget(self.summary, 1)
        below.addLayout(settings)
        below.addWidget(self.offers)
        below.addSpacing(4)
        below.addLayout(heading)
        below.addWidget(self.notice)
        below.addWidget(self.preview, 1)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.setStyleSheet("QSplitter::handle { background: transparent; }")
        splitter.addWidget(self.columns)
        splitter.addWidget(lower)
        upper = min(320, 30 * len(self.sample.table.columns) + 40)
        splitter.setSizes([upper, 580 - upper])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 16, 20, 14)
        layout.addWidget(label(f"How should {PurePath(self.sample.table.file).name} be read?", "heading"))
        layout.addWidget(self.intro)
        layout.addWidget(splitter, 1)
        layout.addWidget(buttons)
        self.proceed.setDefault(True)
        self.proceed.setFocus()
        resize_within_screen(self, 1120, 780)

    def _show_sample(self, sample: TableSample) -> None:
        self.sample, doubts = sample, sample.proposal.doubts
        known = self._recall(sample.signature)
        if known:
            intro = "These columns were opened before, so they are set as they were then."
        elif doubts:
            intro = f"Please check the columns: {'; '.join(doubts)}."
        else:
            intro = "Each event needs an activity, a time and the documents it concerns. This is our proposal."
        self.intro.setText(intro)
        theme.styled(self.intro, "warning" if doubts and not known else "muted")
        self._show_mapping(self._options.settled(known or sample.proposal.mapping))

    def _show_mapping(self, mapping: TableMapping) -> None:
        self.sheet.choose(self.sample.table.sheet)
        self.dates.choose(mapping.date_order)
        self.numbers.choose(mapping.decimal_mark)
        self.merge.setChecked(mapping.merge_rows)
        self.offers.start_from(taken_by(mapping, self.sample.table))
        self.columns.show_columns(self.sample.uses(mapping), self.sample.examples)
        self._on_changed()

    def _on_changed(self) -> None:
        if not self.columns.isEnabled():
            return  # another sheet or encoding is on its way
        self._stop()
        self.offers.show_offers(self.sample.offers(mapping_of(self.columns.uses)))
        self.merge.setEnabled(not self.mapping.event_id)
        missing = [f"“{ROLE_NAMES[role]}”" for role in missing_roles(self.columns.uses)]
        self.save.setEnabled(not missing)
        if missing:
            self._show_result(None, f"Choose {listed(missing)} for one of the columns above.")
        else:
            self._pause.start()

    def _start_preview(self) -> None:
        self._run(Task(partial(self.sample.log, self.mapping), self), self._on_previewed, self._on_preview_failed)

    def _on_previewed(self, log: EventLog) -> None:
        telling = [str(own) for own in log.account.remarks if own.action != "noted" or own.unit == "column"]
        if any(own.reason.startswith(SPLIT_EVENTS) for own in log.account.remarks):
            telling.insert(0, f"{SPLIT_EVENTS.capitalize()}. If they are one, choose an Event id, or tick the box.")
        self._show_result(log, "\n".join(telling[:2]))

    def _on_preview_failed(self, error: Exception) -> None:
        if isinstance(error, AmbiguousDatesError):
            meanings = listed(dict.fromkeys(map(in_words, error.readings.values())), conjunction="or")
            self._show_result(None, f"“{error.example}” could be {meanings}. Choose the order under Dates.")
            self.dates.setFocus()
        elif isinstance(error, InputError):
            self._show_result(None, f"With these columns, {error.cause}")
        else:
            raise error

    def _show_result(self, log: EventLog | None, notice: str) -> None:
        rows, summary = len(self.sample.table.row_numbers), ""
        if log:
            part = counted(rows, "row") if rows == self.sample.rows else f"{rows:,} of {self.sample.rows:,} rows"
            objects = counted(len(log.object_types), "document")
            summary = f"{part}: {counted(len(log.events), 'event')} on {objects}"
            summary += f" of {counted(len(set(log.object_types.values())), 'type')}"
        self.summary.setText(summary)
        self.notice.setText(notice)
        self.notice.setVisible(bool(notice))
        self.preview.show_log(log)
        if log is None and self.focusWidget() is self.proceed:  # or Cancel would inherit the focus, and with it Enter
            self.columns.setFocus()
        self.proceed.setEnabled(log is not None)
        self.previewed.emit()

    def _resample(self) -> None:
        options = replace(self._options, sheet=self.sheet.currentData(), encoding=self.encoding.currentData())

        def on_read(sample: TableSample) -> None:
            uses, same = self.columns.uses, list(sample.table.columns) == list(self.sample.table.columns)
            self._options = options
            self.columns.setEnabled(True)
            if same:  # the user's corrections still hold
                self.sample = sample
                self.columns.show_columns(uses, sample.examples)
                self._on_changed()
            else:
                self._show_sample(sample)

        def on_failed(error: Exception) -> None:
            self.columns.setEnabled(True)
            self.encoding.choose(self._options.encoding)
            self._show_mapping(self.mapping)
            show_error(self, error, "The table cannot be read that way.")

        self._stop()
        self.columns.setEnabled(False)
        self.proceed.setEnabled(False)
        self.summary.setText("Reading…")
        self._run(Task(partial(read_sample, self.sample.table.file, options), self, process=True), on_read, on_failed)

    def _run(self, task: Task, succeeded: Callable[[Any], None], failed: Callable[[Exception], None]) -> None:
        self._task = task
        task.succeeded.connect(succeeded)
        task.failed.connect(failed)
        task.start()

    def _stop(self) -> None:
        self._pause.stop()
        if self._task:
            self._task.cancel()

    def _load(self) -> None:
        if path := ask_open_path(self, "Load mapping", _FILTER):
            try:
                mapping = read_mapping(path)
                for name in mapping.columns:
                    self.sample.table.column(name)
            except OCAlignError as error:
                show_error(self, error, "That mapping cannot be used.")
            else:
                self.intro.setText(f"The columns are set as {path.name} says.")
                self._show_mapping(mapping)

    def _save(self) -> None:
        name = f"{PurePath(self.sample.table.file).stem}.mapping.json"
        if path := ask_save_path(self, "Save mapping", name, _FILTER):
            try:
                write_mapping(self.mapping, path)
            except OCAlignError as error:
                show_error(self, error, "The mapping was not saved.")
            else:
                self.intro.setText(f"Saved as {path.name}. The command line takes it with --mapping.")
