"""The working paper as a PDF."""
