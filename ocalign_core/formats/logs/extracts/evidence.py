"""Reading again the rows that events were made from. A row is shown only from a file whose digest is unchanged."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from msgspec import Struct

from ocalign_core.formats.logs.extracts.extract import WITHIN, Sheet, files_at, sheets_in
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.table import Wanted
from ocalign_core.formats.logs.tables.vocabulary import key
from ocalign_core.formats.source import Progress, Room, Source, read_file, unpack
from ocalign_core.log.account import Account, SourceFile
from ocalign_core.log.event_log import SourceRow
from ocalign_core.support.errors import InputError


class SourcesUnavailableError(InputError):
    """A file has moved, or is no longer the one that was read."""


class Excerpt(Struct, frozen=True):
    """Some rows of a table by their numbers, under the headers of the columns in which they hold anything."""

    table: str
    file: SourceFile
    headers: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]


def read_evidence(
    account: Account, rows: Iterable[SourceRow], places: Sequence[str] = (), progress: Progress = lambda _: None
) -> list[Excerpt]:
    """Each file is looked for in the `places`, which are files, folders or archives, and then where it was read."""
    numbers: dict[str, set[int]] = {}
    for row in rows:
        numbers.setdefault(row.table, set()).add(row.number)
    excerpts, opened = [], dict[SourceFile, list[Sheet]]()
    for n, (table, wanted) in enumerate(numbers.items()):
        progress(n / len(numbers))
        file = _file_of(table, account)
        if file not in opened:
            room = Room()
            content = unpack(_unchanged(file, [*places, account.file], room), room)
            opened = {file: sheets_in(file.name, content, room, file.encoding, Remarks(file.name))}
        excerpts.append(_excerpt(table, wanted, file, opened[file], account))
    return excerpts


def _file_of(table: str, account: Account) -> SourceFile:
    for file in account.files:
        if not account.extract or table == file.name or table.startswith(file.name + WITHIN):
            return file
    raise InputError("its digest was not kept, so its rows cannot be shown for sure. Open the log again", table)


def _unchanged(file: SourceFile, places: Sequence[str], room: Room) -> Source:
    changed = None
    for name, read in _candidates(file, places, room):
        source = read()
        if source.digest == file.sha256:
            return source
        changed = changed or (source.name if name.rpartition("/")[2] == file.name.rpartition("/")[2] else None)
    if changed:
        cause = "the file has changed since it was read, so its rows are no evidence. Locate the original"
        raise SourcesUnavailableError(cause, changed)
    raise SourcesUnavailableError(f"it is not in {places[0]}. Locate it", file.name)


def _candidates(file: SourceFile, places: Sequence[str], room: Room) -> Iterator[tuple[str, Callable[[], Source]]]:
    """A file that is named itself may have been renamed. In a folder or an archive, only its name is tried."""
    own = file.name.rpartition("/")[2]
    for place in dict.fromkeys(places):
        if os.path.isfile(place) and (os.path.getsize(place) == file.size or os.path.basename(place) == own):
            yield os.path.basename(place), lambda path=place: read_file(path, room)  # type: ignore[misc]
        if os.path.isdir(place) or os.path.isfile(place):
            members = files_at(place, room)[1]
            yield from ((name, read) for name, read in members.items() if name.rpartition("/")[2] == own)


def _excerpt(table: str, numbers: set[int], file: SourceFile, sheets: list[Sheet], account: Account) -> Excerpt:
    named = [sheet for sheet in sheets if sheet.name in (table, file.name, file.name + WITHIN + table)]
    wanted = Wanted(row_numbers=numbers, first_rows=len(numbers))
    found = named[0].read(wanted, Remarks(table), is_log=not account.extract) if named else None
    if found is None or set(found.row_numbers) != numbers:
        raise InputError("it does not have the rows that the log names. Open the log again", table)
    used = _names_in(account.extract.recipe) if account.extract else set()
    headers = sorted((name for name, cells in found.columns.items() if any(cells)), key=lambda h: key(h) not in used)
    cells = zip(*map(found.columns.__getitem__, headers), strict=True)
    return Excerpt(table, file, tuple(headers), dict(zip(found.row_numbers, cells, strict=True)))


def _names_in(recipe: str) -> set[str]:
    """Of hundreds of columns, those that the recipe reads come first."""
    texts = re.findall(r'"((?:[^"\\]|\\.)*+)"', recipe)
    return {key(name) for text in texts for name in (text, text.partition(".")[2])}
