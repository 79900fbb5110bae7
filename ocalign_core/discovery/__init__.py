"""Discovering a net from a log with ocpa, and converting between its objects and ours."""
