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
          16'd16, 16'd12, 16'd8, 16'd4, 16'd0
      }),
      .COLUMNS({
          16'd7, 16'd4, 16'd2, 16'd0, 16'd6, 16'd4, 16'd3, 16'd1, 16'd7, 16'd5, 16'd3, 16'd0, 16'd6, 16'd5, 16'd2,
          16'd1
      }),
      .COLUMN_START({
          16'd16, 16'd14, 16'd12, 16'd10, 16'd8, 16'd6, 16'd4, 16'd2, 16'd0
      }),
      .COLUMN_EDGES({
          16'd15, 16'd7, 16'd11, 16'd3, 16'd6, 16'd2, 16'd14, 16'd10, 16'd9, 16'd5, 16'd13, 16'd1, 16'd8, 16'd0,
          16'd12, 16'd4
      })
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
