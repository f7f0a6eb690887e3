-- A self-checking VHDL-2008 bench for 12 vectors of cn (degree 3). It ends with PASS, or with a failure.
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
  signal s : std_logic_vector(11 downto 0) := (others => '0');
  signal r : std_logic_vector(11 downto 0);
begin
  dut : entity work.my_cn
    port map (
alpha0(3) => s(11), alpha0(2) => s(10), alpha0(1) => s(9), alpha0(0) => s(8),
alpha1(3) => s(7), alpha1(2) => s(6), alpha1(1) => s(5), alpha1(0) => s(4),
alpha2(3) => s(3), alpha2(2) => s(2), alpha2(1) => s(1), alpha2(0) => s(0),
beta0(3) => r(11), beta0(2) => r(10), beta0(1) => r(9), beta0(0) => r(8),
beta1(3) => r(7), beta1(2) => r(6), beta1(1) => r(5), beta1(0) => r(4),
beta2(3) => r(3), beta2(2) => r(2), beta2(1) => r(1), beta2(0) => r(0)
    );

  process
    file stimuli : text open read_mode is vectors & "/stimulus.hex";
    file expectations : text open read_mode is vectors & "/expected.hex";
    variable row : line;
    variable stimulus : std_logic_vector(s'range);
    variable expected : std_logic_vector(11 downto 0);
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
        show(i, "beta0", 11, 8);
        show(i, "beta1", 7, 4);
        show(i, "beta2", 3, 0);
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
