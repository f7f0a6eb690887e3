-- A self-checking VHDL-2008 bench for 600 vectors of vn (degree 3). It ends with PASS, or with a failure.
-- Run it in this folder, or set the generic `vectors`. Ports are associated bit by bit, so each may be a
-- std_logic_vector, a signed or an unsigned (N - 1 downto 0). A port of one bit is a std_logic.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity tb is
  generic (vectors : string := ".");
end entity;

architecture bench of tb is
  constant count : natural := 600;
  constant shown : natural := 20;
  signal s : std_logic_vector(59 downto 0) := (others => '0');
  signal r : std_logic_vector(16 downto 0);
begin
  dut : entity work.my_vn
    port map (
gamma(3) => s(59), gamma(2) => s(58), gamma(1) => s(57), gamma(0) => s(56),
beta0(3) => s(55), beta0(2) => s(54), beta0(1) => s(53), beta0(0) => s(52),
beta1(3) => s(51), beta1(2) => s(50), beta1(1) => s(49), beta1(0) => s(48),
beta2(3) => s(47), beta2(2) => s(46), beta2(1) => s(45), beta2(0) => s(44),
error_0_0(4) => s(43), error_0_0(3) => s(42), error_0_0(2) => s(41), error_0_0(1) => s(40), error_0_0(0) => s(39),
error_1_0(4) => s(38), error_1_0(3) => s(37), error_1_0(2) => s(36), error_1_0(1) => s(35), error_1_0(0) => s(34),
error_2_0(4) => s(33), error_2_0(3) => s(32), error_2_0(2) => s(31), error_2_0(1) => s(30), error_2_0(0) => s(29),
error_p_0(4) => s(28), error_p_0(3) => s(27), error_p_0(2) => s(26), error_p_0(1) => s(25), error_p_0(0) => s(24),
error_p_1(4) => s(23), error_p_1(3) => s(22), error_p_1(2) => s(21), error_p_1(1) => s(20), error_p_1(0) => s(19),
error_p_2(4) => s(18), error_p_2(3) => s(17), error_p_2(2) => s(16), error_p_2(1) => s(15), error_p_2(0) => s(14),
coin_0_0 => s(13),
coin_1_0 => s(12),
coin_2_0 => s(11),
coin_p_0 => s(10),
coin_p_1 => s(9),
coin_p_2 => s(8),
order_p(7) => s(7), order_p(6) => s(6), order_p(5) => s(5), order_p(4) => s(4), order_p(3) => s(3), order_p(2) => s(2), order_p(1) => s(1), order_p(0) => s(0),
alpha0(3) => r(16), alpha0(2) => r(15), alpha0(1) => r(14), alpha0(0) => r(13),
alpha1(3) => r(12), alpha1(2) => r(11), alpha1(1) => r(10), alpha1(0) => r(9),
alpha2(3) => r(8), alpha2(2) => r(7), alpha2(1) => r(6), alpha2(0) => r(5),
posterior(4) => r(4), posterior(3) => r(3), posterior(2) => r(2), posterior(1) => r(1), posterior(0) => r(0)
    );

  process
    file stimuli : text open read_mode is vectors & "/stimulus.hex";
    file expectations : text open read_mode is vectors & "/expected.hex";
    variable row : line;
    variable stimulus : std_logic_vector(s'range);
    variable expected : std_logic_vector(19 downto 0);
    variable wrong : natural := 0;

    procedure next_word(file source : text; word : out std_logic_vector) is
      variable good : boolean := not endfile(source);
    begin
      if good then
        readline(source, row);
        hread(row, word, good);
      end if;
      assert good report "FAIL: stimulus.hex or expected.hex is short or damaged" severity failure;
    end procedure;

    procedure show(vector : natural; name : string; high, low : natural) is
    begin
      if r(high downto low) /= expected(high downto low) and wrong < shown then
        write(row, "vector " & to_string(vector) & ": " & name & " expected " & to_string(expected(high downto low))
                   & " got " & to_string(r(high downto low)));
        writeline(output, row);
      end if;
    end procedure;
  begin
    for i in 0 to count - 1 loop
      next_word(stimuli, stimulus);
      next_word(expectations, expected);
      deallocate(row);
      s <= stimulus;
      wait for 100 ns;
      if r /= expected(r'range) then
        show(i, "alpha0", 16, 13);
        show(i, "alpha1", 12, 9);
        show(i, "alpha2", 8, 5);
        show(i, "posterior", 4, 0);
        wrong := wrong + 1;
      end if;
    end loop;
    assert wrong = 0
      report "FAIL: " & to_string(wrong) & " of " & to_string(count) & " vectors differ" severity failure;
    write(row, "PASS: all " & to_string(count) & " vectors match");
    writeline(output, row);
    std.env.finish;
  end process;
end architecture;
