"""Event logs in every format, told apart by content."""

from ocalign_core.formats.logs.reader import read_log

__all__ = ["read_log"]
