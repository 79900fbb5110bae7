"""The one way to open a log in the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import ReadOptions, TableMapping
from ocalign_core.formats.logs.tables.preview import TableSample
from ocalign_core.formats.logs.times import AmbiguousDatesError
from ocalign_core.formats.text import UnknownEncodingError
from ocalign_core.log.account import Account
from ocalign_gui.dialogs.importing.mapping_dialog import MappingDialog
from ocalign_gui.dialogs.importing.memory import recall_mapping, recall_recipes, remember_mapping, remember_recipe
from ocalign_gui.dialogs.importing.questions import choice_question, date_question, encoding_question
from ocalign_gui.dialogs.importing.reading import Assembly, Part, read_draft, read_in_parts
from ocalign_gui.toolkit.tasks import Latest, timer

if TYPE_CHECKING:
    from ocalign_core.formats.logs.extracts.draft import Draft


class LogImport(QObject):
    """Reads a file in a worker process, and asks the user for whatever the file leaves open. Used like a `Task`.

    After `start`, `succeeded` brings the EventLog or `failed` the error, and `finished` always comes last. If the user
    cancels a question, only `finished` comes. Unless `interactive`, nothing is asked: an obvious table is read as
    proposed, and an ambiguous file fails as on the command line. `options.object_types` should name the net's types.
    """

    progressed = Signal(object)  # the share that is done, from 0 to 1
    asked = Signal(object)  # a QDialog has opened
    succeeded = Signal(object)
    failed = Signal(object)
    finished = Signal()

    def __init__(
        self,
        path: Path,
        parent: QWidget,
        options: ReadOptions | None = None,
        *,
        interactive: bool = True,
        edit_recipe: bool = False,
    ) -> None:
        super().__init__(parent)
        self.path, self.options, self.running = path, options or ReadOptions(), False
        """Once the log is read, `options` holds the user's answers, and would read it again unasked."""
        self._window, self._interactive, self._edit_recipe = parent, interactive, edit_recipe
        self._work = Latest(self)
        self._dialog: QDialog | None = None
        self._assembly = Assembly()
        self._account: Account | None = None
        self._signature: str | None = None
        self._assembling = timer(self, 0, self._assemble, repeats=True)

    def start(self) -> None:
        self.running = True
        self._read()

    def cancel(self) -> None:
        """End the worker or close the open question. Harmless at any time."""
        self._work.cancel()
        if self._dialog:
            self._dialog.reject()
        self._finish()

    def _read(self) -> None:
        review = self._interactive and self.options.mapping is None
        work: Callable[..., object] = partial(
            read_in_parts, str(self.path), self.options, review, recipes=recall_recipes()
        )
        if self._edit_recipe:
            work = partial(read_draft, str(self.path), self.options)
        task = self._work.run(work, self._on_read, self._on_failed, process=True, reports=True)
        task.progressed.connect(self._on_progressed)

    def _on_progressed(self, news: float | Part) -> None:
        if isinstance(news, Part):
            self._assembly.waiting.append(news)
            self._assembling.start()
        else:
            self.progressed.emit(news)

    def _on_read(self, result: "Account | TableSample | Draft") -> None:
        if isinstance(result, TableSample):
            dialog = MappingDialog(result, self.options, recall_mapping, self._window)
            self._ask(dialog, lambda: self._use_mapping(dialog.sample.signature, dialog.mapping))
        elif isinstance(result, Account):
            self._account = result
            self._assembling.start()
        else:
            from ocalign_gui.dialogs.importing.recipe.dialog import RecipeDialog

            editor = RecipeDialog(result, self.options, self._window)
            self._edit_recipe = False
            self._ask(editor, lambda: self._use_recipe(editor.draft, editor.options))

    def _assemble(self) -> None:
        if self._assembly.waiting:
            self.progressed.emit(self._assembly.step())
            return
        self._assembling.stop()
        if self._account:
            if self._signature and self.options.mapping:
                remember_mapping(self._signature, self.options.settled(self.options.mapping))
            try:
                self.succeeded.emit(self._assembly.log(self._account))
            finally:
                self._finish()

    def _use_mapping(self, signature: str, mapping: TableMapping) -> ReadOptions:
        self._signature = signature
        return ReadOptions(mapping, object_table=self.options.object_table, object_types=self.options.object_types)

    def _use_recipe(self, draft: "Draft", options: ReadOptions) -> ReadOptions:
        remember_recipe(*draft.memory)
        return options

    def _on_failed(self, error: Exception) -> None:
        if self._interactive and isinstance(error, AmbiguousDatesError):
            dates = date_question(error, self._window)
            self._ask(dates, lambda: replace(self.options, date_order=dates.answer))
        elif self._interactive and isinstance(error, UnknownEncodingError) and error.readings:
            pages = encoding_question(error, self._window)
            self._ask(pages, lambda: replace(self.options, encoding=pages.answer))
        elif self._interactive and isinstance(error, OpenChoiceError):
            choice = choice_question(error, self._window)
            self._ask(choice, lambda: error.answered(self.options, choice.answer))
        else:
            try:
                self.failed.emit(error)
            finally:
                self._finish()

    def _ask(self, dialog: QDialog, answered: Callable[[], ReadOptions]) -> None:
        def on_closed(result: int) -> None:
            self._dialog = None
            if result == QDialog.DialogCode.Accepted:
                self.options = answered()
                self._read()
            else:
                self._finish()

        self._dialog = dialog
        dialog.finished.connect(on_closed)
        dialog.open()
        self.progressed.emit(0.0)
        self.asked.emit(dialog)

    def _finish(self) -> None:
        self._assembling.stop()
        if self.running:
            self.running, self._assembly = False, Assembly()
            self.finished.emit()
