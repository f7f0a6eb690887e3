"""The check node, as stages of the search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwemu.identify.arithmetic import cleaned, face_values, limit, read, top, written
from hwemu.identify.evidence import BETA
from hwemu.identify.scalings import Cells, Scaling, scaled, sift
from hwemu.identify.search import Stage, State, Trial
from hwemu.logic.planes import Array

_EVERY_CLAMP = 256


def _magnitudes(trial: Trial, state: State) -> State:
    alphas, largest = read(trial, "alpha"), top(trial("alpha_bits"))
    sizes, minus = np.abs(alphas), np.signbit(alphas)
    if sizes.max() > largest:
        sizes[sizes > largest] = {"widen": largest + 1, "clamp": largest, "wrap": 0}[trial("most_negative")]
    if "zero_coin" in trial.rows.inputs and trial.has("zero_sign", "coin"):
        minus |= (alphas == 0) & (trial.rows.inputs["zero_coin"] > 0)
    distinct = len(sizes) > 1 and trial.has("second_minimum", "distinct") and trial.has("cn", "min1min2")
    return {"sizes": sizes, "minus": minus ^ np.logical_xor.reduce(minus), "distinct": distinct}


def _minima(sizes: Array, distinct: bool) -> Array:
    """For each edge, the least magnitude of the others, or infinity where there is none."""
    least = sizes.min(axis=0)
    second = np.where(sizes > least, sizes, np.inf).min(axis=0)
    if not distinct:
        second = np.where((sizes == least).sum(axis=0) > 1, least, second)
    return np.asarray(np.where(sizes == least, second, least))


def _cells(alphas: Array, betas: Array, edges: list[int], largest: int, distinct: bool) -> Cells:
    """Outputs that depend on ζ, or on the rule for ties, are left out."""
    sizes, minus = np.abs(alphas), np.signbit(alphas)
    minima, greatest = _minima(sizes, distinct), sizes.max(axis=0)
    usable = (greatest <= largest) & np.isfinite(minima)
    if distinct:
        usable &= (sizes == greatest) & (minima < sizes)
    minus, own = minus ^ np.logical_xor.reduce(minus), np.where(distinct, sizes, np.inf)
    table = np.array([column[usable[edges]] for column in (minima[edges], minus[edges], np.abs(betas), own[edges])])
    table = table[:, np.lexsort(table[::-1])]
    minimum, sign, size, own = table[:, np.diff(table[:3], append=np.inf).any(axis=0)]
    return Cells(minimum, sign > 0, size, own)


def _scalings(trial: Trial, distinct: bool) -> list[Scaling]:
    """Those that the whole log allows."""
    whole, largest = trial.whole, top(trial("alpha_bits"))
    alphas, betas = face_values(trial, whole, "alpha"), face_values(trial, whole, "beta")
    options = {name: trial.cube[name] for name in Scaling._fields if name in trial.cube}
    if len(alphas) == 1:  # the output is a constant, which a clamp can give, or if it is 0 an offset
        options = {"offset": (0, largest + 1), **options, "factor": options["factor"][:1]}
    apart = distinct or len(alphas) == 1 or "clamp" in trial.cube
    room = top(min(trial.cube[BETA.bits]))

    def sifted() -> list[Scaling]:
        cells, exact = _cells(alphas, betas, list(whole.ports["beta"]), largest, distinct), not trial.tolerance
        # A minimum and a sign give one output, and with `distinct` perhaps another where all the inputs tie.
        outputs = np.unique(2 * cells.minimum + cells.minus, return_counts=True)[1]
        if exact and outputs.max(initial=0) > 1 + distinct:
            return []
        return sift(cells, options, largest + 1, room, exact=exact, apart=apart)

    found: list[Scaling] = trial.remembered((alphas.tobytes(), betas.tobytes(), distinct, room), sifted)
    return found[: trial.most_distinct] if distinct else found


def _choose_scaling(trial: Trial, state: State) -> State:
    trial.offer("scaling", lambda: [[scaling] for scaling in _scalings(trial, state["distinct"])])
    scaling = trial("scaling")
    trial.offer("clamp", lambda: filter(None, [[None], _clamps(trial, scaling)]))
    early = scaling.offset * (scaling.offset_at == "before")
    key = (state["sizes"].tobytes(), state["minus"].tobytes(), state["distinct"], early)
    return {"cases": trial.remembered(key, lambda: _cases(trial, state, early))}


def _clamps(trial: Trial, scaling: Scaling) -> list[int]:
    """Those that would give the largest outputs; and where a fit must be exact, all the small and the round ones."""
    largest, exact = top(trial("alpha_bits")), not trial.tolerance
    clamps = set(range(1, _EVERY_CLAMP + 1)) if exact else set()
    if largest > _EVERY_CLAMP or not exact:
        sizes = np.sort(np.abs(face_values(trial, trial.whole, "beta")), axis=None)
        late, reach = scaling.offset * (scaling.offset_at == "after"), int(8 / scaling.factor) if exact else 2
        for peak in map(int, {sizes[-1], sizes[-1 - len(sizes) // 100]}):
            centre = int((peak + late) / scaling.factor)
            clamps |= {peak, *range(centre - reach, centre + reach + 1)}
        clamps |= {(1 << k) - less for k in range(1, largest.bit_length() + 1) for less in (0, 1) if exact}
    return sorted(clamp for clamp in clamps if 0 < clamp <= largest)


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


def _cases(trial: Trial, state: State, offset: int) -> _Cases:
    sizes, edges = np.maximum(state["sizes"] - offset, 0), list(trial.rows.ports["beta"])
    least = np.broadcast_to(sizes.min(axis=0) * state["distinct"], sizes.shape)
    columns = [column[edges] for column in (_minima(sizes, state["distinct"]), state["minus"], least)]
    table = np.stack([*columns, *trial.rows.outputs.values()], axis=-1, dtype=float)
    keys = table.view(f"V{table.shape[-1] * 8}").reshape(-1)
    _, first, index, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    minimum, minus, least, *logged = table.reshape(len(keys), -1)[first].T.copy()
    return _Cases(minimum, minus > 0, least, logged[0] if logged else None, counts, index.reshape(len(edges), -1))


def _no_minimum(trial: Trial) -> int:
    """What stands in for the minimum of nothing."""
    wider = trial.has("zeta", "keep") and trial.has("alpha_format", "twos") and trial.has("most_negative", "widen")
    return top(trial("alpha_bits")) + wider


def _signed(trial: Trial, cases: _Cases) -> Array:
    """The outputs before they are limited, with a row for each clamp."""
    scaling, clamped = trial("scaling"), trial.cube["clamp"] != (None,)
    clamps = np.array(trial.cube["clamp"] if clamped else [np.inf], float)[:, None]
    before = clamped and trial.has("clamp_at", "before")
    minima, missing = cases.minimum[None], np.isinf(cases.minimum)[None]
    if before:
        minima, missing = np.minimum(minima, clamps), missing | (cases.least >= clamps)
    if missing.any():
        minima = np.where(missing, _no_minimum(trial), minima)
    sizes = scaled(scaling, minima, cases.minus)
    if not before:
        sizes = np.copysign(np.minimum(np.abs(sizes), clamps), sizes)
    return np.where(cases.minus, -sizes, sizes)


def _betas(trial: Trial, state: State) -> State:
    cases: _Cases = state["cases"]
    betas = written(trial, cleaned(trial, limit(trial, _signed(trial, cases), BETA), BETA), "beta")
    return {"beta": trial.sift("clamp", "beta", betas, cases.logged, cases.counts)[cases.places]}


CHECK_NODE: Sequence[Stage] = (_magnitudes, _choose_scaling, _betas)
