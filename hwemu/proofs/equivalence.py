"""Whether any output of a combinational miter can be 1."""

from hwemu.logic.netlist import Netlist
from hwemu.proofs.solver import Inputs, Solver


def find_difference(solver: Solver, miter: Netlist) -> Inputs | None:
    return solver.satisfy(miter)
