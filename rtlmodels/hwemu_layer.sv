// One row of the layered schedule: each posterior loses its old beta, and gains the check node's new one.
// A bus holds its first element in the lowest bits; one that would be empty is 1 bit wide and ignored.
module hwemu_layer (
    posterior, beta, last_sign, last_erased, error, coin, sflip, zero_coin_s, cflip, xflip, zero_coin, order,
    new_posterior, new_beta, sign, erased
);
  parameter int DEGREE         = 6;
  parameter int BITS           = 4;
  parameter int POSTERIOR_BITS = 5;
  parameter int FORMAT         = 0;  // 0 twos, 1 ones, 2 sign-magnitude
  parameter int ZETA           = 0;  // 0 reject, 1 normalize, 2 keep
  parameter int INJECTION      = 0;  // 0 sign-preserving, 1 full-depth, 2 TABLE
  parameter     TABLE          = "";
  parameter int NESTING        = 0;  // 0 chain, 1 random, 2 tree
  parameter int MIN1MIN2       = 0;
  parameter int SELF_CORRECT   = 0;
  parameter int ZERO_SIGN      = 0;  // 0 coin, 1 positive
  parameter FACTOR_NUMERATOR   = 1;
  parameter FACTOR_DENOMINATOR = 1;
  parameter OFFSET             = 0;

  localparam int RANDOM = 1, COIN = 0;
  localparam int WIDE = POSTERIOR_BITS;
  localparam int FOLD_STEPS = DEGREE > 2 ? DEGREE * (DEGREE - 2) : 1;
  localparam int CFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : DEGREE > 1 ? 2 * (DEGREE - 1) : 1;
  localparam int XFLIPS = MIN1MIN2 == 0 ? FOLD_STEPS : 2 * DEGREE - 1;
  localparam int ORDER_BITS =
      NESTING == RANDOM && MIN1MIN2 == 0 && DEGREE >= 3 ? DEGREE * (DEGREE - 1) * $clog2(DEGREE - 1) : 1;

  input  wire [DEGREE*WIDE-1:0]   posterior;
  input  wire [DEGREE*BITS-1:0]   beta;
  input  wire [DEGREE-1:0]        last_sign;
  input  wire [DEGREE-1:0]        last_erased;
  input  wire [2*DEGREE*WIDE-1:0] error;  // for each edge, the subtractor's and then the adder's
  input  wire [2*DEGREE-1:0]      coin;
  input  wire [DEGREE-1:0]        sflip;
  input  wire [DEGREE-1:0]        zero_coin_s;
  input  wire [CFLIPS-1:0]        cflip;
  input  wire [XFLIPS-1:0]        xflip;
  input  wire [DEGREE-1:0]        zero_coin;
  input  wire [ORDER_BITS-1:0]    order;
  output wire [DEGREE*WIDE-1:0]   new_posterior;
  output wire [DEGREE*BITS-1:0]   new_beta;
  output wire [DEGREE-1:0]        sign;
  output wire [DEGREE-1:0]        erased;

  wire [DEGREE*BITS-1:0] alpha;

  for (genvar j = 0; j < DEGREE; j++) begin : g_edge
    wire [WIDE-1:0] old_term, difference, new_term;
    wire [BITS-1:0] narrowed;

    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_old (
        .original(beta[j*BITS+:BITS]), .resized(old_term)
    );
    hwemu_subtractor #(.WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)) u_subtract (
        .x(posterior[j*WIDE+:WIDE]), .y(old_term), .error(error[2*j*WIDE+:WIDE]), .coin(coin[2*j]),
        .difference(difference)
    );
    hwemu_resize #(.FROM_BITS(WIDE), .TO_BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_narrow (
        .original(difference), .resized(narrowed)
    );

    assign sign[j] = narrowed == '0 ? ZERO_SIGN == COIN && zero_coin_s[j] : narrowed[BITS-1];
    hwemu_scu u_scu (
        .sign(sign[j]), .last_sign(last_sign[j]), .last_erased(last_erased[j]), .flip(sflip[j]), .erase(erased[j])
    );
    assign alpha[j*BITS+:BITS] = SELF_CORRECT != 0 && erased[j] ? '0 : narrowed;

    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_new (
        .original(new_beta[j*BITS+:BITS]), .resized(new_term)
    );
    hwemu_adder #(.WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)) u_add (
        .x(difference), .y(new_term), .error(error[(2*j+1)*WIDE+:WIDE]), .coin(coin[2*j+1]),
        .sum(new_posterior[j*WIDE+:WIDE])
    );
  end

  hwemu_cn #(
      .DEGREE(DEGREE), .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(NESTING), .MIN1MIN2(MIN1MIN2),
      .ZERO_SIGN(ZERO_SIGN),
      .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET)
  ) u_check (
      .alpha(alpha), .cflip(cflip), .xflip(xflip), .zero_coin(zero_coin), .order(order), .beta(new_beta)
  );
endmodule
