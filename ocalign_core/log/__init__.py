"""Event logs, and the process executions in them."""
