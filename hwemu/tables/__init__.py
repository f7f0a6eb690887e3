"""Tables as people save them: CSV, TSV or a simulator's output, read in blocks with the line of every row."""

from hwemu.tables.names import column_key
from hwemu.tables.radix import RADICES, WordColumns
from hwemu.tables.table import Rows, Table, Tabular

__all__ = ["RADICES", "Rows", "Table", "Tabular", "WordColumns", "column_key"]
