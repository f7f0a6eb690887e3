"""Icarus forces each named net of a serial adder, in a bench that knows nothing of hwemu's netlist or protocol."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from hwemu import Adder
from hwemu.faults import study_faults
from hwemu.hdl.sources import Rtl

pytestmark = pytest.mark.needs("iverilog")

HERE = Path(__file__).parent
RESET = 9
FIRST_BEAT = 11
VECTORS = 5
CYCLES = FIRST_BEAT + 2 * VECTORS + 1
DUE = FIRST_BEAT + 2 + 2 * np.arange(VECTORS)
REGISTERS = ("second", "held", "out_valid", "sum")
START = ["second", *(f"held[{k}]" for k in range(4, -1, -1)), "out_valid", *(f"sum[{k}]" for k in range(4, -1, -1))]
STREAMS = 100
BENCH = """
module bench;
  reg clk = 0, rst, in_valid;
  reg [5:0] forced;
  reg [4:0] data, words[0:9];
  wire out_valid;
  wire signed [4:0] sum;
  integer file, fault, hit, start, cycle, k, read;
  serial_adder dut (.*);
  initial begin
    file = $fopen("runs.txt", "r");
    while ($fscanf(file, "%d %d %d", fault, hit, start) == 3) begin
      for (k = 0; k < 10; k++) read = $fscanf(file, "%d", words[k]);
      {{dut.second, dut.held, dut.out_valid, dut.sum}} = start;
      for (cycle = 0; cycle < {cycles}; cycle++) begin
        rst = cycle < {reset};
        in_valid = cycle >= {first} && cycle < {first} + 10;
        data = words[cycle < {first} ? 0 : in_valid ? cycle - {first} : 9];
        #1 if (hit < 0 || hit == cycle) case (fault) {forces} endcase
        #1 $write("%0d %0d ", out_valid, sum);
        clk = 1;
        #1 clk = 0;
        case (fault) {releases} endcase
      end
    end
  end
endmodule
"""


def simulate(folder, faults, runs):
    """`out_valid` and `sum`, by run and cycle. A run is a fault or -1, its cycle or -1, the start, and the operands."""
    forces = []
    releases = []
    for index, fault in enumerate(faults):
        net, kind = fault.fault.replace("serial_adder.", "dut.").split("=")
        value = f"~{net}" if kind == "flip" else f"1'b{kind}"
        if fault.gate == "flip-flop":
            forces.append(f"{index}: {net} = {value};")
        else:
            wire, bracket, bit = net.partition("[")
            forces.append(f"{index}: begin forced = {wire}; forced{bracket}{bit} = {value}; force {wire} = forced; end")
            releases.append(f"{index}: release {wire};")
    text = BENCH.format(
        cycles=CYCLES, reset=RESET, first=FIRST_BEAT, forces="\n".join(forces), releases="\n".join(releases)
    )
    (folder / "bench.sv").write_text(text)
    np.savetxt(folder / "runs.txt", runs, "%d")
    subprocess.run(["iverilog", "-g2012", "-o", "sim", "bench.sv", HERE / "serial_adder.sv"], cwd=folder, check=True)
    printed = subprocess.run(["vvp", "-n", "sim"], cwd=folder, check=True, capture_output=True, text=True).stdout
    return np.array(printed.split(), int).reshape(len(runs), CYCLES, 2).transpose(2, 0, 1)


@pytest.fixture(scope="module", params=["stuck-at", "flip"])
def study(request):
    study = study_faults(Adder(), rtl=Rtl(port_map=HERE / "serial_adder.toml"), samples=8192).with_nets(request.param)
    assert (study.subject.stream.vectors, study.subject.stream.cycles) == (VECTORS, CYCLES)
    return study


@pytest.fixture(scope="module")
def faults(study):
    named = [f for f in study.nets.faults if re.fullmatch(r"serial_adder\.[a-z_]+(?<!_next)(\[\d\])?", f.net)]
    assert {re.split(r"[.\[]", fault.net)[1] for fault in named} == {
        *REGISTERS,
        "total",
        "high",
        "low",
        "fire",
        "limited",
    }
    return named


def test_icarus_gives_the_wrong_value_of_every_example(study, faults, tmp_path):
    flip_flops = study.to_dict()["stream"]["flip_flops"]
    runs = []
    for index, example in enumerate(fault.example for fault in faults):
        start = int("".join(example.start[flip_flops.index(f"serial_adder.{name}")] for name in START), 2)
        operands = [int(vector[port]) for vector in example.stream for port in "xy"]
        runs.append([index, -1 if example.cycle is None else example.cycle, start, *operands])
    valid, sums = simulate(tmp_path, faults, runs)
    for index, fault in enumerate(faults):
        ((name, value),) = fault.example.faulty.items()
        found = sums[index, DUE[fault.example.vector]] if name == "sum" else valid[index, int(name.split()[-1])]
        assert found == int(value), fault


def test_icarus_finds_the_same_harm_on_streams_of_its_own(faults, tmp_path):
    random = np.random.default_rng(1)
    is_flip = faults[0].fault.endswith("flip")
    operands = random.integers(-15, 16, (STREAMS, 2 * VECTORS))
    starts = random.integers(0, 1 << len(START), STREAMS)
    hits = DUE[0] + 1 + np.arange(STREAMS) % 4 if is_flip else np.full(STREAMS, -1)
    runs = np.vstack([np.column_stack([np.full(STREAMS, i), hits, starts, operands]) for i in range(-1, len(faults))])
    valid, sums = (array.reshape(-1, STREAMS, CYCLES) for array in simulate(tmp_path, faults, runs))
    assert (sums[0][:, DUE] == (operands[:, ::2] + operands[:, 1::2]).clip(-15, 15)).all()
    mistimed = (valid[1:] != valid[0])[:, :, RESET:].any(axis=2)
    errors = abs(sums[1:] - sums[0])[:, :, DUE]
    errors = errors.sum(axis=2, keepdims=True) if is_flip else errors[:, :, 1:3]
    wrong = ((errors > 0) | mistimed[:, :, None]).mean(axis=(1, 2))
    for fault, chance, strobe, sizes in zip(faults, wrong, mistimed.mean(axis=1), errors):
        assert fault.error_probability == pytest.approx(chance, abs=1.5 / STREAMS**0.5 + 0.01), fault
        assert fault.handshake_error_probability == pytest.approx(strobe, abs=0.03), fault
        assert fault.mean_absolute_error == pytest.approx(sizes.mean(), abs=0.4 * sizes.std() + 0.1), fault
    assert np.mean([fault.error_probability for fault in faults]) == pytest.approx(wrong.mean(), abs=0.4 / STREAMS**0.5)
