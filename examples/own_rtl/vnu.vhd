-- A serial variable node with valid and ready. It takes gamma and then each beta, one a beat, and gives each alpha
-- as the saturated total less that beta.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity vnu is
  generic (DV : positive := 3; W : positive := 4);
  port (
    clk, rst : in  std_logic;
    s_valid  : in  std_logic;
    s_ready  : out std_logic;
    s_data   : in  signed(W - 1 downto 0);
    m_valid  : out std_logic;
    m_ready  : in  std_logic;
    m_last   : out std_logic;
    m_data   : out signed(W - 1 downto 0);
    m_total  : out signed(W downto 0)
  );
end entity;

architecture rtl of vnu is
  type words is array (0 to DV) of integer range -2 ** (W - 1) to 2 ** (W - 1) - 1;
  signal stored  : words := (others => 0);
  signal total   : integer range -2 ** W to 2 ** W := 0;
  signal beat    : natural range 0 to DV;
  signal sending : boolean;

  function saturate(value : integer; bits : positive) return integer is
  begin
    return maximum(minimum(value, 2 ** (bits - 1) - 1), 1 - 2 ** (bits - 1));
  end function;
begin
  s_ready <= '0' when sending else '1';
  m_valid <= '1' when sending else '0';
  m_last  <= '1' when beat = DV else '0';
  m_data  <= to_signed(saturate(total - stored(beat), W), W);
  m_total <= to_signed(total, W + 1);

  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        beat    <= 0;
        sending <= false;
      elsif not sending and s_valid = '1' then
        stored(beat) <= to_integer(s_data);
        total   <= to_integer(s_data) when beat = 0 else saturate(total + to_integer(s_data), W + 1);
        beat    <= 1 when beat = DV else beat + 1;
        sending <= beat = DV;
      elsif sending and m_ready = '1' then
        beat    <= 0 when beat = DV else beat + 1;
        sending <= beat /= DV;
      end if;
    end if;
  end process;
end architecture;
