// A self-checking bench for 3 frames of a decoder. It ends with PASS, or fails with $fatal.
// Compile it with decoder.sv and rtlmodels, or with -DDUT=name and a module of that name that has the ports below.
// A clock with start gives a frame, and done says that the results are there. A bus has column or edge 0 lowest.
// iterations counts up from 0 as each one ends: the bench then changes the noise and checks the messages.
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
  localparam int TB_FRAMES = 3, TB_PATIENCE = 100000, TB_SHOWN = 20;
  localparam int TB_WIDEST = 32;

  logic clk = 0, rst = 1, start = 0;
  wire done;
  logic [8*4-1:0] gamma, tb_next_gamma;
  logic [8*1-1:0] decision_coin, tb_next_decision_coin;
  logic [8*3-1:0] gamma_flip, tb_next_gamma_flip;
  logic [8*1-1:0] gamma_zero_coin, tb_next_gamma_zero_coin;
  logic [16*3-1:0] beta_flip, tb_next_beta_flip;
  logic [16*1-1:0] beta_zero_coin, tb_next_beta_zero_coin;
  logic [8*4-1:0] first_total_flip, tb_next_first_total_flip;
  logic [8*1-1:0] first_total_zero_coin, tb_next_first_total_zero_coin;
  logic [16*4-1:0] total_flip, tb_next_total_flip;
  logic [16*1-1:0] total_zero_coin, tb_next_total_zero_coin;
  wire [1*2-1:0] iterations;
  wire [1*1-1:0] converged;
  wire [8*1-1:0] decision;
  wire [8*5-1:0] posterior;

`ifdef DUT
  `DUT dut (
`else
  \hwemu_configured_decoder  dut (
`endif
      .clk(clk), .rst(rst), .start(start),
      .gamma(gamma),
      .decision_coin(decision_coin),
      .gamma_flip(gamma_flip),
      .gamma_zero_coin(gamma_zero_coin),
      .beta_flip(beta_flip),
      .beta_zero_coin(beta_zero_coin),
      .first_total_flip(first_total_flip),
      .first_total_zero_coin(first_total_zero_coin),
      .total_flip(total_flip),
      .total_zero_coin(total_zero_coin),
      .iterations(iterations),
      .converged(converged),
      .decision(decision),
      .posterior(posterior),
`ifndef DUT
      .alpha(),
`endif
`ifndef DUT
      .beta(),
`endif
      .done(done)
  );

  logic [TB_WIDEST-1:0] tb_word;
  int tb_frame = 0, tb_wrong = 0, tb_count, tb_step, tb_waited, tb_i;
  int tb_first = 0;  // a variable, so that no simulator unrolls a loop over a whole code
  bit tb_differs, tb_finished = 0;
  string tb_folder;
  integer tb_iterations;
  integer tb_converged;
  integer tb_decision;
  integer tb_posterior;
  integer tb_channel;
  integer tb_noise_decision_coin;
  integer tb_noise_gamma_flip;
  integer tb_noise_gamma_zero_coin;
  integer tb_noise_beta_flip;
  integer tb_noise_beta_zero_coin;
  integer tb_noise_first_total_flip;
  integer tb_noise_first_total_zero_coin;
  integer tb_noise_total_flip;
  integer tb_noise_total_zero_coin;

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

  task tb_check_end(input integer file, input string name);
    if ($fscanf(file, "%h", tb_word) == 1) tb_fail($sformatf("%s has more than %0d frames", name, TB_FRAMES));
  endtask

  task tb_read(input integer file, input string name);
    integer found;
    found = 0;
    if (file != 0) found = $fscanf(file, "%h", tb_word);
    if (found != 1 || ^tb_word === 1'bx) begin
      tb_finished = 1;
      $fatal(1, "FAIL: %s lacks a word of frame %0d", name, tb_frame);
    end
  endtask

  task tb_clock;
    #50 clk = 1;
    #50 clk = 0;
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    tb_check_width("clk", $bits(dut.clk), 1);
    tb_check_width("rst", $bits(dut.rst), 1);
    tb_check_width("start", $bits(dut.start), 1);
    tb_check_width("done", $bits(dut.done), 1);
    tb_check_width("gamma", $bits(dut.gamma), 32);
    tb_check_width("decision_coin", $bits(dut.decision_coin), 8);
    tb_check_width("gamma_flip", $bits(dut.gamma_flip), 24);
    tb_check_width("gamma_zero_coin", $bits(dut.gamma_zero_coin), 8);
    tb_check_width("beta_flip", $bits(dut.beta_flip), 48);
    tb_check_width("beta_zero_coin", $bits(dut.beta_zero_coin), 16);
    tb_check_width("first_total_flip", $bits(dut.first_total_flip), 32);
    tb_check_width("first_total_zero_coin", $bits(dut.first_total_zero_coin), 8);
    tb_check_width("total_flip", $bits(dut.total_flip), 64);
    tb_check_width("total_zero_coin", $bits(dut.total_zero_coin), 16);
    tb_check_width("iterations", $bits(dut.iterations), 2);
    tb_check_width("converged", $bits(dut.converged), 1);
    tb_check_width("decision", $bits(dut.decision), 8);
    tb_check_width("posterior", $bits(dut.posterior), 40);
    tb_count_words("iterations.hex", 1, tb_i);
    tb_count_words("converged.hex", 1, tb_i);
    tb_count_words("decision.hex", 1, tb_i);
    tb_count_words("posterior.hex", 2, tb_i);
    tb_count_words("channel.hex", 1, tb_i);
    tb_count_words("noise_decision_coin.hex", 1, tb_i);
    tb_count_words("noise_gamma_flip.hex", 1, tb_i);
    tb_count_words("noise_gamma_zero_coin.hex", 1, tb_i);
    tb_count_words("noise_beta_flip.hex", 1, tb_i);
    tb_count_words("noise_beta_zero_coin.hex", 1, tb_i);
    tb_count_words("noise_first_total_flip.hex", 1, tb_i);
    tb_count_words("noise_first_total_zero_coin.hex", 1, tb_i);
    tb_count_words("noise_total_flip.hex", 1, tb_i);
    tb_count_words("noise_total_zero_coin.hex", 1, tb_i);
    tb_iterations = $fopen({tb_folder, "/iterations.hex"}, "r");
    tb_converged = $fopen({tb_folder, "/converged.hex"}, "r");
    tb_decision = $fopen({tb_folder, "/decision.hex"}, "r");
    tb_posterior = $fopen({tb_folder, "/posterior.hex"}, "r");
    tb_channel = $fopen({tb_folder, "/channel.hex"}, "r");
    tb_noise_decision_coin = $fopen({tb_folder, "/noise_decision_coin.hex"}, "r");
    tb_noise_gamma_flip = $fopen({tb_folder, "/noise_gamma_flip.hex"}, "r");
    tb_noise_gamma_zero_coin = $fopen({tb_folder, "/noise_gamma_zero_coin.hex"}, "r");
    tb_noise_beta_flip = $fopen({tb_folder, "/noise_beta_flip.hex"}, "r");
    tb_noise_beta_zero_coin = $fopen({tb_folder, "/noise_beta_zero_coin.hex"}, "r");
    tb_noise_first_total_flip = $fopen({tb_folder, "/noise_first_total_flip.hex"}, "r");
    tb_noise_first_total_zero_coin = $fopen({tb_folder, "/noise_first_total_zero_coin.hex"}, "r");
    tb_noise_total_flip = $fopen({tb_folder, "/noise_total_flip.hex"}, "r");
    tb_noise_total_zero_coin = $fopen({tb_folder, "/noise_total_zero_coin.hex"}, "r");
    repeat (8) tb_clock;
    rst = 0;
    for (tb_frame = 0; tb_frame < TB_FRAMES; tb_frame++) begin
      tb_read(tb_iterations, "iterations.hex");
      tb_count = tb_word[31:0];
      tb_differs = 0;
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_channel, "channel.hex");
        tb_next_gamma[tb_i*4+:4] = tb_word[3:0];
      end
      gamma = tb_next_gamma;
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_noise_gamma_flip, "noise_gamma_flip.hex");
        tb_next_gamma_flip[tb_i*3+:3] = tb_word[2:0];
      end
      gamma_flip = tb_next_gamma_flip;
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_noise_gamma_zero_coin, "noise_gamma_zero_coin.hex");
        tb_next_gamma_zero_coin[tb_i*1+:1] = tb_word[0:0];
      end
      gamma_zero_coin = tb_next_gamma_zero_coin;
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_noise_first_total_flip, "noise_first_total_flip.hex");
        tb_next_first_total_flip[tb_i*4+:4] = tb_word[3:0];
      end
      first_total_flip = tb_next_first_total_flip;
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_noise_first_total_zero_coin, "noise_first_total_zero_coin.hex");
        tb_next_first_total_zero_coin[tb_i*1+:1] = tb_word[0:0];
      end
      first_total_zero_coin = tb_next_first_total_zero_coin;
      start = 1;
      tb_clock;
      start = 0;
      tb_step = 0;
      while (tb_step < tb_count) begin
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_noise_decision_coin, "noise_decision_coin.hex");
          tb_next_decision_coin[tb_i*1+:1] = tb_word[0:0];
        end
        decision_coin = tb_next_decision_coin;
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_noise_beta_flip, "noise_beta_flip.hex");
          tb_next_beta_flip[tb_i*3+:3] = tb_word[2:0];
        end
        beta_flip = tb_next_beta_flip;
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_noise_beta_zero_coin, "noise_beta_zero_coin.hex");
          tb_next_beta_zero_coin[tb_i*1+:1] = tb_word[0:0];
        end
        beta_zero_coin = tb_next_beta_zero_coin;
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_noise_total_flip, "noise_total_flip.hex");
          tb_next_total_flip[tb_i*4+:4] = tb_word[3:0];
        end
        total_flip = tb_next_total_flip;
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_noise_total_zero_coin, "noise_total_zero_coin.hex");
          tb_next_total_zero_coin[tb_i*1+:1] = tb_word[0:0];
        end
        total_zero_coin = tb_next_total_zero_coin;
        for (tb_waited = 0; done === 1'b0 && 32'(iterations) === tb_step; tb_waited++) begin
          if (tb_waited == TB_PATIENCE) begin
            tb_finished = 1;
            $fatal(1, "FAIL: the decoder hangs in frame %0d, for %0d clocks", tb_frame, tb_waited);
          end
          tb_clock;
        end
        tb_step++;
      end
      for (tb_i = tb_first; tb_i < 1; tb_i++) begin
        tb_word = TB_WIDEST'(tb_count);
        if (iterations[tb_i*2+:2] !== tb_word[1:0]) begin
          if (!tb_differs && tb_wrong < TB_SHOWN)
            $display("frame %0d, iteration %0d: iterations[%0d] expected %b got %b",
                     tb_frame, tb_step, tb_i, tb_word[1:0], iterations[tb_i*2+:2]);
          tb_differs = 1;
        end
      end
      for (tb_i = tb_first; tb_i < 1; tb_i++) begin
        tb_read(tb_converged, "converged.hex");
        if (converged[tb_i*1+:1] !== tb_word[0:0]) begin
          if (!tb_differs && tb_wrong < TB_SHOWN)
            $display("frame %0d, iteration %0d: converged[%0d] expected %b got %b",
                     tb_frame, tb_step, tb_i, tb_word[0:0], converged[tb_i*1+:1]);
          tb_differs = 1;
        end
      end
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_decision, "decision.hex");
        if (decision[tb_i*1+:1] !== tb_word[0:0]) begin
          if (!tb_differs && tb_wrong < TB_SHOWN)
            $display("frame %0d, iteration %0d: decision[%0d] expected %b got %b",
                     tb_frame, tb_step, tb_i, tb_word[0:0], decision[tb_i*1+:1]);
          tb_differs = 1;
        end
      end
      for (tb_i = tb_first; tb_i < 8; tb_i++) begin
        tb_read(tb_posterior, "posterior.hex");
        if (posterior[tb_i*5+:5] !== tb_word[4:0]) begin
          if (!tb_differs && tb_wrong < TB_SHOWN)
            $display("frame %0d, iteration %0d: posterior[%0d] expected %b got %b",
                     tb_frame, tb_step, tb_i, tb_word[4:0], posterior[tb_i*5+:5]);
          tb_differs = 1;
        end
      end
      if (done !== 1'b1 && !tb_differs) begin
        if (tb_wrong < TB_SHOWN) $display("frame %0d, iteration %0d: done is %b", tb_frame, tb_step, done);
        tb_differs = 1;
      end
      if (tb_differs) tb_wrong++;
    end
    if (tb_wrong != 0) tb_fail($sformatf("%0d of %0d frames differ", tb_wrong, TB_FRAMES));
    tb_check_end(tb_iterations, "iterations.hex");
    tb_check_end(tb_converged, "converged.hex");
    tb_check_end(tb_decision, "decision.hex");
    tb_check_end(tb_posterior, "posterior.hex");
    tb_check_end(tb_channel, "channel.hex");
    tb_check_end(tb_noise_decision_coin, "noise_decision_coin.hex");
    tb_check_end(tb_noise_gamma_flip, "noise_gamma_flip.hex");
    tb_check_end(tb_noise_gamma_zero_coin, "noise_gamma_zero_coin.hex");
    tb_check_end(tb_noise_beta_flip, "noise_beta_flip.hex");
    tb_check_end(tb_noise_beta_zero_coin, "noise_beta_zero_coin.hex");
    tb_check_end(tb_noise_first_total_flip, "noise_first_total_flip.hex");
    tb_check_end(tb_noise_first_total_zero_coin, "noise_first_total_zero_coin.hex");
    tb_check_end(tb_noise_total_flip, "noise_total_flip.hex");
    tb_check_end(tb_noise_total_zero_coin, "noise_total_zero_coin.hex");
    tb_check_log;
    tb_finished = 1;
    $display("PASS: all %0d frames match", TB_FRAMES);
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
  final if (!tb_finished) $fatal(1, "FAIL: the simulation stopped after %0d of %0d frames", tb_frame, TB_FRAMES);
endmodule
