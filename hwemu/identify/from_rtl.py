"""Finds the design of a module by driving it until no choice is left open, and then proves that design."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hwemu.cosim.device import open_device, port_widths
from hwemu.design import Design
from hwemu.errors import InputError, ToolError, check_choice, check_real
from hwemu.hdl.sources import Rtl
from hwemu.identify.enquiry import Enquiry
from hwemu.identify.evidence import MAGNITUDES
from hwemu.identify.fixed import checked, design_with, parameters
from hwemu.identify.result import Identification
from hwemu.identify.shapes import SHAPES
from hwemu.proofs.prove import Proof, prove
from hwemu.units import UNITS, Unit, has_degree, make_unit

_MOST_PROOFS = 12
_MESSAGE_WIDTHS = ("channel_bits", "alpha_bits", "beta_bits")
_NO_FAULTS = {"pa": 0, "pc": 0, "px": 0, "pscu": 0}


def identify_rtl(unit: str, rtl: Rtl, *, timeout: float = 60.0, **fixed: Any) -> Identification:
    """The simplest design that a module behaves as, or the nearest if there is none. `fixed` is as for `identify`.

    A design that fits is put to a proof, for at most `timeout` seconds in all; 0 leaves the proof out. An input on
    which the proof finds the two to differ joins the rows, and the search goes on. Raises InputError for ports that
    the unit cannot have, and RtlFailure if the module hangs or drives x or z.
    """
    if check_real("timeout", timeout) < 0:
        raise InputError(f"timeout must be 0 or more, not {timeout:g}")
    fixed = checked(check_choice("the unit of a module to identify", unit, [kind.name for kind in SHAPES]), fixed)
    ports = port_widths(rtl, unit, fixed.get("degree"))
    probe = _probe(unit, ports, fixed)
    with open_device(probe, rtl) as device:
        found = _confirmed(Enquiry(probe, device, fixed), rtl, device.top, timeout)
    # A proof that is decided has read more of the module than the simulator has.
    proof = found.proof
    decided = proof is not None and proof.equivalent is not None
    notes = [*device.notes, *(proof.notes if proof is not None else ()), *_assumed(probe, ports, fixed)]
    return replace(
        found,
        check=replace(found.check, notes=list(dict.fromkeys([*notes, *found.check.notes]))),
        simulator=device.simulator,
        not_checked=tuple(proof.not_checked if proof is not None and decided else device.not_checked),
    )


def _confirmed(enquiry: Enquiry, rtl: Rtl, top: str, timeout: float) -> Identification:
    found = enquiry.start()
    seconds_left = timeout
    for attempt in range(1, _MOST_PROOFS + 1):
        if not found.fits:
            break
        started = time.monotonic()
        proof = _proof(found.unit, rtl, top, seconds_left, timeout)
        seconds_left -= time.monotonic() - started
        inputs = proof.counterexample.inputs if proof.counterexample else None
        revised = inputs and attempt < _MOST_PROOFS and enquiry.heed(inputs)
        if not revised:
            return replace(found, proof=proof)
        found = revised
    return found


def _unseen_widths(unit: str, ports: Mapping[str, int], fixed: Mapping[str, Any]) -> list[str]:
    """The widths of inputs that neither a port nor the user gives. A port map ties those inputs."""
    sides = SHAPES[UNITS[unit]].sides
    seen = {sides[bus].bits for bus in (name.rstrip("0123456789") for name in ports) if bus in sides}
    buses = dict.fromkeys(port.bus for port in make_unit(unit).inputs.values())
    unseen = [sides[bus].bits for bus in buses if bus in sides and sides[bus].bits not in {*seen, *fixed}]
    return [] if "bits" in fixed else [name for name in unseen if name in _MESSAGE_WIDTHS]


def _assumed(probe: Unit, ports: Mapping[str, int], fixed: Mapping[str, Any]) -> list[str]:
    return [
        f"no port shows {name}, so it is taken as {getattr(probe.design, name)}; --{name.replace('_', '-')} sets it"
        for name in _unseen_widths(probe.name, ports, fixed)
    ]


def _proof(unit: Unit, rtl: Rtl, top: str, seconds: float, timeout: float) -> Proof:
    """Whatever keeps a proof from being tried is the reason that it is not decided."""
    if seconds <= 0:
        return Proof(
            unit, top, None, reason=f"the {timeout:g} s for proofs ran out" if timeout else "none was asked for"
        )
    faultless = replace(unit, design=unit.design.replace(**_NO_FAULTS))
    try:
        return prove(faultless, rtl, timeout=seconds)
    except (InputError, ToolError) as error:
        return Proof(unit, top, None, reason=str(error))


def _probe(unit: str, ports: Mapping[str, int], fixed: Mapping[str, Any]) -> Unit:
    """A unit with the module's widths and outputs, and no noise."""
    widths: dict[str, int] = {}
    edges = []
    for name, width in ports.items():
        bus = name.rstrip("0123456789")
        if side := SHAPES[UNITS[unit]].sides.get(bus):
            if widths.setdefault(side.bits, fixed.get(side.bits, width)) != width:
                raise InputError(f"the module's {name} has {width} bits, but {side.bits} is {widths[side.bits]}")
            edges += [int(name.removeprefix(bus))] if name != bus else []
    own = parameters(fixed)
    if edges and has_degree(unit):
        own.setdefault("degree", max(edges) + 1)
    if "width" in widths:
        own["width"] = widths.pop("width")
    # An input that is tied may share its width with a message inside the module, which must have room.
    widths |= dict.fromkeys(_unseen_widths(unit, ports, fixed), max(widths.values(), default=Design.bits))
    messages = [width for name, width in widths.items() if name != "posterior_bits"]
    usual = {"bits": min(widths.values())} if messages else {}
    options = {name: value for name, value in fixed.items() if (name, value) != ("nesting", "random")}
    options |= widths | _NO_FAULTS
    if options.get("zero_sign") != "channel":
        options["zero_sign"] = "positive"
    if magnitudes := [ports[name] for name in MAGNITUDES if name in ports]:
        options |= {"beta_bits": magnitudes[0] + 1, "beta_overflow": "saturate"}
        options.pop("posterior_bits", None)
    return make_unit(unit, design_with(options, **usual), **own).with_outputs(ports)
