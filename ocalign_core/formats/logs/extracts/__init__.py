"""Extracts: several tables of an ERP system, in a folder, an archive or a workbook, which a recipe makes a log of."""
