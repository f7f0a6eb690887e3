"""The model in plain integers, written from the docs. It shares nothing with the gates.

Values are Python integers, and a negative zero is `NZ`. Inputs and outputs are dicts by port name.
"""

import math
from fractions import Fraction

NZ = -0.0


def is_nz(v):
    return isinstance(v, float)


def minus(v):
    return v < 0 or is_nz(v)


def top(bits):
    return 2 ** (bits - 1) - 1


def to_bits(v, bits, format):
    if not minus(v):
        return v
    size = int(-v)
    return {"twos": 2**bits - size, "ones": 2**bits - 1 - size, "sign-magnitude": 2 ** (bits - 1) + size}[format]


def from_bits(pattern, bits, format):
    if pattern <= top(bits):
        return pattern
    size = {"twos": 2**bits - pattern, "ones": 2**bits - 1 - pattern, "sign-magnitude": pattern - 2 ** (bits - 1)}[
        format
    ]
    return -size if size else NZ


def is_zeta(v, bits):
    return is_nz(v) or v < -top(bits)


def read(design, v, bits):
    return max(int(v), -top(bits)) if design.zeta == "normalize" else v


def limit(v, bits, format, overflow):
    if is_nz(v):
        return 0 if format == "twos" else v
    if overflow != "wrap":
        return min(max(v, -top(bits) - (overflow == "full-range" and format == "twos")), top(bits))
    if format == "sign-magnitude":
        return from_bits((v < 0) * 2 ** (bits - 1) + abs(v) % 2 ** (bits - 1), bits, format)
    return from_bits(to_bits(v, 80, format) % 2**bits, bits, format)


def cleaned(design, v):
    return int(v) if design.negative_zero == "clean" else v


def inject(design, bits, v, e, coin):
    if e == 0:
        return v
    if callable(design.injection):
        return design.injection(int(v), e, coin)
    full = design.injection == "full-depth"
    if v == 0:
        return -e if coin and not full else e
    w = from_bits(to_bits(v, bits, design.format) ^ to_bits(e, bits, design.format), bits, design.format)
    if is_zeta(w, bits) and design.zeta != "keep":
        return e if full else 0
    return w


def add(design, bits, overflow, x, y, e=0, coin=0):
    total = int(x) + int(y)
    if total == 0:
        a = minus(x)
        b = minus(y)
        total = (
            NZ
            if {"positive": 0, "negative": a or b, "first": a, "second": b, "agreed": a and b}[design.zero_sum]
            else 0
        )
    return inject(design, bits, cleaned(design, limit(total, bits, design.format, overflow)), e, coin)


def adder(unit, ports):
    design = unit.design
    bits = unit.width
    x, y = (read(design, ports[name], bits) for name in "xy")
    return {
        "sum": cleaned(
            design, add(design, bits, design.sum_overflow, x, y, ports.get("error", 0), ports.get("coin", 0))
        )
    }


def comparator(unit, ports):
    less = (ports["x"] < ports["y"]) ^ ports.get("flip", 0)
    return {"less": less, "minimum": ports["x"] if less else ports["y"]}


def xor(unit, ports):
    return {"parity": (ports["x"] + ports["y"] + ports.get("flip", 0)) % 2}


def scu(unit, ports):
    return {"erase": (ports["sign"] != ports["last_sign"] and not ports["last_erased"]) ^ ports.get("flip", 0)}


def quantizer(unit, ports):
    design = unit.design
    real = Fraction(unit.scale) * int(read(design, ports["y"], unit.width)) / 2**unit.fraction_bits
    whole = {
        "nearest": math.floor(abs(real) + Fraction(1, 2)) * (1 if real > 0 else -1),
        "down": math.floor(real),
        "toward-zero": math.trunc(real),
        "half-up": math.floor(real + Fraction(1, 2)),
    }[design.rounding]
    return {"gamma": int(limit(whole, design.channel_bits, design.channel_format, design.channel_overflow))}


def fold(values, nesting, operator, order=None):
    values = [values[i] for i in order] if order else list(values)
    steps = iter(range(len(values)))
    while len(values) > 1:
        if nesting == "tree":
            pairs = [operator(next(steps), x, y) for x, y in zip(values[::2], values[1::2])]
            values = pairs + values[2 * len(pairs) :]
        else:
            result = operator(next(steps), values[0], values[1])
            values = [*values[2:], result] if nesting == "queue" else [result, *values[2:]]
    return values[0]


def scaled(design, m):
    factor = Fraction(str(design.factor))
    if factor == 1:
        return m
    if design.factor_form == "add-shifts":
        return sum(m >> k for k in range(1, 17) if math.floor(factor * 2**k) % 2)
    if design.factor_form == "subtract-shifts":
        return m - sum(m >> k for k in range(1, 17) if math.floor((1 - factor) * 2**k) % 2)
    if design.factor_form == "ceiling":
        return math.ceil(m * factor)
    return math.floor(m * factor + Fraction(design.factor_form == "nearest", 2))


def trimmed(design, m, place):
    if design.offset_at == place:
        m = max(m - design.offset, 0)
    return min(m, design.clamp) if design.clamp and design.clamp_at == place else m


def looked_up(table, v):
    """A table of magnitudes keeps the sign, of a zero too. A table of values gives +0 for its zeros."""
    if table is None:
        return v
    if min(table) < 0:
        middle = len(table) // 2
        return table[min(max(int(v) + middle, 0), len(table) - 1)]
    size = table[min(int(abs(v)), len(table) - 1)]
    return (-size or NZ) if minus(v) else size


def flips(ports, prefix):
    return sum(value for name, value in ports.items() if name.startswith(prefix))


def less(ports, place, x, y):
    return (x < y) != ports.get(f"cflip_{place}", 0)


def signs_and_sizes(design, d, ports):
    """With the largest magnitude that there can be."""
    q = top(design.alpha_bits)
    alphas = [read(design, ports[f"alpha{j}"], design.alpha_bits) for j in range(d)]
    coins = [ports.get(f"zero_coin_{j}", 0) * (design.zero_sign == "coin") for j in range(d)]
    signs = [int(minus(a) or (a == 0 and coin)) for a, coin in zip(alphas, coins)]
    spare = {"widen": q + 1, "clamp": q, "wrap": 0}[design.most_negative]
    sizes = [trimmed(design, spare if a < -q else int(abs(a)), "before") for a in alphas]
    return signs, sizes, max(q, spare) if (design.zeta, design.alpha_format) == ("keep", "twos") else q


def two_least(design, sizes, largest, ports):
    m1 = sizes[0]
    m2 = largest
    index = 0
    for i, a in enumerate(sizes[1:], 1):
        if less(ports, f"m1_{i - 1}", a, m1):
            m2 = m1
            m1 = a
            index = i
        elif less(ports, f"m2_{i - 1}", a, m2) and not (design.second_minimum == "distinct" and a == m1):
            m2 = a
    return m1, m2, index


def corrected(design, sign, m):
    """A signed minimum after the factor, the offset, the clamp and the table."""
    if design.factor_on == "signed" and sign:
        m = -scaled(design, -m)
        sign = int(m >= 0)
        m = abs(m)
    else:
        m = scaled(design, m)
    m = trimmed(design, m, "after")
    return looked_up(design.beta_table, (-m or NZ) if sign else m)


def cn(unit, ports):
    design = unit.design
    d = unit.degree
    signs, sizes, largest = signs_and_sizes(design, d, ports)
    m1, m2, index = two_least(design, sizes, largest, ports)
    outputs = {}
    for j in range(d):
        sign = (sum(signs) - signs[j] + flips(ports, f"xflip_{j}_") + flips(ports, "xflip_p_")) % 2
        if design.cn == "min1min2":
            m = m2 if (j == index if design.second_minimum == "index" else sizes[j] == m1) else m1
        else:
            rest = sizes[:j] + sizes[j + 1 :] or [largest]
            order = ports.get(f"order_{j}")
            m = fold(rest, design.nesting, lambda k, x, y, j=j: x if less(ports, f"{j}_{k}", x, y) else y, order)
        beta = corrected(design, sign, m)
        outputs[f"beta{j}"] = cleaned(design, limit(beta, design.beta_bits, design.beta_format, design.beta_overflow))
    return outputs


def minima(unit, ports):
    design = unit.design
    d = unit.degree
    signs, sizes, largest = signs_and_sizes(design, d, ports)
    m1, m2, index = two_least(design, sizes, largest, ports)
    most = top(design.beta_bits)
    most += (design.beta_overflow, design.beta_format) == ("full-range", "twos") and largest > most
    outputs = {"index": index, "parity": (sum(signs) + flips(ports, "xflip_p_")) % 2}
    for name, m in (("min1", m1), ("min2", m2)):
        m = abs(corrected(design, 0, m))
        outputs[name] = m % (most + 1) if design.beta_overflow == "wrap" else min(m, most)
    outputs["last_index"] = max(j for j in range(d) if sizes[j] == m1)
    return outputs | {f"one_hot{j}": int(j == index) for j in range(d)}


def opposite(design, v, bits):
    """What an adder of this width adds, to subtract v."""
    negated = 0 if is_nz(v) else -v or (0 if design.format == "twos" else NZ)
    return {"saturate": top(bits), "exact": negated, "wrap": v}[design.negation] if negated > top(bits) else negated


def subtractor(unit, ports):
    design = unit.design
    bits = unit.width
    x, y = (read(design, ports[name], bits) for name in "xy")
    noise = ports.get("error", 0), ports.get("coin", 0)
    return {"difference": cleaned(design, add(design, bits, design.sum_overflow, x, opposite(design, y, bits), *noise))}


def sign_of(design, v, coin, gamma):
    return int(minus(v) or (v == 0 and {"coin": coin, "positive": 0, "channel": minus(gamma)}[design.zero_sign]))


def sent(design, ports, j, own, gamma, coins="zero_coin"):
    """What a sum becomes as an alpha, and the bits that self-correction stores."""
    own = looked_up(design.alpha_table, own)
    own = int(own) if design.format == "twos" else own
    alpha = cleaned(design, limit(own, design.alpha_bits, design.alpha_format, design.alpha_overflow))
    if not design.self_correct:
        return alpha, {}
    sign = sign_of(design, alpha, ports.get(f"{coins}_{j}", 0), gamma)
    erase = (sign != ports[f"last_sign{j}"] and not ports[f"last_erased{j}"]) ^ ports.get(f"sflip_{j}", 0)
    return 0 if erase else alpha, {f"sign{j}": sign, f"erased{j}": erase}


def layer(unit, ports):
    design = unit.design
    d = unit.degree
    format = unit.design.format
    bits = design.posterior_bits
    overflow = design.sum_overflow
    own_zeta = overflow != "saturate" if format == "twos" else design.negative_zero == "keep"
    if design.limit_at == "end":
        beta = top(design.beta_bits) + ((design.zeta, design.beta_format) == ("keep", "twos"))
        overflow = "saturate"
        while top(bits) < top(design.posterior_bits) + 1 + 2 * beta:
            bits += 1

    def term(beta):
        return limit(read(design, beta, design.beta_bits), bits, format, "full-range")

    def step(place, x, y):
        return add(design, bits, overflow, x, y, ports.get(f"error_{place}", 0), ports.get(f"coin_{place}", 0))

    outputs = {}
    differences = []
    alphas = {}
    for j in range(d):
        total = ports[f"posterior{j}"] if own_zeta else read(design, ports[f"posterior{j}"], design.posterior_bits)
        differences.append(step(f"{j}_0", total, opposite(design, term(ports[f"beta{j}"]), bits)))
        gamma = read(design, ports.get(f"gamma{j}", 0), design.channel_bits)
        alphas[f"alpha{j}"], stored = sent(design, ports, j, differences[j], gamma, "zero_coin_s")
        outputs |= stored
    betas = cn(unit, ports | alphas)
    for j in range(d):
        total = step(f"p_{j}", differences[j], term(betas[f"beta{j}"]))
        if design.limit_at == "end":
            total = limit(total, design.posterior_bits, format, design.sum_overflow)
        outputs |= {f"new_beta{j}": betas[f"beta{j}"], f"new_posterior{j}": cleaned(design, total)}
    return outputs


def vn(unit, ports):
    design = unit.design
    d = unit.degree
    format = unit.design.format
    given = gamma = read(design, ports["gamma"], design.channel_bits)
    betas = [read(design, ports[f"beta{j}"], design.beta_bits) for j in range(d)]
    bits = design.posterior_bits
    overflow = design.sum_overflow
    if design.limit_at == "end":
        kept = [design.zeta == "keep" and f == "twos" for f in (design.channel_format, design.beta_format)]
        overflow = "saturate"
        while top(bits) < top(design.channel_bits) + kept[0] + d * (top(design.beta_bits) + kept[1]):
            bits += 1
    gamma, *betas = (limit(v, bits, format, "full-range") for v in (gamma, *betas))

    def step(f, k, x, y, bits=bits, overflow=overflow):
        return add(design, bits, overflow, x, y, ports.get(f"error_{f}_{k}", 0), ports.get(f"coin_{f}_{k}", 0))

    def total(f, terms):
        if not terms:
            return gamma
        operands = {"first": [gamma, *terms], "last": [*terms, gamma], "after": terms}[design.gamma_at]
        result = fold(operands, design.nesting, lambda k, x, y: step(f, k, x, y), ports.get(f"order_{f}"))
        return step(f, len(terms) - 1, result, gamma) if design.gamma_at == "after" else result

    wide = total("p", betas)
    posterior = limit(wide, design.posterior_bits, format, design.sum_overflow) if design.limit_at == "end" else wide
    posterior = cleaned(design, posterior)
    outputs = {"posterior": posterior}
    for j, beta in enumerate(betas):
        if design.vn == "subtract":
            grown = (design.difference, design.limit_at) == ("wide", "each")
            minuend = wide if (design.limit_at, design.subtract_from) == ("end", "wide") else posterior
            negated = opposite(design, beta, bits + grown)
            own = step(j, 0, minuend, negated, *((bits + 1, "saturate") if grown else ()))
        else:
            own = total(j, betas[:j] + betas[j + 1 :])
        outputs[f"alpha{j}"], stored = sent(design, ports, j, own, given)
        outputs |= stored
    return outputs | {"decision": sign_of(design, posterior, ports.get("zero_coin_p", 0), given)}


def expected(unit, ports):
    outputs = globals()[unit.name](unit, ports)
    return {name: outputs[name] for name in unit.outputs}


def decode(port, pattern):
    """A pattern, or a row of indices, as the functions above take it."""
    if port.kind == "order" or port.encoding.format == "unsigned":
        return pattern
    return from_bits(pattern, port.width, port.encoding.format)


def check_batch(unit, batch, outputs=None):
    """Assert that the gates' outputs for a batch of patterns are the reference's, bit for bit."""
    outputs = unit.evaluate(batch) if outputs is None else outputs
    given = zip(*([decode(unit.all_inputs[name], p) for p in column.tolist()] for name, column in batch.items()))
    for values, row in zip(given, zip(*(column.tolist() for column in outputs.values())), strict=True):
        ports = dict(zip(batch, values))
        want = expected(unit, ports)
        for name, pattern in zip(outputs, row):
            got = decode(unit.outputs[name], pattern)
            assert (got, is_nz(got)) == (want[name], is_nz(want[name])), f"{name} of {unit!r} on {ports}"
