"""A unit that has a module's ports, with which to drive the module before its design is known."""

from collections.abc import Mapping
from typing import Any

from hwemu.cosim.device import port_widths
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.hdl.sources import Rtl, port_map_of
from hwemu.identify.evidence import MAGNITUDES
from hwemu.identify.fixed import design_with, parameters
from hwemu.identify.shapes import SHAPES
from hwemu.units import UNITS, Unit, has_degree, make_unit

NO_FAULTS = {"pa": 0, "pc": 0, "px": 0, "pscu": 0}
_MESSAGE_WIDTHS = ("channel_bits", "alpha_bits", "beta_bits")


def probe_for(unit: str, rtl: Rtl, fixed: Mapping[str, Any]) -> tuple[Unit, list[str]]:
    """The unit, without noise; and a note on each width that is a guess."""
    ports = port_widths(rtl, unit, fixed.get("degree"))
    roomy = _with_spare_bits(rtl, ports)
    widths, guessed = _widths(unit, ports, roomy, fixed)
    own = parameters(fixed)
    sides = SHAPES[UNITS[unit]].sides
    edges = [int(name.removeprefix(_bus(name))) for name in ports if name != _bus(name) and _bus(name) in sides]
    if edges and has_degree(unit):
        own.setdefault("degree", max(edges) + 1)
    notes = [
        f"no port shows {name}, so it is taken as {widths[name]}; --{name.replace('_', '-')} sets it"
        for name in guessed
    ]
    if "width" in widths:
        own["width"] = widths.pop("width")
    messages = [width for name, width in widths.items() if name in _MESSAGE_WIDTHS]
    usual = {"bits": min(widths.values())} if messages else {}
    options = {name: value for name, value in fixed.items() if (name, value) != ("nesting", "random")}
    options |= widths | NO_FAULTS
    if options.get("zero_sign") != "channel":
        options["zero_sign"] = "positive"
    if magnitudes := [name for name in MAGNITUDES if name in ports]:
        stated = _stated("beta_bits", fixed) if magnitudes[0] in roomy else None
        options |= {"beta_bits": stated or ports[magnitudes[0]] + 1, "beta_overflow": "saturate"}
        options.pop("posterior_bits", None)
    return make_unit(unit, design_with(options, **usual), **own).with_outputs(ports), notes


def _bus(port: str) -> str:
    return port.rstrip("0123456789")


def _with_spare_bits(rtl: Rtl, ports: Mapping[str, int]) -> set[str]:
    """The ports that have `lane_bits`. Their values may be narrower than their lanes."""
    routes = port_map_of(rtl).ports
    keys = {part.strip() for key, route in routes.items() if route and route.lane_bits for part in key.split(",")}
    return {name for name in ports if keys & {name, _bus(name)}}


def _stated(option: str, fixed: Mapping[str, Any]) -> int | None:
    """The width that the user has given, by this option or by one that it follows."""
    if option in _MESSAGE_WIDTHS:
        return fixed.get(option) or fixed.get("bits")
    return fixed.get(option) or fixed.get("width")


def _widths(
    unit: str, ports: Mapping[str, int], roomy: set[str], fixed: Mapping[str, Any]
) -> tuple[dict[str, int], list[str]]:
    """By option; and the options that neither a port nor the user gives."""
    sides = SHAPES[UNITS[unit]].sides
    options = {name: sides[_bus(name)].bits for name in ports if _bus(name) in sides}
    widths: dict[str, int] = {}
    for name, option in options.items():
        if name not in roomy and widths.setdefault(option, fixed.get(option, ports[name])) != ports[name]:
            raise InputError(f"the module's {name} has {ports[name]} bits, but {option} is {widths[option]}")
    most = {option: ports[name] for name, option in options.items() if name in roomy}
    # An input that a port map ties may share its width with a message inside the module, which must have room.
    inputs = [sides[port.bus].bits for port in make_unit(unit).inputs.values() if port.bus in sides]
    widest = max((ports[name] for name in options), default=Design.bits)
    most = {option: widest for option in inputs if option in _MESSAGE_WIDTHS} | most
    unseen = {option: width for option, width in most.items() if option not in widths}
    widths |= {option: _stated(option, fixed) or width for option, width in unseen.items()}
    return widths, [option for option in unseen if not _stated(option, fixed)]
