-- A self-checking VHDL-2008 bench for 12 vectors of vn (degree 3). It ends with PASS, or with a failure.
-- Run it in this folder, or set the generic `vectors`. Ports are associated bit by bit, so each may be a
-- std_logic_vector, a signed or an unsigned (N - 1 downto 0). A port of one bit is a std_logic.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity tb is
  generic (vectors : string := ".");
end entity;

architecture bench of tb is
  constant count : natural := 12;
  constant shown : natural := 20;
  signal s : std_logic_vector(71 downto 0) := (others => '0');
  signal r : std_logic_vector(22 downto 0);
begin
  dut : entity work.my_vn
    port map (
gamma(3) => s(71), gamma(2) => s(70), gamma(1) => s(69), gamma(0) => s(68),
beta0(3) => s(67), beta0(2) => s(66), beta0(1) => s(65), beta0(0) => s(64),
beta1(3) => s(63), beta1(2) => s(62), beta1(1) => s(61), beta1(0) => s(60),
beta2(3) => s(59), beta2(2) => s(58), beta2(1) => s(57), beta2(0) => s(56),
last_sign0 => s(55),
last_sign1 => s(54),
last_sign2 => s(53),
last_erased0 => s(52),
last_erased1 => s(51),
last_erased2 => s(50),
error_0_0(4) => s(49), error_0_0(3) => s(48), error_0_0(2) => s(47), error_0_0(1) => s(46), error_0_0(0) => s(45),
error_1_0(4) => s(44), error_1_0(3) => s(43), error_1_0(2) => s(42), error_1_0(1) => s(41), error_1_0(0) => s(40),
error_2_0(4) => s(39), error_2_0(3) => s(38), error_2_0(2) => s(37), error_2_0(1) => s(36), error_2_0(0) => s(35),
error_p_0(4) => s(34), error_p_0(3) => s(33), error_p_0(2) => s(32), error_p_0(1) => s(31), error_p_0(0) => s(30),
error_p_1(4) => s(29), error_p_1(3) => s(28), error_p_1(2) => s(27), error_p_1(1) => s(26), error_p_1(0) => s(25),
error_p_2(4) => s(24), error_p_2(3) => s(23), error_p_2(2) => s(22), error_p_2(1) => s(21), error_p_2(0) => s(20),
coin_0_0 => s(19),
coin_1_0 => s(18),
coin_2_0 => s(17),
coin_p_0 => s(16),
coin_p_1 => s(15),
coin_p_2 => s(14),
sflip_0 => s(13),
sflip_1 => s(12),
sflip_2 => s(11),
zero_coin_0 => s(10),
zero_coin_1 => s(9),
zero_coin_2 => s(8),
order_p(7) => s(7), order_p(6) => s(6), order_p(5) => s(5), order_p(4) => s(4), order_p(3) => s(3), order_p(2) => s(2), order_p(1) => s(1), order_p(0) => s(0),
alpha0(3) => r(22), alpha0(2) => r(21), alpha0(1) => r(20), alpha0(0) => r(19),
alpha1(3) => r(18), alpha1(2) => r(17), alpha1(1) => r(16), alpha1(0) => r(15),
alpha2(3) => r(14), alpha2(2) => r(13), alpha2(1) => r(12), alpha2(0) => r(11),
posterior(4) => r(10), posterior(3) => r(9), posterior(2) => r(8), posterior(1) => r(7), posterior(0) => r(6),
sign0 => r(5),
sign1 => r(4),
sign2 => r(3),
erased0 => r(2),
erased1 => r(1),
erased2 => r(0)
    );

  process
    file stimuli : text open read_mode is vectors & "/stimulus.hex";
    file expectations : text open read_mode is vectors & "/expected.hex";
    variable row : line;
    variable stimulus : std_logic_vector(s'range);
    variable expected : std_logic_vector(23 downto 0);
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
        show(i, "alpha0", 22, 19);
        show(i, "alpha1", 18, 15);
        show(i, "alpha2", 14, 11);
        show(i, "posterior", 10, 6);
        show(i, "sign0", 5, 5);
        show(i, "sign1", 4, 4);
        show(i, "sign2", 3, 3);
        show(i, "erased0", 2, 2);
        show(i, "erased1", 1, 1);
        show(i, "erased2", 0, 0);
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
