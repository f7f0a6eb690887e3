"""What the hardware is: its options, its tables, and the nodes that a user has written."""

from hwemu.design.design import (
    DECODER_OPTIONS,
    DEFAULT_ITERATIONS,
    FORMAT_VERSION,
    MAX_ITERATIONS,
    MEMORY_RATES,
    OPTIONS,
    PRESETS,
    Design,
    Injection,
    Nesting,
    Overflow,
    check_option,
    choices,
    overlay,
)
from hwemu.design.nodes import Nodes
from hwemu.design.tables import TABLES, Table, maps_values, table_entries

__all__ = [
    "DECODER_OPTIONS",
    "DEFAULT_ITERATIONS",
    "FORMAT_VERSION",
    "MAX_ITERATIONS",
    "MEMORY_RATES",
    "OPTIONS",
    "PRESETS",
    "TABLES",
    "Design",
    "Injection",
    "Nesting",
    "Nodes",
    "Overflow",
    "Table",
    "check_option",
    "choices",
    "maps_values",
    "overlay",
    "table_entries",
]
