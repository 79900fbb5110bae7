"""The OCAlign window."""
