"""Following a recipe: from the tables of an extract to a log."""

from collections.abc import Iterator
from itertools import count

from msgspec.structs import replace

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.extracts.binding import Scope, bind, needed_columns
from ocalign_core.formats.logs.extracts.documents import Documents, find_documents, resolve
from ocalign_core.formats.logs.extracts.events import StepEvents
from ocalign_core.formats.logs.extracts.extract import Extract
from ocalign_core.formats.logs.extracts.fields import attributes
from ocalign_core.formats.logs.extracts.joins import Joiner
from ocalign_core.formats.logs.extracts.loading import Fate, Loaded, load
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.extracts.values import Column, Dates, Number, Numbers, exact_sum
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.recipe import Document, Recipe, Reference, Step, recipe_text, title
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.source import Progress
from ocalign_core.log.account import Action, ExtractAccount, JoinAccount, Unit
from ocalign_core.log.event_log import Attribute, EventLog
from ocalign_core.log.sources import Sources
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed

_LOADING = 0.4
"""The share of the work."""


def extract_log(
    extract: Extract, recipe: Recipe, options: ReadOptions, progress: Progress = lambda _: None
) -> EventLog:
    """The log, with an account of every row by table and join. Raises `InputError` if the recipe does not fit.

    Only a sample can be used again.
    """
    try:
        return _Building(extract, recipe, options, progress).log()
    except InputError as error:
        if error.file is None:
            raise InputError(error.cause, extract.path, error.place) from None
        raise


class _Building:
    def __init__(self, extract: Extract, recipe: Recipe, options: ReadOptions, progress: Progress) -> None:
        _check(recipe)
        self.extract, self.recipe, self.progress = extract, recipe, progress
        self.remarks = Remarks(extract.path)
        for remark in extract.remarks.listed():
            self.remarks.add(remark.action, remark.unit, remark.reason, listed(remark.examples), remark.count)
        self.builder = LogBuilder(self.remarks)
        bound = bind(recipe, extract)
        self.document_scopes = [Scope(document, bound) for document in recipe.documents]
        self.step_scopes = [Scope(step, bound) for step in recipe.steps]
        needed = needed_columns(recipe, extract)
        self.tables = load(bound, needed, self.remarks, lambda done: progress(_LOADING * done))
        extract.release()
        for table, name in (self._column(scope, own) for scope in self.document_scopes for own in scope.part.key):
            table.key_columns.add(name)
        dates = [self._column(scope, step.date) for scope, step in zip(self.step_scopes, recipe.steps, strict=True)]
        self.dates = Dates(dates, options, self.remarks)
        progress(_LOADING)
        self.numbers = Numbers(list(self._number_columns()), options, self.remarks)
        self.documents: dict[str, Documents] = {}
        self.joins: list[JoinAccount] = []
        self.multiplied: list[tuple[Loaded, list[int]]] = []
        self.totals: dict[tuple[str, str], dict[str, list[Number | None]]] = {}
        self.used_by: dict[tuple[str, str], set[int]] = {}
        self.event_ids: set[str] = set()
        self.gaps: set[str] = set()
        self.sources = Sources([], [], ())
        self.joiner, self.done = Joiner(), 0

    def log(self) -> EventLog:
        taken: set[str] = set()
        for document, scope in zip(self.recipe.documents, self.document_scopes, strict=True):
            self._add_documents(document, self._rows(scope), taken)
        for document in self.recipe.documents:
            self._add_links(document)
        for step, scope in zip(self.recipe.steps, self.step_scopes, strict=True):
            self._add_events(step, self._rows(scope))
        self._add_totals()
        self._mark_gaps()
        self._close_accounts()
        self._tick()
        log = self.builder.finish(self.extract.format)
        tables = tuple(table.account() for table in self.tables.values())
        recipe = self.recipe
        extract = ExtractAccount(recipe.name, recipe_text(recipe), recipe.controls, tables, tuple(self.joins))
        rows, used = sum(own.rows for own in tables), sum(own.used + own.multiplied for own in tables)
        files = tuple(self.extract.files)
        account = replace(log.account, rows=rows, rows_dropped=rows - used, files=files, extract=extract)
        return replace(log, account=account, sources=self.sources)

    def _column(self, scope: Scope, column: str) -> Column:
        alias, name = scope.locate(column)
        return self.tables[scope.tables[alias].name], name

    def _number_columns(self) -> Iterator[Column]:
        for scope in self.document_scopes + self.step_scopes:
            part = scope.part
            yield from (self._column(scope, own.column) for own in part.attributes if own.kind in ("number", "sum"))
            yield from (self._column(scope, own.column) for own in (part.totals if isinstance(part, Step) else ()))

    def _tick(self) -> None:
        self.progress(_LOADING + (1 - _LOADING) * self.done / (len(self.recipe.parts) + 1))

    def _rows(self, scope: Scope) -> Rows:
        part = scope.part
        self.done += 1
        self._tick()
        table = self.tables[part.table]
        usable, lost = table.usable, table.keyless if isinstance(part, Step) else ()
        if isinstance(part, Step) and part.unless:
            taken = self.used_by.get((part.unless, part.table), set())
            usable = [row for row in usable if row not in taken]
        rows = Rows(scope, self.tables, part.table, usable, lost).where(part.where)
        for join in part.joins:
            if not rows:
                rows.positions[join.name] = []
                continue
            self._tick()
            account, multiplied = self.joiner.join(rows, join)
            self.multiplied.append((self.tables[account.left], multiplied))
            if self._account_for(account):
                self._remark(account, "noted" if join.optional else "dropped", "row", f"no partner in {account.right}")
        return rows

    def _account_for(self, join: JoinAccount) -> bool:
        """Several parts often make the same join, which the account shows once. Returns whether this one is new."""
        if not join.rows or any(replace(own, purpose=join.purpose) == join for own in self.joins):
            return False
        self.joins.append(join)
        return True

    def _remark(self, join: JoinAccount, action: Action, unit: Unit, lack: str) -> None:
        if join.unmatched:
            self.remarks.add(action, unit, f"{join.purpose}: {lack}", join.examples[0], join.unmatched)
        if join.multiplied:
            reason = f"{join.purpose}: several partners in {join.right} where one was expected; amounts count once"
            example = next(example for example in join.examples if example.endswith("partners"))
            self.remarks.add("repaired", "row", reason, example, join.multiplied)

    def _named(self, rows: Rows, reference: Reference) -> list[str | None]:
        self._tick()
        ids, account = resolve(rows, reference, self.documents[reference.type])
        if account and self._account_for(account):
            self._remark(account, "dropped", "link", f"the extract has no such {reference.type}")
        return ids

    def _add_documents(self, document: Document, rows: Rows, taken: set[str]) -> None:
        found = find_documents(rows, document.type, self.recipe.scope, taken, self.remarks)
        self.documents[document.type] = found
        self._tick()
        own = attributes(rows, found.groups.values(), self.numbers, self.remarks)
        for id, values in zip(found.ids.values(), own, strict=True):
            self.builder.add_object(id, document.type, values)

    def _add_links(self, document: Document) -> None:
        found = self.documents[document.type]
        for reference in document.links:
            targets = self._named(found.rows, reference)
            for key, group in found.groups.items():
                for target in dict.fromkeys(filter(None, map(targets.__getitem__, group))):
                    self.builder.add_link(found.ids[key], target, reference.type)

    def _add_events(self, step: Step, rows: Rows) -> None:
        named = [self._named(rows, reference) for reference in step.documents]
        events = StepEvents(step, rows, named, self.dates, self.recipe.scope, self.remarks)
        self._tick()
        self.gaps |= events.with_gaps()
        activities = events.activities()
        ids = [self._new_id(f"{activity} {label}") for activity, label in zip(activities, events.labels, strict=True)]
        own = attributes(rows, events.groups, self.numbers, self.remarks)
        for event in zip(ids, activities, events.times, events.objects, own, strict=True):
            self.builder.add_event(*event)
        self._tick()
        sources = events.sources(ids)
        self.sources.events += sources.events
        self.sources.tables += sources.tables
        self.sources.numbers += sources.numbers
        members = [n for group in events.groups for n in group]
        rows.meet(members, Fate.USED)
        if any(other.unless == step.name for other in self.recipe.steps):
            for alias, positions in rows.positions.items():
                used = self.used_by.setdefault((step.name, rows.table(alias).name), set())
                used.update(map(positions.__getitem__, members))
        for total in step.totals:
            self._tick()
            parts = self.totals.setdefault((total.type, total.name), {})
            for id, part in events.totals(total, self.numbers, self.documents[total.type]).items():
                parts.setdefault(id, []).append(part)

    def _new_id(self, id: str) -> str:
        if id in self.event_ids:
            id = next(other for n in count(len(self.event_ids)) if (other := f"{id}~{n}") not in self.event_ids)
        self.event_ids.add(id)
        return id

    def _add_totals(self) -> None:
        held = self.builder.object_attributes
        for (type, name), parts in self.totals.items():
            self._tick()
            if not parts:  # a table without such rows does not show that there were none
                continue
            nothing = Attribute(name, 0)
            for id in self.documents[type].ids.values():
                if (total := exact_sum(parts.get(id, ()))) is not None:
                    held[id] = (*held.get(id, ()), Attribute(name, total) if total else nothing)

    def _mark_gaps(self) -> None:
        """Lets a control leave out the documents that lack a step only because its row was lost."""
        held = self.builder.object_attributes
        marks = {True: Attribute("history", "has a gap"), False: Attribute("history", "complete")}
        for found in self.documents.values():
            if not self.gaps.isdisjoint(found.ids.values()):
                held.update({id: (*held.get(id, ()), marks[id in self.gaps]) for id in found.ids.values()})
        for id in sorted(self.gaps):
            self.remarks.add("noted", "object", "lacks a step whose row was dropped; see its attribute “history”", id)

    def _close_accounts(self) -> None:
        """A document's rows are used only if some event names it."""
        linked = self.builder.linked
        for found in self.documents.values():
            for fate, in_log in (Fate.USED, True), (Fate.UNMATCHED, False):
                own = [n for key, group in found.groups.items() if (found.ids[key] in linked) == in_log for n in group]
                found.rows.meet(own, fate)
        for table, rows in self.multiplied:
            table.meet([row for row in rows if table.fates[row] == Fate.USED], Fate.MULTIPLIED)
        read = {sheet.name for table in self.tables.values() for sheet in table.bound.sheets}
        for sheet in self.extract.sheets:
            if sheet.name not in read:
                self.remarks.add("noted", "sheet", "not in the recipe; not read", sheet.name)


def _check(recipe: Recipe) -> None:
    """Refuse what is wrong with a recipe whatever the tables hold."""
    if not recipe.documents or not recipe.steps:
        raise InputError("the recipe needs at least one document and one step")
    types = [document.type for document in recipe.documents]
    parts = recipe.parts
    for n, part in enumerate(parts):
        references = part.documents if isinstance(part, Step) else part.links
        if isinstance(part, Document) and types.count(part.type) > 1:
            cause = "two documents have this name. Give each its own"
        elif isinstance(part, Step) and not references:
            cause = "no document takes part in it"
        elif unknown := [reference.type for reference in references if reference.type not in types]:
            cause = f"it names the document “{unknown[0]}”, but there are only {listed(types, 8)}"
        elif isinstance(part, Step) and not {own.type for own in part.totals} <= {own.type for own in references}:
            cause = "it has a total for a document that does not take part in it"
        elif isinstance(part, Step) and part.unless not in (None, *(s.name for s in parts[:n] if isinstance(s, Step))):
            cause = f"there is no earlier step “{part.unless}”"
        else:
            continue
        raise InputError(cause, place=f"the recipe's {title(part)}")
