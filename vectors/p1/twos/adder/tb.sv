// A self-checking bench for 600 vectors of adder (width 5). It ends with PASS, or fails with $fatal.
// It tests hwemu_adder of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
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
  localparam int TB_COUNT = 600, TB_IN = 16, TB_OUT = 5, TB_SHOWN = 20;

  logic [TB_IN-1:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT-1:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_again = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [4:0] x = tb_stimulus[11+:5];
  wire [4:0] y = tb_stimulus[6+:5];
  wire [4:0] error = tb_stimulus[1+:5];
  wire [0:0] coin = tb_stimulus[0+:1];
  wire [4:0] sum;

`ifdef DUT
  `DUT dut (
      .x(x),
      .y(y),
      .error(error),
      .coin(coin),
      .sum(sum)
  );
`else
  hwemu_adder #(
      .WIDTH(5),
      .FORMAT(0),
      .ZETA(0),
      .INJECTION(0)
  ) dut (
      .x(x),
      .y(y),
      .error(error),
      .coin(coin),
      .sum(sum)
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
    if (sum !== tb_expected[0+:5]) begin
      tb_differs = 1;
      if (tb_wrong < TB_SHOWN) $display("vector %0d: sum expected %b got %b", vector, tb_expected[0+:5], sum);
    end
    if (tb_differs) tb_wrong++;
  endtask

  initial begin
`ifdef DUT
    tb_check_width("x", $bits(dut.x), 5);
    tb_check_width("y", $bits(dut.y), 5);
    tb_check_width("error", $bits(dut.error), 5);
    tb_check_width("coin", $bits(dut.coin), 1);
    tb_check_width("sum", $bits(dut.sum), 5);
`endif
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    tb_check_file("stimulus.hex", 4);
    tb_check_file("expected.hex", 2);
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
