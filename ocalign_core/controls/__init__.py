"""Controls: rules of one sentence each, tested on every document of a type."""
