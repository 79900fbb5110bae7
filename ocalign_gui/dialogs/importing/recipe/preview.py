"""What a recipe gives, and what it does with the rows."""

from itertools import islice

from PySide6.QtWidgets import QTabWidget

from ocalign_core.formats.logs.extracts.profile import Profile
from ocalign_core.formats.logs.recipe import Document, Step
from ocalign_core.log.account_tables import by_join, by_table
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.wording import counted
from ocalign_gui.dialogs.importing.previews import when_and_whose
from ocalign_gui.toolkit.tables import Grid
from ocalign_gui.toolkit.widgets import tooltip

_ROWS, _COLUMNS = 30, 100


class Preview(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        titles = "Result", "The table", "Rows by table", "Rows by join"
        self.result, self.table, self.by_table, self.by_join = grids = [Grid(title) for title in titles]
        for grid, title in zip(grids, titles, strict=True):
            self.addTab(grid, title)
        self._profile: Profile | None = None

    def show_table(self, profile: Profile | None) -> None:
        if profile is not self._profile:
            self._profile = profile
            filled = (
                (name, cells[:_ROWS]) for name, cells in (profile.columns.items() if profile else ()) if any(cells)
            )
            columns = dict(islice(filled, _COLUMNS))
            self.table.fill(list(columns), list(zip(*columns.values(), strict=False)))

    def show_account(self, log: EventLog | None) -> None:
        extract = log.account.extract if log else None
        for grid, make in (self.by_table, by_table), (self.by_join, by_join):
            if extract is None:
                grid.fill([], [])
                continue
            table, position = make(extract), self.indexOf(grid)
            grid.fill(table.columns, table.rows, table.troubled)
            self.setTabText(position, table.title + f" ({len(table.troubled)} to check)" * bool(table.troubled))
            self.setTabToolTip(position, tooltip(table.legend))

    def show_result(self, log: EventLog | None, part: Document | Step | None) -> None:
        if log is None or part is None:
            self.result.fill([], [])
            self.setTabText(self.indexOf(self.result), "Result")
        elif isinstance(part, Document):
            self._show_documents(log, part)
        else:
            self._show_events(log, part)

    def _show_documents(self, log: EventLog, document: Document) -> None:
        ids = [id for id, type in log.object_types.items() if type == document.type]
        values = [{own.name: str(own.value) for own in log.object_attributes.get(id, ())} for id in ids[:_ROWS]]
        for link in log.links:
            if log.object_types.get(link.source) == document.type and link.source in ids[:_ROWS]:
                values[ids.index(link.source)][f"its {link.qualifier}"] = link.target
        names = list(dict.fromkeys(name for own in values for name in own))
        rows = [[id, *(own.get(name, "") for name in names)] for id, own in zip(ids, values, strict=False)]
        self.result.fill([document.type, *names], rows)
        self.setTabText(
            self.indexOf(self.result),
            f"Result: {counted(len(ids), 'document')}" if ids else "Result: no step concerns it yet",
        )

    def _show_events(self, log: EventLog, step: Step) -> None:
        activities = {" ".join(name.split()) for name in (step.name, *(case.name for case in step.cases))}
        events = [event for event in log.events if step.name_from or event.activity in activities]
        types = list(dict.fromkeys(reference.type for reference in step.documents))
        names, rows = [field.name for field in step.attributes], []
        for event in events[:_ROWS]:
            values = {own.name: str(own.value) for own in event.attributes}
            rows.append([event.activity, *when_and_whose(event, log, types), *(values.get(name, "") for name in names)])
        self.result.fill(["Step", "When", *types, *names], rows)
        self.setTabText(self.indexOf(self.result), f"Result: {counted(len(events), 'event')}")
