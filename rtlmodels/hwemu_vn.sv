// A noisy variable node: the posterior sums gamma and every beta, and each alpha leaves its own beta out.
// A bus holds its first element in the lowest bits; one that would be empty is 1 bit wide and ignored.
module hwemu_vn (
    gamma, beta, last_sign, last_erased, error, coin, sflip, zero_coin, order, alpha, posterior, sign, erased
);
  parameter int DEGREE         = 3;
  parameter int BITS           = 4;
  parameter int POSTERIOR_BITS = 5;
  parameter int FORMAT         = 0;  // 0 twos, 1 ones, 2 sign-magnitude
  parameter int ZETA           = 0;  // 0 reject, 1 normalize, 2 keep
  parameter int INJECTION      = 0;  // 0 sign-preserving, 1 full-depth, 2 TABLE
  parameter     TABLE          = "";
  parameter int NESTING        = 0;  // 0 chain, 1 random, 2 tree
  parameter int SUBTRACT       = 0;
  parameter int SELF_CORRECT   = 0;
  parameter int ZERO_SIGN      = 0;  // 0 coin, 1 positive, 2 channel

  localparam int RANDOM = 1, TREE = 2, COIN = 0, CHANNEL = 2;
  localparam int WIDE = POSTERIOR_BITS;
  localparam int IN_PAIRS = NESTING == TREE ? 1 : 0;
  // On the noise buses the alphas' folds come first, then the posterior's.
  localparam int ALPHA_STEPS = SUBTRACT != 0 ? DEGREE : DEGREE * (DEGREE - 1);
  localparam int ALPHA_ORDER_BITS = SUBTRACT != 0 ? 0 : DEGREE * DEGREE * $clog2(DEGREE);
  localparam int POSTERIOR_ORDER_BITS = (DEGREE + 1) * $clog2(DEGREE + 1);
  localparam int ORDER_BITS = NESTING == RANDOM ? ALPHA_ORDER_BITS + POSTERIOR_ORDER_BITS : 1;

  input  wire [BITS-1:0]                      gamma;
  input  wire [DEGREE*BITS-1:0]               beta;
  input  wire [DEGREE-1:0]                    last_sign;
  input  wire [DEGREE-1:0]                    last_erased;
  input  wire [(ALPHA_STEPS+DEGREE)*WIDE-1:0] error;
  input  wire [ALPHA_STEPS+DEGREE-1:0]        coin;
  input  wire [DEGREE-1:0]                    sflip;
  input  wire [DEGREE-1:0]                    zero_coin;
  input  wire [ORDER_BITS-1:0]                order;
  output wire [DEGREE*BITS-1:0]               alpha;
  output wire [WIDE-1:0]                      posterior;
  output wire [DEGREE-1:0]                    sign;
  output wire [DEGREE-1:0]                    erased;

  // Gamma and the betas, at the adders' width.
  wire [(DEGREE+1)*BITS-1:0] messages = {beta, gamma};
  wire [(DEGREE+1)*WIDE-1:0] widened;
  for (genvar i = 0; i <= DEGREE; i++) begin : g_widen
    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_widen (
        .original(messages[i*BITS+:BITS]), .resized(widened[i*WIDE+:WIDE])
    );
  end

  // The posterior.
  wire [(DEGREE+1)*WIDE-1:0] terms;
  if (NESTING == RANDOM) begin : g_random
    hwemu_permute #(.OPERANDS(DEGREE + 1), .WIDTH(WIDE)) u_permute (
        .lists(widened), .order(order[ALPHA_ORDER_BITS+:POSTERIOR_ORDER_BITS]), .permuted(terms)
    );
  end else begin : g_port_order
    wire unused_order = order[0];
    assign terms = widened;
  end
  hwemu_sums #(
      .OPERANDS(DEGREE + 1), .TREE(IN_PAIRS),
      .WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)
  ) u_posterior (
      .operands(terms), .error(error[ALPHA_STEPS*WIDE+:DEGREE*WIDE]), .coin(coin[ALPHA_STEPS+:DEGREE]),
      .sums(posterior)
  );

  // The alphas, still at the adders' width.
  wire [DEGREE*WIDE-1:0] extrinsic;
  if (SUBTRACT != 0) begin : g_subtract
    wire [DEGREE*2*WIDE-1:0] pairs;
    for (genvar j = 0; j < DEGREE; j++) begin : g_pair
      wire [WIDE-1:0] minus_beta;
      hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .NEGATE(1)) u_negate (
          .original(beta[j*BITS+:BITS]), .resized(minus_beta)
      );
      assign pairs[j*2*WIDE+:2*WIDE] = {minus_beta, posterior};
    end
    hwemu_sums #(
        .FOLDS(DEGREE), .OPERANDS(2),
        .WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)
    ) u_differences (
        .operands(pairs), .error(error[0+:ALPHA_STEPS*WIDE]), .coin(coin[0+:ALPHA_STEPS]), .sums(extrinsic)
    );
  end else if (DEGREE == 1) begin : g_gamma_alone
    assign extrinsic = widened[0+:WIDE];
  end else begin : g_folds
    wire [DEGREE*DEGREE*WIDE-1:0] lists, operands;
    hwemu_others #(.FOLDS(DEGREE), .SHARED(1), .WIDTH(WIDE)) u_others (.words(widened), .lists(lists));
    if (NESTING == RANDOM) begin : g_random
      hwemu_permute #(.FOLDS(DEGREE), .OPERANDS(DEGREE), .WIDTH(WIDE)) u_permute (
          .lists(lists), .order(order[0+:ALPHA_ORDER_BITS]), .permuted(operands)
      );
    end else begin : g_port_order
      assign operands = lists;
    end
    hwemu_sums #(
        .FOLDS(DEGREE), .OPERANDS(DEGREE), .TREE(IN_PAIRS),
        .WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)
    ) u_sums (
        .operands(operands), .error(error[0+:ALPHA_STEPS*WIDE]), .coin(coin[0+:ALPHA_STEPS]), .sums(extrinsic)
    );
  end

  // Saturation to BITS, and self-correction. A -0 gets this far only under keep, and its top bit makes it minus.
  for (genvar j = 0; j < DEGREE; j++) begin : g_edge
    wire [BITS-1:0] narrowed;
    hwemu_resize #(.FROM_BITS(WIDE), .TO_BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_narrow (
        .original(extrinsic[j*WIDE+:WIDE]), .resized(narrowed)
    );
    if (SELF_CORRECT != 0) begin : g_self_correct
      wire sign_of_zero = ZERO_SIGN == COIN ? zero_coin[j] : ZERO_SIGN == CHANNEL && widened[WIDE-1];
      wire minus = narrowed == '0 ? sign_of_zero : narrowed[BITS-1];
      wire erase;
      hwemu_scu u_scu (
          .sign(minus), .last_sign(last_sign[j]), .last_erased(last_erased[j]), .flip(sflip[j]), .erase(erase)
      );
      assign alpha[j*BITS+:BITS] = erase ? '0 : narrowed;
      assign sign[j] = minus;
      assign erased[j] = erase;
    end else begin : g_plain
      wire unused_inputs = ^{last_sign[j], last_erased[j], sflip[j], zero_coin[j]};
      assign alpha[j*BITS+:BITS] = narrowed;
      assign sign[j] = 1'b0;
      assign erased[j] = 1'b0;
    end
  end
endmodule
