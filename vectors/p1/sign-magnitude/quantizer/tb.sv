// A self-checking bench for 255 vectors of quantizer (width 8, fraction bits 5, scale 5.5). It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// It tests hwemu_quantizer of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 255, TB_IN = 8, TB_OUT = 4, TB_SHOWN = 20;

  // The bit above each word stays set unless the file has that line, so a short or missing file cannot pass.
  logic [TB_IN:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [7:0] y = tb_stimulus[0+:8];
  wire [3:0] gamma;

`ifdef DUT
  `DUT dut (
      .y(y),
      .gamma(gamma)
  );
`else
  hwemu_quantizer #(
      .WIDTH(8),
      .FRACTION_BITS(5),
      .BITS(4),
      .FORMAT(2),
      .ZETA(0),
      .SCALE_SIXTEENTHS(88)
  ) dut (
      .y(y),
      .gamma(gamma)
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
      if (gamma !== tb_expected[0+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: gamma expected %b got %b", tb_checked, tb_expected[0+:4], gamma);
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
