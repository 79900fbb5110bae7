"""Say what a log holds, and what became of every row."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterable, Iterator

import msgspec

from ocalign_core.cli.log_options import add_log_arguments, options_from
from ocalign_core.cli.outputs import check_outputs
from ocalign_core.formats.logs.options import ReadOptions, write_mapping
from ocalign_core.formats.logs.reader import LogFile
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.log.account_tables import AccountTable, account_tables
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted, is_dated, moment

_MOST_NAMES = 30


def add_arguments(parser: ArgumentParser) -> None:
    add_log_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the counts and the account as JSON")
    parser.add_argument("--save-mapping", metavar="FILE", help="write a table's mapping, to correct it or use it again")
    parser.add_argument("--save-recipe", metavar="FILE", help="write the recipe of several tables, or a guess at one")


def run(args: Namespace) -> int:
    check_outputs([args.save_mapping, args.save_recipe], (args.log, args.object_table))
    options = options_from(args)
    file = LogFile(args.log, options)
    if args.save_mapping and not _save_mapping(file, options, args.log, args.save_mapping):
        return 0
    if args.save_recipe and not _save_recipe(file, options, args.log, args.save_recipe):
        return 0
    log = file.read()
    print(json.dumps(_facts(log), indent=2) if args.json else "\n".join(_lines(log)))
    return 0


def _save_mapping(file: LogFile, options: ReadOptions, log: str, target: str) -> bool:
    """Write the given or proposed mapping, and say whether it can be used as it is."""
    from ocalign_core.formats.logs.tables.proposal import Proposal, propose

    if file.table is None:
        raise InputError("this log is not a table, so it needs no mapping", log)
    proposal = Proposal(options.mapping, ()) if options.mapping else propose(file.table)
    write_mapping(options.settled(proposal.mapping), target)
    print(f"Wrote the mapping to {target}.", file=sys.stderr)
    if proposal.doubts:
        print(f"Correct it before you use it: {'; '.join(proposal.doubts)}.", file=sys.stderr)
        print(f"The columns are: {shortened(', '.join(file.table.columns), 1000)}", file=sys.stderr)
    return not proposal.doubts


def _save_recipe(file: LogFile, options: ReadOptions, log: str, target: str) -> bool:
    """Write the given, known or guessed recipe, and say whether it can be used as it is."""
    from ocalign_core.formats.logs.extracts.draft import draft_of
    from ocalign_core.formats.logs.extracts.opening import extract_at
    from ocalign_core.formats.logs.extracts.presets import preset_for
    from ocalign_core.formats.logs.recipe import write_recipe

    if not (file.extract or file.table):
        raise InputError("this log is not made of tables, so it needs no recipe", log)
    extract = file.extract or extract_at(log, options, lambda _: None)
    known = options.recipe or preset_for(extract)
    write_recipe(known or draft_of(extract.sample()).recipe, target)
    advice = "" if known else " It is a guess: check it, and then give it with --recipe."
    print(f"Wrote the recipe to {target}.{advice}", file=sys.stderr)
    return bool(known and file.extract)


def _facts(log: EventLog) -> dict[str, object]:
    account, extract = log.account, log.account.extract
    return {
        "events": account.events,
        "objects": account.objects,
        "links": account.links,
        "format": account.format,
        "mapping": account.mapping or None,
        "rows": account.rows,
        "rows_kept": account.rows_kept,
        "rows_merged": account.rows_merged,
        "rows_dropped": account.rows_dropped,
        "first_time": log.events[0].time.isoformat(),
        "last_time": log.events[-1].time.isoformat(),
        "object_types": _tally(log.object_types.values()),
        "activities": _tally(event.activity for event in log.events),
        "remarks": msgspec.to_builtins(account.remarks),
        "files": msgspec.to_builtins(account.files),
        "recipe": extract.name if extract else None,
        "tables": [{"rows": own.rows, **msgspec.to_builtins(own)} for own in extract.tables] if extract else [],
        "joins": [{"rows": own.rows, **msgspec.to_builtins(own)} for own in extract.joins] if extract else [],
    }


def _lines(log: EventLog) -> Iterator[str]:
    account = log.account
    yield f"{account.file}: {account.format}"
    counts = counted(account.events, "event"), counted(account.objects, "object"), counted(account.links, "link")
    first, last = log.events[0].time, log.events[-1].time
    yield ", ".join([*counts, f"from {moment(first)} to {moment(last)}" if is_dated(last) else "without dates"])
    if account.mapping:
        yield f"Mapping: {account.mapping}"
    if account.extract and account.extract.name:
        yield f"Recipe: {shortened(account.extract.name)}"
    yield f"\n{counted(account.rows, 'row')} read: {account.fates}"
    yield from [f"  {remark}" for remark in account.remarks] or ["  Nothing had to be dropped or repaired."]
    for table in account_tables(account):
        yield from _table_lines(table)
    for title, names in ("Object types", log.object_types.values()), ("Activities", (e.activity for e in log.events)):
        tally = list(_tally(names).items())
        width = len(f"{tally[0][1]:,}") if tally else 0
        yield f"\n{title} ({len(tally):,})"
        yield from (f"  {count:>{width},}  {shortened(name)}" for name, count in tally[:_MOST_NAMES])
        if len(tally) > _MOST_NAMES:
            yield f"  and {len(tally) - _MOST_NAMES:,} more; --json lists all"


def _table_lines(table: AccountTable) -> Iterator[str]:
    rows = [[f"{cell:,}" if isinstance(cell, int) else shortened(cell) for cell in row] for row in table.rows]
    if not rows:
        return
    widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
    pads = [str.rjust if isinstance(cell, int) else str.ljust for cell in table.rows[0]]
    yield f"\n{table.title}"
    for row in table.columns, *rows:
        yield "  " + "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)).rstrip()


def _tally(names: Iterable[str]) -> dict[str, int]:
    return dict(sorted(Counter(names).items(), key=lambda item: (-item[1], item[0])))
