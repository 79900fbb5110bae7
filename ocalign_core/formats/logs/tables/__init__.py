"""Logs in tables: the CSV conventions of OCEL, and the CSV files and workbooks of ERP systems."""
