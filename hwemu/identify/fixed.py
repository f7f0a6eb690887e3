"""What the user has fixed: options of the design, and parameters of the unit."""

from collections.abc import Mapping
from typing import Any

from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.units import make_unit

_PARAMETERS = ("degree", "width", "fraction_bits", "scale")


def checked(unit: str, fixed: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None, once each has been validated."""
    given = {name: value for name, value in fixed.items() if value is not None}
    if own := make_unit(unit, design_with(given), **parameters(given)).own_functions:
        raise InputError(
            f"identify searches the design's options, and your own {own[0]} takes their place in {unit}; "
            "compare the RTL with it by check or prove"
        )
    return given


def parameters(fixed: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fixed.items() if name in _PARAMETERS}


def design_with(fixed: Mapping[str, Any], **usual: Any) -> Design:
    """A design with the fixed options, and with these where none is fixed."""
    options = usual | {name: value for name, value in fixed.items() if name not in _PARAMETERS}
    if isinstance(width := options.get("posterior_bits"), int):
        options.setdefault("bits", max(min(width - 1, Design.bits), 2))
    return Design.preset("default", **options)
