-- A saturating adder in numeric_std, which finds an overflow from the two highest bits of the sum.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity vector_adder is
  generic (W : positive := 4);
  port (
    x, y : in  std_logic_vector(W - 1 downto 0);
    sum  : out std_logic_vector(W - 1 downto 0)
  );
end entity;

architecture rtl of vector_adder is
  constant most : signed(W - 1 downto 0) := to_signed(2 ** (W - 1) - 1, W);
  signal wide    : signed(W downto 0);
  signal top     : std_logic_vector(1 downto 0);
  signal clipped : signed(W - 1 downto 0);
  signal is_zeta : std_logic;
begin
  wide <= resize(signed(x), W + 1) + signed(y(W - 1) & y);
  top  <= wide(W) & wide(W - 1);

  with top select clipped <=
    most                 when "01",
    (not most) + 1       when "10",
    wide(W - 1 downto 0) when others;

  is_zeta <= clipped(W - 1) and not (or clipped(W - 2 downto 0));

  process (all)
  begin
    sum <= std_logic_vector(clipped);
    if is_zeta = '1' then
      sum <= std_logic_vector(-most);
    end if;
  end process;
end architecture;
