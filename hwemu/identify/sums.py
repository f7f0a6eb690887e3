"""The adder and the variable node, as stages of the search."""

from collections.abc import Sequence

import numpy as np

from hwemu.design import Nesting
from hwemu.identify.arithmetic import cleaned, limit, limiter, negative_zeros, read, room, top, written
from hwemu.identify.evidence import ALPHA, TOTAL
from hwemu.identify.search import Split, Stage, State, Trial
from hwemu.logic.planes import Array
from hwemu.units.nesting import fold


def _signs_of_zeros_show(trial: Trial) -> bool:
    if not trial.zeros or not trial.has("negative_zero", "keep") or trial.has("format", "twos"):
        return False
    return trial.rows.unit == "adder" or "posterior" in trial.rows.ports or not trial.has("alpha_format", "twos")


def _add(trial: Trial, x: Array, y: Array, *, zeros: bool) -> Array:
    total = x + y
    if zeros and (zero := total == 0).any():
        a, b = (np.signbit(np.broadcast_to(operand, total.shape)[zero]) for operand in (x, y))
        minus = {"positive": a & ~a, "negative": a | b, "first": a, "second": b, "agreed": a & b}
        trial("zero_sum", lambda rule: minus[rule].tobytes())
        total[zero] = np.where(minus[trial.cube["zero_sum"][0]], -0.0, 0.0)
    return np.asarray(total)


def _adder(trial: Trial, state: State) -> State:
    x, y, zeros = read(trial, "x"), read(trial, "y"), _signs_of_zeros_show(trial)
    total = limit(trial, _add(trial, x, y, zeros=zeros), TOTAL)
    return {"sum": written(trial, total if zeros else total + 0.0, "sum")}


def _inputs(trial: Trial, state: State) -> State:
    return {"given": np.vstack([read(trial, "gamma"), read(trial, "beta")])}


def _operands(trial: Trial, state: State) -> State:
    """γ and the β as the adders take them."""
    operands, each, zeros = state["given"], trial.has("limit_at", "each"), _signs_of_zeros_show(trial)
    if each and (largest := room(trial, TOTAL.bits, -operands.min())) and not trial.has("format", "twos"):
        operands = np.maximum(operands, -largest)
    return {"operands": operands if zeros else operands + 0.0, "each": each, "zeros": zeros}


def _sums(trial: Trial, state: State, folds: Sequence[str], betas: Array) -> Array:
    """A row for each fold: γ plus the operands that its column of `betas` lists."""
    operands, each, zeros = state["operands"], state["each"], state["zeros"]
    terms, exact, peak = trial.remembered((folds[0], operands.tobytes()), lambda: _terms(operands, betas))
    if len(terms) == 1:
        return np.asarray(terms[0])
    limited = each and room(trial, TOTAL.bits, peak) is not None
    if limited and trial.has("sum_overflow", "wrap") and trial.has("format", "twos"):
        return limit(trial, exact, TOTAL)
    if not limited and not (zeros and (exact == 0).any() and _zeros_may_be_minus(trial, terms)):
        return np.asarray(exact + 0.0)
    place = trial("gamma_at")
    nested = [*terms[1:], terms[0]] if place == "last" else list(terms[int(place == "after") :])
    if trial.cube["nesting"] == ("random",):
        nested = list(_permuted(trial, folds, np.array(nested)))
    nesting: Nesting = trial("nesting") if len(nested) > 2 else "chain"
    narrowed = limiter(trial, TOTAL) if limited else np.asarray
    total = fold(nested, nesting, lambda _, x, y: narrowed(_add(trial, x, y, zeros=zeros)))
    return narrowed(_add(trial, total, terms[0], zeros=zeros)) if place == "after" else total


def _terms(operands: Array, betas: Array) -> tuple[Array, Array, float]:
    """The operands of each fold, their exact sums, and the most that any partial sum can be."""
    terms = operands[np.vstack([np.zeros_like(betas, shape=(1, betas.shape[1])), betas])]
    return (
        terms,
        terms.sum(axis=0),
        max(np.maximum(terms, 0).sum(axis=0).max(), -np.minimum(terms, 0).sum(axis=0).min()),
    )


def _permuted(trial: Trial, folds: Sequence[str], terms: Array) -> Array:
    for f, name in enumerate(folds):
        if (order := trial.rows.inputs.get(f"order_{name}")) is not None:
            terms[:, f] = np.take_along_axis(terms[:, f], order.astype(int), axis=0)
    return terms


def _zeros_may_be_minus(trial: Trial, terms: Array) -> bool:
    plain = ("positive",) if negative_zeros(terms).all(axis=0).any() else ("positive", "agreed")
    return bool(trial("zero_sum", lambda rule: rule not in plain))


def _posterior(trial: Trial, state: State) -> State:
    logged = "posterior" in trial.rows.ports
    if not logged and trial.has("vn", "extrinsic"):
        return {}
    total = posterior = _sums(trial, state, ["p"], np.arange(1, len(state["operands"]))[:, None])
    if not state["each"] and (logged or trial.has("subtract_from", "posterior")):
        posterior = limit(trial, total, TOTAL)
    posterior = posterior if state["zeros"] else posterior + 0.0
    return {"wide": total, "total": posterior} | (
        {"posterior": written(trial, posterior, "posterior")} if logged else {}
    )


def _own_sums(trial: Trial, state: State) -> State:
    """Each α before it is limited."""
    betas, each = state["operands"][1:], state["each"]
    if not {"alpha", "sign", "erased"} & trial.rows.ports.keys():
        return {}
    if trial.has("vn", "extrinsic"):
        places, edges = np.arange(len(betas) - 1)[:, None], np.arange(len(betas))
        own = _sums(trial, state, [str(j) for j in edges], 1 + places + (places >= edges))
    else:
        total, negated = state["total" if each or trial.has("subtract_from", "posterior") else "wide"], -betas
        peak = max(np.abs(total - betas).max(), negated.max())
        limited = each and room(trial, TOTAL.bits, peak) is not None and trial.has("difference", "limited")
        if limited and (largest := room(trial, TOTAL.bits, negated.max())):
            spare = {"saturate": largest, "exact": largest + 1, "wrap": -largest - 1}[trial("negation")]
            negated = np.where(negated > largest, spare, negated)
        own = _add(trial, total, negated, zeros=state["zeros"])
        own = limit(trial, own, TOTAL) if limited else own
    _refute_early(trial, own)
    return {"own": own if state["zeros"] else own + 0.0}


def _refute_early(trial: Trial, own: Array) -> None:
    """A small sum is its own α in every width and format, so most designs fail before those are tried."""
    if (logged := trial.rows.outputs.get("alpha")) is not None:
        own, largest = own[list(trial.rows.ports["alpha"])], top(min(trial.cube[ALPHA.bits]))
        small = (own > 0) & (own <= largest) if trial.rows.spans["alpha"].patterns else np.abs(own) <= largest
        if "last_sign" in trial.rows.inputs:
            small &= logged != 0
        if np.count_nonzero(small & (own != logged)) > trial.tolerance:
            raise Split


def _alphas(trial: Trial, state: State) -> State:
    if "own" not in state:
        return {}
    rows, alphas = trial.rows, cleaned(trial, limit(trial, state["own"], ALPHA), ALPHA)
    stored = {}
    if "last_sign" in rows.inputs:
        signs = np.signbit(alphas)
        if trial.zeros and (zero := alphas == 0).any():
            minus = {"coin": rows.inputs.get("zero_coin", 0) > 0, "channel": np.signbit(state["given"][0])}
            trial("zero_sign", lambda rule: (zero & minus.get(rule, False)).tobytes())
            signs = signs | (zero & minus.get(trial.cube["zero_sign"][0], False))
        erased = (signs != rows.inputs["last_sign"]) & (rows.inputs["last_erased"] == 0)
        alphas = np.where(erased, 0.0, alphas)
        stored = {"sign": signs.astype(float), "erased": erased.astype(float)} if trial.zeros else {}
    return stored | ({"alpha": written(trial, alphas, "alpha")} if "alpha" in rows.ports else {})


ADDER: Sequence[Stage] = (_adder,)
VARIABLE_NODE: Sequence[Stage] = (_inputs, _operands, _posterior, _own_sums, _alphas)
