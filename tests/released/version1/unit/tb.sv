// A self-checking bench for 12 vectors of vn (degree 3). It ends with PASS, or fails with $fatal.
// Run it in this folder, or give the simulation +vectors=FOLDER.
// It tests hwemu_vn of rtlmodels. To test a module with the ports below, compile with -DDUT=its_name.
`timescale 1ns / 1ps

module tb;
  localparam int TB_COUNT = 12, TB_IN = 72, TB_OUT = 23, TB_SHOWN = 20;

  // The bit above each word stays set unless the file has that line, so a short or missing file cannot pass.
  logic [TB_IN:0] tb_stimuli[0:TB_COUNT-1];
  logic [TB_OUT:0] tb_expectations[0:TB_COUNT-1];
  logic [TB_IN-1:0] tb_stimulus;
  logic [TB_OUT-1:0] tb_expected;
  int tb_checked = 0, tb_wrong = 0;
  bit tb_differs, tb_finished = 0;
  string tb_folder;

  wire [3:0] gamma = tb_stimulus[68+:4];
  wire [3:0] beta0 = tb_stimulus[64+:4];
  wire [3:0] beta1 = tb_stimulus[60+:4];
  wire [3:0] beta2 = tb_stimulus[56+:4];
  wire [0:0] last_sign0 = tb_stimulus[55+:1];
  wire [0:0] last_sign1 = tb_stimulus[54+:1];
  wire [0:0] last_sign2 = tb_stimulus[53+:1];
  wire [0:0] last_erased0 = tb_stimulus[52+:1];
  wire [0:0] last_erased1 = tb_stimulus[51+:1];
  wire [0:0] last_erased2 = tb_stimulus[50+:1];
  wire [4:0] error_0_0 = tb_stimulus[45+:5];
  wire [4:0] error_1_0 = tb_stimulus[40+:5];
  wire [4:0] error_2_0 = tb_stimulus[35+:5];
  wire [4:0] error_p_0 = tb_stimulus[30+:5];
  wire [4:0] error_p_1 = tb_stimulus[25+:5];
  wire [4:0] error_p_2 = tb_stimulus[20+:5];
  wire [0:0] coin_0_0 = tb_stimulus[19+:1];
  wire [0:0] coin_1_0 = tb_stimulus[18+:1];
  wire [0:0] coin_2_0 = tb_stimulus[17+:1];
  wire [0:0] coin_p_0 = tb_stimulus[16+:1];
  wire [0:0] coin_p_1 = tb_stimulus[15+:1];
  wire [0:0] coin_p_2 = tb_stimulus[14+:1];
  wire [0:0] sflip_0 = tb_stimulus[13+:1];
  wire [0:0] sflip_1 = tb_stimulus[12+:1];
  wire [0:0] sflip_2 = tb_stimulus[11+:1];
  wire [0:0] zero_coin_0 = tb_stimulus[10+:1];
  wire [0:0] zero_coin_1 = tb_stimulus[9+:1];
  wire [0:0] zero_coin_2 = tb_stimulus[8+:1];
  wire [7:0] order_p = tb_stimulus[0+:8];
  wire [3:0] alpha0;
  wire [3:0] alpha1;
  wire [3:0] alpha2;
  wire [4:0] posterior;
  wire [0:0] sign0;
  wire [0:0] sign1;
  wire [0:0] sign2;
  wire [0:0] erased0;
  wire [0:0] erased1;
  wire [0:0] erased2;

`ifdef DUT
  `DUT dut (
      .gamma(gamma),
      .beta0(beta0),
      .beta1(beta1),
      .beta2(beta2),
      .last_sign0(last_sign0),
      .last_sign1(last_sign1),
      .last_sign2(last_sign2),
      .last_erased0(last_erased0),
      .last_erased1(last_erased1),
      .last_erased2(last_erased2),
      .error_0_0(error_0_0),
      .error_1_0(error_1_0),
      .error_2_0(error_2_0),
      .error_p_0(error_p_0),
      .error_p_1(error_p_1),
      .error_p_2(error_p_2),
      .coin_0_0(coin_0_0),
      .coin_1_0(coin_1_0),
      .coin_2_0(coin_2_0),
      .coin_p_0(coin_p_0),
      .coin_p_1(coin_p_1),
      .coin_p_2(coin_p_2),
      .sflip_0(sflip_0),
      .sflip_1(sflip_1),
      .sflip_2(sflip_2),
      .zero_coin_0(zero_coin_0),
      .zero_coin_1(zero_coin_1),
      .zero_coin_2(zero_coin_2),
      .order_p(order_p),
      .alpha0(alpha0),
      .alpha1(alpha1),
      .alpha2(alpha2),
      .posterior(posterior),
      .sign0(sign0),
      .sign1(sign1),
      .sign2(sign2),
      .erased0(erased0),
      .erased1(erased1),
      .erased2(erased2)
  );
`else
  hwemu_vn #(
      .DEGREE(3),
      .BITS(4),
      .FORMAT(0),
      .ZETA(0),
      .NESTING(1),
      .ZERO_SIGN(0),
      .POSTERIOR_BITS(5),
      .INJECTION(0),
      .SUBTRACT(1),
      .SELF_CORRECT(1)
  ) dut (
      .gamma(gamma),
      .beta({beta2, beta1, beta0}),
      .last_sign({last_sign2, last_sign1, last_sign0}),
      .last_erased({last_erased2, last_erased1, last_erased0}),
      .error({error_p_2, error_p_1, error_p_0, error_2_0, error_1_0, error_0_0}),
      .coin({coin_p_2, coin_p_1, coin_p_0, coin_2_0, coin_1_0, coin_0_0}),
      .sflip({sflip_2, sflip_1, sflip_0}),
      .zero_coin({zero_coin_2, zero_coin_1, zero_coin_0}),
      .order(order_p),
      .alpha({alpha2, alpha1, alpha0}),
      .posterior(posterior),
      .sign({sign2, sign1, sign0}),
      .erased({erased2, erased1, erased0})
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
      if (alpha0 !== tb_expected[19+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: alpha0 expected %b got %b", tb_checked, tb_expected[19+:4], alpha0);
      end
      if (alpha1 !== tb_expected[15+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: alpha1 expected %b got %b", tb_checked, tb_expected[15+:4], alpha1);
      end
      if (alpha2 !== tb_expected[11+:4]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: alpha2 expected %b got %b", tb_checked, tb_expected[11+:4], alpha2);
      end
      if (posterior !== tb_expected[6+:5]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: posterior expected %b got %b", tb_checked, tb_expected[6+:5], posterior);
      end
      if (sign0 !== tb_expected[5+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: sign0 expected %b got %b", tb_checked, tb_expected[5+:1], sign0);
      end
      if (sign1 !== tb_expected[4+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: sign1 expected %b got %b", tb_checked, tb_expected[4+:1], sign1);
      end
      if (sign2 !== tb_expected[3+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: sign2 expected %b got %b", tb_checked, tb_expected[3+:1], sign2);
      end
      if (erased0 !== tb_expected[2+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: erased0 expected %b got %b", tb_checked, tb_expected[2+:1], erased0);
      end
      if (erased1 !== tb_expected[1+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: erased1 expected %b got %b", tb_checked, tb_expected[1+:1], erased1);
      end
      if (erased2 !== tb_expected[0+:1]) begin
        tb_differs = 1;
        if (tb_wrong < TB_SHOWN)
          $display("vector %0d: erased2 expected %b got %b", tb_checked, tb_expected[0+:1], erased2);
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
