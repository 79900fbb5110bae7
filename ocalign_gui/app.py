"""The `ocalign-gui` command. Worker processes import this module again, so it imports Qt only when it runs."""

import multiprocessing
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from ocalign_core.support.errors import OCAlignError
from ocalign_core.support.processes.streams import provide_streams
from ocalign_core.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    """Open the window or, for `--screenshot` and `--export`, write the files and return. 2 means bad input."""
    multiprocessing.freeze_support()
    seen = provide_streams()
    args = _parse(arguments)
    try:
        return _run(args)
    except OCAlignError as error:
        print(f"ocalign-gui: {error}", file=sys.stderr)
        if not (seen or args.screenshot or args.export):
            _show(error)
        return 2


def _show(error: OCAlignError) -> None:
    """Started from a shortcut, the program would otherwise just fail to appear."""
    from PySide6.QtWidgets import QApplication, QMessageBox

    from ocalign_gui.toolkit.prompts import message_box

    if not QApplication.instance():
        QApplication([])
    message_box(None, QMessageBox.Icon.Warning, "OCAlign could not start.", str(error)).exec()


def _run(args: Namespace) -> int:
    unattended = bool(args.screenshot or args.export)
    if sys.platform not in ("win32", "darwin"):
        if unattended:
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        elif not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
            raise OCAlignError("there is no display. Use --screenshot or --export, or `ocalign align`")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would only raise an error in some slot

    from ocalign_core.cli.log_options import options_from
    from ocalign_core.cli.net_options import nets_from
    from ocalign_gui.window.application import Application
    from ocalign_gui.window.opening import Request

    files, object_types = nets_from(args)
    nets = [Path(file) for file in files]
    request = Request(
        file=args.file,
        net=nets[0] if nets else None,
        more_nets=tuple(nets[1:]),
        object_types=tuple(object_types),
        controls=args.controls,
        options=options_from(args),
    )
    application = Application()
    if not unattended:
        return application.run(request)

    from ocalign_gui.window.unattended import write_files

    write_files(request, args.screenshot, args.export)
    return 0


def _parse(arguments: Sequence[str] | None) -> Namespace:
    from ocalign_core.cli.log_options import add_reading_arguments
    from ocalign_core.cli.net_options import add_net_arguments

    parser = ArgumentParser(prog="ocalign-gui", description="See where a business process departed from its rules.")
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="LOG | PROJECT", help="an event log, or an .ocalign project")
    add_net_arguments(parser, required=False)
    add("--controls", type=Path, metavar="FILE", help="the controls to test on the log")
    add("--screenshot", type=Path, metavar="OUT.png", help="wait for the alignments, picture the window and exit")
    add("--export", type=Path, metavar="OUT.pdf", help="wait for the alignments, write the working paper and exit")
    add("--version", action="version", version=f"OCAlign {__version__}")
    add_reading_arguments(parser)
    args = parser.parse_args(arguments)
    if args.file is None and args.export:
        parser.error("--export needs a log and a net or controls, or a project")
    return args


if __name__ == "__main__":
    sys.exit(main())
