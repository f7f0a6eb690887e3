"""The search for minima, as stages. A check node, the unit `minima` and a layered row share them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwemu.identify.evidence import BETA
from hwemu.identify.search import DROP, Stage, State, Trial
from hwemu.identify.stages import rules, tables
from hwemu.identify.stages.scalings import UNSCALED, Cells, Scaling, scaled, sift
from hwemu.identify.stages.words import face_values, top
from hwemu.logic.planes import Array

_EVERY_CLAMP = 256


class _Cases(NamedTuple):
    """The different things that an output is asked to do."""

    minimum: Array
    minus: Array
    least: Array
    """With `distinct`, the least of all the inputs. A clamp before the minimum, if no larger, makes them all tie."""
    logged: Array | None
    counts: Array
    places: Array
    """The case of each output."""


class MinimumSearch(ABC):
    """From `alphas` in the state to `minima`, which are corrected, limited and written as the log writes them.

    A subclass says where the α come from and how the minima leave. Unless it says otherwise, each edge gets the
    least of the others, as in a check node.
    """

    bus: str
    """The output bus whose sides and spelling the minima have."""
    front: Sequence[Stage]
    """The stages that give `alphas`."""
    sees_alphas = True
    """Whether the α are ports. If not, the search has their width and overflow to find too, and is narrowed to suit."""

    @property
    def stages(self) -> list[Stage]:
        return [*self.front, self._magnitudes, self._choose_scaling, self._corrected]

    @abstractmethod
    def leaving(self, trial: Trial, minima: Array) -> Array:
        """Signed minima, limited and written."""

    def places(self, trial: Trial) -> list[int]:
        """Which of the minima are worked out."""
        return list(trial.rows.ports[self.bus])

    def logged(self, trial: Trial) -> Array | None:
        """Those minima as the log has them, if it has them all."""
        return trial.rows.outputs.get(self.bus)

    def observed(self, trial: Trial, state: State) -> Array:
        """Their values, as far as the rows show them, and elsewhere NaN."""
        return face_values(trial, trial.rows, self.bus)

    def select(self, sizes: Array, distinct: bool) -> Array:
        """The minimum of each output, or infinity where there is none."""
        least, second = two_least(sizes, distinct)
        return np.asarray(np.where(sizes == least, second, least))

    def signs(self, minus: Array) -> Array:
        """Whether each output is negative, from the signs of the inputs."""
        return np.asarray(minus ^ np.logical_xor.reduce(minus))

    def tying(self, sizes: Array) -> tuple[Array, Array]:
        """Under `distinct`, for each output: the clamp before the minimum, and the offset, that bring a tie to it."""
        least = sizes.min(axis=0)
        greatest = sizes.max(axis=0)
        return np.broadcast_to(least, sizes.shape), np.where((sizes == greatest) & (least < sizes), sizes, 0)

    def shows_ties(self, trial: Trial) -> bool:
        """Whether an offset before the minimum may differ from one after it, whatever the rule for ties."""
        return False

    def _magnitudes(self, trial: Trial, state: State) -> State:
        alphas = state["alphas"]
        bits = trial("alpha_bits")
        sizes = np.abs(alphas)
        spare = sizes > top(bits)
        if spare.any():
            sizes[spare] = rules.magnitude_of_zeta(
                bits, trial("most_negative") if trial.has("zeta", "keep") else "wrap"
            )
        minus = np.signbit(alphas)
        if "zero_coin" in trial.rows.inputs and trial.has("zero_sign", "coin"):
            minus |= (alphas == 0) & (trial.rows.inputs["zero_coin"] > 0)
        skips_ties = len(sizes) > 1 and trial.has("second_minimum", "distinct")
        distinct = skips_ties and ("cn" not in trial.cube or trial.has("cn", "min1min2"))
        if distinct and not self.sees_alphas:  # ties that are made unseen would excuse almost anything
            for option in ("offset_at", "clamp_at"):
                trial.require(option, trial.cube[option][0].__eq__)
        return {"sizes": sizes, "minus": minus, "distinct": distinct}

    def _choose_scaling(self, trial: Trial, state: State) -> State:
        trial.offer("scaling", lambda: [[scaling] for scaling in self._scalings(trial, state["distinct"])])
        scaling = trial("scaling")
        trial.offer("clamp", lambda: filter(None, [[None], self._clamps(trial, scaling)]))
        early = scaling.offset * (scaling.offset_at == "before")
        sizes = np.maximum(state["sizes"] - early, 0) if early else state["sizes"]
        key = (sizes.tobytes(), state["minus"].tobytes(), state["distinct"])
        return {"sizes": sizes, "cases": trial.remembered(key, lambda: self._cases(trial, sizes, state))}

    def _of_all_rows(self, trial: Trial) -> tuple[Array, Array]:
        """The α, and the observed minima.

        An input that is ζ is rare, and waits until the scaling is known. An α that the unit has saturated to ζ is not.
        """
        whole = trial.on_all_rows()
        state = whole.run(self.front)
        alphas = state["alphas"]
        if not self.sees_alphas:
            alphas = np.copysign(self._magnitudes(whole, state)["sizes"], alphas)
        return alphas, self.observed(whole, state)

    def _scalings(self, trial: Trial, distinct: bool) -> list[Scaling]:
        """Those that the whole log allows."""
        options = {name: trial.cube[name] for name in Scaling._fields if name in trial.cube}
        if trial("beta_table") is not None or not self.places(trial):  # the outputs do not show a scaling
            given = {name: values[0] for name, values in options.items()}
            return [UNSCALED._replace(**given)]
        alphas, observed = self._of_all_rows(trial)
        largest = top(trial("alpha_bits"))
        if len(alphas) == 1 and len(observed) == 1:  # it is a constant, which a clamp can give, or if 0 an offset
            options = {"offset": (0, largest + 1), **options, "factor": options["factor"][:1]}
        options.setdefault("factor_on", (UNSCALED.factor_on,))
        makes_ties = distinct and "before" in (*trial.cube["offset_at"], *trial.cube["clamp_at"])
        apart = makes_ties or len(alphas) == 1 or "clamp" in trial.cube or self.shows_ties(trial)
        largest_beta = top(min(trial.cube[BETA.bits]))
        exact = not trial.tolerance

        def sifted() -> list[Scaling]:
            cells, scattered = self._cells(trial, alphas, observed, distinct, makes_ties)
            # A minimum and a sign give one output, and perhaps another where an offset or a clamp makes a tie.
            outputs = np.unique(2 * cells.minimum + cells.minus, return_counts=True)[1]
            if exact and outputs.max(initial=0) > 1 + makes_ties:
                return []
            least_scattered = min(trial.memo.get(("scattered", distinct), math.inf), scattered)
            trial.memo["scattered", distinct] = least_scattered
            if not exact and scattered > 1.1 * least_scattered + 0.02:
                return []
            key = (*(column.tobytes() for column in cells), largest, largest_beta, apart, distinct)
            found: list[Scaling] = trial.remembered(
                key, lambda: sift(cells, options, largest + 1, largest_beta, exact=exact, apart=apart)
            )
            return found

        found: list[Scaling] = trial.remembered(
            (alphas.tobytes(), observed.tobytes(), distinct, largest, largest_beta), sifted
        )
        return found[: trial.most_distinct] if distinct else found

    def _cells(
        self, trial: Trial, alphas: Array, observed: Array, distinct: bool, makes_ties: bool
    ) -> tuple[Cells, float]:
        """With the share of the outputs that no scaling could give, since most outputs of their minimum differ.

        Outputs that depend on an input of ζ, or on ties that an offset or a clamp may make, are left out.
        """
        sizes = np.abs(alphas)
        places = self.places(trial)
        minima = self.select(sizes, distinct)[places]
        minus = self.signs(np.signbit(alphas))[places]
        own = self.tying(sizes)[1][places] if makes_ties else np.full(minima.shape, np.inf)
        usable = np.isfinite(minima + observed) & (own > 0)
        if self.sees_alphas:
            usable &= sizes.max(axis=0) <= top(trial("alpha_bits"))
        table = np.array([column[usable] for column in (minima, minus, np.abs(observed), own)])
        table = table[:, np.lexsort(table[::-1])]
        ends = np.flatnonzero(np.diff(table[:3], append=np.inf).any(axis=0))
        minimum, sign, size, own = table[:, ends]
        starts = np.flatnonzero(np.diff(2 * minimum + sign, prepend=-1))
        usual = np.maximum.reduceat(np.diff(ends, prepend=-1), starts).sum() if len(ends) else 0
        return Cells(minimum, sign > 0, size, own), 1 - usual / max(table.shape[1], 1)

    def _clamps(self, trial: Trial, scaling: Scaling) -> list[int]:
        """Those that would give the largest outputs; and for an exact fit, all the small and the round ones."""
        largest = top(trial("alpha_bits"))
        exact = not trial.tolerance
        clamps = set(range(1, _EVERY_CLAMP + 1)) if exact else set()
        if (largest > _EVERY_CLAMP or not exact) and self.places(trial):
            observed = self._of_all_rows(trial)[1]
            sizes = np.abs(observed[~np.isnan(observed)]).astype(np.int64)
            values, counts = np.unique(np.append(sizes, 0), return_counts=True)
            peaks = {values[-1], values[np.searchsorted(counts.cumsum(), 0.99 * len(sizes))]}
            if not exact:  # a clamp that holds only some outputs shows as their commonest value
                peaks.add(values[1:][counts[1:].argmax()] if len(values) > 1 else 0)
            late = scaling.offset * (scaling.offset_at == "after")
            reach = int(8 / scaling.factor) if exact else 2
            for peak in map(int, peaks):
                centre = int((peak + late) / scaling.factor)
                clamps |= {peak, *range(centre - reach, centre + reach + 1)}
            clamps |= {(1 << k) - less for k in range(1, largest.bit_length() + 1) for less in (0, 1) if exact}
        found = np.array(sorted(clamp for clamp in clamps if 0 < clamp <= largest), int)
        if not self.sees_alphas:  # a clamp that lets the largest β through would only stand in for a saturation
            found = found[scaled(scaling, found[None] * 1.0, found < 0)[0] < top(max(trial.cube[BETA.bits]))]
        return [int(clamp) for clamp in found]

    def _cases(self, trial: Trial, sizes: Array, state: State) -> _Cases | None:
        places = self.places(trial)
        if not places:
            return None
        minima = self.select(sizes, state["distinct"])
        least = self.tying(sizes)[0] * state["distinct"]
        columns = [column[places] for column in (minima, self.signs(state["minus"]), least)]
        if (given := self.logged(trial)) is not None:
            columns.append(given)
        table = np.stack(columns, axis=-1, dtype=float)
        keys = table.view(f"V{table.shape[-1] * 8}").reshape(-1)
        _, first, index, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        minimum, minus, least, *logged = table.reshape(len(keys), -1)[first].T.copy()
        return _Cases(minimum, minus > 0, least, logged[0] if logged else None, counts, index.reshape(len(places), -1))

    def _corrected(self, trial: Trial, state: State) -> State:
        cases: _Cases | None = state["cases"]
        if cases is None:
            return {}
        signed = _signed(trial, cases)
        keys = signed[0][cases.places]
        table = trial("beta_table")
        if table is tables.TO_MEASURE:
            table = tables.measure(trial, "beta_table", keys, self.observed(trial, state))
        given = self.leaving(trial, tables.applied(table, signed))
        if cases.logged is None and trial.rows.outputs and not trial.tolerance:
            self._strike_clamps(trial, given[:, cases.places], self.observed(trial, state))
        minima = trial.sift("clamp", self.bus, given, cases.logged, cases.counts)[cases.places]
        return {"minima": minima, "beta_table": keys}

    def _strike_clamps(self, trial: Trial, given: Array, observed: Array) -> None:
        """Minima that are not logged may still show in other outputs. That spares trying each clamp on those."""
        plain = np.abs(observed) < top(trial(BETA.bits))
        wrong = ((given != observed) & plain).any(axis=(1, 2))
        trial.agreed("clamp", [DROP if struck else True for struck in wrong.tolist()])


def two_least(sizes: Array, distinct: bool) -> tuple[Array, Array]:
    """The second is infinite where there is none."""
    least = sizes.min(axis=0)
    second = np.where(sizes > least, sizes, np.inf).min(axis=0)
    return least, second if distinct else np.where((sizes == least).sum(axis=0) > 1, least, second)


def no_minimum(trial: Trial) -> int:
    """The largest magnitude, which stands in for the minimum of nothing."""
    wider = trial.has("zeta", "keep") and trial.has("alpha_format", "twos") and trial.has("most_negative", "widen")
    return top(trial("alpha_bits")) + wider


def _signed(trial: Trial, cases: _Cases) -> Array:
    """The outputs after the factor, the offset and the clamp, with a row for each clamp."""
    clamped = trial.cube["clamp"] != (None,)
    clamps = np.array(trial.cube["clamp"] if clamped else [np.inf], float)[:, None]
    before = clamped and trial.has("clamp_at", "before")
    minima = cases.minimum[None]
    missing = np.isinf(minima)
    if before:
        minima = np.minimum(minima, clamps)
        missing = missing | (cases.least >= clamps)
    if missing.any():
        minima = np.where(missing, no_minimum(trial), minima)
    sizes = scaled(trial("scaling"), minima, cases.minus)
    if not before:
        sizes = np.copysign(np.minimum(np.abs(sizes), clamps), sizes)
    return np.where(cases.minus, -sizes, sizes)
