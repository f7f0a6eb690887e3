"""The SystemVerilog units pass Verilator's lint and synthesize in Yosys."""

import itertools

import pytest

from hwemu.units.rtlmodels import model_folder
from tests.tools import verilator, yosys

TABLE = {"INJECTION": 2, "TABLE": '"injection.hex"'}
SPREAD = [
    *((name, {}) for name in ("adder", "comparator", "xor", "scu", "quantizer", "cn", "vn")),
    *((name, {}) for name in ("subtractor", "minima", "vn_decision")),
    ("minima", {"DEGREE": 1, "BITS": 2, "ZETA": 2}),
    ("layer", {"DEGREE": 2, "FORMAT": 2, "SELF_CORRECT": 1, "MIN1MIN2": 1, "OFFSET": 1}),
    ("adder", {"WIDTH": 2, "FORMAT": 1, "ZETA": 2, "INJECTION": 1}),
    ("adder", {"WIDTH": 3, "FORMAT": 2, **TABLE}),
    ("comparator", {"WIDTH": 1}),
    ("cn", {"DEGREE": 1, "BITS": 2}),
    ("cn", {"DEGREE": 2, "BITS": 2, "MIN1MIN2": 1, "ZETA": 2}),
    ("cn", {"DEGREE": 3, "NESTING": 1, "FACTOR_NUMERATOR": 7, "FACTOR_DENOMINATOR": 10, "OFFSET": 1}),
    ("vn", {"DEGREE": 1, "BITS": 2, "POSTERIOR_BITS": 2, "NESTING": 1}),
    ("vn", {"DEGREE": 2, "FORMAT": 1, "SUBTRACT": 1, "SELF_CORRECT": 1, "NESTING": 1}),
]
WIDER = [
    ("layer", {}),
    ("layer", {"DEGREE": 1, "BITS": 2, "POSTERIOR_BITS": 2}),
    ("layer", {"DEGREE": 4, "NESTING": 1, "BITS": 2, "POSTERIOR_BITS": 3, **TABLE}),
    ("minima", {"DEGREE": 128, "BITS": 8, "FACTOR_NUMERATOR": 3, "FACTOR_DENOMINATOR": 4}),
    ("adder", {"WIDTH": 32}),
    ("comparator", {"WIDTH": 32}),
    ("quantizer", {"WIDTH": 2, "FRACTION_BITS": 0, "BITS": 32, "FORMAT": 1}),
    ("quantizer", {"WIDTH": 32, "FRACTION_BITS": 32, "BITS": 2, "ZETA": 2}),
    ("cn", {"DEGREE": 3, "BITS": 32, "ZETA": 2, "OFFSET": 1000}),
    ("cn", {"DEGREE": 128, "MIN1MIN2": 1, "OFFSET": 9}),
    ("vn", {"DEGREE": 1, "BITS": 32, "POSTERIOR_BITS": 32}),
    ("vn", {"BITS": 2, "POSTERIOR_BITS": 3, **TABLE}),
    *(
        (
            name,
            {"DEGREE": degree, "FORMAT": k % 3, "ZETA": k // 3 % 3, "NESTING": nesting, "ZERO_SIGN": k % 3, kind: on},
        )
        for name, kind in (("cn", "MIN1MIN2"), ("vn", "SUBTRACT"))
        for k, (degree, nesting, on) in enumerate(itertools.product((1, 2, 5), range(3), range(2)))
    ),
]
EVERY_MODEL = pytest.mark.parametrize(
    ("name", "parameters"), [*SPREAD, *(pytest.param(*case, marks=pytest.mark.slow) for case in WIDER)], ids=str
)


@pytest.mark.needs("verilator")
@EVERY_MODEL
def test_lint_has_nothing_to_say(tmp_path, name, parameters):
    flags = ["--lint-only", "-Wall", "-y", model_folder(), *(f"-G{key}={value}" for key, value in parameters.items())]
    assert "%Warning" not in verilator(tmp_path, *flags, model_folder() / f"hwemu_{name}.sv")


@pytest.mark.needs("yosys")
@EVERY_MODEL
def test_synthesis_gives_combinational_gates(tmp_path, name, parameters):
    (tmp_path / "injection.hex").write_text("".join(f"{address % 7}\n" for address in range(128)))
    settings = ", ".join(f".{key}({value})" for key, value in parameters.items())
    (tmp_path / "top.sv").write_text(f"module top; (* keep *) hwemu_{name} #({settings}) dut (); endmodule")
    steps = ["synth -noabc -top top", "check -assert", "select -assert-none t:*LATCH* t:*FF*"]
    assert "Warning" not in yosys(tmp_path, [*model_folder().glob("*.sv"), tmp_path / "top.sv"], steps)
