"""An adder's gate faults as a transition matrix, P(noisy sum | exact sum), set beside the paper's two models."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hwemu.density import injection_matrix
from hwemu.density.injection import asymmetry
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.faults.diagram import Budget, Diagram, TooLarge
from hwemu.faults.effort import Effort, method_dict
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import Sample
from hwemu.faults.rates import fault_free, sampler_of
from hwemu.faults.sources import Source, combinations, draw
from hwemu.faults.subject import GateFaults, Subject
from hwemu.faults.twin import Twin, twin
from hwemu.logic.planes import Array
from hwemu.units import Adder, Unit
from hwemu.units.values import take_rows, to_patterns, to_values
from hwemu.words import Encoding

MAX_BITS = 8
_SAMPLES = 1 << 20
_MAX_CELLS = 1 << 23  # of one layer's states × sums
_PAIRS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class AdderMatrix:
    """Rows and columns run over −Θ … +Θ. A distance is a total variation, averaged over the operands and divided by
    the error probability: 0 is the same errors, and 1 about as far apart as errors at one rate can be."""

    matrix: Array
    """A ζ counts as its nearest value."""
    error_probability: float
    sign_error_probability: float
    zeta_probability: float
    operand_spread: float
    """The distance of a pair of operands from the row of their sum. The paper's models have 0."""
    widest_sum: int
    """The sum whose operands differ most in their error probability."""
    widest_range: tuple[float, float]
    """The least and the greatest error probability among those operands."""
    distances: Mapping[str, float]
    """From `full-depth` and `sign-preserving` injection, at a pa equal to the error probability."""
    symmetric: bool
    asymmetry: float
    """The distance from the symmetrised matrix."""
    unseen_sums: tuple[int, ...]
    """Sums that the operands' distribution never gives. Their rows are for uniform operands."""
    sample: Sample | None

    def symmetrized(self) -> Array:
        """The mean of P(w | v) and P(−w | −v)."""
        return np.asarray((self.matrix + self.matrix[::-1, ::-1]) / 2)

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name not in ("matrix", "sample")}
        largest = len(self.matrix) // 2
        values = list(range(-largest, largest + 1))
        return {**method_dict(self.sample), **fields, "values": values, "matrix": self.matrix.tolist()}


def check_adder(unit: Unit) -> None:
    if not isinstance(unit, Adder) or "sum" not in unit.outputs:
        raise InputError(f"a transition matrix is for the adder, not for {unit.name}")


class MatrixMaker:
    """Gives an adder's matrix from one diagram: at the noise's gate rate, or with `any_rate` at others too."""

    def __init__(self, subject: Subject, noise: GateFaults, inputs: Inputs, effort: Effort, *, any_rate: bool) -> None:
        unit = subject.unit
        check_adder(unit)
        self._encoding = encoding = unit.outputs["sum"].encoding
        if encoding.width > MAX_BITS:
            raise InputError(f"a transition matrix is for an adder of at most {MAX_BITS} bits, not {encoding.width}")
        self._subject = subject
        self._noise = noise
        self._effort = effort
        self._any_rate = any_rate
        size = 2 * encoding.largest + 1
        sources = inputs.sources(unit)
        x, y = (to_patterns(encoding, index - encoding.largest) for index in np.divmod(np.arange(size * size), size))
        self._pairs = {"x": x, "y": y}
        self._others = [source for source in sources if source.ports[0].kind != "data"]
        self._weights = np.zeros(size * size)
        for batch, weights in combinations([s for s in sources if s.ports[0].kind == "data"], 1 << 16):
            np.add.at(self._weights, _places(encoding, batch["x"]) * size + _places(encoding, batch["y"]), weights)
        self._sources = sources
        self._sums = _places(encoding, fault_free(subject, self._pairs)["sum"])

    @cached_property
    def _exact(self) -> tuple[Twin, Diagram] | None:
        if self._effort.samples or self._subject.stream:
            return None
        ports = self._subject.unit.inputs
        pairs = Source((ports["x"], ports["y"]), (self._pairs, self._weights))
        noise = dataclasses.replace(self._noise, gate_rate=0.5) if self._any_rate else self._noise
        try:
            circuit = twin(self._subject, noise, [pairs, *self._others], "sum", None)
            diagram = circuit.diagram(Budget(10_000_000))
        except TooLarge:
            return None
        cells = max(layer.shape[1] for layer in diagram.layers) << self._encoding.width
        return (circuit, diagram) if cells <= _MAX_CELLS and circuit.sources[0] is pairs else None

    def _by_operands(self, gate_rate: float) -> tuple[Array, Array, Sample | None]:
        """Rows of the probability of each pattern of the sum, and the row of each pair of operands."""
        patterns = np.eye(1 << self._encoding.width)
        count = len(self._sums)
        if self._exact:
            circuit, diagram = self._exact
            chances = patterns[diagram.ends["faulty"]]
            for i, source in reversed(list(enumerate(circuit.sources))[1:]):
                is_gate = source.ports[0].name not in self._subject.unit.inputs
                chances = diagram.back(i, np.array([1 - gate_rate, gate_rate]) if is_gate else source.table[1], chances)
            return chances, diagram.layers[0][:, 0], None
        noise = dataclasses.replace(self._noise, gate_rate=gate_rate)
        sampler = sampler_of(self._subject, noise, self._sources, self._effort.seed)
        coins = [source for source in self._others if source.ports[0].kind == "coin"]
        rounds = -(-(self._effort.samples or _SAMPLES) // count)
        chances = np.zeros((count, len(patterns)))
        at_once = max(sampler.rows // count, 1)
        for start in range(0, rounds, at_once):
            rows = np.tile(np.arange(count), min(at_once, rounds - start))
            batch = take_rows(self._pairs, rows)
            clean, faulty, _ = sampler.run(batch | draw(coins, sampler.streams, len(rows)))
            np.add.at(chances, (rows, faulty["sum"] & len(patterns) - 1), sampler.scale / rounds)
            np.add.at(chances, (rows, clean["sum"]), sampler.spared / rounds)
        return chances, np.arange(count), Sample(rounds * count, sampler.scale)

    def check_faithful(self) -> None:
        """Density evolution adds as the design does, so it says nothing of a module that adds otherwise."""
        unit = self._subject.unit
        quiet = {name: np.zeros_like(self._pairs["x"]) for name in unit.inputs}
        if wrong := int((_places(self._encoding, unit.evaluate(quiet | self._pairs)["sum"]) != self._sums).sum()):
            raise InputError(
                f"without faults, {self._subject.module} differs from this design's adder on {wrong} of "
                f"{len(self._sums)} pairs, so density evolution would describe another decoder; "
                "`hwemu identify --rtl` finds its design"
            )

    def at(self, gate_rate: float) -> AdderMatrix:
        from scipy.sparse import csr_array

        encoding = self._encoding
        sums = self._sums
        weights = self._weights
        size = 2 * encoding.largest + 1
        by_pattern, row_of, sample = self._by_operands(gate_rate)
        mass = np.bincount(sums, weights, size)
        odds = np.where(mass[sums] > 0, weights, 1.0)
        mean = csr_array((odds / np.bincount(sums, odds, size)[sums], (sums, row_of)), (size, len(by_pattern)))
        matrix = _by_value(encoding, mean @ by_pattern)
        never = np.flatnonzero(np.bincount(sums, minlength=size) == 0)  # a user's circuit may skip a value
        matrix[never, never] = 1

        # The diagonal is close to 1, where a small rate is lost, so all that follows is taken from the other entries.
        off = 1 - np.eye(size)
        errors = matrix * off
        values = np.arange(size) - encoding.largest
        rate = float(mass @ errors.sum(axis=1))

        def distance(first: Array, second: Array, shares: Array) -> float:
            gap = first - second
            return float(shares @ (np.abs(gap).sum(axis=1) + np.abs(gap.sum(axis=1)))) / 2 / rate if rate else 0.0

        def model(injection: str) -> Array:
            design = Design(bits=2, posterior_bits=encoding.width, pa=1.0).replace(injection=injection)
            return rate * injection_matrix(design) * off

        spread = 0.0
        pair_rates = np.empty(len(sums))
        for start in range(0, len(sums), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            pair_errors = _by_value(encoding, by_pattern[row_of[part]]) * off[sums[part]]
            spread += distance(pair_errors, errors[sums[part]], weights[part])
            pair_rates[part] = pair_errors.sum(axis=1)
        among = {int(v): pair_rates[(sums == v) & (weights > 0)] for v in np.flatnonzero(mass)}
        widest = max(among, key=lambda v: float(np.ptp(among[v])))
        return AdderMatrix(
            matrix=matrix,
            error_probability=rate,
            sign_error_probability=float(mass @ (matrix * (np.outer(values, values) < 0)).sum(axis=1)),
            zeta_probability=float(weights @ by_pattern[row_of, encoding.zeta]),
            operand_spread=spread,
            widest_sum=widest - encoding.largest,
            widest_range=(float(among[widest].min()), float(among[widest].max())),
            distances={name: distance(errors, model(name), mass) for name in ("full-depth", "sign-preserving")},
            symmetric=asymmetry(matrix) is None,
            asymmetry=distance(errors, (errors + errors[::-1, ::-1]) / 2, mass),
            unseen_sums=tuple(values[mass == 0].tolist()),
            sample=sample,
        )


def _by_value(encoding: Encoding, by_pattern: Array) -> Array:
    """Columns for −Θ … +Θ, from those for each pattern."""
    result = by_pattern[:, to_patterns(encoding, np.arange(-encoding.largest, encoding.largest + 1))]
    result[:, _places(encoding, np.array([encoding.zeta]))[0]] += by_pattern[:, encoding.zeta]
    return result


def _places(encoding: Encoding, patterns: Array) -> Array:
    """Indices into −Θ … +Θ, with ζ normalised."""
    return np.asarray(np.maximum(to_values(encoding, patterns), -encoding.largest) + encoding.largest)
