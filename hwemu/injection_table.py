"""A user's own error-injection model, as data that can be stored, sent to a worker and turned into gates."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, Self

from hwemu.errors import InputError, check_integer, check_probability, shown, suggestion
from hwemu.words import MIN_BITS, exact_integer

MAX_TABLE_BITS = 8

_Rows = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True, init=False)
class InjectionTable:
    """An adder's fault model as a table: the output ı[v, e, coin] for each exact sum v and error e.

    All entries are values, not bit patterns, so a table serves every number format. The error 0 is no fault. It leaves
    v as it is, and has the probability that the others leave over.

    Args:
        bits: The adder's width.
        probabilities: The probability of each error.
        outputs: For each error, ı for v = −Θ … +Θ. Give one row, or a row for each side of the coin.

    Raises:
        InputError: An error lacks its probability or its row, or an entry is out of range.

    >>> halve = InjectionTable.from_function(lambda v, e, coin: int(v / 2), bits=5, probabilities={1: 0.01})
    >>> halve(-9, 1), halve(-9, 0), halve.probability
    (-4, -9, 0.01)
    """

    bits: int
    errors: tuple[int, ...]
    """The errors other than 0, ascending."""
    probabilities: tuple[float, ...]
    rows: tuple[_Rows, ...] = field(repr=False)
    """Indexed by the error's place in `errors`, the coin, and v + Θ."""

    def __init__(self, *, bits: int, probabilities: Mapping[int, float], outputs: Mapping[int, Sequence[Any]]) -> None:
        bits, largest = _checked_bits(bits)
        faults = _checked_probabilities(probabilities, largest)
        if not isinstance(outputs, Mapping):
            raise InputError("injection table: outputs must map each error to its row")
        identity = tuple(range(-largest, largest + 1))
        if 0 in outputs and _checked_rows(0, outputs[0], largest) != (identity, identity):
            raise InputError("injection table: error 0 is no fault, so it must leave every value as it is")
        for error in sorted(set(faults) ^ (set(outputs) - {0}), key=str):
            raise InputError(f"injection table: error {shown(error)} needs both a probability and outputs")
        object.__setattr__(self, "bits", bits)
        object.__setattr__(self, "errors", tuple(faults))
        object.__setattr__(self, "probabilities", tuple(faults.values()))
        object.__setattr__(self, "rows", tuple(_checked_rows(error, outputs[error], largest) for error in faults))

    @classmethod
    def from_function(
        cls, function: Callable[[int, int, int], int], *, bits: int, probabilities: Mapping[int, float]
    ) -> Self:
        """Tabulate `function(v, e, coin)` once, for each error other than 0."""
        _, largest = _checked_bits(bits)
        outputs = {
            error: [[function(v, error, coin) for v in range(-largest, largest + 1)] for coin in (0, 1)]
            for error in _checked_probabilities(probabilities, largest)
        }
        return cls(bits=bits, probabilities=probabilities, outputs=outputs)

    def __call__(self, value: int, error: int, coin: int = 0) -> int:
        largest = (1 << (self.bits - 1)) - 1
        value = check_integer("value", value, -largest, largest)
        if error == 0:
            return value
        if error not in self.errors:
            raise InputError(f"the injection table has no error {shown(error)}")
        return self.rows[self.errors.index(error)][check_integer("coin", coin, 0, 1)][value + largest]

    @property
    def probability(self) -> float:
        """The probability of any fault."""
        return min(math.fsum(self.probabilities), 1.0)

    @property
    def uses_coin(self) -> bool:
        """Whether any output depends on the coin."""
        return any(heads != tails for heads, tails in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """The table as a design file holds it."""
        entries = [
            {"error": error, "probability": p, "outputs": list(heads) if heads == tails else [list(heads), list(tails)]}
            for error, p, (heads, tails) in zip(self.errors, self.probabilities, self.rows)
        ]
        return {"bits": self.bits, "errors": entries}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises `InputError` for any other data."""
        _check_keys(data, ("bits", "errors"))
        if not isinstance(data["errors"], list):
            raise InputError("injection table: errors must be a list of tables")
        probabilities = {}
        outputs = {}
        for entry in data["errors"]:
            _check_keys(entry, ("error", "probability", "outputs"))
            error = exact_integer("injection table: error", entry["error"])
            if error in outputs:
                raise InputError(f"injection table: error {error} is listed twice")
            probabilities[error] = entry["probability"]
            outputs[error] = entry["outputs"]
        return cls(bits=data["bits"], probabilities=probabilities, outputs=outputs)


def _check_keys(data: object, keys: tuple[str, ...]) -> None:
    if not isinstance(data, Mapping):
        raise InputError(f"injection table: expected the keys {', '.join(keys)}, not {shown(data)}")
    for key in data:
        if key not in keys:
            raise InputError(f"injection table: unknown key {shown(key)}{suggestion(str(key), keys)}")
    for key in keys:
        if key not in data:
            raise InputError(f"injection table: the key '{key}' is missing")


def _checked_bits(bits: int) -> tuple[int, int]:
    bits = check_integer("an injection table's bits", bits, MIN_BITS, MAX_TABLE_BITS)
    return bits, (1 << (bits - 1)) - 1


def _checked_probabilities(probabilities: Mapping[int, float], largest: int) -> dict[int, float]:
    if not isinstance(probabilities, Mapping):
        raise InputError("injection table: probabilities must map each error to its probability")
    checked = {
        check_integer("injection table: an error", error, -largest, largest): check_probability(
            f"injection table: the probability of error {error}", p
        )
        for error, p in probabilities.items()
    }
    total = math.fsum(checked.values())
    if total > 1 + 1e-9 or (0 in checked and total < 1 - 1e-9):
        raise InputError(f"injection table: the probabilities sum to {total:.10g}, not 1")
    faults = {error: checked[error] for error in sorted(checked) if error != 0}
    if not any(faults.values()):
        raise InputError("injection table: some error other than 0 must have a probability above 0")
    return faults


def _checked_rows(error: int, given: Any, largest: int) -> _Rows:
    def row(values: Any) -> tuple[int, ...]:
        if isinstance(values, Mapping | Set) or not hasattr(values, "__len__") or len(values) != 2 * largest + 1:
            raise InputError(
                f"injection table: error {error} needs {2 * largest + 1} outputs, for -{largest} to {largest}"
            )
        names = (f"injection table: the output for value {v} and error {error}" for v in range(-largest, largest + 1))
        return tuple(check_integer(name, exact_integer(name, w), -largest, largest) for name, w in zip(names, values))

    if hasattr(given, "__len__") and len(given) == 2:  # a single row has an odd length
        heads, tails = given
        return row(heads), row(tails)
    return row(given), row(given)
