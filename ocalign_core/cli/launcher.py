"""Add OCAlign to the desktop and the applications menu, or remove it from there."""

import argparse

from ocalign_core.desktop import install_launcher, remove_launcher


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=["install", "remove"],
        help="install adds the launchers and opens .ocalign files with OCAlign; remove undoes both",
    )


def run(args: argparse.Namespace) -> int:
    if args.action == "install":
        for launcher in install_launcher():
            print(f"Added {launcher}")
        print("A double click on an .ocalign file now opens it in OCAlign.")
    else:
        print("\n".join(f"Removed {launcher}" for launcher in remove_launcher()) or "There was no launcher to remove.")
    return 0
