"""What density evolution says of a curve of error rates."""

import contextlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hwemu.channels import Modulation
from hwemu.channels.distributions import Floats
from hwemu.channels.parameters import Channel, ebn0_offset
from hwemu.codes import Code
from hwemu.codes.standards import is_standard, standard_code
from hwemu.density import Ensemble, ensemble_of, error_limits, threshold
from hwemu.density.ensemble import degrees_caveat
from hwemu.density.methods import caveats
from hwemu.errors import InputError
from hwemu.report.error_rates.curves import Curve, Result

_TOLERANCE = {"bsc": 1e-4, "awgn": 0.005}
_PROTOGRAPH_TOLERANCE = {"bsc": 5e-4, "awgn": 0.04}
_ITERATIONS = 1000
_FLOOR_POINTS = 25


@dataclass(frozen=True)
class Theory:
    """Density evolution for a curve's design, on infinitely long codes with its code's base matrix or degrees."""

    threshold: float | None
    x: Floats
    floor: Floats
    """The limit of the error probability, on the good side of the threshold. NaN where it is 0 or there is none."""
    notes: list[str]
    """What is missing from it, or may mislead."""


def theory_of(curve: Curve, codes: Sequence[Code] = ()) -> Theory:
    """Raises InputError, with the reason, where density evolution does not apply. `codes` may hold the curve's."""
    result = curve.result
    _check_link(result)
    channel: Channel = "bsc" if result["axis"] == "bsc" else "awgn"
    ensemble = _ensemble(result, codes)
    designs = [curve.design(point).replace(schedule=result["schedule"]) for point in curve.points]
    given: dict[str, Any] = {"scale": result["scale"], "ensemble": ensemble, "iterations": _ITERATIONS}
    x = curve.column(curve.axis)
    notes = caveats(designs[0], ensemble)
    if ensemble.code_name is None and len(ensemble.variable_edges) > 1:
        notes.append("density evolution stands on the code's degrees, since a saved run does not hold its base matrix")
    edge = None
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are the notes
        if curve.is_over_faults:
            values = curve.column("bsc" if channel == "bsc" else "snr")
            floor = np.array([error_limits(d, channel, value, **given).limit for d, value in zip(designs, values)])
        else:
            tolerance = (_PROTOGRAPH_TOLERANCE if ensemble.method == "protograph" else _TOLERANCE)[channel]
            has_floor = ensemble.variable_edges[0][0] <= 2
            found = threshold(
                designs[0], channel, tolerance=tolerance, kind="functional" if has_floor else None, **given
            )
            offset = ebn0_offset(ensemble.rate) * (curve.axis == "ebn0")
            x = np.linspace(x[0], x[-1], _FLOOR_POINTS)
            if found.threshold is None:
                notes.append(f"density evolution finds no threshold: {found.reason}")
            else:
                edge = found.threshold + offset
                x = x[x < edge] if channel == "bsc" else x[x > edge]
            floor = np.zeros(len(x))
            if len(x) and found.kind == "functional":
                floor = error_limits(designs[0], channel, x - offset, **given).limit
    return Theory(edge, x, np.where(floor > 0, floor, np.nan), notes)


def _check_link(result: Result) -> None:
    if result["decoder"] != "fixed":
        raise InputError("density evolution covers only the fixed-point decoder")
    if "nodes" in result["design"]:
        raise InputError("density evolution does not cover a user's own nodes")
    if result["axis"] == "input":
        raise InputError("each measured channel has a threshold of its own, which `hwemu threshold --input` finds")
    code = result["code"]
    repeats = result.get("sent_bits", 0) * len(result.get("rv", ())) > code["n"] - code["punctured"] - code["shortened"]
    if repeats or Modulation(result.get("modulation", "bpsk")).dimension_bits > 1:
        raise InputError("density evolution does not cover QAM or repeated bits")


def _ensemble(result: Result, codes: Sequence[Code]) -> Ensemble:
    """From the code itself if it is at hand, or has a standard's name. A result holds only its degrees."""
    stored = result["code"]
    if is_standard(str(stored["name"])):
        with contextlib.suppress(InputError):  # a file may have such a name
            codes = [*codes, standard_code(stored["name"])]
    code = next((code for code in codes if code.digest == stored.get("sha256")), None)
    ensemble = _from_degrees(stored) if code is None else ensemble_of(code, count_bits=result["count_bits"])
    if ensemble.method == "ensemble" and (reason := degrees_caveat(ensemble)):
        raise InputError(reason)
    return ensemble


def _from_degrees(code: Result) -> Ensemble:
    try:
        variable, check, unsent = (
            {int(degree): count for degree, count in code[f"{side}_degrees"].items()}
            for side in ("variable", "check", "punctured")
        )
        if code["shortened"]:
            raise InputError("density evolution does not cover shortened bits without a base matrix")
        check.pop(0, None)
        shares = [{degree: count / sum(side.values()) for degree, count in side.items()} for side in (variable, check)]
        punctured = {degree: count / variable[degree] for degree, count in unsent.items()}
        return Ensemble(*shares, perspective="node", punctured=punctured, rate=code["rate"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError):
        raise InputError("the result does not hold its code's degrees") from None
