// hwemu_vn, and the hard decision on its posterior: 1 for minus.
module hwemu_vn_decision (
    gamma, beta, last_sign, last_erased, error, coin, sflip, zero_coin, zero_coin_p, order,
    alpha, posterior, sign, erased, decision
);
  parameter int DEGREE         = 3;
  parameter int BITS           = 4;
  parameter int POSTERIOR_BITS = 5;
  parameter int FORMAT         = 0;
  parameter int ZETA           = 0;
  parameter int INJECTION      = 0;
  parameter     TABLE          = "";
  parameter int NESTING        = 0;
  parameter int SUBTRACT       = 0;
  parameter int SELF_CORRECT   = 0;
  parameter int ZERO_SIGN      = 0;

  localparam int RANDOM = 1, COIN = 0, CHANNEL = 2;
  localparam int STEPS = SUBTRACT != 0 ? 2 * DEGREE : DEGREE * DEGREE;
  localparam int ALPHA_ORDER_BITS = SUBTRACT != 0 ? 0 : DEGREE * DEGREE * $clog2(DEGREE);
  localparam int ORDER_BITS = NESTING == RANDOM ? ALPHA_ORDER_BITS + (DEGREE + 1) * $clog2(DEGREE + 1) : 1;

  input  wire [BITS-1:0]                 gamma;
  input  wire [DEGREE*BITS-1:0]          beta;
  input  wire [DEGREE-1:0]               last_sign, last_erased, sflip, zero_coin;
  input  wire [STEPS*POSTERIOR_BITS-1:0] error;
  input  wire [STEPS-1:0]                coin;
  input  wire                            zero_coin_p;
  input  wire [ORDER_BITS-1:0]           order;
  output wire [DEGREE*BITS-1:0]          alpha;
  output wire [POSTERIOR_BITS-1:0]       posterior;
  output wire [DEGREE-1:0]               sign, erased;
  output wire                            decision;

  hwemu_vn #(
      .DEGREE(DEGREE), .BITS(BITS), .POSTERIOR_BITS(POSTERIOR_BITS), .FORMAT(FORMAT), .ZETA(ZETA),
      .INJECTION(INJECTION), .TABLE(TABLE), .NESTING(NESTING), .SUBTRACT(SUBTRACT), .SELF_CORRECT(SELF_CORRECT),
      .ZERO_SIGN(ZERO_SIGN)
  ) u_node (
      .gamma(gamma), .beta(beta), .last_sign(last_sign), .last_erased(last_erased), .error(error), .coin(coin),
      .sflip(sflip), .zero_coin(zero_coin), .order(order),
      .alpha(alpha), .posterior(posterior), .sign(sign), .erased(erased)
  );

  wire            channel_sign;
  wire [BITS-1:0] unused_magnitude;
  hwemu_unpack #(.WIDTH(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_gamma (
      .word(gamma), .negative(channel_sign), .magnitude(unused_magnitude)
  );

  wire sign_of_zero = ZERO_SIGN == COIN ? zero_coin_p : ZERO_SIGN == CHANNEL && channel_sign;
  assign decision = posterior == '0 ? sign_of_zero : posterior[POSTERIOR_BITS-1];
endmodule
