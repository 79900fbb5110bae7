"""The arguments of every command that reads a log."""

import sys
from argparse import ArgumentParser, Namespace

from ocalign_core.formats.logs import read_log
from ocalign_core.formats.logs.times import DATE_ORDERS
from ocalign_core.log.event_log import EventLog


def add_log_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="an OCEL or XES log, or a CSV or Excel table; also in gzip or zip")
    group = parser.add_argument_group("reading the log")
    group.add_argument("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1250")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="how to read dates such as 01/02/2024")


def log_from(args: Namespace) -> EventLog:
    """Read the log, and warn on standard error of whatever was dropped or repaired."""
    log = read_log(args.log, encoding=args.encoding, date_order=args.date_order)
    for remark in log.account.remarks:
        if remark.action != "noted":
            print(f"warning: {args.log}: {remark}", file=sys.stderr)
    return log
