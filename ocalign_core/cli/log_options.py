"""The arguments of every command that reads a log."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable

from msgspec.structs import replace

from ocalign_core.formats.logs.options import DATE_ORDERS, ReadOptions, read_mapping
from ocalign_core.formats.logs.reader import LogFile
from ocalign_core.log.event_log import EventLog
from ocalign_core.project.schema import SUFFIX


def add_log_arguments(parser: ArgumentParser) -> None:
    purpose = "an OCEL or XES log, a CSV or Excel table, or a folder, zip archive or workbook of tables"
    parser.add_argument("log", metavar="LOG", type=_not_a_project, help=purpose)
    add_reading_arguments(parser)


def _not_a_project(path: str) -> str:
    if path.lower().endswith(SUFFIX):
        raise ArgumentTypeError(f"{path} is a project, not a log. Open it with ocalign-gui")
    return path


def add_reading_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the log")
    group.add_argument("--mapping", metavar="FILE", help="how a table's columns make events, as saved before")
    group.add_argument("--recipe", metavar="FILE", help="how several tables make a log, as saved before")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook that holds the log")
    group.add_argument("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1250")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="how to read dates such as 01/02/2024")
    group.add_argument("--decimal-mark", choices=(".", ","), metavar="MARK", help="'.' or ',': how to read 1.234")
    group.add_argument("--zone", action="append", metavar="NAME=ZONE", help="what a zone means, as in IST=+05:30")
    group.add_argument("--classifier", metavar="NAME", help="the classifier or attribute that names activities in XES")
    group.add_argument("--object-table", metavar="FILE", help="a second table, with the attributes of objects")


def options_from(args: Namespace, object_types: Iterable[str] = ()) -> ReadOptions:
    mapping = read_mapping(args.mapping) if args.mapping else None
    settled = args.encoding, args.date_order, args.decimal_mark, args.sheet
    options = ReadOptions(mapping, *settled, args.object_table, tuple(object_types))
    options = replace(options, classifier=args.classifier, zones=tuple(args.zone or ()))
    if not args.recipe:
        return options
    from ocalign_core.formats.logs.recipe import read_recipe

    return replace(options, recipe=read_recipe(args.recipe))


def log_from(args: Namespace, object_types: Iterable[str] = ()) -> EventLog:
    """Read the log. Standard error is told what was assumed, dropped or repaired.

    `object_types`, those of the net, help to recognise the columns of a table.
    """
    log = LogFile(args.log, options_from(args, object_types)).read()
    if log.account.mapping and not args.mapping:
        print(f"note: {args.log}: mapping used: {log.account.mapping}", file=sys.stderr)
    if log.account.extract and not args.recipe:
        print(f"note: {args.log}: recipe used: {log.account.extract.name}", file=sys.stderr)
    for remark in log.account.remarks:
        if remark.action != "noted":
            print(f"warning: {args.log}: {remark}", file=sys.stderr)
        elif remark.unit in ("file", "sheet", "column"):
            print(f"note: {args.log}: {remark}", file=sys.stderr)
    return log
