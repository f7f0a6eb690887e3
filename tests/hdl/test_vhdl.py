"""What a real entity is made of. Each sample is a check node of degree 2, which swaps its inputs."""

import pytest

from hwemu import CheckNode, Rtl, prove
from hwemu.hdl.port_map import PortMap

pytestmark = pytest.mark.needs("pyosys", "ghdl")

LIBRARIES = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;"
SWAP = f"""{LIBRARIES}
entity copy is generic (W : positive := 1); port (d : in signed(W - 1 downto 0); q : out signed(W - 1 downto 0)); end;
architecture rtl of copy is begin q <= d; end;
{LIBRARIES}
entity swap is port (alpha0, alpha1 : in signed(3 downto 0); beta0, beta1 : out signed(3 downto 0)); end;
architecture rtl of swap is signal given : signed(3 downto 0) := x"0"; DECLARATIONS
begin beta1 <= alpha0; given <= x"0" when WRONG else alpha1;
BODY
end;
"""


def proof(files, **port_map):
    return prove(CheckNode(degree=2), Rtl(files, port_map=PortMap.from_dict(port_map)))


def swap(write, declarations, body, wrong="false"):
    text = SWAP.replace("DECLARATIONS", declarations).replace("BODY", body).replace("WRONG", wrong)
    return proof(write("swap.vhd", text), top="swap")


SAMPLES = {
    "entity": ("", "one : entity work.copy generic map (W => 4) port map (d => given, q => beta0);"),
    "component": (
        """component copy generic (W : positive := 1);
           port (d : in signed(W - 1 downto 0); q : out signed(W - 1 downto 0)); end component;""",
        "each : for i in given'range generate c : copy port map (given(i downto i), beta0(i downto i)); end generate;",
    ),
    "record": (
        "type word is record minus : boolean; rest : natural range 0 to 7; end record; signal w : word;",
        """w <= (minus => given(3) = '1', rest => to_integer(unsigned(given(2 downto 0))));
           beta0 <= to_signed(w.rest - 8, 4) when w.minus else to_signed(w.rest, 4);""",
    ),
    "function with an exit": (
        """function same(word : signed) return signed is variable found : integer := 0; begin
             for value in -8 to 7 loop found := value; exit when word = value; end loop;
             return to_signed(found, word'length);
           end;""",
        "beta0 <= same(given);",
    ),
    "table": (
        """type table is array (-8 to 7) of integer;
           function filled return table is variable t : table; begin
             for i in t'range loop t(i) := -i; end loop; return t; end;
           constant NEGATED : table := filled;""",
        "beta0 <= to_signed(-NEGATED(to_integer(given)), 4);",
    ),
    "enumeration and case": (
        "type sign is (plus, minus); signal s : sign;",
        """s <= minus when given < 0 else plus;
           process (all) begin
             case s is when plus => beta0 <= '0' & given(2 downto 0); when minus => beta0 <= given or x"8"; end case;
           end process;""",
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_construct_is_proved_and_a_bug_before_it_is_found(write, name):
    assert swap(write, *SAMPLES[name]).equivalent is True
    found = swap(write, *SAMPLES[name], wrong="alpha0 = 3 and alpha1 = -3").counterexample
    assert found.inputs == {"alpha0": 3, "alpha1": 13}


@pytest.mark.parametrize(
    ("declarations", "body", "equivalent"),
    [
        ("signal n : integer range -7 to 6 := 0;", "n <= to_integer(given); beta0 <= given;", False),
        ("", "assert given /= 5 severity error; beta0 <= given;", False),
        ("", "beta0 <= given when given /= 5 else (others => 'X');", False),
        ("", "beta0 <= given when given /= 5;", None),
        ("", 'beta0 <= given; beta0 <= x"0";', None),
        ("", "process (alpha0) begin beta0 <= given; end process;", None),
    ],
    ids=["range", "assertion", "x", "latch", "two drivers", "sensitivity"],
)
def test_a_flaw_is_named_with_its_line(write, declarations, body, equivalent):
    result = swap(write, declarations, body)
    assert result.equivalent is equivalent
    assert "swap.vhd:8" in result.reason


def test_a_port_map_names_the_fields_of_a_record(write, tmp_path):
    write(
        "rtl/types.vhd", f"{LIBRARIES} package types is type pair is record a, b : signed(3 downto 0); end record; end;"
    )
    write(
        "rtl/swap.vhd",
        """use work.types.all; entity swap is port (d : in pair; q : out pair); end;
        architecture rtl of swap is begin q <= (a => d.b, b => d.a); end;""",
    )
    assert proof(tmp_path / "rtl", ports={"alpha": ["d.a", "d.b"], "beta": ["q.a", "q.b"]})
    assert proof(tmp_path / "rtl", ports={"alpha": ["d.a", "d.b"], "beta": ["q.b", "q.a"]}).equivalent is False
