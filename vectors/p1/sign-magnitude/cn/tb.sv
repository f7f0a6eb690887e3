// A self-checking bench for 600 vectors of cn (degree 6). It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// It tests hwemu_cn of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 600, TB_IN = 168, TB_OUT = 24, TB_SHOWN = 20;

  // The bit above each word stays set unless the file has that line, so a short or missing file cannot pass.
  logic [TB_IN:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_wrong = 0;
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
      if (beta0 !== tb_expected[20+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta0 expected %b got %b", tb_checked, tb_expected[20+:4], beta0);
      end
      if (beta1 !== tb_expected[16+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta1 expected %b got %b", tb_checked, tb_expected[16+:4], beta1);
      end
      if (beta2 !== tb_expected[12+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta2 expected %b got %b", tb_checked, tb_expected[12+:4], beta2);
      end
      if (beta3 !== tb_expected[8+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta3 expected %b got %b", tb_checked, tb_expected[8+:4], beta3);
      end
      if (beta4 !== tb_expected[4+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta4 expected %b got %b", tb_checked, tb_expected[4+:4], beta4);
      end
      if (beta5 !== tb_expected[0+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: beta5 expected %b got %b", tb_checked, tb_expected[0+:4], beta5);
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
