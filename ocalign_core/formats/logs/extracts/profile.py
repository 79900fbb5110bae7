"""What the first rows of a table suggest: its key, its dates, and the columns in which it names another's rows."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, islice, product

from ocalign_core.formats.logs.extracts.keys import as_key, compound, names_nothing
from ocalign_core.formats.logs.placeholders import is_nothing
from ocalign_core.formats.logs.tables import vocabulary
from ocalign_core.formats.logs.tables.vocabulary import is_date, key, words

_LOOKED_AT = 50
_KEY_CANDIDATES = 8
_MOST = 0.8
"""The share of cells that must agree. Real exports have some bad rows."""
_CODE = re.compile(r"[\w/-]{1,40}")
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:\d\d)?( ?[ap]m)?|\d{5,6}")
_FILLERS = frozenset({"header", "headers", "head", "kopf", "table", "export", "data", "tbl"})


class Profile:
    """Of one table, under the names that the recipe has for it and its columns."""

    def __init__(self, name: str, columns: dict[str, list[str]]) -> None:
        self.name, self.columns = name, columns
        self.words = [singular(word) for word in words(name) if word not in _FILLERS and not word.isdigit()]
        self._keys: dict[str, list[str]] = {}
        self._distinct: dict[str, set[str]] = {}

    def examples(self, column: str) -> list[str]:
        cells = dict.fromkeys(self.columns[column])
        return list(islice((cell for cell in cells if not is_nothing(cell)), _LOOKED_AT))

    def keys(self, column: str) -> list[str]:
        if column not in self._keys:
            spelled = {cell: as_key(cell) for cell in set(self.columns[column])}
            self._keys[column] = list(map(spelled.__getitem__, self.columns[column]))
        return self._keys[column]

    def distinct(self, column: str) -> set[str]:
        if column not in self._distinct:
            self._distinct[column] = set(self.keys(column)) - {"", "0"}
        return self._distinct[column]

    @cached_property
    def dates(self) -> list[str]:
        def dated(cell: str) -> bool:
            return is_date(cell) or _COMPACT_DATE.fullmatch(cell) is not None

        return [column for column in self.columns if _mostly(list(map(dated, self.examples(column))))]

    def clock_of(self, date: str) -> str | None:
        """The time of day that stands beside a date."""
        names = list(self.columns)
        following = names[names.index(date) + 1 :][:1]
        twins = [name for name in names if key(name) == re.sub("datum|date", "", key(date)) + "time" != key(date)]
        for name in twins + following:
            cells = self.examples(name)
            named = re.search("time|zeit|tm$|heure|hora", key(name))
            if _mostly([bool(_CLOCK.fullmatch(cell) and (named or ":" in cell)) for cell in cells]):
                return name
        return None

    @cached_property
    def codes(self) -> list[str]:
        """The columns that could identify something."""
        properties = vocabulary.PROPERTIES - {"code", "year"}
        return [
            column
            for column in self.columns
            if column not in self.dates
            and not key(column).startswith("column")
            and (properties.isdisjoint(words(column)) or words(column)[-1] in vocabulary.ID_WORDS)
            and _mostly([bool(_CODE.fullmatch(as_key(cell))) for cell in self.examples(column)])
        ]

    @cached_property
    def key(self) -> tuple[str, ...]:
        """The fewest of the likeliest columns that tell the rows apart. A line number is never a key alone."""
        filled = [column for column in self.codes if _mostly(list(map(bool, self.keys(column))))]
        likeliest = sorted(filled, key=self._unlikeliness)[:_KEY_CANDIDATES]
        for last in range(len(likeliest)):
            for size in range(min(last, 3) + 1):
                for others in combinations(likeliest[:last], size):
                    columns = tuple(column for column in self.columns if column in (*others, likeliest[last]))
                    own = list(filter(None, compound([self.keys(column) for column in columns])))
                    if len(set(own)) >= 0.98 * len(own) and not all(map(_is_line_number, columns)):
                        return columns
        return tuple(likeliest[:1])

    def reference_to(self, other: "Profile", theirs: Sequence[str]) -> tuple[str, ...] | None:
        """Our columns that hold the keys which the other table has in `theirs`."""
        choices = [self._holding(other, column, first=column == theirs[0])[:3] for column in theirs]
        known = set(compound([other.keys(column) for column in theirs])) if theirs and all(choices) else set()
        for columns in sorted(islice(product(*choices), 30), key=_strangeness) if known else ():
            own = set(compound([self.keys(column) for column in columns]))
            named = {one for one in own if one in known or not names_nothing(one)} - {""}
            alike = all(key(a) == key(b) for a, b in zip(columns, theirs, strict=True))
            distinct = len(set(columns)) == len(columns) and columns != self.key
            if alike or (distinct and len(named & known) > len(named) / 2):
                return columns
        return None

    def _holding(self, other: "Profile", column: str, first: bool) -> list[str]:
        """Small numbers are found in any column, so with those the names must be related too."""
        known = other.distinct(column)
        distinctive = all(len(value) > 4 or not value.isdigit() for value in known)
        plain = {"id", "no", "key", "code", "number", "nr"}
        theirs = set(words(column)) - plain
        ranked = []
        for own in self.codes:
            stem = set(map(singular, words(own))) - plain
            same = key(own) == key(column) and bool(stem)
            related = bool(stem) and (stem == set(other.words[-len(stem) :]) or (not first and _is_line_number(own)))
            if same or ((related or (distinctive and stem)) and not known.isdisjoint(self.distinct(own))):
                share = len(known & self.distinct(own)) / max(1, len(self.distinct(own)))
                ranked.append((-round(share, 1), not same, -len(stem & theirs), own))
        return [own for *_, own in sorted(ranked)]

    def _unlikeliness(self, column: str) -> tuple[bool, bool]:
        own = set(map(singular, words(column)))
        named = not own.isdisjoint(self.words) or own == {"id"}
        return not named, own.isdisjoint(vocabulary.ID_WORDS | vocabulary.DOCUMENTS)


def singular(word: str) -> str:
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-1] if word.endswith("s") and not word.endswith(("ss", "us", "pos", "goods", "sales")) else word


def _strangeness(columns: tuple[str, ...]) -> int:
    """`referenceDocumentItem` goes with `referenceDocument`, though `deliveryItem` may hold the same numbers."""
    return sum(not key(column).startswith(key(columns[0])) for column in columns)


def _is_line_number(column: str) -> bool:
    own = [word for word in words(column) if word not in ("no", "nr", "number")]
    return bool(own) and own[-1] in vocabulary.LINES


def _mostly(votes: list[bool]) -> bool:
    return bool(votes) and sum(votes) >= _MOST * len(votes)
