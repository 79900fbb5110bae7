"""The manual's Markdown pages."""

import re
from pathlib import Path

from msgspec import Struct

from ocalign_core.support.resources import resource_path

MANUAL = resource_path().parent / "docs"

# Pages are listed as a new user needs them, by how their file names start. Others go at the star.
_FIRST = "first", "tables", "log", "controls", "nets", "net-", "review", "reading", "project", "window"
_LAST = "install", "command", "python", "method", "performance", "architecture", "licences"
_ORDER = *_FIRST, "*", *_LAST


class Page(Struct, frozen=True):
    name: str
    title: str
    text: str


def read_pages(folder: Path) -> list[Page]:
    pages = []
    for path in folder.glob("*.md"):
        text = path.read_text(encoding="utf-8")
        heading = re.search(r"^# (.+)", text, re.MULTILINE)
        pages.append(Page(path.name, heading[1].replace("`", "") if heading else path.stem, text))
    return sorted(pages, key=lambda page: (_ORDER.index(next(filter(page.name.startswith, _ORDER), "*")), page.title))


def anchor(heading: str) -> str:
    """What follows the `#` in a link to this heading."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
