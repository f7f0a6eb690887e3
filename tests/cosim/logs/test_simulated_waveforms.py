"""Waveforms that real simulators write, of the examples' RTL, read through the port maps that `cosim` takes."""

import subprocess
import tomllib

import pytest

CNU = ["--unit", "cn", "--bits", 5, "--zeta", "keep", "--factor", 0.75, "--factor-form", "subtract-shifts"]
CNU_BENCH = """
module tb;
  logic clk = 0, rst_n = 0, valid_i = 0, valid_o;
  logic [29:0] msg_i, msg_o;
  int sent = 0;
  cnu #(.DC(6), .W(5)) dut (.enable(1'b1), .*);
  always #5 clk = ~clk;
  always @(posedge clk) begin
    rst_n <= 1;
    valid_i <= 0;
    msg_i <= 'x;
    if (rst_n && sent < 200 && $urandom % 4 != 0) begin
      valid_i <= 1;
      msg_i <= 30'($urandom);
      sent <= sent + 1;
    end
  end
  initial begin
    $dumpfile(`FILE);
    $dumpvars;
    #303 $dumpall;
    wait (sent == 200) #53 $finish;
  end
endmodule
"""
VNU_BENCH = """
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
entity tb is end;
architecture a of tb is
  signal clk, s_valid, m_ready : std_logic := '0';
  signal rst : std_logic := '1';
  signal s_ready, m_valid, m_last : std_logic;
  signal s_data, m_data : signed(3 downto 0);
  signal m_total : signed(4 downto 0);
begin
  dut : entity work.vnu port map (clk, rst, s_valid, s_ready, s_data, m_valid, m_ready, m_last, m_data, m_total);
  clk <= not clk after 5 ns;
  process (clk)
    variable one, two : positive := 1;
    variable beats : natural := 0;
    impure function draw(n : natural) return natural is
      variable r : real;
    begin
      uniform(one, two, r);
      return integer(floor(r * real(n)));
    end;
  begin
    if rising_edge(clk) then
      rst <= '0';
      m_ready <= '1' when draw(3) > 0 else '0';
      if rst = '0' and (s_valid = '0' or s_ready = '1') then
        s_valid <= '0';
        s_data <= (others => 'X');
        if beats < 400 and draw(3) > 0 then
          s_valid <= '1';
          s_data <= to_signed(draw(15) - 7, 4);
          beats := beats + 1;
        end if;
      end if;
    end if;
  end process;
end;
"""
INTEGER_BENCH = """
entity tb is end;
architecture a of tb is
  signal x, y : integer range -15 to 15 := 0;
  signal sum : integer;
begin
  sum <= maximum(minimum(x + y, TOP), -15) after 1 ns;
  process begin
    for i in -15 to 15 loop
      x <= i; y <= abs i; wait for 5 ns;
    end loop;
    wait;
  end process;
end;
"""
STRUCT_NODE = """
typedef struct packed { logic [3:0] value; logic spare; } message_t;
module swap (input logic [9:0] i, output message_t low, high);
  assign {low, high} = i;
endmodule
"""
STRUCT_BENCH = """
module tb;
  logic [9:0] word;
  swap dut (.i(word), .low(), .high());
  initial begin
    $dumpfile("w.vcd");
    $dumpvars;
    for (int k = 0; k < 8; k++) #1 word = {4'(k), 1'b1, 4'(-k), 1'b0};
    #1 $finish;
  end
endmodule
"""
RECORD_BENCH = """
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is
  type message is record value : signed(3 downto 0); spare : std_logic; end record;
  type messages is array (0 to 1) of message;
  signal i : messages;
  signal low, high : message;
begin
  low <= i(1);
  high <= i(0);
  process begin
    for k in 0 to 7 loop
      i <= ((to_signed(-k, 4), '0'), (to_signed(k, 4), '1')); wait for 1 ns;
    end loop;
    wait;
  end process;
end;
"""


def run(folder, *command):
    subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True, timeout=300)


def icarus(folder, design, name):
    (folder / "tb.sv").write_text(CNU_BENCH)
    run(folder, "iverilog", "-g2012", f'-DFILE="{name}"', "-o", "tb", "tb.sv", design)
    run(folder, "vvp", "tb", f"-{name[-3:]}")
    return folder / name


def ghdl(folder, bench, *sources):
    (folder / "tb.vhd").write_text(bench)
    run(folder, "ghdl", "-a", "--std=08", *sources, "tb.vhd")
    waves = ["--vcd=w.vcd", "--fst=w.fst", "--wave=w.ghw"]
    run(folder, "ghdl", "--elab-run", "--std=08", "tb", "--stop-time=20us", *waves)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("name", ["w.vcd", "w.fst"])
def test_a_pipeline_is_checked_from_icarus(cli, examples, tmp_path, name):
    waveform = icarus(tmp_path, examples / "cnu.sv", name)
    result = cli("check", waveform, "--port-map", examples / "cnu.toml", *CNU, "--json").json
    assert (result["passed"], result["rows"], result["parameters"]) == (True, 200, {"degree": 6})


@pytest.mark.needs("iverilog")
def test_a_bug_is_found_at_its_time(cli, examples, tmp_path, write):
    wrong = write("cnu.sv", (examples / "cnu.sv").read_text().replace("else if (size < min2)", "else if (size <= 3)"))
    outcome = cli("check", icarus(tmp_path, wrong, "w.vcd"), "--port-map", examples / "cnu.toml", *CNU)
    assert outcome.status == 1
    assert "\ntime " in outcome.out


@pytest.mark.needs("iverilog")
def test_identify_and_faults_take_a_waveform(cli, examples, tmp_path):
    waveform = icarus(tmp_path, examples / "cnu.sv", "w.fst")
    mapped = ["--port-map", examples / "cnu.toml", "--degree", 6]
    assert cli("identify", waveform, "--unit", "cn", *mapped, "-o", tmp_path / "found.toml").status == 0
    found = tomllib.loads((tmp_path / "found.toml").read_text())
    assert (found["bits"], found["zeta"], found["factor"]) == (5, "keep", 0.75)
    study = cli("faults", "cn", "--log", waveform, *mapped, "--design", tmp_path / "found.toml", "--px", 0.01)
    assert (study.status, "the 200 rows of" in study.out) == (0, True)


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(("name", "flag"), [("w.vcd", "--trace"), ("w.fst", "--trace-fst")])
def test_a_pipeline_is_checked_from_verilator(cli, examples, tmp_path, write, name, flag):
    bench = write("tb.sv", CNU_BENCH.replace("$dumpall", ""))
    run(tmp_path, "verilator", "--binary", flag, "-Wno-fatal", f'-DFILE="{name}"', bench, examples / "cnu.sv")
    run(tmp_path, tmp_path / "obj_dir" / "Vtb")
    result = cli("check", tmp_path / name, "--port-map", examples / "cnu.toml", *CNU, "--json").json
    assert (result["passed"], result["rows"]) == (True, 200)


@pytest.mark.needs("ghdl")
def test_a_serial_node_with_stalls_is_checked_from_ghdl(cli, examples, tmp_path):
    ghdl(tmp_path, VNU_BENCH, examples / "vnu.vhd")
    for name in ("w.vcd", "w.fst", "w.ghw"):
        command = ["check", tmp_path / name, "--unit", "vn", "--port-map", examples / "vnu.toml"]
        result = cli(*command, "--vn", "subtract", "--degree", 3, "--json").json
        assert (result["passed"], result["rows"], len(result["outputs"])) == (True, 100, 4)
    assert cli(*command, "--degree", 3).status == 1
    assert "give --degree" in cli(*command).err


def check_fields(cli, write, waveform, alpha, files=""):
    for outputs, mismatches in (("low.value", "high.value"), 0), (("high.value", "low.value"), 7):
        port_map = write("map.toml", f"{files}\n[ports]\nalpha = {alpha}\nbeta = {list(outputs)}\n")
        outcome = cli("check", waveform, "--unit", "cn", "--port-map", port_map, "--json")
        assert not outcome.err
        assert (outcome.json["rows"], outcome.json["mismatches"]) == (8, mismatches)


@pytest.mark.needs("iverilog")
def test_the_source_places_the_fields_of_a_packed_struct(cli, tmp_path, write):
    run(tmp_path, "iverilog", "-g2012", "-o", "tb", write("swap.sv", STRUCT_NODE), write("tb.sv", STRUCT_BENCH))
    run(tmp_path, "vvp", "tb")
    check_fields(cli, write, tmp_path / "w.vcd", "['i[4:1]', 'i[9:6]']", "files = ['swap.sv']")


@pytest.mark.needs("ghdl")
@pytest.mark.parametrize("alpha", ["'i.value'", "['i[0].value', 'i[1].value']"])
def test_an_array_of_records_is_read_by_field(cli, tmp_path, write, alpha):
    ghdl(tmp_path, RECORD_BENCH)
    check_fields(cli, write, tmp_path / "w.ghw", alpha)


@pytest.mark.needs("ghdl")
def test_integers_are_read_whole_or_refused(cli, tmp_path):
    ghdl(tmp_path, INTEGER_BENCH.replace("TOP", "15"))
    assert cli("check", tmp_path / "w.vcd", "--unit", "adder", "--json").json["rows"] == 31
    assert cli("check", tmp_path / "w.ghw", "--unit", "adder").status == 0
    assert "GHDL's FST files give one bit" in cli("check", tmp_path / "w.fst", "--unit", "adder").err
    ghdl(tmp_path, INTEGER_BENCH.replace("minimum(x + y, TOP)", "minimum(x + y, 15) + 32"))
    assert "out of range for 5-bit twos" in cli("check", tmp_path / "w.vcd", "--unit", "adder").err
