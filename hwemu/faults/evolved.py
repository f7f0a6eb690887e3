"""A unit's inputs as density evolution has them, when the all-zero codeword is sent."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from hwemu import density
from hwemu.channels import Channel, Floats, check_channel, error_probability
from hwemu.density.ensemble import EnsembleLike
from hwemu.density.folds import padded
from hwemu.errors import InputError, check_integer
from hwemu.faults.inputs import Inputs, data_ports, independent_inputs
from hwemu.units import Adder, Comparator, Quantizer, Scu, Unit, Xor

# These change the hardware that is studied, but little of what flows into it.
_COVERED = {"vn": "extrinsic", "cn": "fold", "self_correct": False, "zero_sign": "coin"}
_MAX_SAMPLE_BITS = 16


def one_channel(bsc: float | None, snr: float | None) -> tuple[Channel, float]:
    if bsc is not None and snr is None:
        return "bsc", float(check_channel("bsc", bsc))
    if snr is not None and bsc is None:
        return "awgn", float(check_channel("awgn", snr))
    raise InputError("give one channel: bsc or snr")


def channel_text(channel: Channel, parameter: float, digits: int = 6) -> str:
    return f"the BSC at {parameter:.{digits}g}" if channel == "bsc" else f"AWGN at an SNR of {parameter:.{digits}g} dB"


def density_inputs(
    unit: Unit,
    *,
    bsc: float | None = None,
    snr: float | None = None,
    iteration: int = 1,
    scale: float | None = None,
    ensemble: EnsembleLike = (3, 6),
) -> Inputs:
    """Give a unit the inputs that density evolution predicts for it in a decoder.

    The inputs are independent. An operator gets the mean of what the steps of a chain get: `y` is a message, and `x` is
    the running value. Give one of `bsc` and `snr`.

    Args:
        unit: The unit.
        bsc: The crossover probability of a BSC.
        snr: The SNR of an AWGN channel, in dB.
        iteration: The iteration, counted from 1.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        ensemble: The degrees (dv, dc) of a regular code, or an `Ensemble`.

    Returns:
        Inputs for `study_faults`.

    Raises:
        InputError: Density evolution does not describe this unit's inputs. Use `logged_inputs` for it.

    >>> from hwemu import CheckNode
    >>> inputs = density_inputs(CheckNode(), bsc=0.03, iteration=2)
    >>> inputs.description.partition(",")[0]
    "density evolution's in iteration 2"
    """
    channel, parameter = one_channel(bsc, snr)
    place = channel_text(channel, parameter)
    iteration = check_integer("iteration", iteration, 1)
    if isinstance(unit, Quantizer):
        return Inputs(f"samples of {place}", independent_inputs(unit, {"y": _samples(unit, channel, parameter)}).given)
    if isinstance(unit, Scu):
        raise InputError("density evolution does not cover self-correction, so it has no inputs for scu; give a log")
    is_step = isinstance(unit, Adder | Comparator | Xor) and "difference" not in unit.outputs
    if not is_step and _buses(unit) not in ({"alpha"}, {"gamma", "beta"}):
        raise InputError(
            f"density evolution gives independent messages, which the inputs of {unit} are not; give a log"
        )
    changes = {name: value for name, value in _COVERED.items() if getattr(unit.design, name) != value}
    design = unit.design.replace(**changes) if density.why_not_covered(unit.design, ensemble) else unit.design
    run = density.evolve(design, bsc=bsc, snr=snr, scale=scale, ensemble=ensemble, iterations=iteration)
    notes: tuple[str, ...] = ()
    if design is not unit.design:
        options = ", ".join(f"{name} = {str(value).lower()}" for name, value in changes.items())
        notes = (f"density evolution does not cover this design, so the inputs are those of one with {options}",)
    text = f"density evolution's in iteration {iteration}, on {place} with scale {run.scale:g}"
    return Inputs(text, independent_inputs(unit, _operands(unit, run)).given, notes)


def _buses(unit: Unit) -> set[str]:
    """Those of its words. What self-correction stores is not among them."""
    return {port.bus for port in data_ports(unit).values() if port.width > 1}


def _operands(unit: Unit, run: density.Evolution) -> Mapping[str, Any]:
    design = run.design
    alpha = run.alpha[-2]
    beta = run.beta[-1]
    check_steps = max(run.ensemble.check_edges[-1][0] - 2, 1)

    def on(signal: Any, mass: Floats) -> Floats:
        largest = design.encoding(signal).largest
        extra = max(len(mass) // 2 - design.encoding(signal).largest, 0)
        return padded(mass[extra : len(mass) - extra, None], largest)[:, 0]

    def chain(first: Any, y: Any, steps: int, operator: Callable[[Any, Any], Any]) -> dict[str, Any]:
        return {"x": np.mean(list(itertools.accumulate([y] * (steps - 1), operator, initial=first)), axis=0), "y": y}

    if _buses(unit) == {"alpha"}:
        return {"alpha": on("alpha", alpha)}
    if _buses(unit) == {"gamma", "beta"}:
        return {"gamma": on("gamma", run.posterior[0]), "beta": on("beta", beta)}
    match unit:
        case Adder():
            operands = on("posterior", run.posterior[0]), on("posterior", beta)
            degree = run.ensemble.largest_variable_degree
            return chain(*operands, degree, lambda x, y: density.predict_adder(design, x, y))
        case Comparator():
            sizes = np.bincount(np.abs(np.arange(len(alpha)) - len(alpha) // 2), alpha)
            pair = chain(sizes, sizes, check_steps, lambda x, y: density.predict_comparator(design, x, y).minimum)
            return {name: {size: p for size, p in enumerate(mass) if p} for name, mass in pair.items()}
    minus = float(error_probability(alpha))
    signs = chain(minus, minus, check_steps, lambda x, y: density.predict_xor(design, x, y))
    return {name: [1 - p, p] for name, p in signs.items()}


def _samples(unit: Quantizer, channel: Channel, parameter: float) -> Floats:
    """+1 through the channel, rounded and saturated to the fixed-point y."""
    from scipy.special import ndtr

    check_integer("the width of y, with a channel,", unit.width, 2, _MAX_SAMPLE_BITS)
    largest = unit.inputs["y"].encoding.largest
    one = 1 << unit.fraction_bits
    if channel == "bsc":
        top = min(one, largest)
        return np.asarray(np.bincount([largest - top, largest + top], [parameter, 1 - parameter], 2 * largest + 1))
    cuts = (np.array([-math.inf, *np.arange(-largest, largest) + 0.5, math.inf]) / one - 1) * 10 ** (parameter / 20)
    low = cuts[:-1]
    high = cuts[1:]
    return np.asarray(np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low)))
