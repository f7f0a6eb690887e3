"""The decoders one value at a time, written from the paper's listings and the docs. It shares nothing with them.

`rows` lists each check's columns. `noise(kind, node, iteration)` gives a node's noise ports as `tests.reference` takes
them. Each generator yields, for iterations 1, 2, …, a dict of messages by (row, column) and of words by column.
"""

import math
from types import SimpleNamespace

from tests import reference
from tests.reference import NZ, add, cleaned, is_nz, limit, minus, read, top


def node(design, function, name, values, **ports):
    ports |= {f"{name}{j}": value for j, value in enumerate(values)}
    return function(SimpleNamespace(design=design, degree=len(values)), ports)


def check(design, alphas, noise):
    betas = node(design, reference.cn, "alpha", alphas, **noise)
    return [betas[f"beta{j}"] for j in range(len(alphas))]


def sign(design, value, gamma, noise, port="zero_coin"):
    of_zero = {"coin": noise.get(port, 0), "positive": 0, "channel": minus(gamma)}[design.zero_sign]
    return int(minus(value) or (value == 0 and of_zero))


def as_alpha(design, value):
    return cleaned(design, limit(value, design.alpha_bits, design.alpha_format, design.alpha_overflow))


def remembered(design, noise, kind, place, iteration, value):
    """A word as it is read from the memory of this kind. `place` is its column, or its edge's number."""
    side = {"gamma": "channel", "alpha": "alpha", "beta": "beta"}.get(kind)
    bits = getattr(design, f"{side}_bits") if side else design.posterior_bits
    format = getattr(design, f"{side}_format") if side else design.format
    ports = noise(kind, place, iteration)
    flips = sum(ports.get(f"{kind}_flip_{bit}", 0) * 2**bit for bit in range(bits - design.protected_bits))
    if not flips:
        return value
    if value == 0 and format != "twos" and design.zero_sign == "coin" and ports[f"{kind}_zero_coin"]:
        value = NZ
    value = reference.from_bits(reference.to_bits(value, bits, format) ^ flips, bits, format)
    return value if design.zeta == "keep" else max(int(value), -top(bits))


def all_remembered(design, noise, kind, iteration, messages):
    in_order = enumerate(sorted(messages))
    return {edge: remembered(design, noise, kind, i, iteration, messages[edge]) for i, edge in in_order}


def start(design, rows, received, noise):
    stored = [remembered(design, noise, "gamma", n, 0, y) for n, y in enumerate(received)]
    gamma = [read(design, y, design.channel_bits) for y in stored]
    edges = [(m, n) for m, row in enumerate(rows) for n in row]
    signs = {(m, n): sign(design, gamma[n], gamma[n], noise("start", n, 0)) for m, n in edges}
    posterior = [cleaned(design, limit(g, design.posterior_bits, design.format, "full-range")) for g in gamma]
    return gamma, edges, signs, dict.fromkeys(edges, 0), posterior


def decisions(design, posterior, gamma, noise, iteration):
    return [sign(design, p, g, noise("decision", n, iteration)) for n, (p, g) in enumerate(zip(posterior, gamma))]


def flooding(design, rows, received, noise):
    """Algorithm 2, its practical form, and Algorithm 3."""
    gamma, edges, signs, erased, posterior = start(design, rows, received, noise)
    alpha = {(m, n): as_alpha(design, gamma[n]) for m, n in edges}
    beta = {}
    for iteration in range(1, 10**6):
        held = all_remembered(design, noise, "alpha", iteration, alpha)
        for m, row in enumerate(rows):
            if row:
                beta |= zip([(m, n) for n in row], check(design, [held[m, n] for n in row], noise("cn", m, iteration)))
        held = all_remembered(design, noise, "beta", iteration, beta)
        for n in range(len(gamma)):
            if own := [edge for edge in edges if edge[1] == n]:
                ports = {f"last_sign{j}": signs[edge] for j, edge in enumerate(own)} | noise("vn", n, iteration)
                ports |= {f"last_erased{j}": erased[edge] for j, edge in enumerate(own)}
                out = node(design, reference.vn, "beta", [held[edge] for edge in own], gamma=gamma[n], **ports)
                posterior[n] = out["posterior"]
                for j, edge in enumerate(own):
                    alpha[edge], signs[edge], erased[edge] = (
                        out.get(f"{k}{j}", 0) for k in ("alpha", "sign", "erased")
                    )
        bits = decisions(design, posterior, gamma, noise, iteration)
        yield {"alpha": alpha, "beta": beta, "sign": signs, "erased": erased, "posterior": posterior, "bits": bits}


def layered(design, rows, received, noise):
    gamma, edges, signs, erased, posterior = start(design, rows, received, noise)
    posterior = [remembered(design, noise, "first_total", n, 0, first) for n, first in enumerate(posterior)]
    alpha = {}
    beta = dict.fromkeys(edges, 0)
    difference = {}
    total = {}
    width = design.posterior_bits
    format = design.format
    overflow = design.sum_overflow
    if design.limit_at == "end":
        overflow = "saturate"
        largest = top(design.beta_bits) + ((design.zeta, design.beta_format) == ("keep", "twos"))
        while top(width) < 2 ** (design.posterior_bits - 1) + 2 * largest:
            width += 1

    def operand(value):
        return limit(read(design, value, design.beta_bits), width, format, "full-range")

    def adder(x, y, ports, place):
        return add(design, width, overflow, x, y, ports.get(f"error_{place}", 0), ports.get(f"coin_{place}", 0))

    for iteration in range(1, 10**6):
        for m, row in enumerate(rows):
            ports = noise("layer", m, iteration) if row else {}
            for j, n in enumerate(row):
                old = operand(remembered(design, noise, "beta", edges.index((m, n)), iteration, beta[m, n]))
                negated = 0 if is_nz(old) else -old or (0 if format == "twos" else NZ)
                if negated > top(width):
                    negated = {"saturate": top(width), "exact": negated, "wrap": old}[design.negation]
                difference[m, n] = adder(posterior[n], negated, ports, f"{j}_0")
                alpha[m, n] = as_alpha(design, difference[m, n])
                if design.self_correct:
                    now = sign(design, alpha[m, n], gamma[n], ports, f"zero_coin_{j}")
                    erased[m, n] = (now != signs[m, n] and not erased[m, n]) ^ ports.get(f"sflip_{j}", 0)
                    signs[m, n] = now
                    alpha[m, n] = 0 if erased[m, n] else alpha[m, n]
            betas = check(design, [alpha[m, n] for n in row], noise("cn", m, iteration)) if row else []
            for j, n in enumerate(row):
                beta[m, n] = betas[j]
                new = adder(difference[m, n], operand(betas[j]), ports, f"p_{j}")
                if design.limit_at == "end":
                    new = limit(new, design.posterior_bits, format, design.sum_overflow)
                total[m, n] = cleaned(design, new)
                posterior[n] = remembered(design, noise, "total", edges.index((m, n)), iteration, total[m, n])
        bits = decisions(design, posterior, gamma, noise, iteration)
        state = {"alpha": alpha, "beta": beta, "sign": signs, "erased": erased, "posterior": posterior, "bits": bits}
        yield state | {"difference": difference, "total": total}


def floating(rows, gamma, rule, schedule, factor=1, offset=0, self_correct=False):
    """Algorithm 1, and belief propagation by the tanh rule. Each α is summed afresh, never found by subtracting."""
    edges = [(m, n) for m, row in enumerate(rows) for n in row]
    alpha = {(m, n): gamma[n] for m, n in edges}
    beta = dict.fromkeys(edges, 0.0)

    def incoming(n, but=None):
        return gamma[n] + sum(beta[m, column] for m, column in edges if column == n and m != but)

    def send(m):
        for n in rows[m]:
            new = incoming(n, but=m)
            alpha[m, n] = 0.0 if self_correct and new * alpha[m, n] < 0 else new

    def answer(m):
        for n in rows[m]:
            rest = [alpha[m, other] for other in rows[m] if other != n]
            if rule == "float-bp":
                beta[m, n] = 2 * math.atanh(math.prod(math.tanh(a / 2) for a in rest))
            else:
                size = max(min(map(abs, rest)) * factor - offset, 0)
                beta[m, n] = size * math.prod(math.copysign(1, a) for a in rest)

    while True:
        for steps in [[send], [answer]] if schedule == "flooding" else [[send, answer]]:
            for m in range(len(rows)):
                for step in steps:
                    step(m)
        yield {"alpha": alpha, "beta": beta, "posterior": [incoming(n) for n in range(len(gamma))]}


def is_codeword(rows, bits):
    return not any(sum(bits[n] for n in row) % 2 for row in rows)
