"""Finding one's way among executions: search, filters, order and variants."""
