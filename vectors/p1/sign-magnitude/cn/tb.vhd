-- A self-checking VHDL-2008 bench for 600 vectors of cn (degree 6). It ends with PASS, or with a failure.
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
  constant count : natural := 600;
  constant shown : natural := 20;
  constant detours : natural := 61;
  signal s : std_logic_vector(167 downto 0) := (others => '0');
  signal r : std_logic_vector(23 downto 0);
  signal unused : std_logic_vector(1 to 6);
  signal finished : boolean := false;

  function has_4_bits(word : std_logic_vector) return std_logic is
  begin
    assert word'left = 3 and word'right = 0
      report "FAIL: an output has the bits " & to_string(word'left) & " to " & to_string(word'right)
             & ", but the set needs 3 downto 0" severity failure;
    return '1';
  end function;
  function has_4_bits(word : signed) return std_logic is
  begin
    return has_4_bits(std_logic_vector(word));
  end function;
  function has_4_bits(word : unsigned) return std_logic is
  begin
    return has_4_bits(std_logic_vector(word));
  end function;
begin
  dut : entity work.my_cn
    port map (
alpha0(3) => s(167), alpha0(2) => s(166), alpha0(1) => s(165), alpha0(0) => s(164),
alpha1(3) => s(163), alpha1(2) => s(162), alpha1(1) => s(161), alpha1(0) => s(160),
alpha2(3) => s(159), alpha2(2) => s(158), alpha2(1) => s(157), alpha2(0) => s(156),
alpha3(3) => s(155), alpha3(2) => s(154), alpha3(1) => s(153), alpha3(0) => s(152),
alpha4(3) => s(151), alpha4(2) => s(150), alpha4(1) => s(149), alpha4(0) => s(148),
alpha5(3) => s(147), alpha5(2) => s(146), alpha5(1) => s(145), alpha5(0) => s(144),
cflip_0_0 => s(143),
cflip_0_1 => s(142),
cflip_0_2 => s(141),
cflip_0_3 => s(140),
cflip_1_0 => s(139),
cflip_1_1 => s(138),
cflip_1_2 => s(137),
cflip_1_3 => s(136),
cflip_2_0 => s(135),
cflip_2_1 => s(134),
cflip_2_2 => s(133),
cflip_2_3 => s(132),
cflip_3_0 => s(131),
cflip_3_1 => s(130),
cflip_3_2 => s(129),
cflip_3_3 => s(128),
cflip_4_0 => s(127),
cflip_4_1 => s(126),
cflip_4_2 => s(125),
cflip_4_3 => s(124),
cflip_5_0 => s(123),
cflip_5_1 => s(122),
cflip_5_2 => s(121),
cflip_5_3 => s(120),
xflip_0_0 => s(119),
xflip_0_1 => s(118),
xflip_0_2 => s(117),
xflip_0_3 => s(116),
xflip_1_0 => s(115),
xflip_1_1 => s(114),
xflip_1_2 => s(113),
xflip_1_3 => s(112),
xflip_2_0 => s(111),
xflip_2_1 => s(110),
xflip_2_2 => s(109),
xflip_2_3 => s(108),
xflip_3_0 => s(107),
xflip_3_1 => s(106),
xflip_3_2 => s(105),
xflip_3_3 => s(104),
xflip_4_0 => s(103),
xflip_4_1 => s(102),
xflip_4_2 => s(101),
xflip_4_3 => s(100),
xflip_5_0 => s(99),
xflip_5_1 => s(98),
xflip_5_2 => s(97),
xflip_5_3 => s(96),
zero_coin_0 => s(95),
zero_coin_1 => s(94),
zero_coin_2 => s(93),
zero_coin_3 => s(92),
zero_coin_4 => s(91),
zero_coin_5 => s(90),
order_0(14) => s(89), order_0(13) => s(88), order_0(12) => s(87), order_0(11) => s(86), order_0(10) => s(85), order_0(9) => s(84), order_0(8) => s(83), order_0(7) => s(82), order_0(6) => s(81), order_0(5) => s(80), order_0(4) => s(79), order_0(3) => s(78), order_0(2) => s(77), order_0(1) => s(76), order_0(0) => s(75),
order_1(14) => s(74), order_1(13) => s(73), order_1(12) => s(72), order_1(11) => s(71), order_1(10) => s(70), order_1(9) => s(69), order_1(8) => s(68), order_1(7) => s(67), order_1(6) => s(66), order_1(5) => s(65), order_1(4) => s(64), order_1(3) => s(63), order_1(2) => s(62), order_1(1) => s(61), order_1(0) => s(60),
order_2(14) => s(59), order_2(13) => s(58), order_2(12) => s(57), order_2(11) => s(56), order_2(10) => s(55), order_2(9) => s(54), order_2(8) => s(53), order_2(7) => s(52), order_2(6) => s(51), order_2(5) => s(50), order_2(4) => s(49), order_2(3) => s(48), order_2(2) => s(47), order_2(1) => s(46), order_2(0) => s(45),
order_3(14) => s(44), order_3(13) => s(43), order_3(12) => s(42), order_3(11) => s(41), order_3(10) => s(40), order_3(9) => s(39), order_3(8) => s(38), order_3(7) => s(37), order_3(6) => s(36), order_3(5) => s(35), order_3(4) => s(34), order_3(3) => s(33), order_3(2) => s(32), order_3(1) => s(31), order_3(0) => s(30),
order_4(14) => s(29), order_4(13) => s(28), order_4(12) => s(27), order_4(11) => s(26), order_4(10) => s(25), order_4(9) => s(24), order_4(8) => s(23), order_4(7) => s(22), order_4(6) => s(21), order_4(5) => s(20), order_4(4) => s(19), order_4(3) => s(18), order_4(2) => s(17), order_4(1) => s(16), order_4(0) => s(15),
order_5(14) => s(14), order_5(13) => s(13), order_5(12) => s(12), order_5(11) => s(11), order_5(10) => s(10), order_5(9) => s(9), order_5(8) => s(8), order_5(7) => s(7), order_5(6) => s(6), order_5(5) => s(5), order_5(4) => s(4), order_5(3) => s(3), order_5(2) => s(2), order_5(1) => s(1), order_5(0) => s(0),
beta0(3) => r(23), beta0(2) => r(22), beta0(1) => r(21), beta0(0) => r(20),
beta1(3) => r(19), beta1(2) => r(18), beta1(1) => r(17), beta1(0) => r(16),
beta2(3) => r(15), beta2(2) => r(14), beta2(1) => r(13), beta2(0) => r(12),
beta3(3) => r(11), beta3(2) => r(10), beta3(1) => r(9), beta3(0) => r(8),
beta4(3) => r(7), beta4(2) => r(6), beta4(1) => r(5), beta4(0) => r(4),
beta5(3) => r(3), beta5(2) => r(2), beta5(1) => r(1), beta5(0) => r(0)
    );

  -- GHDL lets a port that is associated bit by bit be too wide, if its width comes from a generic.
  -- This idle copy has whole ports. A bound check that fails here is an input of the wrong width.
  widths : entity work.my_cn
    port map (
      alpha0 => "0000",
      alpha1 => "0000",
      alpha2 => "0000",
      alpha3 => "0000",
      alpha4 => "0000",
      alpha5 => "0000",
      cflip_0_0 => '0',
      cflip_0_1 => '0',
      cflip_0_2 => '0',
      cflip_0_3 => '0',
      cflip_1_0 => '0',
      cflip_1_1 => '0',
      cflip_1_2 => '0',
      cflip_1_3 => '0',
      cflip_2_0 => '0',
      cflip_2_1 => '0',
      cflip_2_2 => '0',
      cflip_2_3 => '0',
      cflip_3_0 => '0',
      cflip_3_1 => '0',
      cflip_3_2 => '0',
      cflip_3_3 => '0',
      cflip_4_0 => '0',
      cflip_4_1 => '0',
      cflip_4_2 => '0',
      cflip_4_3 => '0',
      cflip_5_0 => '0',
      cflip_5_1 => '0',
      cflip_5_2 => '0',
      cflip_5_3 => '0',
      xflip_0_0 => '0',
      xflip_0_1 => '0',
      xflip_0_2 => '0',
      xflip_0_3 => '0',
      xflip_1_0 => '0',
      xflip_1_1 => '0',
      xflip_1_2 => '0',
      xflip_1_3 => '0',
      xflip_2_0 => '0',
      xflip_2_1 => '0',
      xflip_2_2 => '0',
      xflip_2_3 => '0',
      xflip_3_0 => '0',
      xflip_3_1 => '0',
      xflip_3_2 => '0',
      xflip_3_3 => '0',
      xflip_4_0 => '0',
      xflip_4_1 => '0',
      xflip_4_2 => '0',
      xflip_4_3 => '0',
      xflip_5_0 => '0',
      xflip_5_1 => '0',
      xflip_5_2 => '0',
      xflip_5_3 => '0',
      zero_coin_0 => '0',
      zero_coin_1 => '0',
      zero_coin_2 => '0',
      zero_coin_3 => '0',
      zero_coin_4 => '0',
      zero_coin_5 => '0',
      order_0 => "000000000000000",
      order_1 => "000000000000000",
      order_2 => "000000000000000",
      order_3 => "000000000000000",
      order_4 => "000000000000000",
      order_5 => "000000000000000",
      has_4_bits(beta0) => unused(1),
      has_4_bits(beta1) => unused(2),
      has_4_bits(beta2) => unused(3),
      has_4_bits(beta3) => unused(4),
      has_4_bits(beta4) => unused(5),
      has_4_bits(beta5) => unused(6)
    );

  -- Only PSL is checked once the module has called finish or stop. For a simulator without PSL, delete these two lines.
  default clock is finished;
  assert eventually! finished report "FAIL: the simulation stopped before the last vector" severity failure;

  process
    type words is array (0 to detours - 1) of std_logic_vector(s'range);
    file stimuli, expectations : text;
    variable row : line;
    variable stimulus : std_logic_vector(s'range);
    variable expected : std_logic_vector(23 downto 0);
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
          show(i, "beta0", 23, 20);
          show(i, "beta1", 19, 16);
          show(i, "beta2", 15, 12);
          show(i, "beta3", 11, 8);
          show(i, "beta4", 7, 4);
          show(i, "beta5", 3, 0);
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
