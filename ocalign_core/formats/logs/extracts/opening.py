"""Telling an extract from a single log, and choosing its recipe."""

import os

from ocalign_core.formats.logs.extracts.extract import Extract, is_table_file, open_extract
from ocalign_core.formats.logs.extracts.guessing import has_related_tables
from ocalign_core.formats.logs.extracts.presets import preset_for
from ocalign_core.formats.logs.extracts.sap.recognising import shortfalls
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.recipe import Recipe
from ocalign_core.formats.logs.tables.vocabulary import ACTIVITY, key
from ocalign_core.formats.source import Progress, Room, Source, archive_members
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, listed


def extract_at(path: str, options: ReadOptions, progress: Progress) -> Extract:
    """For a folder, and for any file that is given with a recipe."""
    extract = open_extract(path, options.encoding, progress)
    if not extract.sheets:
        what = "this folder holds no tables (CSV, text or Excel)" if os.path.isdir(path) else "it holds no table"
        raise InputError(f"{what}. Choose the folder that holds the tables, or the file of a log", path)
    if options.mapping or options.object_table or options.sheet:
        advice = "A mapping, a sheet and a table of objects are for a single table, so choose its file"
        raise InputError(f"these tables are read by a recipe. {advice}", path)
    return extract


def extract_in(packed: Source, options: ReadOptions, progress: Progress) -> Extract | None:
    """Of a zip archive or a workbook: its tables, unless it holds a single log."""
    if options.mapping or options.object_table or options.sheet:
        return None
    if (members := archive_members(packed, Room(on_disk=len(packed.data)))) is not None:
        tables = [name for name in members if is_table_file(name.rpartition("/")[2])]
        if len(tables) > 1:
            return extract_at(packed.name, options, progress)
        if not any(name.lower().endswith((".xlsx", ".xls", ".ods")) for name in tables):
            return None
    elif packed.data.count(b"xl/worksheets/sheet") == 2:  # named in its header and in the archive's index: one sheet
        return None
    extract = open_extract(packed.name, options.encoding, progress)
    if sum(len(sheet.columns) > 2 for sheet in extract.sheets) < 2:  # a log may have a list of codes beside it
        return None
    if preset_for(extract):
        return extract
    has_log = any(ACTIVITY.get(key(column), 0) > 1 for sheet in extract.sheets for column in sheet.columns)
    return extract if not has_log and has_related_tables(extract.sample(rows=1000)) else None


def recipe_for(extract: Extract, options: ReadOptions) -> Recipe:
    """The given recipe, or one that comes with OCAlign. A guessed one is never used unseen."""
    if options.recipe:
        return options.recipe
    lacks = list(shortfalls(extract.sheets))
    if recipe := preset_for(extract):
        for lack in lacks:
            extract.remarks.add("dropped", "sheet", "is named like an SAP table, but cannot be used", lack)
        return recipe
    tables = f"{counted(len(extract.sheets), 'table')} ({listed([sheet.title for sheet in extract.sheets], 5)})"
    raise InputError(
        f"it holds {tables}, and no recipe that comes with OCAlign fits{''.join(f' ({lack})' for lack in lacks[:1])}. "
        "If one is a log, open its file. Otherwise "
        "build a recipe in the window, or correct the guess that `ocalign info TABLES --save-recipe FILE` writes, and "
        "give it with --recipe",
        extract.path,
    )
