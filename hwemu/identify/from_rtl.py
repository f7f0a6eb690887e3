"""Finds the design of a module by driving it until no choice is left open, and then proves that design."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hwemu.cosim.device import open_device
from hwemu.errors import InputError, ToolError, check_choice, check_real
from hwemu.hdl.sources import Rtl
from hwemu.identify.enquiry import Enquiry, StopsOnZeta
from hwemu.identify.fixed import checked
from hwemu.identify.probe import NO_FAULTS, probe_for
from hwemu.identify.result import Identification
from hwemu.identify.shapes import SHAPES
from hwemu.proofs.prove import Proof, prove
from hwemu.units import Unit

_MOST_PROOFS = 12


def identify_rtl(unit: str, rtl: Rtl, *, timeout: float = 60.0, **fixed: Any) -> Identification:
    """Find the simplest design that a module behaves as, and prove that it does.

    If the proof finds an input on which the two differ, the search goes on with that input.

    Args:
        unit: The unit's name, such as `cn`.
        rtl: The module.
        timeout: The most seconds for all proofs together. 0 leaves the proof out.
        **fixed: The options of the design, and the parameters of the unit, that are known. The rest are searched.

    Returns:
        The `design`, whether it `fits`, and whether that is `proved`. If none fits, it is the nearest.

    Raises:
        InputError: The module has ports that the unit cannot have.
        ToolError: A tool is missing, or the RTL does not compile.
        RtlFailure: The module hangs, or drives x or z.

    ```python
    found = identify_rtl("cn", Rtl(port_map="ports.toml"), degree=6)
    print(found.proved, found.design)
    ```
    """
    if check_real("timeout", timeout) < 0:
        raise InputError(f"timeout must be 0 or more, not {timeout:g}")
    fixed = checked(check_choice("the unit of a module to identify", unit, [kind.name for kind in SHAPES]), fixed)
    probe, notes = probe_for(unit, rtl, fixed)
    try:
        return _identify(probe, rtl, fixed, timeout, notes)
    except StopsOnZeta as failure:
        notes.append(f"zeta is taken not to come, since with it {failure}")
    return _identify(probe, rtl, fixed | {"zeta": "reject"}, timeout, notes)


def _identify(probe: Unit, rtl: Rtl, fixed: Mapping[str, Any], timeout: float, notes: Sequence[str]) -> Identification:
    with open_device(probe, rtl) as device:
        enquiry = Enquiry(probe, device, fixed)
        found = enquiry.start()
        if found.fits and device.shadow and (hidden := device.shadow.beyond_the_set()):
            inputs, _ = hidden
            found = enquiry.heed(inputs) or found
        found = _confirmed(found, enquiry, rtl, device.top, timeout)
    # A proof that is decided has read more of the module than the simulator has.
    proof = found.proof
    decided = proof is not None and proof.equivalent is not None
    notes = [*device.notes, *(proof.notes if proof is not None else ()), *notes]
    return replace(
        found,
        check=replace(found.check, notes=list(dict.fromkeys([*notes, *found.check.notes]))),
        simulator=device.simulator,
        not_checked=tuple(proof.not_checked if proof is not None and decided else device.not_checked),
    )


def _confirmed(found: Identification, enquiry: Enquiry, rtl: Rtl, top: str, timeout: float) -> Identification:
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


def _proof(unit: Unit, rtl: Rtl, top: str, seconds: float, timeout: float) -> Proof:
    """Whatever keeps a proof from being tried is the reason that it is not decided."""
    if seconds <= 0:
        return Proof(
            unit, top, None, reason=f"the {timeout:g} s for proofs ran out" if timeout else "none was asked for"
        )
    faultless = replace(unit, design=unit.design.replace(**NO_FAULTS))
    try:
        return prove(faultless, rtl, timeout=seconds)
    except (InputError, ToolError) as error:
        return Proof(unit, top, None, reason=str(error))
