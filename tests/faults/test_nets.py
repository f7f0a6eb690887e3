import subprocess

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Comparator, Design, InputError, VariableNode, Xor, explain
from hwemu.faults import fault_path, harm, independent_inputs, listed_inputs, study_faults
from hwemu.logic.verilog import to_verilog, wire_name
from hwemu.units.assignments import parse_assignments, parse_value
from hwemu.words import FORMATS
from tests.faults import brute_force

CHANGES = {"0": lambda bit: 0, "1": lambda bit: 1, "flip": brute_force.invert}


def harm_by_force(unit, netlist, fault, rows):
    name, kind = fault.rsplit("=", 1)
    total = np.zeros(3)
    for values, p, good in rows:
        bad = brute_force.run_netlist(unit, netlist, values, {netlist.names.index(name): CHANGES[kind]})
        for port, right in good.items():
            total += np.multiply(
                p, [brute_force.differ(right, bad[port]), right * bad[port] < 0, abs(bad[port] - right)]
            )
    return total / len(unit.outputs)


@pytest.mark.parametrize("kind", ["stuck-at", "flip"])
@pytest.mark.parametrize(
    "unit",
    [*(Adder(Design(format=format), width=3) for format in FORMATS), CheckNode(Design(bits=2), degree=3)],
    ids=str,
)
def test_each_nets_harm_is_that_of_forcing_it_on_every_input(unit, kind, monkeypatch):
    monkeypatch.setattr(harm, "_MAX_ENUMERATED", 49 if unit.name == "adder" else 9)  # the node goes output by output
    netlist = unit.netlist()
    nets = study_faults(unit).with_nets(kind).nets
    tables = {name: brute_force.odds(port) for name, port in unit.inputs.items()}
    rows = [(values, p, brute_force.run_netlist(unit, netlist, values)) for values, p in brute_force.rows(tables)]
    assert nets.sample is None
    assert len(nets.faults) + len(nets.undetectable) == len(netlist.gates) * (2 if kind == "stuck-at" else 1)
    for fault in nets.faults:
        found = [fault.harm(by) for by in harm.HARMS]
        assert found == pytest.approx(harm_by_force(unit, netlist, fault.fault, rows).tolist())
    assert not any(harm_by_force(unit, netlist, fault, rows).any() for fault in nets.undetectable)
    ranked = [round(fault.error_probability, 9) for fault in nets.faults]
    assert ranked == sorted(ranked, reverse=True)


def test_harms_are_weighted_by_the_inputs_distribution():
    unit = Comparator(width=2)
    given = {"x": {0: 0.1, 3: 0.9}, "y": {1: 0.3, 2: 0.7}}
    netlist = unit.netlist()
    tables = {name: list(table.items()) for name, table in given.items()}
    rows = [(values, p, brute_force.run_netlist(unit, netlist, values)) for values, p in brute_force.rows(tables)]
    for fault in study_faults(unit, independent_inputs(unit, given)).with_nets().nets.faults:
        found = [fault.harm(by) for by in harm.HARMS]
        assert found == pytest.approx(harm_by_force(unit, netlist, fault.fault, rows).tolist())


def test_sampled_harms_lie_within_their_intervals():
    unit = VariableNode(Design(bits=3))
    inputs = independent_inputs(unit, {"beta": {3: 0.6, 0: 0.1, -2: 0.3}})
    exact, sampled = (study_faults(unit, inputs, samples=n).with_nets("flip", "sign").nets for n in (None, 3000))
    truth = {fault.fault: fault.error_probability for fault in exact.faults}
    bounds = {fault.fault: fault.intervals["error_probability"] for fault in sampled.faults}
    assert np.mean([low - 1e-12 <= truth[fault] <= high + 1e-12 for fault, (low, high) in bounds.items()]) > 0.95
    assert max(high - low for low, high in bounds.values()) < 0.04
    assert exact.undetectable == sampled.undetectable


def test_a_fault_that_the_inputs_never_show_still_gets_a_legal_input_that_does():
    unit = Adder()
    nets = study_faults(unit, listed_inputs(unit, x=1, y=1)).with_nets().nets
    (fault,) = (fault for fault in nets.faults if fault.fault == "x[4]=0")
    assert fault.error_probability == 0 > int(fault.example.inputs["x"])


@pytest.mark.parametrize("unit", [Adder(Design(format="ones")), CheckNode(Design.preset("p1"), degree=4)], ids=str)
def test_explain_follows_each_fault_to_the_outputs_of_its_example(unit):
    for fault in study_faults(unit, samples=500).with_nets().nets.faults[::40]:
        path = fault_path(explain(unit, **parse_assignments(unit, fault.example.inputs)), fault.fault)
        changed = {name: out.text for name, out in path.outputs.items() if out != path.fault_free[name]}
        assert changed == fault.example.faulty != {}
        assert (path.gates[0].net, path.gates[0].faulty) == (fault.net, True)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    "unit", [Adder(Design(format="sign-magnitude", pa=0.1)), CheckNode(), VariableNode(Design(format="ones"))], ids=str
)
def test_a_net_forced_under_icarus_gives_the_outputs_that_the_study_predicts(unit, tmp_path):
    faults = study_faults(unit, samples=1000).with_nets().nets.faults
    ports = {**unit.inputs, **unit.outputs}
    outputs = ", ".join(unit.outputs)
    show = f'#1 $display("{" %0d" * len(unit.outputs)}", {outputs});'

    def bits(name, text):
        return brute_force.pattern(ports[name], int(text) if text != "-0" else parse_value(ports[name], text))

    lines = [f"{'reg' if n in unit.inputs else 'wire'} [{p.width - 1}:0] {n};" for n, p in ports.items()]
    lines += [f"gates dut({', '.join(f'.{name}({name})' for name in ports)});", "initial begin"]
    for fault in faults:
        lines += [f"{name} = {bits(name, fault.example.inputs.get(name, '0'))};" for name in unit.inputs]
        wire = f"dut.{wire_name(fault.net)}"
        lines += [show, f"force {wire} = 1'b{fault.fault[-1]};", show, f"release {wire};"]
    bench = "\n".join(["module bench;", *lines, "end", "endmodule", to_verilog(unit.netlist(), "gates")])
    (tmp_path / "bench.v").write_text(bench)
    subprocess.run(["iverilog", "-o", "bench", "bench.v"], cwd=tmp_path, check=True)
    printed = subprocess.run(["vvp", "bench"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    rows = [dict(zip(unit.outputs, map(int, line.split()))) for line in printed.splitlines()]
    for fault, good, bad in zip(faults, rows[::2], rows[1::2], strict=True):
        predicted = {n: (bits(n, text), bits(n, fault.example.faulty[n])) for n, text in fault.example.expected.items()}
        assert {name: (good[name], bad[name]) for name in good if good[name] != bad[name]} == predicted != {}


def test_a_triplicated_gate_fails_when_two_copies_do_or_when_its_voter_does():
    p = 0.01
    sound = study_faults(Xor(), gate_rate=p, triplicate="parity", harden="vote")
    assert sound.outputs["parity"].error_probability == pytest.approx(3 * p**2 - 2 * p**3)
    assert sound.protection.before["parity"].error_probability == pytest.approx(p)
    assert sound.protection.cost.extra_gates == 2 + 4 + 4
    # The last gate of the voter always shows, and the other three only when the parity is 0: the ANDs, at that.
    failing = study_faults(Xor(), gate_rate=1e-15, triplicate="xor.parity")
    assert failing.outputs["parity"].error_probability == pytest.approx(2e-15, 1e-9, 0)


@pytest.mark.parametrize("what", ["sign", "sum", "add.g1*", "add.exact,sum[0]", "all"])
def test_triplication_keeps_the_function(what):
    unit = Adder(Design(format="sign-magnitude"), width=3)
    netlist = study_faults(unit, gate_rate=0.1, triplicate=what, samples=1).subject.netlist
    assert netlist.gate_count > unit.netlist().gate_count and len(set(netlist.names)) == len(netlist.names)
    for values, _ in brute_force.rows({name: brute_force.odds(port) for name, port in unit.inputs.items()}):
        assert brute_force.run_netlist(unit, netlist, values)["sum"] == max(min(values["x"] + values["y"], 3), -3)


def test_a_hardened_sign_never_errs():
    study = study_faults(Adder(), gate_rate=1e-3, harden="sign", hardening_cost=0.5)
    errors = study.outputs["sum"]
    cost = study.protection.cost
    assert errors.bit_error_rates[4] == errors.sign_error_probability == 0 < errors.error_probability
    assert cost.extra_gates == cost.hardened / 2 < cost.gates / 2


def test_the_curve_predicts_what_its_protections_give_at_a_small_rate():
    unit = Adder(width=3)
    rate = 1e-12
    curve = study_faults(unit).with_curve().curve

    def removed(**protection):
        study = study_faults(unit, gate_rate=rate, **protection)
        left = study.outputs["sum"].error_probability / rate / curve.total
        return pytest.approx((study.protection.cost.extra_gates, 1 - left))

    worst = curve.points["harden"][:5]
    assert worst[-1][:2] == removed(harden=[point.protects for point in worst])
    assert curve.points["triplicate"][0][:2] == removed(triplicate="sign")
    assert curve.points["triplicate, hardened voters"][1][:2] == removed(triplicate="sum[2],sum[1]", harden="vote")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"faults": "compare.les=1"}, "did you mean 'compare.less'"),
        ({"faults": "compare.less"}, "NET=0"),
        ({"faults": ["less=1", "compare_less=0"]}, "two faults"),
        ({"harden": "less"}, "gate rate"),
        ({"harden": "x[0]", "gate_rate": 0.1}, "names no gate"),
        ({"triplicate": "sign", "gate_rate": 0.1}, "names no gate"),
        ({"triplicate": "minimun[1]", "gate_rate": 0.1}, r"did you mean 'minimum\[1\]'"),
        ({"gate_rate": 2}, "probability"),
        ({"samples": 0}, "samples"),
    ],
)
def test_bad_requests_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        study_faults(Comparator(), **options)
