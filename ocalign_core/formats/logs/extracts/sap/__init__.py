"""The recipe for SAP's purchasing tables, written anew for the tables and columns that an extract has."""
