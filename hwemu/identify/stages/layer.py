"""A layered row, as stages of the search."""

from collections.abc import Sequence

import numpy as np

from hwemu.identify.evidence import BETA, TOTAL
from hwemu.identify.search import Stage, State, Trial
from hwemu.identify.stages.minima import MinimumSearch
from hwemu.identify.stages.sums import added, as_operands, sent, signs_of_zeros_show, subtracted
from hwemu.identify.stages.words import (
    cleaned,
    decoded,
    face_values,
    has_zeta,
    limit,
    read,
    received,
    top,
    written,
)
from hwemu.logic.planes import Array


def _posteriors(trial: Trial) -> Array:
    """A design whose own sums can be ζ takes them back at face value."""
    values = face_values(trial, trial.rows, "posterior")
    if has_zeta(trial, values, TOTAL):
        twos = trial.has("format", "twos")
        own = not trial.has("sum_overflow", "saturate") if twos else trial.has("negative_zero", "keep")
        return read(trial, "posterior", at_face_value=own)
    return values


def _differences(trial: Trial, state: State) -> State:
    each = trial.has("limit_at", "each")
    zeros = signs_of_zeros_show(trial)
    old = as_operands(trial, read(trial, "beta"), each=each, zeros=zeros)
    return {"differences": subtracted(trial, _posteriors(trial), old, each=each, zeros=zeros), "each": each}


def _alphas(trial: Trial, state: State) -> State:
    # No port shows the format of an α. It has the adders', which matters only where it does not simply saturate.
    if len(trial.cube["alpha_format"]) > 1 and not trial.has("alpha_overflow", "saturate"):
        trial.require("alpha_format", trial("format").__eq__)
    gamma = read(trial, "gamma") if "gamma" in trial.rows.inputs else np.zeros(1)
    outputs = sent(trial, state["differences"], gamma, "zero_coin_s", trial("alpha_table"))
    return {**outputs, "alphas": received(trial, outputs["alphas"], "alpha_bits")}


class _Row(MinimumSearch):
    bus = "new_beta"
    front = (_differences, _alphas)
    sees_alphas = False

    def leaving(self, trial: Trial, minima: Array) -> Array:
        betas = cleaned(trial, limit(trial, minima, BETA), BETA)
        return written(trial, betas, self.bus) if self.has_every_beta(trial) else betas

    def places(self, trial: Trial) -> list[int]:
        return list(trial.rows.ports["posterior"])

    def has_every_beta(self, trial: Trial) -> bool:
        return len(trial.rows.ports.get(self.bus, ())) == len(self.places(trial))

    def logged(self, trial: Trial) -> Array | None:
        return super().logged(trial) if self.has_every_beta(trial) else None

    def observed(self, trial: Trial, state: State) -> Array:
        """A β that is not logged is what its posterior has gained, unless that may have overflowed."""
        rows = trial.rows
        betas = np.full(state["differences"].shape, np.nan)
        if "new_posterior" in rows.ports and not self.has_every_beta(trial):
            edges = list(rows.ports["new_posterior"])
            totals = face_values(trial, rows, "new_posterior")
            gains = totals - state["differences"][edges]
            plain = (np.abs(totals) < top(trial(TOTAL.bits))) & (np.abs(gains) <= top(trial(BETA.bits)))
            as_wide = trial(BETA.bits) == trial(TOTAL.bits)
            if as_wide and trial.has("format", "sign-magnitude") and trial.has("sum_overflow", "wrap"):
                plain &= gains * totals > 0  # a magnitude that wraps looks like a loss
            betas[edges] = np.where(plain, gains + 0.0, np.nan)
        if self.bus in rows.ports:
            betas[list(rows.ports[self.bus])] = face_values(trial, rows, self.bus)
        return betas


_ROW = _Row()


def _new_betas(trial: Trial, state: State) -> State:
    """`betas` are the values of those that the log has in its own spelling."""
    minima = state["minima"]
    if "new_beta" not in trial.rows.ports:
        return {"betas": minima}
    if not _ROW.has_every_beta(trial):
        return {"betas": minima, "new_beta": written(trial, minima, "new_beta")}
    patterns = trial.rows.spans["new_beta"].patterns
    return {"betas": decoded(minima, trial(BETA.bits), trial(BETA.format)) if patterns else minima, "new_beta": minima}


def _new_posteriors(trial: Trial, state: State) -> State:
    if "new_posterior" not in trial.rows.ports:
        return {}
    zeros = signs_of_zeros_show(trial)
    betas = as_operands(trial, received(trial, state["betas"], BETA.bits), each=state["each"], zeros=zeros)
    totals = limit(trial, added(trial, state["differences"], betas, zeros=zeros), TOTAL)
    return {"new_posterior": written(trial, totals if zeros else totals + 0.0, "new_posterior")}


LAYER: Sequence[Stage] = (*_ROW.stages, _new_betas, _new_posteriors)
