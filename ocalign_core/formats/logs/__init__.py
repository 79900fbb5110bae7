"""Event logs in every format, told apart by content."""

from ocalign_core.formats.logs.options import ObjectColumn, StepColumn, TableMapping, read_mapping, write_mapping
from ocalign_core.formats.logs.reader import read_log

__all__ = ["ObjectColumn", "StepColumn", "TableMapping", "read_log", "read_mapping", "write_mapping"]
