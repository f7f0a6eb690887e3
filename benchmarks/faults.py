"""Every stuck-at fault of the degree-6 check node on 100,000 vectors, against forcing each net in turn under Icarus."""

import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import command, report

from hwemu import CheckNode
from hwemu.logic.verilog import to_verilog, wire_name

VECTORS = 100_000
# Icarus's rate does not depend on these, and all of them would take hours
ICARUS_VECTORS = 5_000
ICARUS_FAULTS = 12


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def icarus_rate(unit: CheckNode) -> float:
    """Faults times vectors a second. Compiling is left out, and so is any statistic but a checksum."""
    netlist = unit.netlist()
    width = 4 * unit.degree
    patterns = np.random.default_rng(0).integers(-7, 8, (ICARUS_VECTORS, unit.degree)) & 15
    ports = [f".alpha{j}(alpha[{4 * j}+:4]), .beta{j}(beta[{4 * j}+:4])" for j in range(unit.degree)]
    wires = [wire_name(name) for name in netlist.names[:: len(netlist.names) // ICARUS_FAULTS][:ICARUS_FAULTS]]
    runs = [f"force dut.{wire} = {k % 2}; run; release dut.{wire};" for k, wire in enumerate(wires)]
    bench = f"""module bench;
      reg [{width - 1}:0] vectors[0:{ICARUS_VECTORS - 1}], alpha, checksum = 0;
      wire [{width - 1}:0] beta;
      integer i;
      gates dut({", ".join(ports)});
      task run;
        for (i = 0; i < {ICARUS_VECTORS}; i = i + 1) begin alpha = vectors[i]; #1 checksum = checksum + beta; end
      endtask
      initial begin $readmemh("vectors.hex", vectors); {" ".join(runs)} $display("%d", checksum); end
    endmodule
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bench.v").write_text(bench + to_verilog(netlist, "gates"))
        Path(folder, "vectors.hex").write_text("".join("".join(f"{p:x}" for p in row) + "\n" for row in patterns))
        subprocess.run(["iverilog", "-o", "bench", "bench.v"], cwd=folder, check=True)
        start = children_seconds()
        int(subprocess.run(["vvp", "bench"], cwd=folder, check=True, capture_output=True).stdout)  # fails on an x
        return ICARUS_VECTORS * len(wires) / (children_seconds() - start)


def main() -> None:
    unit = CheckNode()
    faults = 2 * len(unit.netlist().gates)
    seconds, megabytes = command("faults", "cn", "--nets", "stuck-at", "--samples", VECTORS)
    icarus = icarus_rate(unit)
    report(f"{faults} stuck-at faults on {VECTORS} vectors, the whole command: seconds", seconds, at_most=10)
    report("the same: peak megabytes", megabytes, at_most=1000)
    report("Icarus: faults times vectors a second", icarus)
    report("the command's rate over that of Icarus", faults * VECTORS / seconds / icarus, at_least=100)
    report("the same faults, exactly, on all inputs: seconds", command("faults", "cn", "--nets", "stuck-at")[0])
    for name in ("cn", "vn"):
        report(f"exact error rates of {name}, preset p1: seconds", command("faults", name, "--preset", "p1")[0])


if __name__ == "__main__":
    main()
