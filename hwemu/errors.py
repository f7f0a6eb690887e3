"""The errors that hwemu raises on purpose, and the checks that most of them come from."""

import contextlib
import difflib
import math
import numbers
from collections.abc import Iterable, Sequence
from typing import Any


class HwemuError(Exception):
    """A fault in what was asked for, not in hwemu. The command line prints it and exits with its `status`."""

    status = 2


class InputError(HwemuError, ValueError):
    """A value, option or file that cannot be used."""


class ToolError(HwemuError, RuntimeError):
    """An outside tool is missing, or refused its input."""


class RtlFailure(HwemuError):
    """The RTL hangs, stops, or breaks its protocol or its own checks. That is a failed check, so the status is 1."""

    status = 1
    response: Any = None
    """The vectors of the batch that it answered first."""
    said: tuple[str, ...] = ()
    """The last lines that the simulation printed."""


def shown(value: object) -> str:
    """A user's value, short enough for a one-line error."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a {value.bit_length()}-bit number"
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 70 else f"{text[:67]}..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """'; did you mean ...?' with the nearest known name, or nothing."""
    near = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean '{near[0]}'?" if near else ""


def check_integer(name: str, value: object, low: int, high: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    number = int(value)
    if number < low or (high is not None and number > high):
        rule = f"at least {low}" if high is None else f"from {low} to {high}"
        raise InputError(f"{name} must be {rule}, not {shown(number)}")
    return number


def check_real(name: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if math.isfinite(value):
                return float(value) + 0.0  # -0.0 becomes 0.0
    raise InputError(f"{name} must be a finite number, not {shown(value)}")


def check_probability(name: str, value: object) -> float:
    number = check_real(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be a probability from 0 to 1, not {shown(value)}")
    return number


def check_choice(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise InputError(f"{name} must be {listed}, not {shown(value)}")
    return value
