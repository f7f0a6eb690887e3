// hwemu_decoder of rtlmodels, with the code and the design of a vector set.
module hwemu_configured_decoder (
    input  wire clk,
    input  wire rst,
    input  wire start,
    input  wire [8*4-1:0] gamma,
    input  wire [4*8-1:0] cflip,
    input  wire [4*8-1:0] xflip,
    input  wire [4*4-1:0] cn_zero_coin,
    input  wire [4*24-1:0] cn_order,
    input  wire [8*20-1:0] error,
    input  wire [8*4-1:0] coin,
    input  wire [8*6-1:0] vn_order,
    input  wire [8*1-1:0] decision_coin,
    output wire [1*2-1:0] iterations,
    output wire [1*1-1:0] converged,
    output wire [8*1-1:0] decision,
    output wire [8*5-1:0] posterior,
    output wire [16*4-1:0] alpha,
    output wire [16*4-1:0] beta,
    output wire done
);
  hwemu_decoder #(
      .N(8),
      .M(4),
      .EDGES(16),
      .LAYERED(0),
      .ITERATIONS(2),
      .EARLY_STOP(1),
      .BITS(4),
      .FORMAT(0),
      .ZETA(0),
      .NESTING(1),
      .ZERO_SIGN(0),
      .MIN1MIN2(0),
      .POSTERIOR_BITS(5),
      .INJECTION(0),
      .SUBTRACT(1),
      .SELF_CORRECT(0),
      .CFLIP_BITS(8),
      .XFLIP_BITS(8),
      .CN_ZERO_COIN_BITS(4),
      .CN_ORDER_BITS(24),
      .ERROR_BITS(20),
      .COIN_BITS(4),
      .VN_ORDER_BITS(6),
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
      .sflip(8'd0),
      .vn_zero_coin(8'd0),
      .start_coin(8'd0),
      .done(done)
  );
endmodule
