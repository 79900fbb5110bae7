"""Lets the user check and correct how several tables make documents and steps, with a live preview."""

from functools import partial
from pathlib import PurePath

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QWidget,
)

from ocalign_core.formats.logs.extracts.building import extract_log
from ocalign_core.formats.logs.extracts.draft import Draft, draft_of
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.recipe import SUFFIX, Document, Recipe, Step, read_recipe, write_recipe
from ocalign_core.formats.logs.times import AmbiguousDatesError
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import capital, counted
from ocalign_gui.dialogs.importing.previews import PreviewingDialog, captioned
from ocalign_gui.dialogs.importing.recipe.forms import Form, form_of, offer
from ocalign_gui.dialogs.importing.recipe.preview import Preview
from ocalign_gui.toolkit.boxes import REST, hbox, scrolling, split, vbox
from ocalign_gui.toolkit.prompts import ask_open_path, ask_save_path, attempt
from ocalign_gui.toolkit.widgets import ElidedLabel, button, discard, named, say, tooltip

_FILTER = "Recipe (*.json)"
_ROOMY_HEIGHT = 600
_POSITION = Qt.ItemDataRole.UserRole
_INTRODUCTIONS = {
    "given": "Choose a document or a step to see how it is made.",
    "remembered": "These tables were opened before, so they are set as they were then.",
    "preset": "OCAlign knows these tables. Choose a document or a step to see how it is made.",
    "guess": "This is a guess from names and values. Please check each document and each step against its result.",
}


class RecipeDialog(PreviewingDialog):
    def __init__(self, draft: Draft, options: ReadOptions, parent: QWidget | None = None) -> None:
        super().__init__(parent, "Open tables", (1320, 860), pause_ms=250)
        self.draft, self._options = draft, options
        self.form: Form | None = None
        self._position, self._log = 0, EventLog((), {})

        self.summary = ElidedLabel(role="muted")
        self.parts, self.preview = named(QListWidget(), "Documents and steps"), Preview()
        self._holder = QWidget()
        self._held, self._page = vbox(REST, on=self._holder, margins=0), scrolling(self._holder)
        self.add, self.file = QPushButton("&Add"), QPushButton("Reci&pe")
        self.add.setMenu(adding := QMenu(self.add))
        self.add_document, self.add_step = (adding.addMenu(what) for what in ("A &document, from", "A &step, from"))
        self.remove = button("&Remove", lambda: self._reshape(None))
        self.file.setMenu(menu := QMenu(self.file))
        self.load, self.save = menu.addAction("&Load…", self._load), menu.addAction("&Save…", self._save)
        menu.addAction("Start a&gain from OCAlign’s own", partial(self._begin_with, None))
        self.dates.choose(options.date_order)
        self.numbers.choose(options.decimal_mark)
        self._lay_out()
        self.parts.currentItemChanged.connect(self._on_chosen)
        self.show_draft(draft)

    @property
    def options(self) -> ReadOptions:
        settled = {"date_order": self.dates.currentData(), "decimal_mark": self.numbers.currentData()}
        return replace(self._options, recipe=self.draft.recipe, **settled)

    def show_draft(self, draft: Draft) -> None:
        self.draft, profiles = draft, draft.guesser.profiles
        self.intro.setText(_INTRODUCTIONS[draft.origin])
        offer(self.add_document, ((table, partial(self._add_document, table)) for table in profiles))
        dated = [(table, date) for table, own in profiles.items() for date in own.dates[:12] or [""]]
        offer(self.add_step, ((f"{t} › {date}" if date else t, partial(self._add_step, t, date)) for t, date in dated))
        self.show_part(0)
        self._start_preview()

    def show_part(self, position: int) -> None:
        """By its position among the documents and then the steps."""
        self._position = max(0, min(position, len(self.draft.parts) - 1))
        part = self._part
        self._list_parts()
        if self.form:
            discard(self.form)
        self.form = form_of(self.draft, part, self._holder) if part else None
        self.remove.setEnabled(part is not None)
        if self.form:
            self._held.insertWidget(0, self.form)
            self.form.show()
            self._page.verticalScrollBar().setValue(0)
            self.form.edited.connect(self._on_edited)
            self.form.reshaped.connect(self._reshape)
            self.tab_last_to(self.file, self.dates, self.numbers)
        self.preview.show_table(self.draft.guesser.profiles.get(part.table) if part else None)
        self.preview.show_result(self._log if self._log.events else None, part)

    @property
    def _part(self) -> Document | Step | None:
        return self.draft.parts[self._position] if self.draft.parts else None

    def _lay_out(self) -> None:
        self.parts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.parts.setFixedWidth(min(250, self.width() // 5))
        side = vbox(self.parts, hbox(self.add, self.remove))
        body: QWidget = self.preview
        if self.height() < _ROOMY_HEIGHT:  # the form and its result take turns
            self.preview.insertTab(0, self._page, "How it is made")
            self.preview.setCurrentIndex(0)
        else:
            body = split((self._page, 350), (self.preview, 200))
        title = ElidedLabel(f"How do the tables in {PurePath(self.draft.sample.path).name} make a log?", "heading")
        settled = *captioned("Dat&es", self.dates), 6, *captioned("&Numbers", self.numbers)
        self.lay_out(
            hbox((title, 1), self.summary),
            self.intro,
            (hbox(side, (body, 1)), 1),
            self.notice,
            hbox(self.file, 6, *settled, (self.buttons, 1)),
            margins=(16, 12, 16, 12),
        )
        for own in self.findChildren(QPushButton):  # Enter ends a field, and must not open the log
            own.setAutoDefault(False)
            own.setDefault(False)

    def _list_parts(self) -> None:
        self.parts.blockSignals(True)
        self.parts.clear()
        numbered = list(enumerate(self.draft.parts))
        for heading, kind in ("Documents", Document), ("Steps", Step):
            self.parts.addItem(item := QListWidgetItem(heading))
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            for position, part in numbered:
                if isinstance(part, kind):
                    self.parts.addItem(item := QListWidgetItem(f"   {_name(part)}"))
                    item.setData(_POSITION, position)
                    item.setToolTip(tooltip(_name(part), f"from {part.table}"))
                    if position == self._position:
                        self.parts.setCurrentItem(item)
        self.parts.blockSignals(False)

    def _on_chosen(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_POSITION) is not None:
            QTimer.singleShot(0, self, partial(self.show_part, item.data(_POSITION)))  # which deletes the item

    def _on_edited(self) -> None:
        if self.form:
            self.draft.change(self._position, self.form.value)
            self._list_parts()
            self._on_changed()

    def _reshape(self, part: Document | Step | None) -> None:
        scrolled = self._page.verticalScrollBar().value()
        self.draft.change(self._position, part)
        self._show_changed(self._position)
        self._page.verticalScrollBar().setValue(scrolled if part else 0)

    def _add_document(self, table: str) -> None:
        self._show_changed(self.draft.add_document(table))

    def _add_step(self, table: str, date: str) -> None:
        self._show_changed(self.draft.add_step(table, date))

    def _show_changed(self, position: int) -> None:
        self.show_part(position)
        self._on_changed()

    def _on_changed(self) -> None:
        self._stop()
        self._allow(False)
        self._pause.start()

    def _start_preview(self) -> None:
        self._stop()
        self._allow(False)
        work = partial(extract_log, self.draft.sample, self.draft.recipe, self.options)
        self._work.run(work, self._on_previewed, self._on_refused, reports=True)

    def _on_previewed(self, log: EventLog) -> None:
        made = f"{counted(len(log.events), 'event')} on {counted(len(log.object_types), 'document')}"
        partly = " from the first rows of each table, whose partners may be among the later rows"
        self.summary.setText(made + partly * self.draft.sample.partial)
        losses = [str(remark) for remark in log.account.remarks if remark.action != "noted"]
        self.notice.setToolTip(tooltip(*losses))
        self._show_outcome(log, "".join(losses[:1]) + f", and {len(losses) - 1} more such remarks" * (len(losses) > 1))
        self._allow(True)

    def _on_refused(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        text = ": ".join(filter(None, (error.place, error.cause)))
        if isinstance(error, AmbiguousDatesError):
            text = f"the date “{error.example}” is ambiguous. Choose the order of day and month under Dates"
        self.summary.clear()
        self.notice.setToolTip("")
        self._show_outcome(None, f"{capital(text)}.")
        self._allow(self.draft.sample.partial and error.place is None)  # later rows may settle it

    def _show_outcome(self, log: EventLog | None, notice: str) -> None:
        self._log = log or EventLog((), {})
        say(self.notice, notice)
        self.preview.show_result(log, self._part)
        self.preview.show_account(log)
        QTimer.singleShot(0, self, self.previewed.emit)

    def _allow(self, usable: bool) -> None:
        self.confirm.setEnabled(usable)
        self.save.setEnabled(usable)

    def _begin_with(self, recipe: Recipe | None) -> None:
        self._stop()
        self._work.run(partial(draft_of, self.draft.sample, recipe), self.show_draft, self._on_refused)

    def _load(self) -> None:
        if path := ask_open_path(self, "Load a recipe", _FILTER):
            with attempt(self, "This recipe cannot be used."):
                self._begin_with(read_recipe(path))

    def _save(self) -> None:
        if path := ask_save_path(self, "Save the recipe", PurePath(self.draft.sample.path).stem + SUFFIX, _FILTER):
            recipe = replace(self.draft.recipe, name=path.name.removesuffix(SUFFIX).removesuffix(".json"))
            with attempt(self, "The recipe was not saved."):
                write_recipe(recipe, path)
                self.draft.recipe = recipe


def _name(part: Document | Step) -> str:
    return part.name if isinstance(part, Step) else part.type
