// The check node of any one row: a hwemu_cn for each degree that a row has, with its noise in the decoder's slots.
module hwemu_decoder_check #(
    parameter int PORTS = 1,
    parameter [129:0] DEGREES = 130'b10,
    parameter int BITS = 4, FORMAT = 0, ZETA = 0, NESTING = 0, MIN1MIN2 = 0, ZERO_SIGN = 0,
    parameter     FACTOR_NUMERATOR = 1, FACTOR_DENOMINATOR = 1, OFFSET = 0,
    parameter int CFLIP_BITS = 1, XFLIP_BITS = 1, ZERO_COIN_BITS = 1, ORDER_BITS = 1
) (
    input  wire [31:0]               degree,
    input  wire [PORTS*BITS-1:0]     alpha,
    input  wire [CFLIP_BITS-1:0]     cflip,
    input  wire [XFLIP_BITS-1:0]     xflip,
    input  wire [ZERO_COIN_BITS-1:0] zero_coin,
    input  wire [ORDER_BITS-1:0]     order,
    output wire [PORTS*BITS-1:0]     beta
);
  localparam int CHAIN = 0, RANDOM = 1;
  localparam int OWN_NESTING = NESTING == RANDOM && ORDER_BITS == 1 ? CHAIN : NESTING;
  localparam int ANSWER_BITS = PORTS * BITS;

  wire unused_padding = ^{cflip, xflip, zero_coin, order};
  wire [(PORTS+1)*ANSWER_BITS-1:0] answers;
  assign beta = answers[degree*ANSWER_BITS+:ANSWER_BITS];
  for (genvar d = 0; d <= PORTS; d++) begin : g_degree
    if (d > 0 && DEGREES[d]) begin : g_node
      localparam int DEGREE = d;
      localparam int FOLD_STEPS = d > 2 ? d * (d - 2) : 1;
      localparam int CFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : d > 1 ? 2 * (d - 1) : 1;
      localparam int XFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : 2 * d - 1;
      localparam int ORDERS = OWN_NESTING == RANDOM && MIN1MIN2 == 0 && d >= 3 ? d * (d - 1) * $clog2(d - 1) : 1;

      wire [d*BITS-1:0] answer;
      hwemu_cn #(
          .DEGREE(d), .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(OWN_NESTING), .MIN1MIN2(MIN1MIN2),
          .ZERO_SIGN(ZERO_SIGN),
          .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET)
      ) u_node (
          .alpha(alpha[d*BITS-1:0]), .cflip(CFLIPS'(cflip)), .xflip(XFLIPS'(xflip)), .zero_coin(DEGREE'(zero_coin)),
          .order(ORDERS'(order)), .beta(answer)
      );
      assign answers[d*ANSWER_BITS+:ANSWER_BITS] = ANSWER_BITS'(answer);
    end else begin : g_none
      assign answers[d*ANSWER_BITS+:ANSWER_BITS] = '0;
    end
  end
endmodule
