"""The tables of format version 1. They never change: a change is a new version, and the old ones stay readable."""

APPLICATION_ID = int.from_bytes(b"OCAL")
VERSION = 1
SUFFIX = ".ocalign"

TABLES = (
    "CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE inputs (role TEXT PRIMARY KEY, name TEXT NOT NULL, size INTEGER NOT NULL, sha256 TEXT NOT NULL)",
    "CREATE TABLE objects (position INTEGER PRIMARY KEY, id TEXT NOT NULL, type TEXT NOT NULL, attributes TEXT)",
    """CREATE TABLE events (position INTEGER PRIMARY KEY, id TEXT NOT NULL, activity TEXT NOT NULL, time TEXT NOT NULL,
        objects TEXT NOT NULL, attributes TEXT)""",
    """CREATE TABLE alignments (position INTEGER PRIMARY KEY, execution TEXT NOT NULL, status TEXT NOT NULL,
        cost INTEGER, lower_bound INTEGER, fitness REAL, reason TEXT, moves TEXT NOT NULL, assumptions TEXT)""",
    """CREATE TABLE history (number INTEGER PRIMARY KEY, time TEXT NOT NULL, name TEXT NOT NULL, role TEXT NOT NULL,
        kind TEXT NOT NULL, content TEXT NOT NULL)""",
    *(
        f"CREATE TRIGGER no_{change.lower()} BEFORE {change} ON history"
        " BEGIN SELECT RAISE(ABORT, 'the history only grows'); END"
        for change in ("UPDATE", "DELETE")
    ),
)
