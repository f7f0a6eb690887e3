"""Logs that are drawn at random, in every layout. Their outputs come from the integer reference."""

import functools
import random

import pytest

from hwemu import Design, InputError, Log, check_log, make_unit
from hwemu.units import UNITS
from tests.designs import dense_batch
from tests.logs import answered, cell
from tests.saving import among, capped, damaged, saved

SEEDS = [range(150), pytest.param(range(150, 5000), marks=pytest.mark.slow)]
CHATTER = ["", "// 20 more", "# reset released", "VCD info: dumpfile w.vcd opened for output.", "INFO: seed 7, ok"]


@functools.cache
def unit_and_rows(name, bits, format, optional):
    unit = make_unit(name, Design(bits=bits, format=format, zero_sign="positive"))
    unit = unit.with_outputs(unit.optional_outputs if optional else ())
    return unit, list(answered(unit, dense_batch(unit, 12)))


def drawn(seed):
    """A unit, its rows, a log of them, and the options that settle any doubt."""
    rng = random.Random(seed)
    name = rng.choice([*UNITS, "cn", "vn"])
    unit, rows = unit_and_rows(name, rng.choice([4, 6]), rng.choice(["twos", "sign-magnitude"]), rng.random() < 0.5)
    ports = {**unit.inputs, **unit.outputs}
    radix = rng.choice(["signed", "signed", "unsigned", "hex", "binary", "literal"])
    options = {} if radix == "literal" else {"radix": radix}
    spelling = rng.choice(["{}{}", "{}_{}", "{}[{}]"])
    start = rng.choice([0, 0, 1])
    whole = rng.random() < 0.3 and radix != "signed" and "degree" in unit.parameters
    if whole:
        options["packed"] = rng.choice(["low-first", "high-first"])
    columns = {}
    for bus in dict.fromkeys(port.bus for port in ports.values()):
        own = [port for port in ports.values() if port.bus == bus]
        if own[0].name == bus:
            columns[bus] = [cell(own[0], row[bus], radix) for row in rows]
        elif whole:
            columns[bus] = [word(own[:: 1 if options["packed"] == "low-first" else -1], row, radix) for row in rows]
        else:
            for j, port in enumerate(own):
                columns[spelling.format(bus, j + start)] = [cell(port, row[port.name], radix) for row in rows]
    names = rng.sample(list(columns), len(columns))
    if rng.random() < 0.5:
        names.insert(0, "time")
        columns["time"] = [str(10 * i) for i in range(len(rows))]
    separator = rng.choice([",", ", ", ";", "\t", " ", " | "])
    if rng.random() < 0.3:
        header = []
        lines = [" ".join(f"{name}={columns[name][i]}" for name in names) for i in range(len(rows))]
    else:
        header = [separator.join(rng.choice([names, map(str.upper, names)]))]
        lines = [separator.join(columns[name][i] for name in names) for i in range(len(rows))]
    lines = [*rng.choice([[], ["Bench of 2026", ""]]), *header, *among(rng, lines, CHATTER + header)]
    prefixed = rng.choice([len(lines), len(lines), 0, len(lines) - 3])
    lines[prefixed:] = [f"# {line}" for line in lines[prefixed:]]
    return unit, rows, saved(rng, "\n".join(lines) + "\n"), options


def word(ports, row, radix):
    width = len(ports) * ports[0].width
    value = sum(row[port.name] << (j * port.width) for j, port in enumerate(ports))
    forms = {"unsigned": "d", "hex": f"0{-(-width // 4)}x", "binary": f"0{width}b"}
    return format(value, forms[radix]) if radix in forms else f"{width}'h{value:x}"


def read(path, unit, degree=None, **options):
    log = Log(path, unit.name, **options)
    found = log.unit(unit.design, degree=degree)
    blocks = [{**block.inputs, **block.outputs} for block in log.batches(found)]
    return [dict(zip(block, row)) for block in blocks for row in zip(*(column.tolist() for column in block.values()))]


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_log_reads_back_the_same_or_asks_for_a_flag(tmp_path, seeds):
    unaided = 0
    for seed in seeds:
        unit, rows, content, options = drawn(seed)
        (tmp_path / "log").write_bytes(content)
        assert read(tmp_path / "log", unit, unit.parameters.get("degree"), **options) == rows, seed
        try:
            found = read(tmp_path / "log", unit, packed=options.get("packed"))
        except InputError as error:
            assert "--radix" in str(error) or "--degree" in str(error), seed
        else:
            assert found == rows, seed
            unaided += 1
    assert unaided > 0.7 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_damaged_log_gives_a_verdict_or_a_short_error(tmp_path, seeds):
    for seed in seeds:
        unit, _, content, options = drawn(seed)
        (tmp_path / "log").write_bytes(damaged(random.Random(seed), content))
        with capped(f"seed {seed}"):
            try:
                assert check_log(Log(tmp_path / "log", unit.name, **options), unit.design).rows, seed
            except InputError as error:
                assert len(str(error)) < 700, seed
