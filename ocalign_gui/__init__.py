"""The OCAlign window. Its one public name is `write_working_paper`."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ocalign_core import Audit, Project

__all__ = ["write_working_paper"]


def write_working_paper(source: "Audit | Project", path: str | os.PathLike[str]) -> None:
    """Write the PDF of an audit, or of a project with its review. It opens no window and needs no display."""
    from ocalign_core.project.project import dossier_of
    from ocalign_gui.exports.pdf import start_qt, write_pdf

    start_qt()
    write_pdf(dossier_of(source, path), path)
