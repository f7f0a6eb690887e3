import shlex
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Adder, Design
from hwemu.cosim.device import open_device
from hwemu.hdl.sources import Rtl
from hwemu.logic.verilog import wire_name
from hwemu.proofs.export import export
from hwemu.units import UNITS
from tests import reference
from tests.designs import dense_batch, units


@pytest.mark.needs("iverilog")
@settings(max_examples=settings().max_examples // 3)
@given(units(names=tuple(UNITS), degrees=st.integers(1, 4), widths=st.integers(2, 6)))
def test_exported_gates_simulate_as_integer_arithmetic(tmp_path_factory, unit):
    path = tmp_path_factory.getbasetemp() / "gates.v"
    export(unit, path)
    batch = dense_batch(unit, 50)
    with open_device(unit, Rtl(path, sim="icarus")) as device:
        response = device.run(batch)
    assert not np.any(list(response.unknown.values()))
    assert list(response.outputs) == list(unit.outputs)
    reference.check_batch(unit, batch, response.outputs)


@pytest.mark.needs("iverilog")
def test_a_net_can_be_forced_by_its_name(tmp_path):
    export(Adder(), tmp_path / "adder.v", top="adder")
    (tmp_path / "bench.v").write_text(f"""
        module bench;
          wire [4:0] sum;
          adder dut (.x(5'd1), .y(5'd0), .sum(sum));
          initial begin
            force dut.{wire_name("add.sum[2]")} = 1;
            force dut.{wire_name("y[3]")} = 1;
            #1 $display("%0d", sum);
          end
        endmodule""")
    subprocess.run(["iverilog", "-g2001", "bench.v", "adder.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True) == "13\n"


def test_the_header_has_the_command_that_remakes_the_file(cli, tmp_path):
    arguments = ["vn", "--degree", 2, "--preset", "p1", "--limit-at", "end", "--top", "mine"]
    result = cli("export", *arguments, "-o", tmp_path / "vn.v", "--json")
    text = (tmp_path / "vn.v").read_text()
    assert cli(*shlex.split(text.splitlines()[1])[2:]).out == text
    assert result.json["top"] == "mine"
    assert result.json["gates"] == sum(
        line.startswith("  wire") and any(c in line for c in "&|^~") for line in text.splitlines()
    )


def test_a_noisy_unit_has_its_noise_ports():
    assert "input  wire [4:0]  error," in export(Adder(Design(pa=0.1))).verilog
    assert "error" not in export(Adder()).verilog


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["xor", "--top", "a; endmodule"], "must be a Verilog identifier"),
        (["xor", "--top", "xor"], "reserved word"),
        (["vn", "--nesting", "random", "--degree", 33], "order ports stop at degree 32"),
    ],
)
def test_a_refused_export_leaves_the_old_file(cli, tmp_path, arguments, message):
    (tmp_path / "old.v").write_text("old")
    result = cli("export", *arguments, "-o", tmp_path / "old.v")
    assert (result.status, message in result.err, (tmp_path / "old.v").read_text()) == (2, True, "old")
