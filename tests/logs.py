"""Makes logs of designs that are drawn at random, and answers the stimulus that `identify` asks for."""

import numpy as np

from hwemu import Design, InputError, make_unit
from hwemu.design import OPTIONS, TABLES, choices
from hwemu.units import has_degree
from hwemu.units.noise import Streams
from hwemu.units.values import nth_patterns, row_patterns
from tests import reference
from tests.designs import dense_batch
from tests.shapes import drawn_table

RADICES = ("signed", "unsigned", "hex", "binary", "literal")


def cell(port, pattern, radix):
    return {
        "signed": port.encoding.text(pattern),
        "unsigned": str(pattern),
        "hex": f"{pattern:0{-(-port.width // 4)}x}",
        "binary": f"{pattern:0{port.width}b}",
        "literal": f"{port.width}'h{pattern:x}",
    }[radix]


def answered(unit, batch):
    """Rows of patterns by port, with the outputs of the integer reference."""
    for row in range(len(next(iter(batch.values())))):
        given = {name: reference.decode(unit.inputs[name], column[row].tolist()) for name, column in batch.items()}
        outputs = reference.expected(unit, given)
        yield row_patterns(unit.inputs, batch, row) | {
            name: int(reference.to_bits(outputs[name], port.width, port.encoding.format))
            for name, port in unit.outputs.items()
        }


def log_text(unit, batch, radix="signed", lacking=(), header=True):
    ports = {name: port for name, port in {**unit.inputs, **unit.outputs}.items() if name not in lacking}
    rows = ([cell(port, row[name], radix) for name, port in ports.items()] for row in answered(unit, batch))
    return "".join(",".join(row) + "\n" for row in [*[ports] * header, *rows])


def uniform_batch(unit, count, seed=0):
    rng = np.random.default_rng(seed)
    streams = Streams(seed)
    return {
        name: nth_patterns(port, rng.integers(0, port.size, count))
        if port.kind == "data"
        else streams.draw(port, count)
        for name, port in unit.inputs.items()
    }


def stimulus_batch(unit, stimulus, radix):
    """The rows of a stimulus that the unit's ports can carry."""

    def pattern(port, text):
        if radix != "signed" or port.kind == "order":
            number = int(text, {"hex": 16, "binary": 2}.get(radix, 10))
            return port.unpack(number) if port.kind == "order" else number
        value = reference.NZ if text == "-0" else int(text)
        fits = port.encoding.has_negative_zero if text == "-0" else value in port.values
        return reference.to_bits(value, port.width, port.encoding.format) if fits else None

    def legal(port, given):
        return port.kind == "order" or (given is not None and (given != port.encoding.zeta or port.size >> port.width))

    rows = [{name: pattern(port, row[name]) for name, port in unit.inputs.items()} for row in stimulus]
    rows = [row for row in rows if all(legal(unit.inputs[name], given) for name, given in row.items())]
    return {name: np.array([row[name] for row in rows], np.int64) for name in unit.inputs}


def noiseless_unit(seed, names=("cn", "vn", "adder", "quantizer"), widest=6, degrees=(1, 6), tables=False):
    """Each convention departs from the paper's with a chance that is itself drawn."""
    rng = np.random.default_rng(seed)

    def pick(values):
        return values[rng.integers(len(values))]

    odds = pick([0.15, 0.4, 0.8])
    bits = pick(range(3, widest + 1))
    name = pick(names)
    every = {option: choices(option) for option in OPTIONS if choices(option) and option != "injection"}
    every |= {f"{side}_bits": [max(bits - 1, 2), bits, bits + 1] for side in ("channel", "alpha", "beta")}
    every |= {"factor": [0.75, 0.5, 0.875, 0.625, 0.8125, 0.9375, 0.8, 0.7], "offset": [0, 1, 2, 3]}
    every |= {"clamp": [None, 1 + pick(range(2 ** (bits - 1)))], "self_correct": [False, False, True]}
    options = {option: pick(values) for option, values in every.items() if rng.random() < odds}
    options |= {"bits": bits, "zeta": pick(["reject", "keep", "keep", "normalize"])}
    options["posterior_bits"] = max(options.get(f"{s}_bits", bits) for s in ("channel", "beta")) + pick([0, 1, 1, 2])
    parameters = {"degree": pick(range(degrees[0], degrees[1] + 1))} if has_degree(name) else {}
    if tables:
        options |= {option: drawn_table(rng) for option in TABLES if rng.random() < 0.3}
    if name == "quantizer":
        parameters = {"width": pick([5, 6, 8]), "fraction_bits": pick([2, 3, 5]), "scale": pick(range(8, 160)) / 16}
    try:
        return make_unit(name, Design(**options), **parameters)
    except InputError:  # shifts cannot make this factor
        return make_unit(name, Design(**options | {"factor_form": "nearest"}), **parameters)


def probing_batch(unit, count):
    """Inputs on which to compare two designs, drawn without the help of `identify`."""
    parts = [dense_batch(unit, count, 1), uniform_batch(unit, count, 2)]
    return {name: np.concatenate([part[name] for part in parts]) for name in unit.inputs}
