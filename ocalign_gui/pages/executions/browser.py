"""The list of executions, with its filters."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFrame

from ocalign_core.deviations.usage import step_of
from ocalign_core.executions.catalog import Catalog, catalog_of
from ocalign_core.executions.listing import Listing, listing_of, variant_numbers
from ocalign_core.executions.query import Query, found_objects
from ocalign_core.support.wording import counted
from ocalign_gui.pages.executions.filters import Filters
from ocalign_gui.pages.executions.model import ExecutionsModel
from ocalign_gui.pages.executions.table import ExecutionsTable
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.tasks import Latest, timer
from ocalign_gui.toolkit.widgets import button, label, one_line

_RESORT_MS = 700  # rows should not move under the pointer all the time while results arrive


class ExecutionBrowser(QFrame):
    """Catalog, variants and listing are each worked out in a thread, one at a time, from the latest state."""

    listed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.model = ExecutionsModel(workspace, self)
        self.table = ExecutionsTable(self.model)
        self.filters = Filters()
        self._catalog: Catalog | None = None
        self._variants: dict[str, int] | None = None
        self._work = Latest(self)
        self._stale = self._to_top = self._pick_first = self._reveal_wanted = False
        self._found: Iterator[tuple[str, str]] = iter(())
        self._resort = timer(self, _RESORT_MS, self._refresh)
        self._lay_out()
        self.filters.changed.connect(self._on_asked)
        self.filters.grouped.toggled.connect(self._on_grouped)
        self.filters.search.returnPressed.connect(self._reveal_next_found)
        self.table.order_changed.connect(self._on_asked)
        self.table.chosen.connect(workspace.set_current)
        workspace.cleared.connect(self.filters.clear)
        workspace.population_changed.connect(self._on_population)
        workspace.alignments_added.connect(self._on_results)
        workspace.results_settled.connect(self._refresh)
        workspace.findings_changed.connect(self._on_findings)
        workspace.restriction_changed.connect(self._on_restriction)
        workspace.current_changed.connect(self._on_current)
        self._on_population()
        self._on_restriction()

    def _lay_out(self) -> None:
        self.caption, self.lift = label(), button("Show all", self._workspace.lift_restriction, flat=True)
        notice = boxed(hbox((self.caption, 1), self.lift, margins=(10, 3, 3, 3)), "notice")
        self._restriction = boxed(hbox(notice, margins=(10, 2, 10, 2)))
        self.count, self.clear = one_line(role="muted"), button("Clear filters", self.filters.clear, flat=True)
        self.count.setMinimumSize(1, 30)
        footer = hbox((self.count, 1), self.clear, margins=(10, 0, 4, 0))
        parts = self.filters, self._restriction, (self.table, 1), footer
        vbox(*parts, on=theme.styled(self, "bar"), margins=0, spacing=0)

    @property
    def busy(self) -> bool:
        return self._work.busy

    def step(self, rows: int) -> None:
        """Go to a later or an earlier row, wherever the focus is."""
        if self.model.rows:
            self.table.selectRow(max(0, min(self.table.currentIndex().row() + rows, len(self.model.rows) - 1)))

    def _on_population(self) -> None:
        self._work.cancel()
        self._catalog = self._variants = None
        self._found = iter(())
        self.model.expanded.clear()
        self.model.show(Listing())
        self._refresh()

    def _on_results(self) -> None:
        depends = self.table.order.needs_results or self.filters.query().needs_results or self.model.listing.groups
        if depends and not self._resort.isActive():
            self._resort.start()

    def _on_findings(self) -> None:
        if self.filters.query().needs_findings:
            self._refresh()

    def _on_restriction(self) -> None:
        restriction = self._workspace.restriction
        self._restriction.setVisible(restriction is not None)
        if restriction is None:
            self._refresh()
        else:
            self.caption.setText(restriction.caption)
            self._pick_first = True
            self.filters.clear()  # the list must add up to the figure that was clicked

    def _on_current(self) -> None:
        self.table.follow(self._workspace.current, scroll=True)

    def _on_grouped(self, grouped: bool) -> None:
        """Variants are wanted most frequent first, and executions costliest first."""
        with QSignalBlocker(self.table):  # or the list would be made twice
            self.table.sort_by("name" if grouped else "cost", descending=not grouped)
        self._on_asked()

    def _on_asked(self) -> None:
        self._to_top = True
        self._refresh()

    def _refresh(self) -> None:
        workspace = self._workspace
        self._stale = self.busy
        if self.busy:
            return
        if workspace.population is None:
            pass
        elif self._catalog is None:
            self._compute(partial(catalog_of, workspace.population.executions), self._take_catalog)
        elif self.filters.grouped.isChecked() and self._variants is None:
            any_order = workspace.settings.equal_times == "any-order"
            self._compute(partial(variant_numbers, self._catalog, any_order), self._take_variants)
        else:
            query = self.filters.query(workspace.restriction.executions if workspace.restriction else None)
            variants = self._variants if self.filters.grouped.isChecked() else None
            findings = workspace.findings or {} if query.needs_findings else {}
            blamed = {name: {step for f in own for step in (step_of(f), f.other)} for name, own in findings.items()}
            work = partial(listing_of, self._catalog, workspace.alignments, query, self.table.order, variants, blamed)
            self._compute(work, self._take_listing)
            return
        self._describe()

    def _compute(self, work: Callable[[], Any], take: Callable[[Any], None]) -> None:
        self._work.run(work, take, self._workspace.failed)

    def _take_catalog(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self.filters.offer(catalog, self._workspace.net.activities if self._workspace.net else ())
        self._refresh()

    def _take_variants(self, variants: dict[str, int]) -> None:
        self._variants = variants
        self._refresh()

    def _take_listing(self, listing: Listing) -> None:
        if self._stale:
            self._refresh()
            return
        workspace, scrollbar = self._workspace, self.table.verticalScrollBar()
        position = 0 if self._to_top else scrollbar.value()
        self.model.show(listing)
        self.table.follow(workspace.current, scroll=False)
        scrollbar.setValue(position)
        if self._pick_first:
            self.step(0)
        self._found = found_objects(listing.entries, self.filters.search.text())
        self._to_top = self._pick_first = False
        self._describe()
        if self._reveal_wanted:
            self._reveal_next_found()
        self.listed.emit()

    def _reveal_next_found(self) -> None:
        self._reveal_wanted = self.busy
        if self.busy:
            return
        if (found := next(self._found, None)) is None:
            self._found = found_objects(self.model.listing.entries, self.filters.search.text())
            found = next(self._found, None)
        if found:
            self._workspace.reveal(found[0], traced=found[1])
            self._workspace.announced.emit(f"Tracing {found[1]}. Press Enter again for the next match.")

    def _describe(self) -> None:
        workspace, listing, query = self._workspace, self.model.listing, self.filters.query()
        total, shown = len(workspace.executions), len(listing.entries)
        text = counted(total, "execution") if shown == total else f"{shown:,} of {counted(total, 'execution')}"
        if listing.groups is not None:
            text += f" in {counted(len(listing.groups), 'variant')}"
        if query.text and shown:
            text += " · Enter shows the document"
        if workspace.population is None and not workspace.running:
            text, self.table.message = "", "Nothing is aligned yet. Choose Run > Align."
        elif self._catalog is None:
            text, self.table.message = "", "Splitting the log into executions…"
        elif self.busy:
            text = self.table.message = "Finding the variants…"
        elif not total:
            self.table.message = (
                "No event of this log has a document of a type that the net knows. Open another net, or discover one."
            )
        else:
            self.table.message = "No execution matches. Clear the filters to see them all."
        self.count.setText(text)
        self.clear.setVisible(query != Query())
        self.table.viewport().update()
