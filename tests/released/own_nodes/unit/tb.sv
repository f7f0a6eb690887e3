// A self-checking bench for 8 vectors of mux. It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// It tests a module with the ports below. To give that another name, compile with -DDUT=its_name.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 8, TB_IN = 3, TB_OUT = 1, TB_SHOWN = 20;

  // The bit above each word stays set unless the file has that line, so a short or missing file cannot pass.
  logic [TB_IN:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [0:0] s = tb_stimulus[2+:1];
  wire [0:0] a = tb_stimulus[1+:1];
  wire [0:0] b = tb_stimulus[0+:1];
  wire [0:0] y;

`ifdef DUT
  `DUT dut (
`else
  \my_mux  dut (
`endif
      .s(s),
      .a(a),
      .b(b),
      .y(y)
  );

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
      if (y !== tb_expected[0+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: y expected %b got %b", tb_checked, tb_expected[0+:1], y);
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
