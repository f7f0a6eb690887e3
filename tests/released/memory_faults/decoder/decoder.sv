// hwemu_decoder_core of rtlmodels, with the code and the design of a vector set.
module hwemu_configured_decoder (
    input  wire clk,
    input  wire rst,
    input  wire start,
    input  wire [8*4-1:0] gamma,
    input  wire [8*1-1:0] decision_coin,
    input  wire [8*3-1:0] gamma_flip,
    input  wire [8*1-1:0] gamma_zero_coin,
    input  wire [16*3-1:0] beta_flip,
    input  wire [16*1-1:0] beta_zero_coin,
    input  wire [8*4-1:0] first_total_flip,
    input  wire [8*1-1:0] first_total_zero_coin,
    input  wire [16*4-1:0] total_flip,
    input  wire [16*1-1:0] total_zero_coin,
    output wire [1*2-1:0] iterations,
    output wire [1*1-1:0] converged,
    output wire [8*1-1:0] decision,
    output wire [8*5-1:0] posterior,
    output wire [16*4-1:0] alpha,
    output wire [16*4-1:0] beta,
    output wire done
);
  hwemu_decoder_core #(
      .N(8),
      .M(4),
      .EDGES(16),
      .LAYERED(1),
      .ITERATIONS(2),
      .EARLY_STOP(1),
      .BITS(4),
      .FORMAT(1),
      .ZETA(0),
      .NESTING(0),
      .ZERO_SIGN(0),
      .MIN1MIN2(0),
      .POSTERIOR_BITS(5),
      .INJECTION(0),
      .SUBTRACT(0),
      .SELF_CORRECT(0),
      .GAMMA_FLIP_BITS(3),
      .BETA_FLIP_BITS(3),
      .FIRST_TOTAL_FLIP_BITS(4),
      .TOTAL_FLIP_BITS(4),
      .ROW_START({
          80'h0010_000c_0008_0004_0000
      }),
      .COLUMNS({
          256'h0007_0004_0002_0000_0006_0004_0003_0001_0007_0005_0003_0000_0006_0005_0002_0001
      }),
      .COLUMN_START({
          144'h0010_000e_000c_000a_0008_0006_0004_0002_0000
      }),
      .COLUMN_EDGES({
          256'h000f_0007_000b_0003_0006_0002_000e_000a_0009_0005_000d_0001_0008_0000_000c_0004
      }),
      .ROW_DEGREES(130'b10000),
      .COLUMN_DEGREES(130'b100)
  ) u_decoder (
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
      .alpha(alpha),
      .beta(beta),
      .cflip(4'd0),
      .xflip(4'd0),
      .cn_zero_coin(4'd0),
      .cn_order(4'd0),
      .error(4'd0),
      .coin(4'd0),
      .sflip(4'd0),
      .vn_zero_coin(4'd0),
      .vn_order(4'd0),
      .start_coin(8'd0),
      .alpha_flip(16'd0),
      .alpha_zero_coin(16'd0),
      .done(done)
  );
endmodule
