"""Tables: text, spreadsheets and arrays, as samples by channels."""

from overica_core.io.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
