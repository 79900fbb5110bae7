"""Puts an installed OCAlign through its jobs from the outside, and judges it by the files that it writes."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from PIL import Image

from ocalign_core.version import __version__

_PATIENCE_SECONDS = 600


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED  {what}")
    print(f"ok      {what}", flush=True)


def without_network(*namespaces: str) -> list[str]:
    """What to put before a command on Linux, so that it has no network at all."""
    if not shutil.which("unshare"):
        sys.exit("This check needs unshare, from util-linux.")
    return ["unshare", "--net", *namespaces] + ["--map-root-user"] * (os.geteuid() != 0)


def try_in_place(programs: Path, folder: Path, package: Path) -> None:
    """Try the programs where they lie. Only on Linux can they be kept from the network."""
    before = without_network() if sys.platform == "linux" else []
    Trial(lambda program: [*before, programs / program], folder, package).run_all()
    print(f"It works{', without a network' * bool(before)}.", flush=True)


class Trial:
    """`command` turns a program's name into the command that starts it. `folder` is its home and working folder.

    The samples are copies of those in `package`, the installed `ocalign_core`.
    """

    def __init__(self, command: Callable[[str], list[str | Path]], folder: Path, package: Path) -> None:
        self._command, self._folder, self._package = command, folder, package
        self._workers: set[int] = set()
        self._environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "XDG_"))}
        self._environment["HOME"] = str(folder)
        shutil.copytree(package / "installed_resources" / "samples", folder, dirs_exist_ok=True)

    def run_all(self) -> None:
        expect(__version__ in self._run("ocalign", "--version"), "ocalign starts")
        expect((self._package / "docs" / "install.md").is_file(), "the manual is there")
        self._align()
        self._test_controls()
        self._convert_tables()
        self._discover()
        self._open_window()
        self._export()
        if sys.platform == "linux":  # elsewhere it would reach beyond our home folder
            self._add_launcher()

    def _align(self) -> None:
        expect(self._costs("packaging/net.json") == [6], "the packaging sample costs 6")
        expect(self._costs("packaging/net.json", "--engine", "paper") == [6], "also with the paper's engine")
        options = "--jobs", "2", "--xlsx", "findings.xlsx"
        costs = self._costs("purchase-to-pay/net.json", *options, log="purchase-to-pay/log.json.gz")
        expect(None not in costs and any(costs), "the purchase-to-pay sample is aligned, with proof")
        expect((self._folder / "findings.xlsx").read_bytes().startswith(b"PK"), "a workbook is written")

    def _test_controls(self) -> None:
        controls = "--controls", "purchase-to-pay/controls.json"
        self._run("ocalign", "check", "purchase-to-pay/log.json.gz", *controls, "--json", "outcomes.json")
        outcomes = self._read("outcomes.json")["controls"]
        expect(
            all(own["passed"] for own in outcomes) and any(own["violated"] for own in outcomes), "controls are tested"
        )

    def _convert_tables(self) -> None:
        (tables := self._folder / "tables").mkdir()
        (tables / "orders.csv").write_text("No,Created on\n4501,2024-01-25\n", encoding="utf-8")
        (tables / "receipts.csv").write_text("Order,Date\n4501,2024-01-29\n", encoding="utf-8")
        steps = [
            {"name": "Order", "table": "orders", "date": "Created on", "documents": [{"type": "order", "key": ["No"]}]},
            {
                "name": "Receive",
                "table": "receipts",
                "date": "Date",
                "documents": [{"type": "order", "key": ["Order"]}],
            },
        ]
        documents = [{"type": "order", "table": "orders", "key": ["No"]}]
        recipe = {"format": "ocalign-recipe", "version": 1, "documents": documents, "steps": steps}
        (self._folder / "recipe.json").write_text(json.dumps(recipe), encoding="utf-8")
        self._run("ocalign", "convert", "tables", "--recipe", "recipe.json", "--out", "converted.json")
        expect(
            [e["type"] for e in self._read("converted.json")["events"]] == ["Order", "Receive"], "tables become a log"
        )

    def _read(self, name: str) -> Any:
        return json.loads((self._folder / name).read_text(encoding="utf-8"))

    def _discover(self) -> None:
        self._run("ocalign", "discover", "packaging/log.json", "--out", "discovered.json")
        expect(self._costs("discovered.json") == [0], "a discovered net fits its log")

    def _open_window(self) -> None:
        self._run("ocalign-gui", "packaging/log.json", "--net", "packaging/net.json", "--screenshot", "window.png")
        expect(self._workers, "the window aligns in worker processes")
        with Image.open(self._folder / "window.png") as picture:
            expect(picture.getcolors(500) is None, "the window is drawn")

    def _export(self) -> None:
        self._run("ocalign-gui", "packaging/log.json", "--net", "packaging/net.json", "--export", "paper.pdf")
        if not shutil.which("pdftotext"):
            expect((self._folder / "paper.pdf").read_bytes().startswith(b"%PDF"), "a PDF is written")
            print("skipped its text, which needs pdftotext, from Poppler")
            return
        text = subprocess.check_output(["pdftotext", self._folder / "paper.pdf", "-"], encoding="utf-8")
        net = self._read("packaging/net.json")
        labels = [transition["label"] for transition in net["transitions"] if transition["label"]]
        expect(__version__ in text and any(label in text for label in labels), "the PDF has readable text")

    def _add_launcher(self) -> None:
        self._run("ocalign", "launcher", "install")
        added = {path.name for path in self._folder.rglob("ocalign.*")}
        expect({"ocalign.desktop", "ocalign.svg"} <= added, "a launcher is added, with its icon")
        self._run("ocalign", "launcher", "remove")
        expect(not any(self._folder.rglob("ocalign.desktop")), "the launcher is removed")

    def _costs(self, net: str, *options: str, log: str = "packaging/log.json") -> list[int | None]:
        self._run("ocalign", "align", log, "--net", net, "--json", "results.json", *options)
        results = self._read("results.json")
        return [result["cost"] if result["status"] == "optimal" else None for result in results["executions"]]

    def _run(self, program: str, *arguments: str) -> str:
        """Return what it prints, and note the worker processes that it starts."""
        self._workers.clear()
        printed, deadline = self._folder / "printed.txt", time.monotonic() + _PATIENCE_SECONDS
        with printed.open("wb") as output:
            command = [*self._command(program), *arguments]
            process = psutil.Popen(command, cwd=self._folder, env=self._environment, stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error, OSError):  # a process may end while it is asked
                children = process.children(recursive=True)
                self._workers |= {child.pid for child in children if "--multiprocessing-fork" in child.cmdline()}
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(0.02)
        text = printed.read_text(encoding="utf-8", errors="replace")
        if process.returncode or "Traceback" in text:
            sys.exit(f"FAILED  {program} {' '.join(arguments)}: exit status {process.returncode}\n{text}")
        return text
