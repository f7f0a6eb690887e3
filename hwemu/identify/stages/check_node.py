"""The check node and the unit `minima`, as stages of the search."""

from collections.abc import Sequence

import numpy as np

from hwemu.identify.evidence import BETA, MAGNITUDES
from hwemu.identify.search import Split, Stage, State, Trial
from hwemu.identify.stages.minima import MinimumSearch, no_minimum, two_least
from hwemu.identify.stages.words import cleaned, limit, read, top, written
from hwemu.logic.planes import Array


def _alphas(trial: Trial, state: State) -> State:
    return {"alphas": read(trial, "alpha")}


class _CheckNode(MinimumSearch):
    bus = "beta"
    front = (_alphas,)

    def leaving(self, trial: Trial, minima: Array) -> Array:
        return written(trial, cleaned(trial, limit(trial, minima, BETA), BETA), self.bus)


def _betas(trial: Trial, state: State) -> State:
    return {"beta": state["minima"]}


class _TwoMinima(MinimumSearch):
    bus = "min1"
    front = (_alphas,)

    def leaving(self, trial: Trial, minima: Array) -> Array:
        largest = top(trial(BETA.bits))
        if trial.has(BETA.overflow, "full-range") and trial.has(BETA.format, "twos"):
            largest += no_minimum(trial) > largest
        for span in filter(None, map(trial.rows.spans.get, MAGNITUDES)):
            if span.stated not in (None, largest.bit_length()) or len(span.needs) > largest.bit_length() + 1:
                raise Split
        sizes = np.abs(minima)
        if sizes.max() <= largest:
            return np.asarray(sizes)
        return np.asarray(sizes % (largest + 1) if trial.has(BETA.overflow, "wrap") else np.minimum(sizes, largest))

    def places(self, trial: Trial) -> list[int]:
        return [place for place, bus in enumerate(MAGNITUDES) if bus in trial.rows.ports]

    def logged(self, trial: Trial) -> Array | None:
        outputs = trial.rows.outputs
        return np.vstack([outputs[bus] for bus in MAGNITUDES if bus in outputs]) if outputs else None

    def observed(self, trial: Trial, state: State) -> Array:
        return np.asarray(self.logged(trial))

    def select(self, sizes: Array, distinct: bool) -> Array:
        return np.array(two_least(sizes, distinct))

    def signs(self, minus: Array) -> Array:
        return np.zeros((2, minus.shape[1]), bool)

    def tying(self, sizes: Array) -> tuple[Array, Array]:
        """No tie changes `min1`."""
        second_only = np.array([[False], [True]])
        return second_only * sizes.min(axis=0), np.where(second_only, 0, np.full(sizes.shape[1], np.inf))

    def shows_ties(self, trial: Trial) -> bool:
        return _has_index(trial)


def _has_index(trial: Trial) -> bool:
    return bool({"index", "last_index", "one_hot"} & trial.rows.ports.keys())


def _minima_outputs(trial: Trial, state: State) -> State:
    seen = [bus for bus in MAGNITUDES if bus in trial.rows.ports]
    outputs = {bus: row[None] for bus, row in zip(seen, state.get("minima", ()))}
    outputs["parity"] = np.logical_xor.reduce(state["minus"])[None].astype(float)
    return outputs | (_indices(trial, state["sizes"]) if _has_index(trial) else {})


def _indices(trial: Trial, sizes: Array) -> dict[str, Array]:
    least = sizes.min(axis=0)
    is_least = sizes == least
    if trial.cube["clamp"] != (None,) and trial.has("clamp_at", "before"):
        trial("clamp", lambda clamp: np.count_nonzero(least >= clamp))
        is_least |= least >= trial.cube["clamp"][0]
    first = is_least.argmax(axis=0)[None]
    last = len(sizes) - 1 - is_least[::-1].argmax(axis=0)[None]
    one_hot = np.arange(len(sizes))[:, None] == first
    return {"index": first.astype(float), "last_index": last.astype(float), "one_hot": one_hot.astype(float)}


CHECK_NODE: Sequence[Stage] = (*_CheckNode().stages, _betas)
MINIMA: Sequence[Stage] = (*_TwoMinima().stages, _minima_outputs)
