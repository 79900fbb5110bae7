"""Lets the user check and correct how a table's columns make events, with a live preview."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QWidget

from ocalign_core.formats.logs.options import ReadOptions, TableMapping, read_mapping, write_mapping
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.tables.events import SPLIT_EVENTS
from ocalign_core.formats.logs.tables.offers import taken_by
from ocalign_core.formats.logs.tables.preview import TableSample, mapping_of, missing_roles
from ocalign_core.formats.logs.times import AmbiguousDatesError, in_words
from ocalign_core.formats.text import CODE_PAGES
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, listed
from ocalign_gui.dialogs.importing.column_list import ROLE_NAMES, ColumnList
from ocalign_gui.dialogs.importing.offer_list import OfferList
from ocalign_gui.dialogs.importing.previews import AUTOMATIC, PreviewingDialog, captioned, when_and_whose
from ocalign_gui.dialogs.importing.reading import read_sample
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, split, vbox
from ocalign_gui.toolkit.prompts import ask_open_path, ask_save_path, attempt, show_error
from ocalign_gui.toolkit.tables import Grid
from ocalign_gui.toolkit.widgets import Options, button, label, say

_FILTER = "Column mapping (*.json)"
_EVENTS, _TYPES = 40, 12


class MappingDialog(PreviewingDialog):
    """Starts from what `recall` knows for a table with these columns, or else from the proposal."""

    def __init__(
        self,
        sample: TableSample,
        options: ReadOptions,
        recall: Callable[[str], TableMapping | None],
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent, "Open table", (1120, 780), pause_ms=30)
        self.sample, self._options, self._recall = sample, options, recall
        self.summary = label(role="muted")
        self.columns, self.offers, self.preview = ColumnList(), OfferList(), Grid("Preview of the events")
        self.load, self.save = button("&Load mapping…", self._load), button("&Save mapping…", self._save)
        self.sheet = Options("Sheet", ((name, name) for name in sample.table.sheets))
        self.encoding = Options("Encoding", [AUTOMATIC, ("utf-8", "Unicode (UTF-8)"), *CODE_PAGES.items()])
        self.merge = QCheckBox("Rows with the same activity and time are &one event")
        self._lay_out()
        self.encoding.choose(options.encoding)
        for signal in self.columns.changed, self.offers.changed, self.merge.clicked:
            signal.connect(self._on_changed)
        self.sheet.activated.connect(self._resample)
        self.encoding.activated.connect(self._resample)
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
        shown = [("S&heet", self.sheet)] if len(self.sample.table.sheets) > 1 else []
        shown += [] if self.sample.table.sheet else [("&Encoding", self.encoding)]
        boxes = [hbox(*captioned(*own), 10) for own in (*shown, ("&Dates", self.dates), ("&Numbers", self.numbers))]
        heading = hbox(label("Preview", "heading"), 8, (self.summary, 1))
        lower = vbox(hbox(*boxes, (self.merge, 1)), self.offers, 4, heading, self.notice, (self.preview, 1))
        lower.setContentsMargins(0, 6, 0, 0)
        upper = min(320, 30 * len(self.sample.table.columns) + 40)
        self.lay_out(
            label(f"How should {PurePath(self.sample.table.file).name} be read?", "heading"),
            self.intro,
            (split((self.columns, upper), (boxed(lower), 580 - upper), gap=4), 1),
            hbox(self.load, self.save, (self.buttons, 1)),
        )
        self.confirm.setFocus()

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
        self._work.run(partial(self.sample.log, self.mapping), self._on_previewed, self._on_preview_failed)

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
        say(self.notice, notice)
        self.preview.fill(*(_first_events(log) if log else ((), ())))
        if log is None and self.focusWidget() is self.confirm:  # or Cancel would inherit the focus, and with it Enter
            self.columns.setFocus()
        self.confirm.setEnabled(log is not None)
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
        self.confirm.setEnabled(False)
        self.summary.setText("Reading…")
        self._work.run(partial(read_sample, self.sample.table.file, options), on_read, on_failed, process=True)

    def _load(self) -> None:
        if path := ask_open_path(self, "Load mapping", _FILTER):
            with attempt(self, "That mapping cannot be used."):
                mapping = read_mapping(path)
                for name in mapping.columns:
                    self.sample.table.column(name)
                self.intro.setText(f"The columns are set as {path.name} says.")
                self._show_mapping(mapping)

    def _save(self) -> None:
        name = f"{PurePath(self.sample.table.file).stem}.mapping.json"
        if path := ask_save_path(self, "Save mapping", name, _FILTER):
            with attempt(self, "The mapping was not saved."):
                write_mapping(self.mapping, path)
                self.intro.setText(f"Saved as {path.name}. The command line takes it with --mapping.")


def _first_events(log: EventLog) -> tuple[list[str], list[list[str]]]:
    types, rows = list(dict.fromkeys(log.object_types.values()))[:_TYPES], []
    for event in log.events[:_EVENTS]:
        attributes = ", ".join(f"{own.name}: {own.value}" for own in event.attributes[:10])
        cells = event.id, event.activity, *when_and_whose(event, log, types), attributes
        rows.append([shortened(cell, 200) for cell in cells])
    return ["Event", "Activity", "Time", *map(shortened, types), "Attributes"], rows
