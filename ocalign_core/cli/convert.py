"""Write any log, or the log that tables make, as OCEL 2.0."""

import sys
from argparse import ArgumentParser, Namespace

from ocalign_core.cli.log_options import add_log_arguments, log_from
from ocalign_core.cli.outputs import check_outputs
from ocalign_core.formats.logs.writers import check_name, write_log
from ocalign_core.support.wording import counted


def add_arguments(parser: ArgumentParser) -> None:
    add_log_arguments(parser)
    parser.add_argument("--out", metavar="OUT", required=True, help="the file to write: .json, .xml or .sqlite")


def run(args: Namespace) -> int:
    check_outputs([args.out], (args.log, args.recipe, args.mapping, args.object_table))
    check_name(args.out)
    log = log_from(args)
    for remark in write_log(log, args.out):
        print(f"warning: {args.out}: {remark}", file=sys.stderr)
    print(f"Wrote {counted(len(log.events), 'event')} and {counted(len(log.object_types), 'object')} to {args.out}.")
    return 0
