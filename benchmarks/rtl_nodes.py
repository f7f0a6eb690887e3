"""A decoder of RTL nodes in the chain that `ber` runs, against the same nodes under Verilator, on one thread.

    python benchmarks/rtl_nodes.py

The check node is the pipelined one of examples/own_rtl. A decoder in C++ feeds Verilator's models, and gives the check
node a new row in every clock, so it never waits. Both decoders must give the same posteriors.
"""

import dataclasses
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import report, side_by_side

from hwemu import Design, with_rtl
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.logic.engine.machine_code import host_words
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

EXAMPLES = Path(__file__).parents[1] / "examples"
ITERATIONS = 20
FRAMES = 200
HOPELESS = 0.15
"""A crossover at which no frame converges."""
LONG_BLOCK = 8

VARIABLE_NODE = """
module vnu(input signed [4:0] gamma, input [14:0] beta, output logic [14:0] alpha, output signed [5:0] posterior);
  function automatic signed [7:0] limited(input signed [7:0] x, top);
    limited = x > top ? top : x < -top ? -top : x;
  endfunction
  logic signed [7:0] total;
  always_comb begin
    total = 8'(gamma);
    for (int e = 0; e < 3; e++) total += 8'($signed(beta[5*e+:5]));
    for (int e = 0; e < 3; e++) alpha[5*e+:5] = 5'(limited(total - 8'($signed(beta[5*e+:5])), 15));
  end
  assign posterior = 6'(limited(total, 31));
endmodule
"""

DECODER = """
#include <cstdio>
#include <ctime>
#include <vector>
#include "Vcnu.h"
#include "Vvnu.h"

static std::vector<int> numbers(int count) {
  std::vector<int> all(count);
  for (int& x : all) if (scanf("%d", &x) != 1) abort();
  return all;
}

int main() {
  auto sizes = numbers(4);
  int n = sizes[0], m = sizes[1], frames = sizes[2], iterations = sizes[3];
  auto column_edges = numbers(3 * n), gamma = numbers(frames * n);
  std::vector<unsigned char> message(6 * m + 6);
  Vcnu cn;
  Vvnu vn;
  cn.enable = cn.valid_i = cn.rst_n = 1;
  long sum = 0;
  clock_t start = clock();
  for (int frame = 0; frame < frames; frame++) {
    for (int e = 0; e < 3 * n; e++) message[column_edges[e]] = gamma[frame * n + e / 3] & 31;
    for (int iteration = 1; iteration <= iterations; iteration++) {
      for (int row = 0; row <= m; row++) {
        cn.msg_i = 0;
        for (int e = 0; e < 6; e++) cn.msg_i = cn.msg_i << 5 | message[6 * row + e];
        cn.clk = 0, cn.eval(), cn.clk = 1, cn.eval();
        for (int e = 0; row && e < 6; e++) message[6 * row - 6 + e] = cn.msg_o >> 5 * (5 - e) & 31;
      }
      for (int column = 0; column < n; column++) {
        const int* edges = &column_edges[3 * column];
        vn.gamma = gamma[frame * n + column] & 31;
        vn.beta = message[edges[0]] | message[edges[1]] << 5 | message[edges[2]] << 10;
        vn.eval();
        for (int e = 0; e < 3; e++) message[edges[e]] = vn.alpha >> 5 * e & 31;
        if (iteration == iterations) sum += (long)vn.posterior * (column + 1);
      }
    }
  }
  printf("%f %ld\\n", double(clock() - start) / CLOCKS_PER_SEC, sum);
}
"""


def build(folder):
    (folder / "vnu.sv").write_text(VARIABLE_NODE)
    (folder / "vnu.toml").write_text('files = ["vnu.sv"]\n')
    (folder / "main.cpp").write_text(DECODER)
    fast = "verilator --cc --build -O3 --x-assign fast --x-initial fast -Wno-fatal -Wno-lint -MAKEFLAGS OPT_FAST=-O3"
    fast = [*fast.split(), "-CFLAGS", "-march=native"]
    for arguments in (["vnu.sv"], ["-GW=5", EXAMPLES / "own_rtl/cnu.sv", "--exe", "main.cpp", "Vvnu__ALL.a"]):
        subprocess.run([*fast, *arguments], cwd=folder, check=True, capture_output=True)
    return folder / "obj_dir/Vcnu"


def main():
    code = load_code("regular:3,6,1008")
    gamma = np.where(np.random.default_rng(1).random((FRAMES, code.n)) < HOPELESS, -12, 12)
    numbers = np.concatenate([[code.n, code.m, FRAMES, ITERATIONS], code.column_edges, gamma.ravel()])
    with tempfile.TemporaryDirectory() as name:
        program = build(Path(name))
        maps = {"cn": EXAMPLES / "own_nodes/cnu.toml", "vn": Path(name, "vnu.toml")}
        decoder = Decoder(code, with_rtl(Design(bits=5, zero_sign="positive"), **maps))
        runs = [subprocess.check_output([program], input=" ".join(map(str, numbers)), text=True) for _ in range(3)]
    patterns = decoder.decode(gamma, iterations=ITERATIONS, early_stop=False).posterior_patterns
    if int(runs[0].split()[1]) != (patterns * np.arange(1, code.n + 1)).sum():
        raise SystemExit("the two decoders give different posteriors")
    theirs = FRAMES * ITERATIONS / min(float(run.split()[0]) for run in runs)
    experiment = Experiment(code=code, design=decoder.design, channel="bsc", parameter=HOPELESS, iterations=ITERATIONS)
    experiment = dataclasses.replace(experiment, codewords="random")
    done = run_block(experiment, LONG_BLOCK, 16384).iterations
    (seconds,) = side_by_side(lambda: run_block(experiment, LONG_BLOCK, 16384))
    print(f"{code.name}, vectors of {64 * host_words()} bits")
    report("iterations a second under Verilator", theirs)
    report("the whole chain of ber with the same RTL / Verilator", done / seconds / theirs, at_least=100)


if __name__ == "__main__":
    main()
