"""The files that commands write. They are checked before the work, not after it."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ocalign_core.support.errors import InputError
from ocalign_core.support.files import check_writable, same_file

if TYPE_CHECKING:
    from ocalign_core.audit.audit import Audit


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """None stands for an option that was not given."""
    taken = list(filter(None, inputs))
    for path in filter(None, outputs):
        real = os.path.realpath(path)  # two outputs do not exist yet
        if any(real == os.path.realpath(other) or same_file(path, other) for other in taken):
            raise InputError("this run already reads or writes that file, and would overwrite it. Name another", path)
        if os.path.isfile(real) and any(_is_table_of(other, real) for other in taken):
            raise InputError("this run reads the tables in that folder, and would overwrite one. Name another", path)
        if not os.path.isdir(os.path.dirname(real)):
            raise InputError("it cannot be written: its folder does not exist", path)
        check_writable(path)
        taken.append(path)


def write_findings(audit: "Audit", xlsx: str | None, csv: str | None) -> None:
    from ocalign_core.audit.analysis import analyse
    from ocalign_core.report.dossier import Dossier
    from ocalign_core.report.spreadsheets import write_csv, write_xlsx

    if xlsx or csv:
        dossier = Dossier(analyse(audit))
        if xlsx:
            write_xlsx(dossier, xlsx)
        if csv:
            write_csv(dossier, csv)


def _is_table_of(folder: str, path: str) -> bool:
    if not same_file(folder, os.path.dirname(path)):
        return False
    from ocalign_core.formats.logs.extracts.extract import is_table_file

    return is_table_file(os.path.basename(path))
