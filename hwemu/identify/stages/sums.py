"""The adder, the subtractor and the variable node, as stages of the search."""

from collections.abc import Sequence

import numpy as np

from hwemu.design import Nesting, Table
from hwemu.identify.evidence import ALPHA, TOTAL
from hwemu.identify.search import Split, Stage, State, Trial
from hwemu.identify.stages import rules, tables
from hwemu.identify.stages.words import (
    cleaned,
    exceeded_limit,
    face_values,
    limit,
    limiter,
    negative_zeros,
    read,
    top,
    written,
)
from hwemu.logic.planes import Array
from hwemu.units.nesting import fold


def signs_of_zeros_show(trial: Trial) -> bool:
    if not trial.zeros or not trial.has("negative_zero", "keep") or trial.has("format", "twos"):
        return False
    rows = trial.rows
    return TOTAL in rows.sides.values() or "decision" in rows.ports or not trial.has("alpha_format", "twos")


def added(trial: Trial, x: Array, y: Array, *, zeros: bool) -> Array:
    """The exact sum. With `zeros`, a sum of zero has the sign that the design gives it."""
    total = x + y
    if zeros and (zero := total == 0).any():
        signs = tuple(np.signbit(np.broadcast_to(operand, total.shape)[zero]).view(np.uint8) for operand in (x, y))
        trial("zero_sum", lambda rule: rules.zero_sum_signs(rule)[signs].tobytes())
        total[zero] = np.where(rules.zero_sum_signs(trial.cube["zero_sum"][0])[signs], -0.0, 0.0)
    return np.asarray(total)


def subtracted(trial: Trial, x: Array, y: Array, *, each: bool, zeros: bool) -> Array:
    """x − y. With `each` it is limited as a sum, unless the design's subtractors are wider."""
    negated = -y
    peak = max(np.abs(x - y).max(), negated.max())
    limited = each and exceeded_limit(trial, TOTAL.bits, peak) is not None
    limited = limited and ("difference" not in trial.cube or trial.has("difference", "limited"))
    if limited and (largest := exceeded_limit(trial, TOTAL.bits, negated.max())):
        negated = np.where(negated > largest, rules.opposite_of_zeta(trial(TOTAL.bits), trial("negation")), negated)
    result = added(trial, x, negated, zeros=zeros)
    result = limit(trial, result, TOTAL) if limited else result
    return result if zeros else result + 0.0


def as_operands(trial: Trial, words: Array, *, each: bool, zeros: bool) -> Array:
    """Messages as the adders take them."""
    if each and (largest := exceeded_limit(trial, TOTAL.bits, -words.min())) and not trial.has("format", "twos"):
        words = np.maximum(words, -largest)
    return words if zeros else words + 0.0


def _adder(trial: Trial, state: State) -> State:
    zeros = signs_of_zeros_show(trial)
    total = limit(trial, added(trial, read(trial, "x"), read(trial, "y"), zeros=zeros), TOTAL)
    return {"sum": written(trial, total if zeros else total + 0.0, "sum")}


def _subtractor(trial: Trial, state: State) -> State:
    result = subtracted(trial, read(trial, "x"), read(trial, "y"), each=True, zeros=signs_of_zeros_show(trial))
    return {"difference": written(trial, result, "difference")}


def _inputs(trial: Trial, state: State) -> State:
    return {"given": np.vstack([read(trial, "gamma"), read(trial, "beta")])}


def _operands(trial: Trial, state: State) -> State:
    each = trial.has("limit_at", "each")
    zeros = signs_of_zeros_show(trial)
    return {"operands": as_operands(trial, state["given"], each=each, zeros=zeros), "each": each, "zeros": zeros}


def _sums(trial: Trial, state: State, folds: Sequence[str], betas: Array) -> Array:
    """A row for each fold: γ plus the operands that its column of `betas` lists."""
    operands = state["operands"]
    each = state["each"]
    zeros = state["zeros"]
    terms, exact, peak = trial.remembered((folds[0], operands.tobytes()), lambda: _terms(operands, betas))
    if len(terms) == 1:
        return np.asarray(terms[0])
    limited = each and exceeded_limit(trial, TOTAL.bits, peak) is not None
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
    total = fold(nested, nesting, lambda _, x, y: narrowed(added(trial, x, y, zeros=zeros)))
    return narrowed(added(trial, total, terms[0], zeros=zeros)) if place == "after" else total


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
    all_minus = negative_zeros(terms).all(axis=0).any()
    possible = np.array([[True, True], [True, all_minus]])
    return bool(trial("zero_sum", lambda rule: rules.zero_sum_signs(rule)[possible].any()))


def _posterior(trial: Trial, state: State) -> State:
    shown = bool({"posterior", "decision"} & trial.rows.ports.keys())
    if not shown and trial.has("vn", "extrinsic"):
        return {}
    total = posterior = _sums(trial, state, ["p"], np.arange(1, len(state["operands"]))[:, None])
    if not state["each"] and (shown or trial.has("subtract_from", "posterior")):
        posterior = limit(trial, total, TOTAL)
    posterior = posterior if state["zeros"] else posterior + 0.0
    results = {"wide": total, "total": posterior}
    if "posterior" in trial.rows.ports:
        results["posterior"] = written(trial, posterior, "posterior")
    if "decision" in trial.rows.ports and trial.zeros:
        results["decision"] = _counts_as_minus(trial, posterior, state["given"][0], "zero_coin_p").astype(float)
    return results


def _own_sums(trial: Trial, state: State) -> State:
    """Each α before it is limited."""
    betas = state["operands"][1:]
    each = state["each"]
    if not {"alpha", "sign", "erased"} & trial.rows.ports.keys():
        return {}
    if trial.has("vn", "extrinsic"):
        places = np.arange(len(betas) - 1)[:, None]
        edges = np.arange(len(betas))
        own = _sums(trial, state, [str(j) for j in edges], 1 + places + (places >= edges))
    else:
        total = state["total" if each or trial.has("subtract_from", "posterior") else "wide"]
        own = subtracted(trial, total, betas, each=each, zeros=state["zeros"])
    if trial("alpha_table") is None:
        _refute_early(trial, own)
    return {"own": own if state["zeros"] else own + 0.0}


def _refute_early(trial: Trial, own: Array) -> None:
    """A small sum is its own α in every width and format, so most designs fail before those are tried."""
    if (logged := trial.rows.outputs.get("alpha")) is not None:
        own = own[list(trial.rows.ports["alpha"])]
        largest = top(min(trial.cube[ALPHA.bits]))
        small = (own > 0) & (own <= largest) if trial.rows.spans["alpha"].patterns else np.abs(own) <= largest
        if "last_sign" in trial.rows.inputs:
            small &= logged != 0
        if np.count_nonzero(small & (own != logged)) > trial.tolerance:
            raise Split


def _counts_as_minus(trial: Trial, values: Array, gamma: Array, coins: str) -> Array:
    minus = np.signbit(values)
    if not trial.zeros or not (zero := values == 0).any():
        return np.asarray(minus)
    hints = (np.asarray(trial.rows.inputs.get(coins, 0), np.intp), np.signbit(gamma).view(np.uint8))
    trial("zero_sign", lambda rule: (zero & rules.zero_signs(rule)[hints]).tobytes())
    return np.asarray(minus | (zero & rules.zero_signs(trial.cube["zero_sign"][0])[hints]))


def sent(trial: Trial, sums: Array, gamma: Array, coins: str, table: Table | None) -> dict[str, Array]:
    """`alphas`, from their sums; and with self-correction, the bits that it stores."""
    rows = trial.rows
    mapped = tables.applied(table, sums)
    if table is not None and negative_zeros(mapped).any() and trial.has("format", "twos"):
        mapped = mapped + 0.0
    alphas = cleaned(trial, limit(trial, mapped, ALPHA), ALPHA)
    if "last_sign" not in rows.inputs:
        return {"alphas": alphas}
    signs = _counts_as_minus(trial, alphas, gamma, coins)
    stored = (rows.inputs[bus].astype(np.intp) for bus in ("last_sign", "last_erased"))
    erased = rules.erasures()[signs.view(np.uint8), *stored]
    flags = {"sign": signs.astype(float), "erased": erased.astype(float)} if trial.zeros else {}
    return {"alphas": np.where(erased, 0.0, alphas), **flags}


def _alphas(trial: Trial, state: State) -> State:
    if "own" not in state:
        return {}
    rows = trial.rows
    edges = list(rows.ports.get("alpha", ()))
    keys = state["own"][edges]
    table = trial("alpha_table")
    if table is tables.TO_MEASURE:
        values = face_values(trial, rows, "alpha")
        may_be_erased = "last_erased" in rows.inputs and (values == 0) & (rows.inputs["last_erased"][edges] == 0)
        table = tables.measure(trial, "alpha_table", keys, np.where(may_be_erased, np.nan, values))
    results = sent(trial, state["own"], state["given"][0], "zero_coin", table)
    return results | ({"alpha": written(trial, results["alphas"], "alpha"), "alpha_table": keys} if edges else {})


ADDER: Sequence[Stage] = (_adder,)
SUBTRACTOR: Sequence[Stage] = (_subtractor,)
VARIABLE_NODE: Sequence[Stage] = (_inputs, _operands, _posterior, _own_sums, _alphas)
