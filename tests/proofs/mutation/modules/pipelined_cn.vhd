-- A check node with a factor of 3/4 in two pipeline stages, with a record, a generate loop and an asynchronous reset.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity pipelined_cn is
  generic (DC : positive := 3; W : positive := 3);
  port (
    clk, rst_n : in  std_logic;
    valid_i    : in  std_logic;
    alpha      : in  std_logic_vector(DC * W - 1 downto 0);
    valid_o    : out std_logic;
    beta       : out std_logic_vector(DC * W - 1 downto 0)
  );
end entity;

architecture rtl of pipelined_cn is
  type summary is record
    min1, min2 : unsigned(W - 1 downto 0);
    index      : natural range 0 to DC - 1;
    signs      : std_logic_vector(0 to DC - 1);
  end record;
  signal held   : summary;
  signal valids : std_logic_vector(1 downto 0);

  function scaled(size : unsigned) return signed is
    variable product : unsigned(W + 1 downto 0);
  begin
    product := size * to_unsigned(3, 2);
    return signed(resize(shift_right(product, 2), W));
  end function;
begin
  valid_o <= valids(1);

  process (clk, rst_n)
  begin
    if rst_n = '0' then
      valids <= "00";
    elsif rising_edge(clk) then
      valids <= valids(0) & valid_i;
    end if;
  end process;

  process (clk)
    variable found : summary;
    variable word  : signed(W - 1 downto 0);
    variable size  : unsigned(W - 1 downto 0);
  begin
    if clk'event and clk = '1' then
      found.min1 := (others => '1');
      found.min2 := (others => '1');
      for e in 0 to DC - 1 loop
        word := signed(alpha(e * W + W - 1 downto e * W));
        size := unsigned(abs word);
        found.signs(e) := word(word'left);
        next when size >= found.min2;
        found.min2 := maximum(size, found.min1);
        if size < found.min1 then
          found.min1 := size;
          found.index := e;
        end if;
      end loop;
      if valid_i = '1' then
        held <= found;
      end if;
    end if;
  end process;

  edges : for e in 0 to DC - 1 generate
    signal least : signed(W - 1 downto 0);
  begin
    least <= scaled(held.min2) when held.index = e else scaled(held.min1);

    process (clk)
    begin
      if rising_edge(clk) then
        case (xor held.signs) xor held.signs(e) is
          when '1' =>
            beta(e * W + W - 1 downto e * W) <= std_logic_vector(0 - least);
          when others =>
            beta(e * W + W - 1 downto e * W) <= std_logic_vector(least);
        end case;
      end if;
    end process;
  end generate;
end architecture;
