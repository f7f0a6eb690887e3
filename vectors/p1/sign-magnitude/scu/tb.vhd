-- A self-checking VHDL-2008 bench for 16 vectors of scu. It ends with PASS, or with a failure.
-- A port is a std_logic_vector, a signed or an unsigned (N - 1 downto 0). A port of one bit is a std_logic.
-- Run it in this folder, or set the generic `vectors`.
-- With your files for RTL, this command exits with 0 only after PASS:
-- $ timeout 600 ghdl -c --std=08 RTL tb.vhd -r tb --assert-level=error
-- Without --assert-level, GHDL only prints the module's errors. Only `timeout` ends a loop that takes no time.
-- Only `hwemu cosim` looks inside the module, for latches, second drivers and open inputs.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity tb is
  generic (vectors : string := ".");
end entity;

architecture bench of tb is
  constant count : natural := 16;
  constant shown : natural := 20;
  constant detours : natural := 16;
  signal s : std_logic_vector(3 downto 0) := (others => '0');
  signal r : std_logic_vector(0 downto 0);
  signal unused : std_logic_vector(1 to 1);
  signal finished : boolean := false;
begin
  dut : entity work.my_scu
    port map (
sign => s(3),
last_sign => s(2),
last_erased => s(1),
flip => s(0),
erase => r(0)
    );

  -- GHDL lets a port that is associated bit by bit be too wide, if its width comes from a generic.
  -- This idle copy has whole ports. A bound check that fails here is an input of the wrong width.
  widths : entity work.my_scu
    port map (
      sign => '0',
      last_sign => '0',
      last_erased => '0',
      flip => '0',
      erase => unused(1)
    );

  -- Only PSL is checked once the module has called finish or stop. For a simulator without PSL, delete these two lines.
  default clock is finished;
  assert eventually! finished report "FAIL: the simulation stopped before the last vector" severity failure;

  process
    type words is array (0 to detours - 1) of std_logic_vector(s'range);
    file stimuli, expectations : text;
    variable row : line;
    variable stimulus : std_logic_vector(s'range);
    variable expected : std_logic_vector(3 downto 0);
    variable distant : words;
    variable wrong : natural := 0;

    procedure conclude is
    begin
      finished <= true;
      wait for 1 ns;
    end procedure;

    procedure fail(cause : string) is
    begin
      conclude;
      report "FAIL: " & cause severity failure;
      wait;
    end procedure;

    procedure open_file(file source : text; name : string) is
      variable status : file_open_status;
    begin
      file_open(status, source, vectors & "/" & name, read_mode);
      if status /= open_ok then
        fail("cannot open " & vectors & "/" & name);
      end if;
    end procedure;

    procedure next_word(file source : text; name : string; word : out std_logic_vector) is
      variable good : boolean := not endfile(source);
    begin
      if good then
        readline(source, row);
        hread(row, word, good);
      end if;
      if not good or is_x(word) or (row'length > 0 and row(row'left) > ' ') then
        fail(name & " is short or damaged");
      end if;
      deallocate(row);
    end procedure;

    procedure close_file(file source : text; name : string) is
    begin
      while not endfile(source) loop
        readline(source, row);
        if row'length > 0 and row(row'left) > ' ' then
          fail(name & " has more than " & to_string(count) & " vectors");
        end if;
        deallocate(row);
      end loop;
      file_close(source);
    end procedure;

    procedure show(vector : natural; name : string; high, low : natural) is
    begin
      if to_x01(r(high downto low)) /= expected(high downto low) and wrong < shown then
        write(row, "vector " & to_string(vector) & ": " & name & " expected " & to_string(expected(high downto low))
                   & " got " & to_string(r(high downto low)));
        writeline(output, row);
      end if;
    end procedure;
  begin
    -- The order of the file may hide a latch, so each vector is tried again after a distant one.
    for again in boolean loop
      open_file(stimuli, "stimulus.hex");
      open_file(expectations, "expected.hex");
      for i in 0 to count - 1 loop
        next_word(stimuli, "stimulus.hex", stimulus);
        next_word(expectations, "expected.hex", expected);
        if again then
          s <= distant((i + detours / 2) mod detours);
          wait for 100 ns;
        elsif i mod (count / detours) = 0 and i / (count / detours) < detours then
          distant(i / (count / detours)) := stimulus;
        end if;
        s <= stimulus;
        wait for 100 ns;
        if to_x01(r) /= expected(r'range) then
          show(i, "erase", 0, 0);
          wrong := wrong + 1;
        end if;
      end loop;
      close_file(stimuli, "stimulus.hex");
      close_file(expectations, "expected.hex");
      if wrong > 0 and again then
        fail(to_string(wrong) & " of " & to_string(count) & " vectors differ in another order");
      elsif wrong > 0 then
        fail(to_string(wrong) & " of " & to_string(count) & " vectors differ");
      end if;
    end loop;
    conclude;
    write(row, "PASS: all " & to_string(count) & " vectors match");
    writeline(output, row);
    std.env.finish;
  end process;
end architecture;
