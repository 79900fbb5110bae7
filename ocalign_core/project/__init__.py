"""The `.ocalign` file: a whole audit in one SQLite database."""
