"""Discovering a net from the log."""
