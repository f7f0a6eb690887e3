import shlex

import pytest

from hwemu import Design, InjectionTable, InputError, VariableNode, explain, make_unit
from hwemu.units import UNITS
from hwemu.units.replay import explain_command
from hwemu.units.values import row_patterns
from hwemu.vectors.stimulus import sampled
from tests import reference

DESIGNS = [
    Design(),
    Design.preset("p1", format="ones", pa=0.4, pc=0.3, px=0.3, pscu=0.3, self_correct=True),
    Design(format="sign-magnitude", zeta="keep", cn="min1min2", pc=0.2, depth=2, pa=0.5, factor=0.75, offset=1),
    Design(bits=32, zeta="normalize", nesting="tree"),
    Design(injection=InjectionTable.from_function(lambda v, e, c: int(v / 2), bits=5, probabilities={1: 0.5})),
]


@pytest.mark.parametrize("name", UNITS)
@pytest.mark.parametrize("design", DESIGNS, ids=range(len(DESIGNS)))
def test_a_replay_line_gives_the_outputs_of_integer_arithmetic(cli, tmp_path, name, design):
    unit = make_unit(name, design, **{"cn": {"degree": 4}, "quantizer": {"width": 10, "scale": 2.5}}.get(name, {}))
    design.save(tmp_path / "design.toml")
    (batch,) = sampled(unit, 2, 1, directed=())
    for row in range(2):
        patterns = row_patterns(unit.inputs, batch, row)
        result = cli(*shlex.split(explain_command(unit, patterns, str(tmp_path / "design.toml")))[1:], "--json")
        ports = {port: reference.decode(unit.inputs[port], column[row].tolist()) for port, column in batch.items()}
        assert result.json["outputs"] == reference.expected(unit, ports)


def test_it_shows_where_a_sum_saturates_and_where_a_fault_strikes(cli):
    out = cli("explain", "vn", "gamma=-7", "beta=-7,-6,3", "error_0_1=2").out
    assert "add_p_1: saturated low" in out
    assert "101100 (-20)" in out
    assert "A fault struck at add_0_1." in out


def test_table_one_of_the_paper(cli):
    (step,) = cli("explain", "adder", "x=-11", "y=0", "error=6", "--json").json["steps"]
    assert step["events"] == ["fault"]
    assert step["signals"]["sum"] == {"value": -13, "bits": "10011"}


def test_an_order_names_the_operands_as_they_are_taken(cli):
    result = cli("explain", "vn", "gamma=7", "beta=7,7,-7", "order_p=3,0,1,2", "--nesting", "random", "--json").json
    first = next(step for step in result["steps"] if step["name"] == "add_p_0")["signals"]
    assert (first["x"]["source"], first["y"]["source"], result["outputs"]["posterior"]) == ("beta2", "gamma", 14)
    assert result["inputs"]["order_p"] == [3, 0, 1, 2]


@pytest.mark.parametrize(
    "words",
    [
        ["alpha=3,-1,7"],
        ["alpha=[3, -1, 7]"],
        ["alpha0=0x3", "alpha1=0b1111", "alpha2=4'h7"],
        ["ALPHA[2]=+7", "alpha_1=−1", "alpha0=3"],
        ["alpha0=3, alpha1=-1 alpha2=7"],
    ],
)
def test_the_degree_follows_from_the_ports_however_they_are_written(cli, words):
    assert cli("explain", "cn", *words, "--json").json["outputs"] == {"beta0": -1, "beta1": 3, "beta2": -1}


def test_the_bits_in_which_an_rtl_output_differs_are_marked(cli):
    words = ["explain", "vn", "gamma=-7", "beta=-7,-6,3", "alpha=-7,-7,-7"]
    result = cli(*words, "posterior=-11")
    lines = result.out.splitlines()
    got = next(i for i, line in enumerate(lines) if line.endswith("got"))
    assert result.status == 1
    assert lines[got + 1].index("^") == lines[got].index("10101") + 4
    assert cli(*words, "posterior=-13", "--json").json["observed"]["posterior"]["differing_bits"] == [0, 1, 2]
    assert cli(*words, "posterior=-12").status == 0


def test_a_negative_zero_differs_from_a_positive_one(cli):
    assert cli("explain", "adder", "x=1", "y=-1", "sum=-0", "--format", "ones").status == 1


def test_a_seed_draws_the_noise_that_a_call_draws():
    unit = VariableNode(Design.preset("p1", pa=0.5))
    outputs = explain(unit, gamma=1, beta=[2, 3, -4], seed=5).to_dict()["outputs"]
    assert outputs == dict(unit(gamma=1, beta=[2, 3, -4], seed=5)) != dict(unit(gamma=1, beta=[2, 3, -4], seed=None))
    with pytest.raises(InputError, match="whole number"):
        explain(unit, gamma=[1, 2], beta=[2, 3, -4])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("adder x=1", "needs a value for y"),
        ("adder", "needs a value for x, y"),
        ("adder x=1 y=16", "from -15 to 15"),
        ("adder x=1 y=-16", "zeta"),
        ("adder x=1 y=1.5", "whole number"),
        ("adder x=1 y=0b111111", "5 bits"),
        ("adder x=1 y=4'hf", "5 bits"),
        ("adder x=1 x=2 y=1", "twice"),
        ("adder x=1 y", "PORT=VALUE"),
        ("adder x=1 y=1 seed=1", "no port"),
        ("vn gama=1 beta=1", "did you mean 'gamma'"),
        ("cn alpha0=1 alpha2=1", "alpha1"),
        ("cn alpha=1,2 --degree 3", "3 values"),
        ("cn alpha999=1", "degree"),
        ("vn gamma=1 beta=1,2 order_p=0,0,1 --nesting random", "each index"),
    ],
)
def test_bad_input_is_named(cli, words, cause):
    result = cli("explain", *words.split())
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_an_order_without_random_nesting_names_the_option(cli):
    outcome = cli("explain", "vn", "gamma=7", "beta=7,7,-7", "order_p=3,2,1,0")
    assert (outcome.status, "--nesting random" in outcome.err) == (2, True)
