"""DVB-S2: ETSI EN 302 307-1, section 5.3.2. DVB-S2X, T2 and C2 build their codes in the same way."""

from collections.abc import Sequence

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.matrix import check_size
from hwemu.codes.standards.tables import table, table_names

GROUP = 360


def dvbs2_code(length: int, rate: str) -> Code:
    (groups,) = table("dvbs2", f"{length},{rate}")
    return from_addresses(length, groups)


def standard_table(first_group: list[int]) -> tuple[str, int, list[list[int]]] | None:
    """The name, the length and the addresses of the DVB-S2 code whose table starts with this line, if there is one."""
    for name in table_names("dvbs2"):
        (groups,) = table("dvbs2", name)
        if groups[0] == first_group:
            return f"dvbs2:{name}", int(name.partition(",")[0]), groups
    return None


def from_addresses(length: int, groups: Sequence[Sequence[int]]) -> Code:
    """The code of an address table, which lists the checks of the first message bit in each group of 360.

    Each further bit of a group has the checks of the one before it, moved on by q = M / 360. The parity bits are a
    running sum: parity bit i is in checks i and i + 1.
    """
    k = GROUP * len(groups)
    m = length - k
    addresses = np.concatenate(groups)
    check_size(m, length, GROUP * len(addresses) + 2 * m - 1)
    first_bits = np.repeat(np.arange(0, k, GROUP), [len(group) for group in groups])
    within = np.arange(GROUP)
    message_rows = (addresses[:, None] + within * (m // GROUP)) % m
    message_columns = first_bits[:, None] + within
    parity = np.arange(m)
    rows = np.concatenate([message_rows.ravel(), parity, parity[1:]])
    columns = np.concatenate([message_columns.ravel(), k + parity, k + parity[:-1]])
    return from_edges(m, length, rows, columns)
