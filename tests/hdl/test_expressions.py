"""Random expressions, as gates and in a simulator. Widths and signs are where two readers of HDL most often part."""

import random
import subprocess

import pytest

from hwemu import Rtl
from hwemu.hdl import causes
from hwemu.hdl.cone import cone_of
from hwemu.hdl.module import Library
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.reading import read_module
from hwemu.hdl.sources import Sources

COUNT = 60
WIDTH = 8
INPUTS = range(1 << 8)
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 40))]


def gates(file):
    """For each input, the digits of the output `y`."""
    module = read_module(Sources.gather(Rtl(file), PortMap()), "sample", {}, Library(file.parent))
    elaborated = module.elaborate(1_000_000)
    cone = cone_of(elaborated, elaborated.inputs["x"], {}, None, elaborated.outputs["y"])
    assert [cause.text for cause in cone.causes if cause.kind != "x"] == []
    for pins in INPUTS:
        values = causes.run_cycle(cone, pins, {})
        yield "".join(str(values[bit]) if values[bit] in (0, 1) else "x" for bit in reversed(cone.outputs))


def compare(expressions, ours, theirs):
    """The gates may be unknown where a simulator picks a value, but seldom."""
    wrong = {}
    hidden = 0
    for pins, own_row, other_row in zip(INPUTS, ours, theirs, strict=True):
        for position, (own, other) in enumerate(zip(own_row, other_row, strict=True)):
            hidden += own == "x" != other
            if own not in ("x", other):
                wrong.setdefault(expressions[position // WIDTH], pins)
    assert wrong == {}
    assert hidden < 0.05 * len(INPUTS) * COUNT * WIDTH


def verilog(draw, depth):
    def part():
        return verilog(draw, depth - 1)

    if depth == 0:
        return draw.choice(["a", "b", "c", "a", "b", "c", "a[2:1]", "a[b]", "c[0]", "3'sd5", "4'd9", "-2'sd1", "1'b1"])
    binary = "+ - * + - & | ^ ~^ < <= > >= == != && || << >> >>> <<< / %".split()  # noqa: SIM905
    forms = [
        *[lambda: f"({part()} {draw.choice(binary)} {part()})"] * 6,
        lambda: f"({draw.choice(['-', '~', '!', '&', '|', '^', '~|'])}({part()}))",
        lambda: f"({part()} ? {part()} : {part()})",
        lambda: f"{draw.choice(['$signed', '$unsigned'])}({part()})",
        lambda: f"{{{part()}, {part()}}}",
        lambda: f"{{2{{{part()}}}}}",
    ]
    return draw.choice(forms)()


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("seed", SEEDS)
def test_verilog_expressions_give_what_icarus_gives(write, tmp_path, seed):
    draw = random.Random(seed)
    expressions = [verilog(draw, draw.randint(1, 3)) for _ in range(COUNT)]
    lines = [f"assign y[{WIDTH * (COUNT - k) - 1}-:{WIDTH}] = {text};" for k, text in enumerate(expressions)]
    head = f"""module sample(input [7:0] x, output [{WIDTH * COUNT - 1}:0] y);
        wire signed [3:0] a = x[7:4]; wire [1:0] b = x[3:2]; wire signed [1:0] c = x[1:0];"""
    file = write("sample.sv", "\n".join([head, *lines, "endmodule"]))
    write(
        "bench.sv",
        f"""module bench; integer x; wire [{WIDTH * COUNT - 1}:0] y; sample sample(x[7:0], y);
        initial for (x = 0; x < {len(INPUTS)}; x++) #1 $display("%b", y); endmodule""",
    )
    subprocess.run(["iverilog", "-g2012", "-gstrict-expr-width", "bench.sv", "sample.sv"], cwd=tmp_path, check=True)
    printed = subprocess.run(["vvp", "-n", "a.out"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    compare(expressions, gates(file), printed.split())


def vhdl(draw, kind, depth):
    """An expression of the type `signed` or `unsigned`."""

    def part(kind=kind):
        return vhdl(draw, kind, depth - 1)

    if depth == 0:
        return draw.choice(["a", "c", "a(2 downto 1)"] if kind == "signed" else ["b", "unsigned(a)"])
    other = "unsigned" if kind == "signed" else "signed"
    integers = ["3", "8", "21", *(["(-4)", "(-16)", "(-21)"] if kind == "signed" else [])]
    on_integer = ["/", "-", *(["mod", "rem"] if kind == "signed" else [])]  # GHDL 2.0 stops at the unsigned ones
    odd = '"001"'
    relation = draw.choice(["<", "<=", ">", ">=", "=", "/="])
    shift = draw.choice(["shift_left", "shift_right", "rotate_left", "rotate_right"])
    forms = [
        *[lambda: f"({part()} {draw.choice('+-*')} {part()})"] * 3,
        lambda: f"({part()} {draw.choice('+-')} {draw.randint(0, 9)})",
        lambda: f"({part()} {draw.choice(['/', 'mod', 'rem'])} {draw.randint(1, 5)})",
        lambda: f"({draw.choice(integers)} {draw.choice(on_integer)} (resize({part()}, 3) or {odd}))",
        lambda: f"(resize({part()}, 5) {draw.choice(['and', 'or', 'xor', 'nand'])} resize({part()}, 5))",
        lambda: f"({draw.choice(['not', 'abs', '-'] if kind == 'signed' else ['not'])} {part()})",
        lambda: f"{shift}({part()}, {draw.choice(['1', '5', 'to_integer(b)'])})",
        lambda: f"resize({part()}, {draw.randint(2, 6)})",
        lambda: f"{draw.choice(['minimum', 'maximum'])}({part()}, {part()})",
        lambda: f"{kind}({part(other)})",
        lambda: f"{kind}'({part()} & {part()})",
        lambda: f"({part()} + one_if({part(other)} {relation} {draw.choice([part(other), '2', '20'])}))",
        lambda: f"to_{kind}(abs (to_integer(resize({part('signed')}, 6)) {draw.choice(['/', 'mod', 'rem'])} (-3)), 5)",
    ]
    return draw.choice(forms)()


@pytest.mark.needs("ghdl")
@pytest.mark.parametrize("seed", SEEDS)
def test_vhdl_expressions_give_what_ghdl_gives(write, tmp_path, seed):
    draw = random.Random(seed)
    expressions = [vhdl(draw, draw.choice(["signed", "unsigned"]), draw.randint(1, 3)) for _ in range(COUNT)]
    lines = [
        f"y({WIDTH * (COUNT - k) - 1} downto {WIDTH * (COUNT - k - 1)}) <= std_logic_vector(resize({text}, {WIDTH}));"
        for k, text in enumerate(expressions)
    ]
    libraries = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;"
    output = f"std_logic_vector({WIDTH * COUNT - 1} downto 0)"
    head = f"""{libraries}
        entity sample is port (x : in unsigned(7 downto 0); y : out {output}); end;
        architecture rtl of sample is
          signal a : signed(3 downto 0) := x"0";
          signal b : unsigned(1 downto 0) := "00";
          signal c : signed(1 downto 0) := "00";
          function one_if(holds : boolean) return natural is begin return boolean'pos(holds); end;
        begin
          a <= signed(x(7 downto 4)); b <= x(3 downto 2); c <= signed(x(1 downto 0));"""
    file = write("sample.vhd", "\n".join([head, *lines, "end;"]))
    write(
        "bench.vhd",
        f"""{libraries} use std.textio.all; entity bench is end;
        architecture test of bench is signal x : unsigned(7 downto 0) := x"00"; signal y : {output}; begin
          sample : entity work.sample port map (x, y);
          process begin
            for k in 0 to {len(INPUTS) - 1} loop
              x <= to_unsigned(k, 8); wait for 1 ns; write(output, to_string(y) & LF);
            end loop;
            wait;
          end process;
        end;""",
    )
    command = ["ghdl", "-c", "--std=08", "sample.vhd", "bench.vhd", "-r", "bench", "--ieee-asserts=disable"]
    printed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    compare(expressions, gates(file), printed.lower().split())
