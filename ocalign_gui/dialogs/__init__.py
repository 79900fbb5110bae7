"""A folder for each guided dialog."""
