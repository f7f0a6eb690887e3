"""Timing and naming, on waveforms that are written cycle by cycle. A check node of degree 2 swaps its inputs."""

import io
import random

import pytest
from vcd import VCDWriter

from hwemu import Design, InputError, Log, check_log, identify
from hwemu.hdl.port_map import PortMap
from tests.saving import capped, damaged

X = "x"
VECTORS = [0x21, 0x3F, 0x57, 0xA4, 0x16]
RESULTS = [0x12, 0xF3, 0x75, 0x4A, 0x61]
WIDTHS = {"alpha": 8, "beta": 8, "d": 4, "q": 4}


def vcd(clocked=True, **scopes):
    """Each signal is a list, with a value for each cycle. It changes at the clock's edge, as after a flip-flop."""
    with VCDWriter(file := io.StringIO(), "1 ns", date="today") as writer:
        clock = writer.register_var(next(iter(scopes)), "clk", "wire", 1) if clocked else None
        signals = {
            writer.register_var(
                scope.replace("_", "."), name, "wire", WIDTHS.get(name, 4 if name[-1] in "012]" else 1)
            ): values
            for scope, own in scopes.items()
            for name, values in own.items()
        }
        for cycle in range(max(map(len, signals.values()))):
            for signal, values in signals.items():
                writer.change(signal, 10 * cycle, values[min(cycle, len(values) - 1)])
            if clock:
                writer.change(clock, 10 * cycle, 1)
                writer.change(clock, 10 * cycle + 5, 0)
    return file.getvalue()


def bits(text):
    return [X if bit == X else int(bit) for bit in text]


@pytest.fixture
def check(tmp_path):
    def call(signals, timing=None, ports=None, constants=None, degree=None, **options):
        text = signals if isinstance(signals, str) else vcd(timing is not None, tb=signals)
        (tmp_path / "w.vcd").write_text(text)
        data = {"timing": timing and {"clock": "clk"} | timing, "ports": ports, "constants": constants}
        port_map = PortMap.from_dict({key: value for key, value in data.items() if value})
        return check_log(Log(tmp_path / "w.vcd", "cn", port_map=port_map, **options), degree=degree)

    return call


VALID = {"in_valid": "v", "out_valid": "w"}
SERIAL = {"alpha": {"port": "d", "per_beat": 1}, "beta": {"port": "q", "per_beat": 1}}
PIPE = {"alpha": [*VECTORS, X], "v": bits("111110"), "beta": [X, X, *RESULTS, X], "w": bits("00111110")}


@pytest.mark.parametrize(
    ("signals", "timing", "ports", "rows"),
    [
        ({"alpha": [X, *VECTORS], "beta": [X, *RESULTS]}, None, None, 5),
        ({"alpha_1": [1, 7], "alpha_2": [2, 5], "Beta1": [2, 5], "Beta2": [1, 7]}, None, None, 2),
        ({"alpha[0]": [1, 7], "alpha[1]": [2, 5], "beta[0]": [2, 5], "beta[1]": [1, 7]}, None, None, 2),
        ({"i1": [1, 7], "i2": [2, 5], "beta": [0x12, 0x75]}, None, {"alpha": {"port": "i{}", "first": 1}}, 2),
        (PIPE, {"latency": 2}, None, 5),
        (PIPE, VALID, None, 5),
        (PIPE, VALID | {"latency": 2}, None, 5),
        (PIPE, {"out_valid": "w", "latency": 2}, None, 5),
        ({"alpha": [0x21, 0x21, 0x3F, 0x3F], "beta": [0, 0x12, 0, 0xF3]}, {"latency": 1, "overlap": False}, None, 2),
        (
            {
                "alpha": [0, 0x21, 0, 0, 0x3F, 0],
                "s": bits("100100"),
                "beta": [0, 0, 0x12, 0, 0, 0xF3],
                "f": bits("101101"),
            },
            {"start": "s", "start_lead": 1, "done": "f"},
            None,
            2,
        ),
        (
            {"d": [7, 1, X, 2, 7, 0], "v": bits("110100"), "r": bits("011100")}
            | {"q": [0, 0, 0, 0, 2, 2, 1, 0], "w": bits("00001110"), "t": bits("00000111"), "l": bits("xxxx001x")},
            VALID | {"in_ready": "r", "out_ready": "t", "out_last": "l"},
            SERIAL,
            1,
        ),
        (
            {"d": [7, 1, 2, 3, 4], "f": bits("010100"), "q": [0, 0, 0, 2, 1, 4, 3]},
            {"in_first": "f", "latency": 1},
            SERIAL,
            2,
        ),
        (
            {"d": [7, 7, 1, 2, 3, 4, 0], "r": bits("10"), "q": [0, 0, 0, 0, 2, 1, 4, 3]},
            {"reset": "r", "first_beat": 1, "latency": 1},
            SERIAL,
            2,
        ),
        (
            {"alpha": [0, 7, 0x21, 0x3F], "r": bits("10"), "beta": [X, X, 0x12, 0xF3]},
            {"reset": "r", "first_beat": 1, "latency": 0},
            None,
            2,
        ),
        (PIPE | {"beta": [X, *RESULTS, X]}, VALID, {"beta": {"port": "beta", "early": 1}}, 5),
        ({"i1": [1, 7], "i2": [2, 5], "beta": [0x12, 0x75]}, None, {"alpha": "{i2, i1}"}, 2),
        ({"d": [1, 7], "beta": [0x13, 0x73]}, None, {"alpha0": "d", "alpha1": 3}, 2),
        ({"d": [1, 7], "q": [1, 7]}, None, {"alpha0": "d", "alpha": False, "beta1": "q", "beta0": False}, 2),
    ],
)
def test_each_timing_finds_every_vector_and_a_wrong_result(check, signals, timing, ports, rows):
    result = check(signals, timing, ports, degree=2)
    assert (result.passed, result.rows) == (True, rows)
    name = next(name for name in signals if name.lower().startswith(("beta", "q")))
    wrong = signals | {name: [value if value == X else value ^ 1 for value in signals[name]]}
    assert check(wrong, timing, ports, degree=2).mismatches == rows


@pytest.mark.parametrize(
    ("change", "timing", "failure", "rows"),
    [
        ({}, {"latency": 1}, "at time 30, tb has a latency of 2, not 1", 0),
        ({"w": bits("00111111")}, {}, "at time 76, tb raises w when no result is due", 5),
        ({"w": bits("0011x110")}, {}, "at time 50, tb drives x or z on w", 2),
        ({"w": bits("001111" + "0" * 9)}, {}, "at time 50, tb gives no w for this vector", 4),
        ({"w": bits("x" * 9)}, {"latency": 2}, "at time 10, tb gives no w", 0),
    ],
)
def test_a_broken_protocol_is_a_failure(check, change, timing, failure, rows):
    result = check(PIPE | change, VALID | timing)
    assert (result.passed, result.rows, result.mismatches) == (False, rows, 0)
    assert result.failure.startswith(failure)


def test_an_output_may_not_depend_on_an_input_that_the_module_lacks(check):
    ports = {"alpha0": "d", "alpha1": False, "beta0": "q", "beta1": False}
    assert not check({"d": [1, 2, 3, 4], "q": [0]}, None, ports).passed


def test_done_is_checked_beside_out_valid(check):
    signals = {"alpha": [0x21, 0, 0, 0x3F, 0], "v": bits("10010"), "beta": [0, 0x12, 0, 0, 0xF3], "w": bits("010010")}
    assert check(signals | {"f": bits("001001")}, VALID | {"done": "f"}).passed
    assert "gives no f" in check(signals | {"f": bits("0")}, VALID | {"done": "f"}).failure


def test_a_constant_may_be_the_degree(check):
    assert check(PIPE | {"d": [2]}, VALID, constants={"d": "{degree}"}).passed
    with pytest.raises(InputError, match="d is not the port map's constant 2"):
        check(PIPE | {"d": [3]}, VALID, constants={"d": "{degree}"})


def test_an_enumeration_from_myhdl_is_passed_over(check):
    header = "$version MyHDL 0.11 $end\n$scope module tb $end\n$var real 1 s state $end\n"
    header += "$var reg 8 a alpha $end\n$var reg 8 b beta $end\n$upscope $end\n$enddefinitions $end\n"
    assert check(header + "#0\nsidle s\nb100001 a\nb10010 b\n#5\n").passed


def test_x_and_z_are_never_values(check):
    result = check({"alpha": [0x00, 0x21, 0x3F], "beta": ["z", "0001001x", 0xF3]})
    assert [(m.index, [d.got_bits for d in m.differences]) for m in result.first_mismatches] == [
        (0, ["xxxx", "xxxx"]),
        (10, ["xxxx"]),
    ]
    with pytest.raises(InputError, match=r"time 10: alpha0 is .*x or z"):
        check({"alpha": [0x21, "0010000z"], "beta": [0x12, 0x02]})
    with pytest.raises(InputError, match=r"time 20: alpha0 is .*x or z"):
        check(PIPE | {"alpha": [0x21, X, 0x57]}, VALID)
    with pytest.raises(InputError, match="time 20: v is x or z"):
        check(PIPE | {"v": bits("1x1110")}, VALID)
    with pytest.raises(InputError, match="no vector with its result; rows skipped for inputs that are x or z"):
        check({"alpha": ["0000000x"], "beta": [0]})


def test_vectors_that_a_reset_or_an_end_cuts_off_are_counted(check):
    signals = {"alpha": [*VECTORS, 0x21, 0x3F], "v": bits("1110111"), "n": bits("1110111")}
    signals |= {"beta": [0x77, 0x12, 0xF3, 0, 0, 0x61, 0x12], "w": bits("1110011")}
    result = check(signals, VALID | {"reset": "!n", "latency": 1})
    assert (result.passed, result.rows) == (True, 4)
    assert "came before the waveform begins: 1" in result.notes[-2]
    assert "comes before their results: 2" in result.notes[-1]


def test_a_constant_that_does_not_hold_is_refused_unless_it_is_outside_the_window(check):
    signals = PIPE | {"enable": bits("11111101")}
    with pytest.raises(InputError, match="time 50: enable is not the port map's constant 1"):
        check(signals, VALID, constants={"enable": 1})
    assert check(signals, VALID, constants={"enable": 1}, window=(None, 60)).rows == 4


def test_scopes_that_differ_need_a_choice(check):
    right = {"alpha": VECTORS, "beta": RESULTS}
    assert "tb.dut" in check(vcd(False, tb=right, tb_dut=right)).notes[0]
    text = vcd(False, tb=right, tb_dut=right | {"beta": [0]})
    with pytest.raises(InputError, match=r"in tb, tb\.dut; choose one with --scope"):
        check(text)
    assert [check(text, scope=scope).passed for scope in ("tb", "dut")] == [True, False]


def test_identify_takes_the_widths_from_the_signals(tmp_path):
    (tmp_path / "w.vcd").write_text(vcd(False, tb={"alpha": [0x11], "beta": [0x11]}))
    assert identify(Log(tmp_path / "w.vcd", "cn"), degree=2).design == Design()


def test_a_tied_input_has_the_width_that_the_signals_show(tmp_path):
    (tmp_path / "w.vcd").write_text(vcd(False, tb={"alpha": [0x21, 0x7F], "beta": [0xFD]}))
    port_map = PortMap.from_dict({"ports": {"alpha0": "alpha", "alpha1": -3, "beta0": "beta", "beta1": False}})
    found = identify(Log(tmp_path / "w.vcd", "cn", port_map=port_map))
    assert (found.design.bits, check_log(Log(tmp_path / "w.vcd", "cn", port_map=port_map), found.design).passed) == (
        8,
        True,
    )


@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        ({"d": [1], "q": [1]}, {}, r"no signal for alpha of cn \(tb has d, q\); give a --port-map"),
        ({"alpha": [1], "q": [1]}, {}, "no signal for an output"),
        (PIPE, {"timing": {"in_valid": "valid", "latency": 1}}, "tb has no signal 'valid'"),
        (PIPE, {"degree": 3}, "has 8 bits, but alpha0 to alpha2 needs 12"),
        (PIPE, {"radix": "hex"}, "--radix does not apply"),
        (PIPE, {"scope": "top"}, "no scope 'top'"),
        ({"d": [1], "q": [1]}, {"ports": SERIAL, "timing": {"latency": 1}, "degree": 2}, "no rising edge"),
        ({"d": [1, 2], "q": [1]}, {"ports": SERIAL, "timing": {"latency": 1}, "degree": 2}, "where a vector begins"),
        (vcd(False, tb=PIPE) + "#5\n", {}, "time goes back from 70 to 5"),
        (vcd(False, tb=PIPE)[:150], {}, "cannot read .* as a waveform"),
    ],
)
def test_a_waveform_that_cannot_be_read_is_refused_with_its_cause(check, signals, options, message):
    with pytest.raises(InputError, match=message):
        check(signals, **options)


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 600), marks=pytest.mark.slow)])
def test_a_damaged_waveform_gives_a_verdict_or_a_short_error(tmp_path, seeds):
    port_map = PortMap.from_dict({"timing": {"clock": "clk"} | VALID})
    for seed in seeds:
        (tmp_path / "w.vcd").write_bytes(damaged(random.Random(seed), vcd(tb=PIPE).encode()))
        with capped(f"seed {seed}"):
            try:
                assert check_log(Log(tmp_path / "w.vcd", "cn", port_map=port_map)).rows <= 20
            except InputError as error:
                assert len(str(error)) < 600, seed


def bit_by_bit(indices):
    """An adder that gives 2 + 2 = 4. The first bit of each vector in the file is its highest."""
    values = {"x": "00010", "y": "00010", "sum": "00100"}
    wires = [(f"{name}{i}", f"{name} [{i}]", bit) for name, own in values.items() for i, bit in zip(indices, own)]
    declarations = "".join(f"$var wire 1 {code} {name} $end\n" for code, name, _ in wires)
    changes = "".join(f"{bit}{code}\n" for code, _, bit in wires)
    return f"$scope module tb $end\n{declarations}$upscope $end\n$enddefinitions $end\n#0\n{changes}#10\n"


def test_a_vector_that_is_dumped_from_its_least_index_is_named_with_a_remedy_that_works(tmp_path, cli):
    (tmp_path / "down.vcd").write_text(bit_by_bit([4, 3, 2, 1, 0]))
    (tmp_path / "up.vcd").write_text(bit_by_bit([0, 1, 2, 3, 4]))
    joined = {name: ", ".join(f"{name}[{i}]" for i in range(5)) for name in ("x", "y", "sum")}
    (tmp_path / "map.toml").write_text("[ports]\n" + "".join(f'{name} = "{{{own}}}"\n' for name, own in joined.items()))

    down = cli("check", tmp_path / "down.vcd", "--unit", "adder")
    up = cli("check", tmp_path / "up.vcd", "--unit", "adder")
    mapped = cli("check", tmp_path / "up.vcd", "--unit", "adder", "--port-map", tmp_path / "map.toml")

    assert 'map it as "{x[0], x[1], ...}"' in up.out + up.err
    for run in (down, mapped):
        assert "PASS" in run.out
        assert "bit by bit" not in run.out + run.err
