"""A sentence on each choice of a design."""

import itertools
from collections.abc import Mapping
from typing import Any

from hwemu.design import TABLES, Design, Table, maps_values
from hwemu.words import Encoding

_SIGNALS = {"channel": "gamma", "alpha": "alpha", "beta": "beta", "sum": "a sum", "posterior": "a sum"}
_FORMATS = {"twos": "two's complement", "ones": "one's complement", "sign-magnitude": "sign and magnitude"}
_WORDS: Mapping[str, Mapping[Any, str]] = {
    "zeta": {
        "reject": "The spare pattern, the most negative value or -0, is not taken as an input",
        "normalize": "The spare pattern, the most negative value or -0, is read as its nearest ordinary value",
        "keep": "The spare pattern, the most negative value or -0, is an ordinary operand",
    },
    "cn": {
        "fold": "Each beta has the least magnitude of the other inputs",
        "min1min2": "Each beta takes one of the two least magnitudes",
    },
    "second_minimum": {
        "index": "The second minimum goes to the edge that has the first",
        "value": "The second minimum goes to each edge whose magnitude equals the first",
        "distinct": "The second minimum skips the inputs that equal the first, and goes to each of those",
    },
    "factor_on": {
        "magnitude": "The magnitude is scaled before the sign is applied",
        "signed": "The sign is applied before the scaling, which so rounds a negative value the other way",
    },
    "offset_at": {"after": "The offset follows the minimum and any factor", "before": "The offset acts on each input"},
    "clamp_at": {"after": "The clamp follows any factor and offset", "before": "The clamp acts on each input"},
    "negative_zero": {"clean": "No output is -0", "keep": "A -0 that arises reaches the outputs"},
    "zero_sum": {
        "positive": "A sum of zero is +0",
        "negative": "A sum of zero is -0 unless both operands are +0",
        "first": "A sum of zero has the sign of its first operand",
        "second": "A sum of zero has the sign of its second operand",
        "agreed": "A sum of zero is -0 only if both operands are",
    },
    "zero_sign": {
        "coin": "A coin gives a zero its sign",
        "positive": "A +0 counts as positive",
        "channel": "A +0 counts as having the sign of gamma",
    },
    "limit_at": {
        "each": "Every adder limits its sum",
        "end": "Sums grow as wide as they need, and are limited once, at the end",
    },
    "nesting": {
        "chain": "Operands are added one after another",
        "random": "Operands are added in the order that a port gives",
        "tree": "Operands are added in pairs, level by level",
        "queue": "Operands are added two at a time from a queue, and each sum goes to its back",
    },
    "gamma_at": {
        "first": "Gamma is the first operand",
        "last": "Gamma is the last operand",
        "after": "Gamma is added to the finished sum of the betas",
    },
    "vn": {"extrinsic": "Each alpha is a sum of its own", "subtract": "Each alpha is the total less its beta"},
    "subtract_from": {
        "posterior": "That total has already been limited",
        "wide": "That total is the wide one, before it is limited",
    },
    "difference": {
        "limited": "That difference is limited as any sum is",
        "wide": "That difference is exact until it is limited to alpha",
    },
    "negation": {
        "saturate": "Negating the most negative beta gives the largest value",
        "exact": "A true subtractor takes the most negative beta exactly",
        "wrap": "Negating the most negative beta gives it again",
    },
    "self_correct": {False: "No alpha is erased", True: "An alpha that changes its sign is erased"},
    "rounding": {
        "nearest": "The product is rounded to the nearest, and halves away from zero",
        "down": "The product is rounded down",
        "toward-zero": "The product is rounded toward zero",
        "half-up": "The product is rounded to the nearest, and halves up",
    },
}


def matters(design: Design, name: str) -> bool:
    """Whether an option has any meaning beside the design's other options."""
    formats = {design.format, design.alpha_format, design.beta_format}
    subtracts = design.vn == "subtract"
    narrow = design.beta_bits == design.posterior_bits and design.limit_at == "each"
    return {
        "most_negative": design.zeta == "keep" and design.alpha_format == "twos",
        "second_minimum": design.cn == "min1min2",
        "factor_form": design.factor < 1,
        "factor_on": design.factor < 1,
        "offset_at": design.offset > 0,
        "clamp_at": design.clamp is not None,
        "negative_zero": formats != {"twos"},
        "zero_sum": design.negative_zero == "keep" and design.format != "twos",
        "zero_sign": design.self_correct,
        "self_correct": design.self_correct,
        "nesting": design.limit_at == "each",
        "gamma_at": design.limit_at == "each",
        "subtract_from": subtracts and design.limit_at == "end",
        "difference": subtracts and design.limit_at == "each",
        "negation": subtracts and design.zeta == "keep" and narrow and not design.has_wide_subtractors,
        "beta_table": design.beta_table is not None,
        "alpha_table": design.alpha_table is not None,
        "channel_format": False,
        "alpha_format": False,
        "beta_format": False,
    }.get(name, True)


def sentence(design: Design, name: str) -> str:
    """Without its full stop."""
    value = getattr(design, name)
    side, _, kind = name.partition("_")
    if name in _WORDS:
        return _WORDS[name][value]
    if name in TABLES:
        return _table(side, value)
    if side in _SIGNALS:
        signal = _SIGNALS[side].capitalize()
        encoding = design.encoding("posterior" if side in ("sum", "posterior") else _SIGNALS[side])  # type: ignore[arg-type]
        if kind == "overflow":
            return f"{signal} that does not fit {_overflow(encoding, value)}"
        return f"{signal} has {value} bits" if kind == "bits" else f"{signal} is in {_FORMATS[value]}"
    half = -design.encoding("alpha").smallest
    return {
        "bits": f"A message has {value} bits",
        "format": f"Numbers are in {_FORMATS.get(value)}",
        "most_negative": f"The magnitude of -{half} is { {'widen': half, 'clamp': half - 1}.get(value, 0) }",
        "factor": "The minimum is not scaled" if value == 1 else f"The minimum m is scaled by {design.exact_factor}",
        "factor_form": f"That product is {_product(design)}",
        "offset": f"The magnitude is lessened by {value}, but not below 0" if value else "There is no offset",
        "clamp": f"The magnitude is held to {value} at most" if value else "There is no clamp",
    }.get(name, "This was given")


def _table(side: str, table: Table) -> str:
    looked_up = "minimum" if side == "beta" else "sum"
    if maps_values(table):
        return f"A signed {looked_up} is looked up in this table, which starts at {-(len(table) // 2)}"
    return f"The magnitude of a {looked_up} is looked up in this table, which starts at 0"


def table_warning(name: str, table: Table) -> str | None:
    """A sentence on the first place where a table falls, since a designer seldom means it to."""
    first = -(len(table) // 2) if maps_values(table) else 0
    for key, (value, following) in enumerate(itertools.pairwise(table), first):
        if following < value:
            return f"{name} falls from {value} at {key} to {following} at {key + 1}, which may be a bug"
    return None


def _overflow(encoding: Encoding, overflow: str) -> str:
    if overflow == "wrap":
        return "wraps: it loses its high bits"
    return f"stops at {encoding.smallest if overflow == 'full-range' else -encoding.largest} or {encoding.largest}"


def _product(design: Design) -> str:
    factor = design.exact_factor
    form = design.factor_form
    if form.endswith("shifts"):
        part = factor if form == "add-shifts" else 1 - factor
        terms = [f"(m >> {k})" for k in range(1, 17) if int(part * 2**k) % 2]
        return " + ".join(terms) if form == "add-shifts" else " - ".join(["m", *terms])
    p, q = factor.as_integer_ratio()
    if form == "floor" and q & (q - 1) == 0:
        return f"{f'({p} * m)' if p > 1 else 'm'} >> {q.bit_length() - 1}"
    return {"floor": "rounded down", "ceiling": "rounded up"}.get(form, "rounded to the nearest, and halves up")
