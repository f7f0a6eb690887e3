"""What is explored, checked: the combinations of options, and the goal."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels.distributions import real_array
from hwemu.design import OPTIONS, check_option
from hwemu.errors import InputError, check_integer, check_real, shown, suggestion
from hwemu.simulation.exploration.search import Goal
from hwemu.simulation.intervals import clopper_pearson
from hwemu.simulation.tally import Stop

MAX_DESIGNS = 500
MAX_GRID = 1000
SMALLEST_TARGET = 1e-12

_STEP = 0.25  # dB
_FEWEST_ERRORS = 10


def option_name(given: str) -> str:
    """The design's option that a name stands for. `scale` is `channel_scale`."""
    name = str(given).strip().lstrip("-").replace("-", "_")
    name = "channel_scale" if name == "scale" else name
    if name not in OPTIONS:
        raise InputError(f"cannot vary {shown(given)}: it is no design option{suggestion(name, ['scale', *OPTIONS])}")
    return name


def combinations(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    """Every combination, with the last option fastest. A value that no design takes is refused.

    >>> combinations({"bits": [3, 4], "scale": [2]})
    [{'bits': 3, 'channel_scale': 2.0}, {'bits': 4, 'channel_scale': 2.0}]
    """
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("give an option to vary and its values, such as bits from 3 to 6")
    axes: dict[str, list[Any]] = {}
    for given, values in vary.items():
        name = option_name(given)
        if name in axes:
            raise InputError(f"{name} is varied twice")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"the values of {name} must be a list, not {shown(values)}")
        listed = list(itertools.islice(values, MAX_DESIGNS + 1))
        if not 0 < len(listed) <= MAX_DESIGNS:
            raise InputError(
                f"{name} needs from 1 to {MAX_DESIGNS} values, since that is the most designs that can be explored"
            )
        checked = [check_option(name, value) for value in listed]
        axes[name] = [value for i, value in enumerate(checked) if value not in checked[:i]]
    if (count := math.prod(map(len, axes.values()))) > MAX_DESIGNS:
        raise InputError(f"that makes {count} designs, and the most is {MAX_DESIGNS}")
    return [dict(zip(axes, values)) for values in itertools.product(*axes.values())]


def goal_of(target_fer: float, ebn0: ArrayLike, frames: int | None, frame_errors: int) -> Goal:
    """Two values of `ebn0` are the ends of a range, and more are the points to search."""
    target = check_real("target_fer", target_fer)
    if not SMALLEST_TARGET <= target < 1:
        raise InputError(f"target_fer must be at least {SMALLEST_TARGET:g} and below 1, not {target:g}")
    frame_errors = check_integer("frame_errors", frame_errors, 0, 10**6)
    if frames is None and not frame_errors:
        raise InputError("with frame_errors = 0, only a limit on frames ends a point; give --frames")
    stop = Stop(math.ceil(max(frame_errors, _FEWEST_ERRORS) / target) if frames is None else frames, frame_errors)
    if clopper_pearson(0, stop.frames)[1] > target:
        enough = math.ceil(_FEWEST_ERRORS / target)
        raise InputError(f"{stop.frames} frames cannot show a frame error rate of {target:g}; give {enough} or more")
    return Goal(target, _grid(ebn0), stop)


def _grid(ebn0: ArrayLike) -> tuple[float, ...]:
    values = (real_array("ebn0", ebn0).ravel() + 0.0).tolist()
    if len(values) < 2 or any(second <= first for first, second in itertools.pairwise(values)):
        raise InputError("ebn0 must be a range from a lower value to a higher one, such as 1 to 4 dB")
    if len(values) > MAX_GRID or values[-1] - values[0] > MAX_GRID * _STEP:
        raise InputError(f"ebn0 has at most {MAX_GRID} points, and spans at most {MAX_GRID * _STEP:g} dB")
    if len(values) > 2:
        return tuple(values)
    low, high = values
    inner = [round(value, 9) for value in np.arange(low, high, _STEP).tolist()[1:]]
    return (low, *(value for value in inner if high - value > _STEP / 10), high)
