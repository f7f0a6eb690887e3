// A self-checking bench for 3 frames of a decoder. It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// Compile it with decoder.sv and rtlmodels, or with -DDUT=name and a module of that name that has the ports below.
// A clock with start gives a frame, and done says that the results are there. A bus has column or edge 0 lowest.
// iterations counts up from 0 as each one ends: the bench then changes the noise and checks the messages.
`timescale 1ns / 1ps

module tb;
  localparam int TB_FRAMES = 3, TB_PATIENCE = 100000, TB_SHOWN = 20;
  localparam int TB_WIDEST = 32;

  logic clk = 0, rst = 1, start = 0;
  wire done;
  logic [8*4-1:0] gamma, tb_next_gamma;
  logic [4*8-1:0] cflip, tb_next_cflip;
  logic [4*8-1:0] xflip, tb_next_xflip;
  logic [4*4-1:0] cn_zero_coin, tb_next_cn_zero_coin;
  logic [4*24-1:0] cn_order, tb_next_cn_order;
  logic [8*20-1:0] error, tb_next_error;
  logic [8*4-1:0] coin, tb_next_coin;
  logic [8*6-1:0] vn_order, tb_next_vn_order;
  logic [8*1-1:0] decision_coin, tb_next_decision_coin;
  wire [1*2-1:0] iterations;
  wire [1*1-1:0] converged;
  wire [8*1-1:0] decision;
  wire [8*5-1:0] posterior;
  wire [16*4-1:0] alpha;
  wire [16*4-1:0] beta;

`ifdef DUT
  `DUT dut (
`else
  \hwemu_configured_decoder  dut (
`endif
      .clk(clk), .rst(rst), .start(start),
      .gamma(gamma),
      .cflip(cflip),
      .xflip(xflip),
      .cn_zero_coin(cn_zero_coin),
      .cn_order(cn_order),
      .error(error),
      .coin(coin),
      .vn_order(vn_order),
      .decision_coin(decision_coin),
      .iterations(iterations),
      .converged(converged),
      .decision(decision),
      .posterior(posterior),
      .alpha(alpha),
      .beta(beta),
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
  integer tb_noise_cflip;
  integer tb_noise_xflip;
  integer tb_noise_cn_zero_coin;
  integer tb_noise_cn_order;
  integer tb_noise_error;
  integer tb_noise_coin;
  integer tb_noise_vn_order;
  integer tb_noise_decision_coin;
  integer tb_iteration_beta;
  integer tb_iteration_posterior;
  integer tb_iteration_alpha;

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
    tb_iterations = $fopen({tb_folder, "/iterations.hex"}, "r");
    tb_converged = $fopen({tb_folder, "/converged.hex"}, "r");
    tb_decision = $fopen({tb_folder, "/decision.hex"}, "r");
    tb_posterior = $fopen({tb_folder, "/posterior.hex"}, "r");
    tb_channel = $fopen({tb_folder, "/channel.hex"}, "r");
    tb_noise_cflip = $fopen({tb_folder, "/noise_cflip.hex"}, "r");
    tb_noise_xflip = $fopen({tb_folder, "/noise_xflip.hex"}, "r");
    tb_noise_cn_zero_coin = $fopen({tb_folder, "/noise_cn_zero_coin.hex"}, "r");
    tb_noise_cn_order = $fopen({tb_folder, "/noise_cn_order.hex"}, "r");
    tb_noise_error = $fopen({tb_folder, "/noise_error.hex"}, "r");
    tb_noise_coin = $fopen({tb_folder, "/noise_coin.hex"}, "r");
    tb_noise_vn_order = $fopen({tb_folder, "/noise_vn_order.hex"}, "r");
    tb_noise_decision_coin = $fopen({tb_folder, "/noise_decision_coin.hex"}, "r");
    tb_iteration_beta = $fopen({tb_folder, "/iteration_beta.hex"}, "r");
    tb_iteration_posterior = $fopen({tb_folder, "/iteration_posterior.hex"}, "r");
    tb_iteration_alpha = $fopen({tb_folder, "/iteration_alpha.hex"}, "r");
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
      start = 1;
      tb_clock;
      start = 0;
      tb_step = 0;
      while (tb_step < tb_count) begin
        for (tb_i = tb_first; tb_i < 4; tb_i++) begin
          tb_read(tb_noise_cflip, "noise_cflip.hex");
          tb_next_cflip[tb_i*8+:8] = tb_word[7:0];
        end
        cflip = tb_next_cflip;
        for (tb_i = tb_first; tb_i < 4; tb_i++) begin
          tb_read(tb_noise_xflip, "noise_xflip.hex");
          tb_next_xflip[tb_i*8+:8] = tb_word[7:0];
        end
        xflip = tb_next_xflip;
        for (tb_i = tb_first; tb_i < 4; tb_i++) begin
          tb_read(tb_noise_cn_zero_coin, "noise_cn_zero_coin.hex");
          tb_next_cn_zero_coin[tb_i*4+:4] = tb_word[3:0];
        end
        cn_zero_coin = tb_next_cn_zero_coin;
        for (tb_i = tb_first; tb_i < 4; tb_i++) begin
          tb_read(tb_noise_cn_order, "noise_cn_order.hex");
          tb_next_cn_order[tb_i*24+:24] = tb_word[23:0];
        end
        cn_order = tb_next_cn_order;
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_noise_error, "noise_error.hex");
          tb_next_error[tb_i*20+:20] = tb_word[19:0];
        end
        error = tb_next_error;
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_noise_coin, "noise_coin.hex");
          tb_next_coin[tb_i*4+:4] = tb_word[3:0];
        end
        coin = tb_next_coin;
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_noise_vn_order, "noise_vn_order.hex");
          tb_next_vn_order[tb_i*6+:6] = tb_word[5:0];
        end
        vn_order = tb_next_vn_order;
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_noise_decision_coin, "noise_decision_coin.hex");
          tb_next_decision_coin[tb_i*1+:1] = tb_word[0:0];
        end
        decision_coin = tb_next_decision_coin;
        for (tb_waited = 0; done === 1'b0 && 32'(iterations) === tb_step; tb_waited++) begin
          if (tb_waited == TB_PATIENCE) begin
            tb_finished = 1;
            $fatal(1, "FAIL: the decoder hangs in frame %0d, for %0d clocks", tb_frame, tb_waited);
          end
          tb_clock;
        end
        tb_step++;
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_iteration_beta, "iteration_beta.hex");
          if (beta[tb_i*4+:4] !== tb_word[3:0]) begin
            if (!tb_differs && tb_wrong < TB_SHOWN)
              $display("frame %0d, iteration %0d: beta[%0d] expected %b got %b",
                       tb_frame, tb_step, tb_i, tb_word[3:0], beta[tb_i*4+:4]);
            tb_differs = 1;
          end
        end
        for (tb_i = tb_first; tb_i < 8; tb_i++) begin
          tb_read(tb_iteration_posterior, "iteration_posterior.hex");
          if (posterior[tb_i*5+:5] !== tb_word[4:0]) begin
            if (!tb_differs && tb_wrong < TB_SHOWN)
              $display("frame %0d, iteration %0d: posterior[%0d] expected %b got %b",
                       tb_frame, tb_step, tb_i, tb_word[4:0], posterior[tb_i*5+:5]);
            tb_differs = 1;
          end
        end
        for (tb_i = tb_first; tb_i < 16; tb_i++) begin
          tb_read(tb_iteration_alpha, "iteration_alpha.hex");
          if (alpha[tb_i*4+:4] !== tb_word[3:0]) begin
            if (!tb_differs && tb_wrong < TB_SHOWN)
              $display("frame %0d, iteration %0d: alpha[%0d] expected %b got %b",
                       tb_frame, tb_step, tb_i, tb_word[3:0], alpha[tb_i*4+:4]);
            tb_differs = 1;
          end
        end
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
    tb_finished = 1;
    if (tb_wrong != 0) $fatal(1, "FAIL: %0d of %0d frames differ", tb_wrong, TB_FRAMES);
    else $display("PASS: all %0d frames match", TB_FRAMES);
    $finish;
  end

  final if (!tb_finished) $fatal(1, "FAIL: the simulation stopped after %0d of %0d frames", tb_frame, TB_FRAMES);
endmodule
