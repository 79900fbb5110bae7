"""The tables of format version 2. Once released they never change: a change is a new version."""

APPLICATION_ID = int.from_bytes(b"OCAL")
VERSION = 2
SUFFIX = ".ocalign"

# Each of these tables also has `position` as its first column and primary key.
COLUMNS = {
    "inputs": "role TEXT, name TEXT, size INTEGER, sha256 TEXT",
    "objects": "id TEXT, type TEXT, attributes TEXT, eventless INTEGER",
    "events": "id TEXT, activity TEXT, time TEXT, objects TEXT, attributes TEXT, whole_day INTEGER, sequence INTEGER, "
    "sources TEXT",
    "links": "source TEXT, target TEXT, qualifier TEXT",
    "alignments": "execution TEXT, status TEXT, cost INTEGER, lower_bound INTEGER, fitness REAL, reason TEXT, "
    "moves TEXT, assumptions TEXT",
    "controls": "id TEXT, outcomes TEXT",
    "findings": "key TEXT, content TEXT",
    "history": "time TEXT, name TEXT, role TEXT, kind TEXT, content TEXT, hash TEXT",
}

TABLES = (
    "CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE digests (part TEXT PRIMARY KEY, sha256 TEXT NOT NULL)",
    *(f"CREATE TABLE {table} (position INTEGER PRIMARY KEY, {columns})" for table, columns in COLUMNS.items()),
    *(
        f"CREATE TRIGGER no_{change.lower()} BEFORE {change} ON history"
        " BEGIN SELECT RAISE(ABORT, 'the history only grows'); END"
        for change in ("UPDATE", "DELETE")
    ),
)
