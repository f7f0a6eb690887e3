import pytest

from hwemu import CheckNode, Design, Xor
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.sources import Rtl
from hwemu.proofs.prove import prove

pytestmark = pytest.mark.needs("pyosys", "ghdl")

VHDL = """
library ieee; use ieee.numeric_std.all;
package words is type pair is array (natural range <>) of signed(3 downto 0); end;
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.words.all;
entity Swap is
  generic (SHIFT : natural := 0);
  port (Alpha : in pair(0 to 1); Beta : out pair(1 downto 0));
end;
architecture rtl of Swap is
  signal size : signed(3 downto 0);
  signal wide : signed(39 downto 0);
begin
  wide <= shift_right(resize(Alpha(0), 40) and x"fffffffffe", SHIFT);
  Beta(1) <= wide(39) & wide(2 downto 0);
  size <= minimum(abs Alpha(1), "0111");
  with Alpha(1)(3) select Beta(0) <= size / 2 when '0', (-size - (-size) mod 2) / 2 when others;
end;
"""


def test_vhdl_is_proved_through_ghdl(tmp_path):
    (tmp_path / "my swap.vhd").write_text(VHDL)
    rtl = Rtl(tmp_path / "my swap.vhd", port_map=PortMap.from_dict({"parameters": {"SHIFT": 1}}))
    assert prove(CheckNode(Design(factor=0.5, factor_on="signed"), degree=2), rtl)
    found = prove(CheckNode(Design(factor=0.5), degree=2), rtl).counterexample
    assert all(d.port.encoding.value(d.got) == d.port.encoding.value(d.expected) - 1 for d in found.differences)


def test_vhdl_that_simulates_otherwise_than_it_synthesizes_is_not_proved(tmp_path):
    (tmp_path / "gate.vhd").write_text("""
        library ieee; use ieee.std_logic_1164.all;
        entity gate is port (x, y : in std_logic; parity : out std_logic); end;
        architecture rtl of gate is begin
          process (all) begin
            parity <= x xor y;
            -- synthesis translate_off
            parity <= x;
            -- synthesis translate_on
          end process;
        end;""")
    proof = prove(Xor(), Rtl(tmp_path / "gate.vhd"))
    assert proof.equivalent is False
    assert "translate_off" in proof.not_checked[-1]
