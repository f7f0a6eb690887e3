// hwemu_cn with its noise in the decoder's slots.
module hwemu_decoder_check #(
    parameter int DEGREE = 6, BITS = 4, FORMAT = 0, ZETA = 0, NESTING = 0, MIN1MIN2 = 0, ZERO_SIGN = 0,
    parameter     FACTOR_NUMERATOR = 1, FACTOR_DENOMINATOR = 1, OFFSET = 0,
    parameter int CFLIP_BITS = 1, XFLIP_BITS = 1, ZERO_COIN_BITS = 1, ORDER_BITS = 1
) (
    input  wire [DEGREE*BITS-1:0]    alpha,
    input  wire [CFLIP_BITS-1:0]     cflip,
    input  wire [XFLIP_BITS-1:0]     xflip,
    input  wire [ZERO_COIN_BITS-1:0] zero_coin,
    input  wire [ORDER_BITS-1:0]     order,
    output wire [DEGREE*BITS-1:0]    beta
);
  localparam int CHAIN = 0, RANDOM = 1;
  localparam int OWN_NESTING = NESTING == RANDOM && ORDER_BITS == 1 ? CHAIN : NESTING;
  localparam int FOLD_STEPS = DEGREE > 2 ? DEGREE * (DEGREE - 2) : 1;
  localparam int CFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : DEGREE > 1 ? 2 * (DEGREE - 1) : 1;
  localparam int XFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : 2 * DEGREE - 1;
  localparam int ORDERS =
      OWN_NESTING == RANDOM && MIN1MIN2 == 0 && DEGREE >= 3 ? DEGREE * (DEGREE - 1) * $clog2(DEGREE - 1) : 1;

  wire unused_padding = ^{cflip, xflip, zero_coin, order};
  hwemu_cn #(
      .DEGREE(DEGREE), .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(OWN_NESTING), .MIN1MIN2(MIN1MIN2),
      .ZERO_SIGN(ZERO_SIGN),
      .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET)
  ) u_node (
      .alpha(alpha), .cflip(CFLIPS'(cflip)), .xflip(XFLIPS'(xflip)), .zero_coin(DEGREE'(zero_coin)),
      .order(ORDERS'(order)), .beta(beta)
  );
endmodule
