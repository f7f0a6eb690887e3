"""The choice between a code's protograph and its degrees, and what each method cannot promise."""

import warnings
from typing import TYPE_CHECKING, get_args

from numpy.typing import ArrayLike

from hwemu.density.coverage import overflow_caveat
from hwemu.density.ensemble import CountBits, Ensemble, EnsembleLike, Method, as_ensemble
from hwemu.density.memory import idle_memory_options
from hwemu.density.protograph.flooding import FloodingRecursion
from hwemu.density.protograph.graph import MAX_EDGES, Protograph, lift_of
from hwemu.density.protograph.layered import LayeredRecursion
from hwemu.density.recursion import EnsembleRecursion, FaultRate, Recursion
from hwemu.design import Design
from hwemu.errors import InputError, check_choice

if TYPE_CHECKING:
    from hwemu.codes import Code


def ensemble_of(code: "Code", *, count_bits: CountBits = "all", method: Method | None = None) -> Ensemble:
    """Make what stands for a code in density evolution.

    Args:
        code: The code, as `load_code` gives it.
        count_bits: The bits whose errors are counted.
        method: `"protograph"` or `"ensemble"`. With `"protograph"`, a small matrix that has no blocks is its own base
            matrix.

    Returns:
        By default the code's `Protograph` if it has one, and otherwise the `Ensemble` of its degrees.

    Raises:
        InputError: The method cannot describe this code.

    >>> from hwemu.codes import load_code
    >>> ensemble_of(load_code("wifi:648,1/2")).method
    'protograph'
    """
    if method is None or check_choice("method", method, get_args(Method)) == "protograph":
        lift = lift_of(code)
        if lift is None and method is not None and code.lift is None and code.edges > MAX_EDGES:
            raise InputError(f"no base matrix was found in {code.name}, so the method must be ensemble")
        if lift is not None or method is not None:
            return Protograph(code, count_bits=count_bits, lift=lift or code.lift or 1)
    return Ensemble.from_code(code, count_bits=count_bits)


def caveats(design: Design, ensemble: Ensemble) -> list[str]:
    """Why density evolution's figures may not be those of the code and the design."""
    found = [ensemble.caveat, overflow_caveat(design, ensemble)]
    if design.edge_order == "file" and isinstance(ensemble, Protograph):
        found.append("density evolution takes a node's edges in ascending order, whatever edge_order says")
    return [caveat for caveat in found if caveat]


def recursion_of(
    design: Design, ensemble: EnsembleLike, adder_matrix: ArrayLike | None = None, vary: FaultRate | None = None
) -> Recursion:
    """Raises `InputError` for a design that is not covered, and gives each caveat as a warning."""
    ensemble = as_ensemble(ensemble)
    kind: type[Recursion] = EnsembleRecursion
    if isinstance(ensemble, Protograph) and design.schedule == "layered":
        kind = LayeredRecursion
    elif isinstance(ensemble, Protograph) and not ensemble.is_uniform:
        kind = FloodingRecursion
    recursion = kind(design, ensemble, adder_matrix, vary)
    for caveat in (*caveats(design, ensemble), *idle_memory_options(design, [vary] if vary else [])):
        warnings.warn(caveat, UserWarning, stacklevel=1)
    return recursion
