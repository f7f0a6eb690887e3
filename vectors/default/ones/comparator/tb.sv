// A self-checking bench for 64 vectors of comparator (width 3). It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// It tests hwemu_comparator of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 64, TB_IN = 6, TB_OUT = 4, TB_SHOWN = 20;

  // The bit above each word stays set unless the file has that line, so a short or missing file cannot pass.
  logic [TB_IN:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [2:0] x = tb_stimulus[3+:3];
  wire [2:0] y = tb_stimulus[0+:3];
  wire [0:0] less;
  wire [2:0] minimum;

`ifdef DUT
  `DUT dut (
      .x(x),
      .y(y),
      .less(less),
      .minimum(minimum)
  );
`else
  hwemu_comparator #(
      .WIDTH(3)
  ) dut (
      .x(x),
      .y(y),
      .flip(1'b0),
      .less(less),
      .minimum(minimum)
  );
`endif

  initial begin
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    for (int i = 0; i < TB_COUNT; i++) begin
      tb_stimuli[i] = '1;
      tb_expectations[i] = '1;
    end
    $readmemh({tb_folder, "/stimulus.hex"}, tb_stimuli);
    $readmemh({tb_folder, "/expected.hex"}, tb_expectations);
    #100;
    while (tb_checked < TB_COUNT) begin
      if (tb_stimuli[tb_checked][TB_IN] !== 1'b0 || tb_expectations[tb_checked][TB_OUT] !== 1'b0) begin
        tb_finished = 1;
        $fatal(1, "FAIL: stimulus.hex or expected.hex lacks vector %0d", tb_checked);
      end
      tb_stimulus = tb_stimuli[tb_checked][TB_IN-1:0];
      tb_expected = tb_expectations[tb_checked][TB_OUT-1:0];
      #100;
      tb_differs = 0;
      if (less !== tb_expected[3+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: less expected %b got %b", tb_checked, tb_expected[3+:1], less);
      end
      if (minimum !== tb_expected[0+:3]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: minimum expected %b got %b", tb_checked, tb_expected[0+:3], minimum);
      end
      if (tb_differs) tb_wrong++;
      tb_checked++;
    end
    tb_finished = 1;
    if (tb_wrong != 0) $fatal(1, "FAIL: %0d of %0d vectors differ", tb_wrong, TB_COUNT);
    else $display("PASS: all %0d vectors match", TB_COUNT);
    $finish;
  end

  final if (!tb_finished) $fatal(1, "FAIL: the simulation stopped after %0d of %0d vectors", tb_checked, TB_COUNT);
endmodule
