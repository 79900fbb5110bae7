"""A first recipe for unknown tables, and the likely key for each part that a user adds to it."""

from collections.abc import Sequence
from itertools import permutations

from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.binding import Bound, bind_table, sheets_named
from ocalign_core.formats.logs.extracts.extract import Extract
from ocalign_core.formats.logs.extracts.profile import Profile, singular
from ocalign_core.formats.logs.recipe import Document, Field, Join, Recipe, Reference, Step
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables import vocabulary
from ocalign_core.formats.logs.tables.table import Wanted
from ocalign_core.formats.logs.tables.vocabulary import key, words
from ocalign_core.support.errors import InputError

MAX_TABLES = 40
"""Every table is compared with every other."""
_LINES = {"item": "line", "detail": "line", "position": "line"}
_OF_DATES = frozenset({"date", "datum", "on", "at", "am", "dt", "time", "timestamp", "actual"})
_CREATED = frozenset({"created", "creation", "entered", "entry", "posted", "angelegt", "erfasst", "aedat", "cpudt"})
# Such dates say what should happen, or when a row was last touched.
_NO_STEP = frozenset(
    {"due", "planned", "requested", "expected", "confirmed", "valid", "modified", "last", "updated", "pricing"}
)
_USERS = frozenset({"user", "by", "clerk", "employee", "buyer", "benutzer", "von", "ernam", "usnam"})
_NUMBERS = frozenset({"amount", "value", "total", "price", "quantity", "qty", "betrag", "wert", "preis", "menge"})
_TEXTS = frozenset({"currency", "wahrung", "status"})
_PARTNERS = frozenset({"vendor", "supplier", "customer", "party", "lieferant", "kunde", "material", "product"})


class Guesser:
    """Works on the `sample` of an extract. `base` is a recipe whose names for tables and columns hold."""

    def __init__(self, sample: Extract, base: Recipe | None = None) -> None:
        self.profiles: dict[str, Profile] = {}
        base, covered = base or Recipe(), set[str]()
        for name in base.table_names + [sheet.title for sheet in sample.sheets]:
            use = base.tables.get(name)
            sheets = sheets_named(use.files if use and use.files else (name,), sample.sheets)
            if sheets and name not in self.profiles and (name in base.table_names or sheets[0].name not in covered):
                covered.update(sheet.name for sheet in sheets)
                self.profiles[name] = _profile(bind_table(name, base, sample))
        self._references: dict[tuple[str, str, tuple[str, ...]], tuple[str, ...] | None] = {}

    def recipe(self) -> Recipe:
        """A document for each table that has dates or belongs to one, and a step for each date."""
        tables = [name for name, own in list(self.profiles.items())[:MAX_TABLES] if own.key and not _lists_parties(own)]
        tables = [name for name in tables if not any(self._repeats(name, other) for other in tables)]
        dated = [name for name in tables if self.step_dates(name)]
        kept = [name for name in tables if name in dated or any(self.join(name, other) for other in dated)]
        documents: list[Document] = []
        for table in kept:
            documents.append(self.document(table, [own.type for own in documents]))
        documents = [replace(own, links=self.links(own, documents)) for own in documents]
        steps = [self.step(table, date, documents) for table in dated for date in self.step_dates(table)]
        named = {reference.type for step in steps for reference in step.documents}
        documents = [own for own in documents if own.type in named]
        return Recipe("", tuple(replace(own, links=self.links(own, documents)) for own in documents), tuple(steps))

    def document(self, table: str, taken: Sequence[str] = ()) -> Document:
        profile = self.profiles[table]
        type = " ".join(_LINES.get(word, word) for word in profile.words) or table
        while type in taken:
            type += " 2"
        fields = []
        for column in profile.columns:
            own = set(words(column))
            if column in profile.dates or column in profile.key or not profile.examples(column):
                continue
            if own & _NUMBERS and all(any(map(str.isdigit, cell)) for cell in profile.examples(column)):
                fields.append(Field(" ".join(words(column)), column, "number"))
            elif own & (_TEXTS | _PARTNERS):
                fields.append(Field(" ".join(words(column)), column, "code" if own & _PARTNERS else "text"))
        return Document(type, table, profile.key or tuple(profile.columns)[:1], attributes=tuple(fields[:8]))

    def links(self, document: Document, documents: Sequence[Document]) -> tuple[Reference, ...]:
        others = (other for other in documents if other.table != document.table)
        return tuple(filter(None, (self.reference(document.table, other) for other in others)))

    def step_dates(self, table: str) -> list[str]:
        """Of the dates that tell of creation, only the likeliest."""
        profile = self.profiles[table]
        dates = [date for date in profile.dates if _NO_STEP.isdisjoint(words(date))]
        creating = sorted((d for d in dates if _creates(profile, d)), key=lambda d: _CREATED.isdisjoint(words(d)))
        return creating[:1] + [date for date in dates if date not in creating][:8]

    def step(self, table: str, date: str, documents: Sequence[Document]) -> Step:
        """With the table's own document, those that it names, its lines, and what those name."""
        profile = self.profiles[table]
        own = next((document for document in documents if document.table == table), None)
        subject = own.type if own else " ".join(profile.words)
        telling = [word for word in words(date) if word not in _OF_DATES]
        creates = _creates(profile, date)
        named = telling if set(telling) & set(subject.split()) else [*telling, subject]
        name = f"Create {subject}" if creates else " ".join(named)
        users = [c for c in profile.columns if set(words(c)) & _USERS]
        fitting = [c for c in users if set(words(c)) & set(telling)] or (users if creates else [])
        if creates:
            fitting.sort(key=lambda column: _CREATED.isdisjoint(words(column)))
        user = tuple(Field("user", column) for column in fitting[:1])
        step = Step(name.capitalize(), table, date, (), profile.clock_of(date), own.key if own else (), attributes=user)
        for document in sorted(documents, key=lambda other: (other is not own, not self._is_line(other.table, table))):
            step = self.taking_part(step, document, self._is_line(document.table, table)) or step
        return step

    def taking_part(self, step: Step, document: Document, may_join: bool = True) -> Step | None:
        """The step with the document named by its table, by a joined one, or by the document's own, newly joined."""
        earlier: set[str] = set()
        for alias, table in [(step.table, step.table), *((join.name, join.table) for join in step.joins)]:
            if table in self.profiles and (reference := self.reference(table, document)):
                columns = tuple(f"{alias}.{own}" if key(own) in earlier else own for own in reference.key)
                return replace(step, documents=(*step.documents, Reference(document.type, columns)))
            earlier.update(map(key, self.profiles[table].columns if table in self.profiles else ()))
        joined = document.table in (step.table, *(join.name for join in step.joins))
        if may_join and not joined and (join := self.join(step.table, document.table)):
            return self.taking_part(replace(step, joins=(*step.joins, join)), document, False)
        return None

    def reference(self, table: str, document: Document) -> Reference | None:
        """The columns in which a table names the document."""
        theirs = tuple(column.removeprefix(f"{document.table}.") for column in document.key)
        columns = theirs if table == document.table else self._named(table, document.table, theirs)
        return Reference(document.type, columns) if columns else None

    def join(self, left: str, right: str) -> Join | None:
        """From lines to their header, or else from a header to its lines."""
        if columns := self._named(left, right, theirs := self.profiles[right].key):
            return Join(right, dict(zip(columns, theirs, strict=True)), optional=True)
        if columns := self._named(right, left, ours := self.profiles[left].key):
            return Join(right, dict(zip(ours, columns, strict=True)), optional=True, many=True)
        return None

    def _named(self, table: str, other: str, theirs: tuple[str, ...]) -> tuple[str, ...] | None:
        if (asked := (table, other, theirs)) not in self._references:
            known = other in self.profiles and all(column in self.profiles[other].columns for column in theirs)
            found = self.profiles[table].reference_to(self.profiles[other], theirs) if known else None
            self._references[asked] = found
        return self._references[asked]

    def _is_line(self, table: str, header: str) -> bool:
        """Lines have no steps of their own, and name their header in their key or share its name."""
        lines, own = self.profiles[table], self.profiles[header]
        columns = None if table == header or self.step_dates(table) else self._named(table, header, own.key)
        return bool(columns) and (set(columns or ()) < set(lines.key) or set(own.words) < set(lines.words))

    def _repeats(self, table: str, other: str) -> bool:
        """Whether a table holds some of the rows of another, which has the same key."""
        own, larger = self.profiles[table], self.profiles[other]
        if list(map(key, own.key)) != list(map(key, larger.key)) or not self._named(table, other, larger.key):
            return False
        return len(own.keys(own.key[0])) < len(larger.keys(larger.key[0]))


def has_related_tables(sample: Extract) -> bool:
    try:
        guesser = Guesser(sample)
    except InputError:
        return False
    return any(guesser.join(*pair) for pair in permutations(list(guesser.profiles)[:MAX_TABLES], 2))


def _profile(table: Bound) -> Profile:
    parts = [sheet.read(Wanted(), Remarks(sheet.name)).columns for sheet in table.sheets]
    pairs = list(zip(parts, table.headers, strict=True))
    columns = {name: [cell for part, own in pairs for cell in part.get(own[name], ())] for name in table.headers[0]}
    return Profile(table.name, columns)


def _lists_parties(profile: Profile) -> bool:
    """Vendors and products are no documents: they would join unrelated orders into one execution."""
    return bool(profile.words) and profile.words[-1] in vocabulary.PARTIES | {"master"}


def _creates(profile: Profile, date: str) -> bool:
    telling = {singular(word) for word in words(date) if word not in _OF_DATES}
    return telling <= {*profile.words, "document", "doc"} or not telling.isdisjoint(_CREATED)
