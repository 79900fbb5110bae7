"""Notices above the pages, each with a way on."""
