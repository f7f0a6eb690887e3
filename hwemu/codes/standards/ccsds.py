"""CCSDS: the AR4JA and C2 codes for telemetry (131.0-B, sections 7.3 and 7.4), and the telecommand codes (231.0-B)."""

import dataclasses

import numpy as np

from hwemu.codes.code import Code
from hwemu.codes.lifting import Base, Lifting, from_circulants
from hwemu.codes.standards.tables import circulants, table

TELECOMMAND_SIZES = (64, 128, 256)
AR4JA_SIZES = (1024, 4096, 16384)
AR4JA_MESSAGE_BLOCKS = {"1/2": 2, "2/3": 4, "4/5": 8}
C2_SIZES = (7136, 7154, 7156)

# AR4JA at rate 4/5. A block is a sum of the permutations with these numbers, where 0 is the identity.
# The lower rates leave out the first columns.
_AR4JA = (
    ((), (), (), (), (), (), (), (), (0,), (), (0, 1)),
    ((21, 22, 23), (0,), (15, 16, 17), (0,), (9, 10, 11), (0,), (0,), (0,), (), (0,), (2, 3, 4)),
    ((0,), (24, 25, 26), (0,), (18, 19, 20), (0,), (12, 13, 14), (0,), (5, 6), (), (7, 8), (0,)),
)
_C2_LIFT = 511
_C2_MESSAGE_BLOCKS = 14
_C2_FILL = "the standard sends two zeros after each codeword, for 8160 bits; they are in no check, and are left out"


def ccsds_code(k: int, rate: str) -> Code:
    """The code with k message bits. The three families have none of these sizes in common."""
    if k in AR4JA_SIZES:
        return _ar4ja(k, rate)
    if k in C2_SIZES:
        return _c2(k)
    return Lifting().expand(Base(from_circulants(4, 8, circulants("ccsds", f"tc {k}")), k // 4))


def _ar4ja(k: int, rate: str) -> Code:
    """A permutation of M bits moves whole quarters and shifts within each, so Z is M / 4. The last M are punctured."""
    size = k // AR4JA_MESSAGE_BLOCKS[rate]
    width = AR4JA_MESSAGE_BLOCKS[rate] + 3
    theta = [0, *table("ccsds", "theta")[0][0]]
    phi = [[0, 0, 0, 0], *table("ccsds", f"phi {size}")[0]]
    shifts = np.full((4 * 3, 4 * width), -1)
    for row, blocks in enumerate(_AR4JA):
        for column, block in enumerate(blocks[-width:]):
            for number in block:
                for quarter in range(4):
                    shifts[4 * row + quarter, 4 * column + (theta[number] + quarter) % 4] = phi[number][quarter]
    return Lifting().expand(Base(shifts, size // 4, sent=np.arange(4 * width) < 4 * (width - 1)))


def _c2(k: int) -> Code:
    """H allows 7156 message bits. The standard's generator uses 7154, and a frame leaves the first 18 of those at 0.

    H does not notice if a whole parity block is inverted. The generator settles that, and so fixes whether the block's
    weight is odd: it is when an odd number of ones stand in the message blocks whose circulant has odd weight.
    """
    code = Lifting().expand(Base(from_circulants(2, 16, circulants("ccsds", "c2")), _C2_LIFT))
    if k == 7156:
        return code
    block_of = np.arange(code.n) // _C2_LIFT
    checks = tuple(
        np.flatnonzero(np.isin(block_of, [*odd, parity_block]))
        for parity_block, (odd,) in enumerate(table("ccsds", "c2 odd"), _C2_MESSAGE_BLOCKS)
    )
    code = dataclasses.replace(code, encoder_checks=checks)
    return code if k == 7154 else dataclasses.replace(code, shortened=np.arange(7154 - k), notes=(_C2_FILL,))
