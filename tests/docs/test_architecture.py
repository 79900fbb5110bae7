"""The architecture page names only what exists."""

import re
from functools import reduce
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
PACKAGES = ROOT / "ocalign_core", ROOT / "ocalign_gui"


def test_every_path_exists():
    paths = re.findall(r"`([\w./-]+(?:/|\.py|\.ocalign))`", PAGE)
    assert len(paths) > 50
    assert [path for path in paths if not any((base / path).exists() for base in (ROOT, *PACKAGES))] == []


def test_every_folder_of_the_core_has_its_place():
    folders = {module.parent.name for module in PACKAGES[0].glob("*/__init__.py")}
    assert {folder for folder in folders if f"{folder}/" not in PAGE} == set()


def test_each_definition_of_the_paper_names_code_in_its_file():
    rows = re.findall(r"^\| .+ \| `(.+)\.py` \| (.+) \|$", PAGE.partition("## From the paper")[2], re.MULTILINE)
    assert len(rows) == 20
    for path, names in rows:
        module = import_module(f"ocalign_core.{path.replace('/', '.')}")
        assert all(reduce(getattr, name.split("."), module) for name in re.findall("`(.+?)`", names))
