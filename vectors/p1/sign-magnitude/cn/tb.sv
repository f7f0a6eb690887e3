// A self-checking bench for 600 vectors of cn (degree 6). It ends with PASS, or fails with $fatal.
// It tests hwemu_cn of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// With your files for RTL, these commands exit with 0 only after PASS:
// $ iverilog -g2012 -s tb -o tb.vvp tb.sv RTL && timeout -s KILL 600 vvp -n -l tb.log tb.vvp +log=tb.log
// $ verilator --binary --assert --x-assign unique --x-initial unique --top tb tb.sv RTL &&
//   timeout 600 obj_dir/Vtb +verilator+rand+reset+0 && timeout 600 obj_dir/Vtb +verilator+rand+reset+1
// Icarus only prints an $error or a failed assertion, so the bench looks for them in the log.
// There is no x or z in Verilator. It runs twice, with other values for each x, and may still miss one.
// Only `timeout` ends a loop that takes no time.
// Only `hwemu cosim` looks inside the module, for latches, second drivers and open inputs.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 600, TB_IN = 168, TB_OUT = 24, TB_SHOWN = 20;

  logic [TB_IN-1:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT-1:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_again = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [3:0] alpha0 = tb_stimulus[164+:4];
  wire [3:0] alpha1 = tb_stimulus[160+:4];
  wire [3:0] alpha2 = tb_stimulus[156+:4];
  wire [3:0] alpha3 = tb_stimulus[152+:4];
  wire [3:0] alpha4 = tb_stimulus[148+:4];
  wire [3:0] alpha5 = tb_stimulus[144+:4];
  wire [0:0] cflip_0_0 = tb_stimulus[143+:1];
  wire [0:0] cflip_0_1 = tb_stimulus[142+:1];
  wire [0:0] cflip_0_2 = tb_stimulus[141+:1];
  wire [0:0] cflip_0_3 = tb_stimulus[140+:1];
  wire [0:0] cflip_1_0 = tb_stimulus[139+:1];
  wire [0:0] cflip_1_1 = tb_stimulus[138+:1];
  wire [0:0] cflip_1_2 = tb_stimulus[137+:1];
  wire [0:0] cflip_1_3 = tb_stimulus[136+:1];
  wire [0:0] cflip_2_0 = tb_stimulus[135+:1];
  wire [0:0] cflip_2_1 = tb_stimulus[134+:1];
  wire [0:0] cflip_2_2 = tb_stimulus[133+:1];
  wire [0:0] cflip_2_3 = tb_stimulus[132+:1];
  wire [0:0] cflip_3_0 = tb_stimulus[131+:1];
  wire [0:0] cflip_3_1 = tb_stimulus[130+:1];
  wire [0:0] cflip_3_2 = tb_stimulus[129+:1];
  wire [0:0] cflip_3_3 = tb_stimulus[128+:1];
  wire [0:0] cflip_4_0 = tb_stimulus[127+:1];
  wire [0:0] cflip_4_1 = tb_stimulus[126+:1];
  wire [0:0] cflip_4_2 = tb_stimulus[125+:1];
  wire [0:0] cflip_4_3 = tb_stimulus[124+:1];
  wire [0:0] cflip_5_0 = tb_stimulus[123+:1];
  wire [0:0] cflip_5_1 = tb_stimulus[122+:1];
  wire [0:0] cflip_5_2 = tb_stimulus[121+:1];
  wire [0:0] cflip_5_3 = tb_stimulus[120+:1];
  wire [0:0] xflip_0_0 = tb_stimulus[119+:1];
  wire [0:0] xflip_0_1 = tb_stimulus[118+:1];
  wire [0:0] xflip_0_2 = tb_stimulus[117+:1];
  wire [0:0] xflip_0_3 = tb_stimulus[116+:1];
  wire [0:0] xflip_1_0 = tb_stimulus[115+:1];
  wire [0:0] xflip_1_1 = tb_stimulus[114+:1];
  wire [0:0] xflip_1_2 = tb_stimulus[113+:1];
  wire [0:0] xflip_1_3 = tb_stimulus[112+:1];
  wire [0:0] xflip_2_0 = tb_stimulus[111+:1];
  wire [0:0] xflip_2_1 = tb_stimulus[110+:1];
  wire [0:0] xflip_2_2 = tb_stimulus[109+:1];
  wire [0:0] xflip_2_3 = tb_stimulus[108+:1];
  wire [0:0] xflip_3_0 = tb_stimulus[107+:1];
  wire [0:0] xflip_3_1 = tb_stimulus[106+:1];
  wire [0:0] xflip_3_2 = tb_stimulus[105+:1];
  wire [0:0] xflip_3_3 = tb_stimulus[104+:1];
  wire [0:0] xflip_4_0 = tb_stimulus[103+:1];
  wire [0:0] xflip_4_1 = tb_stimulus[102+:1];
  wire [0:0] xflip_4_2 = tb_stimulus[101+:1];
  wire [0:0] xflip_4_3 = tb_stimulus[100+:1];
  wire [0:0] xflip_5_0 = tb_stimulus[99+:1];
  wire [0:0] xflip_5_1 = tb_stimulus[98+:1];
  wire [0:0] xflip_5_2 = tb_stimulus[97+:1];
  wire [0:0] xflip_5_3 = tb_stimulus[96+:1];
  wire [0:0] zero_coin_0 = tb_stimulus[95+:1];
  wire [0:0] zero_coin_1 = tb_stimulus[94+:1];
  wire [0:0] zero_coin_2 = tb_stimulus[93+:1];
  wire [0:0] zero_coin_3 = tb_stimulus[92+:1];
  wire [0:0] zero_coin_4 = tb_stimulus[91+:1];
  wire [0:0] zero_coin_5 = tb_stimulus[90+:1];
  wire [14:0] order_0 = tb_stimulus[75+:15];
  wire [14:0] order_1 = tb_stimulus[60+:15];
  wire [14:0] order_2 = tb_stimulus[45+:15];
  wire [14:0] order_3 = tb_stimulus[30+:15];
  wire [14:0] order_4 = tb_stimulus[15+:15];
  wire [14:0] order_5 = tb_stimulus[0+:15];
  wire [3:0] beta0;
  wire [3:0] beta1;
  wire [3:0] beta2;
  wire [3:0] beta3;
  wire [3:0] beta4;
  wire [3:0] beta5;

`ifdef DUT
  `DUT dut (
      .alpha0(alpha0),
      .alpha1(alpha1),
      .alpha2(alpha2),
      .alpha3(alpha3),
      .alpha4(alpha4),
      .alpha5(alpha5),
      .cflip_0_0(cflip_0_0),
      .cflip_0_1(cflip_0_1),
      .cflip_0_2(cflip_0_2),
      .cflip_0_3(cflip_0_3),
      .cflip_1_0(cflip_1_0),
      .cflip_1_1(cflip_1_1),
      .cflip_1_2(cflip_1_2),
      .cflip_1_3(cflip_1_3),
      .cflip_2_0(cflip_2_0),
      .cflip_2_1(cflip_2_1),
      .cflip_2_2(cflip_2_2),
      .cflip_2_3(cflip_2_3),
      .cflip_3_0(cflip_3_0),
      .cflip_3_1(cflip_3_1),
      .cflip_3_2(cflip_3_2),
      .cflip_3_3(cflip_3_3),
      .cflip_4_0(cflip_4_0),
      .cflip_4_1(cflip_4_1),
      .cflip_4_2(cflip_4_2),
      .cflip_4_3(cflip_4_3),
      .cflip_5_0(cflip_5_0),
      .cflip_5_1(cflip_5_1),
      .cflip_5_2(cflip_5_2),
      .cflip_5_3(cflip_5_3),
      .xflip_0_0(xflip_0_0),
      .xflip_0_1(xflip_0_1),
      .xflip_0_2(xflip_0_2),
      .xflip_0_3(xflip_0_3),
      .xflip_1_0(xflip_1_0),
      .xflip_1_1(xflip_1_1),
      .xflip_1_2(xflip_1_2),
      .xflip_1_3(xflip_1_3),
      .xflip_2_0(xflip_2_0),
      .xflip_2_1(xflip_2_1),
      .xflip_2_2(xflip_2_2),
      .xflip_2_3(xflip_2_3),
      .xflip_3_0(xflip_3_0),
      .xflip_3_1(xflip_3_1),
      .xflip_3_2(xflip_3_2),
      .xflip_3_3(xflip_3_3),
      .xflip_4_0(xflip_4_0),
      .xflip_4_1(xflip_4_1),
      .xflip_4_2(xflip_4_2),
      .xflip_4_3(xflip_4_3),
      .xflip_5_0(xflip_5_0),
      .xflip_5_1(xflip_5_1),
      .xflip_5_2(xflip_5_2),
      .xflip_5_3(xflip_5_3),
      .zero_coin_0(zero_coin_0),
      .zero_coin_1(zero_coin_1),
      .zero_coin_2(zero_coin_2),
      .zero_coin_3(zero_coin_3),
      .zero_coin_4(zero_coin_4),
      .zero_coin_5(zero_coin_5),
      .order_0(order_0),
      .order_1(order_1),
      .order_2(order_2),
      .order_3(order_3),
      .order_4(order_4),
      .order_5(order_5),
      .beta0(beta0),
      .beta1(beta1),
      .beta2(beta2),
      .beta3(beta3),
      .beta4(beta4),
      .beta5(beta5)
  );
`else
  hwemu_cn #(
      .DEGREE(6),
      .BITS(4),
      .FORMAT(2),
      .ZETA(0),
      .NESTING(1),
      .ZERO_SIGN(0),
      .MIN1MIN2(0)
  ) dut (
      .alpha({alpha5, alpha4, alpha3, alpha2, alpha1, alpha0}),
      .cflip({cflip_5_3, cflip_5_2, cflip_5_1, cflip_5_0, cflip_4_3, cflip_4_2, cflip_4_1, cflip_4_0,
          cflip_3_3, cflip_3_2, cflip_3_1, cflip_3_0, cflip_2_3, cflip_2_2, cflip_2_1, cflip_2_0,
          cflip_1_3, cflip_1_2, cflip_1_1, cflip_1_0, cflip_0_3, cflip_0_2, cflip_0_1, cflip_0_0}),
      .xflip({xflip_5_3, xflip_5_2, xflip_5_1, xflip_5_0, xflip_4_3, xflip_4_2, xflip_4_1, xflip_4_0,
          xflip_3_3, xflip_3_2, xflip_3_1, xflip_3_0, xflip_2_3, xflip_2_2, xflip_2_1, xflip_2_0,
          xflip_1_3, xflip_1_2, xflip_1_1, xflip_1_0, xflip_0_3, xflip_0_2, xflip_0_1, xflip_0_0}),
      .zero_coin({zero_coin_5, zero_coin_4, zero_coin_3, zero_coin_2, zero_coin_1, zero_coin_0}),
      .order({order_5, order_4, order_3, order_2, order_1, order_0}),
      .beta({beta5, beta4, beta3, beta2, beta1, beta0})
  );
`endif

  task tb_fail(input string cause);
    tb_finished = 1;
    $fatal(1, "FAIL: %s", cause);
  endtask

  // Simulators connect a port of the wrong width with no more than a warning.
  task tb_check_width(input string name, input int found, input int wanted);
    if (found != wanted) tb_fail($sformatf("%s has %0d bits, but the set needs %0d", name, found, wanted));
  endtask

  // Simulators read an x, or a word that is cut short, as a value.
  task tb_count_words(input string name, input int digits, output int words);
    int file, letter, length;
    file = $fopen({tb_folder, "/", name}, "r");
    if (file == 0) tb_fail($sformatf("cannot open %s/%s", tb_folder, name));
    words = 0;
    length = 0;
    letter = 0;
    while (letter >= 0) begin
      letter = $fgetc(file);
      if (letter > 32) begin
        length++;
        if (!(letter >= 48 && letter <= 57 || (letter | 32) >= 97 && (letter | 32) <= 102))
          tb_fail($sformatf("word %0d of %s is not hexadecimal", words, name));
      end else if (length != 0) begin
        if (length != digits) tb_fail($sformatf("word %0d of %s does not have %0d digits", words, name, digits));
        words++;
        length = 0;
      end
    end
    $fclose(file);
  endtask

  // The log must grow by the line that is printed here, or it is some other run's.
  task tb_check_log;
    string path;
    int file, letter;
    logic [47:0] recent;
    if ($value$plusargs("log=%s", path)) begin
      file = $fopen(path, "r");
      if (file == 0) tb_fail($sformatf("cannot open the log %s", path));
      $fflush;
      recent = 0;
      for (letter = $fgetc(file); letter >= 0; letter = $fgetc(file)) begin
        recent = {recent[39:0], letter[7:0]};
        if (recent == "ERROR:") tb_fail($sformatf("the module has reported an error; see %s", path));
      end
      letter = $fseek(file, 0, 1);
      $display("The log has no error.");
      $fflush;
      if ($fgetc(file) < 0) tb_fail($sformatf("%s is not the log of this run", path));
    end else begin
`ifdef VERILATOR
      $display("Not checked: x and z, which Verilator does not have.");
`else
      $display("Not checked: $error and assertions. On Icarus, run vvp -l FILE tb.vvp +log=FILE.");
`endif
    end
  endtask

  task tb_check_file(input string name, input int digits);
    int words;
    tb_count_words(name, digits, words);
    if (words < TB_COUNT) tb_fail($sformatf("%s lacks vector %0d", name, words));
    if (words > TB_COUNT) tb_fail($sformatf("%s has more than %0d vectors", name, TB_COUNT));
  endtask

  task tb_try(input int vector);
    tb_stimulus = tb_stimuli[vector];
    tb_expected = tb_expectations[vector];
    #100;
    tb_differs = 0;
    if (beta0 !== tb_expected[20+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta0 expected %b got %b", vector, tb_expected[20+:4], beta0);
    end
    if (beta1 !== tb_expected[16+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta1 expected %b got %b", vector, tb_expected[16+:4], beta1);
    end
    if (beta2 !== tb_expected[12+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta2 expected %b got %b", vector, tb_expected[12+:4], beta2);
    end
    if (beta3 !== tb_expected[8+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta3 expected %b got %b", vector, tb_expected[8+:4], beta3);
    end
    if (beta4 !== tb_expected[4+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta4 expected %b got %b", vector, tb_expected[4+:4], beta4);
    end
    if (beta5 !== tb_expected[0+:4]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: beta5 expected %b got %b", vector, tb_expected[0+:4], beta5);
    end
    if (tb_differs) tb_wrong++;
  endtask

  initial begin
`ifdef DUT
    tb_check_width("alpha0", $bits(dut.alpha0), 4);
    tb_check_width("alpha1", $bits(dut.alpha1), 4);
    tb_check_width("alpha2", $bits(dut.alpha2), 4);
    tb_check_width("alpha3", $bits(dut.alpha3), 4);
    tb_check_width("alpha4", $bits(dut.alpha4), 4);
    tb_check_width("alpha5", $bits(dut.alpha5), 4);
    tb_check_width("cflip_0_0", $bits(dut.cflip_0_0), 1);
    tb_check_width("cflip_0_1", $bits(dut.cflip_0_1), 1);
    tb_check_width("cflip_0_2", $bits(dut.cflip_0_2), 1);
    tb_check_width("cflip_0_3", $bits(dut.cflip_0_3), 1);
    tb_check_width("cflip_1_0", $bits(dut.cflip_1_0), 1);
    tb_check_width("cflip_1_1", $bits(dut.cflip_1_1), 1);
    tb_check_width("cflip_1_2", $bits(dut.cflip_1_2), 1);
    tb_check_width("cflip_1_3", $bits(dut.cflip_1_3), 1);
    tb_check_width("cflip_2_0", $bits(dut.cflip_2_0), 1);
    tb_check_width("cflip_2_1", $bits(dut.cflip_2_1), 1);
    tb_check_width("cflip_2_2", $bits(dut.cflip_2_2), 1);
    tb_check_width("cflip_2_3", $bits(dut.cflip_2_3), 1);
    tb_check_width("cflip_3_0", $bits(dut.cflip_3_0), 1);
    tb_check_width("cflip_3_1", $bits(dut.cflip_3_1), 1);
    tb_check_width("cflip_3_2", $bits(dut.cflip_3_2), 1);
    tb_check_width("cflip_3_3", $bits(dut.cflip_3_3), 1);
    tb_check_width("cflip_4_0", $bits(dut.cflip_4_0), 1);
    tb_check_width("cflip_4_1", $bits(dut.cflip_4_1), 1);
    tb_check_width("cflip_4_2", $bits(dut.cflip_4_2), 1);
    tb_check_width("cflip_4_3", $bits(dut.cflip_4_3), 1);
    tb_check_width("cflip_5_0", $bits(dut.cflip_5_0), 1);
    tb_check_width("cflip_5_1", $bits(dut.cflip_5_1), 1);
    tb_check_width("cflip_5_2", $bits(dut.cflip_5_2), 1);
    tb_check_width("cflip_5_3", $bits(dut.cflip_5_3), 1);
    tb_check_width("xflip_0_0", $bits(dut.xflip_0_0), 1);
    tb_check_width("xflip_0_1", $bits(dut.xflip_0_1), 1);
    tb_check_width("xflip_0_2", $bits(dut.xflip_0_2), 1);
    tb_check_width("xflip_0_3", $bits(dut.xflip_0_3), 1);
    tb_check_width("xflip_1_0", $bits(dut.xflip_1_0), 1);
    tb_check_width("xflip_1_1", $bits(dut.xflip_1_1), 1);
    tb_check_width("xflip_1_2", $bits(dut.xflip_1_2), 1);
    tb_check_width("xflip_1_3", $bits(dut.xflip_1_3), 1);
    tb_check_width("xflip_2_0", $bits(dut.xflip_2_0), 1);
    tb_check_width("xflip_2_1", $bits(dut.xflip_2_1), 1);
    tb_check_width("xflip_2_2", $bits(dut.xflip_2_2), 1);
    tb_check_width("xflip_2_3", $bits(dut.xflip_2_3), 1);
    tb_check_width("xflip_3_0", $bits(dut.xflip_3_0), 1);
    tb_check_width("xflip_3_1", $bits(dut.xflip_3_1), 1);
    tb_check_width("xflip_3_2", $bits(dut.xflip_3_2), 1);
    tb_check_width("xflip_3_3", $bits(dut.xflip_3_3), 1);
    tb_check_width("xflip_4_0", $bits(dut.xflip_4_0), 1);
    tb_check_width("xflip_4_1", $bits(dut.xflip_4_1), 1);
    tb_check_width("xflip_4_2", $bits(dut.xflip_4_2), 1);
    tb_check_width("xflip_4_3", $bits(dut.xflip_4_3), 1);
    tb_check_width("xflip_5_0", $bits(dut.xflip_5_0), 1);
    tb_check_width("xflip_5_1", $bits(dut.xflip_5_1), 1);
    tb_check_width("xflip_5_2", $bits(dut.xflip_5_2), 1);
    tb_check_width("xflip_5_3", $bits(dut.xflip_5_3), 1);
    tb_check_width("zero_coin_0", $bits(dut.zero_coin_0), 1);
    tb_check_width("zero_coin_1", $bits(dut.zero_coin_1), 1);
    tb_check_width("zero_coin_2", $bits(dut.zero_coin_2), 1);
    tb_check_width("zero_coin_3", $bits(dut.zero_coin_3), 1);
    tb_check_width("zero_coin_4", $bits(dut.zero_coin_4), 1);
    tb_check_width("zero_coin_5", $bits(dut.zero_coin_5), 1);
    tb_check_width("order_0", $bits(dut.order_0), 15);
    tb_check_width("order_1", $bits(dut.order_1), 15);
    tb_check_width("order_2", $bits(dut.order_2), 15);
    tb_check_width("order_3", $bits(dut.order_3), 15);
    tb_check_width("order_4", $bits(dut.order_4), 15);
    tb_check_width("order_5", $bits(dut.order_5), 15);
    tb_check_width("beta0", $bits(dut.beta0), 4);
    tb_check_width("beta1", $bits(dut.beta1), 4);
    tb_check_width("beta2", $bits(dut.beta2), 4);
    tb_check_width("beta3", $bits(dut.beta3), 4);
    tb_check_width("beta4", $bits(dut.beta4), 4);
    tb_check_width("beta5", $bits(dut.beta5), 4);
`endif
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    tb_check_file("stimulus.hex", 42);
    tb_check_file("expected.hex", 6);
    $readmemh({tb_folder, "/stimulus.hex"}, tb_stimuli);
    $readmemh({tb_folder, "/expected.hex"}, tb_expectations);
    tb_stimulus = tb_stimuli[0];
    #100;
    while (tb_checked < TB_COUNT) begin
      tb_try(tb_checked);
      tb_checked++;
    end
    if (tb_wrong != 0) tb_fail($sformatf("%0d of %0d vectors differ", tb_wrong, TB_COUNT));

    // The order of the file may hide a latch, so each vector is tried again after a distant one.
    while (tb_again < TB_COUNT) begin
      tb_stimulus = tb_stimuli[(tb_again+30)%61*9];
      #100;
      tb_try(tb_again);
      tb_again++;
    end
    if (tb_wrong != 0) tb_fail($sformatf("%0d of %0d vectors differ in another order", tb_wrong, TB_COUNT));
    tb_check_log;
    tb_finished = 1;
    $display("PASS: all %0d vectors match", TB_COUNT);
    $finish;
  end

`ifdef VERILATOR
  // On a second $finish, version 5.006 exits with 0 and skips `final`. So C++ checks at exit that it has run.
  longint tb_flag;
  initial tb_flag = $c64("[] { static bool ended; std::atexit([] { if (!ended) {",
                         "std::puts(\"FAIL: the simulation stopped\"); std::fflush(nullptr); std::_Exit(1); } });",
                         "return reinterpret_cast<uint64_t>(&ended); }()");
  final if (tb_finished) $c("*reinterpret_cast<bool*>(", tb_flag, ") = true;");
`endif
  final if (!tb_finished) $fatal(1, "FAIL: the simulation stopped after %0d of %0d vectors", tb_checked, TB_COUNT);
endmodule
