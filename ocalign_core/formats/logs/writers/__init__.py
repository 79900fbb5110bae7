"""Writing a log as OCEL 2.0."""

import gzip
import os

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.writers.content import Content
from ocalign_core.formats.logs.writers.ocel_json import write_json
from ocalign_core.formats.logs.writers.ocel_sqlite import write_sqlite
from ocalign_core.formats.logs.writers.ocel_xml import write_xml
from ocalign_core.log.account import Remark
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing

_XML, _SQLITE = (".xml", ".xmlocel"), (".sqlite", ".sqlite3", ".db")
_OTHERS = ".csv", ".tsv", ".xes", ".xlsx", ".xls", ".zip", ".ocalign"


def check_name(path: str | os.PathLike[str]) -> None:
    """Refuse a name that promises another format."""
    name = os.fspath(path).lower()
    if name.removesuffix(".gz").endswith(_OTHERS) or name.endswith(tuple(f"{own}.gz" for own in _SQLITE)):
        raise InputError("a log is written as OCEL 2.0. End the name in .json, .xml or .sqlite", os.fspath(path))


def write_log(log: EventLog, path: str | os.PathLike[str]) -> tuple[Remark, ...]:
    """Write OCEL 2.0: XML or SQLite if the name says so, and JSON otherwise. A name in .gz is packed.

    Returns remarks on what the format could not hold.
    """
    check_name(path)
    name, content, remarks = os.fspath(path).lower(), Content(log), Remarks(os.fspath(path))
    with replacing(path) as temporary:
        if name.endswith(_SQLITE):
            write_sqlite(content, temporary, remarks)
        else:
            with gzip.open(temporary, "wb", 6) if name.endswith(".gz") else temporary.open("wb") as file:
                pieces = write_xml(content, remarks) if name.removesuffix(".gz").endswith(_XML) else write_json(content)
                file.writelines(pieces)
    return remarks.listed()
