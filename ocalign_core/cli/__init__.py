"""The `ocalign` command. Each subcommand is a module with `add_arguments` and `run`, imported only when chosen."""

import errno
import os
import sys
from argparse import ArgumentParser, HelpFormatter
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from ocalign_core.support.errors import OCAlignError
from ocalign_core.support.processes.dedicating import dedicate_process
from ocalign_core.support.processes.streams import provide_streams
from ocalign_core.version import __version__

COMMANDS = {
    "align": "align a log with a net, and say where they differ",
    "check": "test controls on a log, with or without a net",
    "info": "say what a log holds, and what became of every row",
    "convert": "write a log, or the log that tables make, as OCEL 2.0",
    "discover": "discover a net from a log",
    "restrict": "add controls to a net as rules, so that it allows only what obeys them",
    "launcher": "put OCAlign on the desktop and in the applications menu, or remove it",
}
BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 where the job was done, deviations or not, and 2 for bad input."""
    if arguments is None:
        arguments = sys.argv[1:]
        dedicate_process()
    provide_streams()
    args = _parser(arguments).parse_args(arguments)
    try:
        status: int = args.run(args)
        sys.stdout.flush()
    except OCAlignError as error:
        print(f"ocalign: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nocalign: interrupted", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _is_closed_pipe(error: OSError) -> bool:
    """The reader, such as `head`, has what it wanted. Windows calls that an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or on_windows


def _parser(arguments: Sequence[str]) -> ArgumentParser:
    # Without a width, argparse loads three packers to learn the terminal's.
    formatter = HelpFormatter if {"-h", "--help"}.intersection(arguments) else partial(HelpFormatter, width=78)
    purpose = "Shows where a business process departed from its rules."
    parser = ArgumentParser("ocalign", description=purpose, formatter_class=formatter)
    parser.add_argument("--version", action="version", version=f"ocalign {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    chosen = COMMANDS.keys() & arguments[:1]
    for name in chosen or COMMANDS:
        purpose = COMMANDS[name]
        description = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=description, formatter_class=formatter)
        command.allow_abbrev = False  # it would stop working as soon as a later release adds a similar flag
        if chosen:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
