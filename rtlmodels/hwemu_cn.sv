// A noisy check node: each beta has the parity and the smallest magnitude of the other alphas.
// A bus holds its first element in the lowest bits; one that would be empty is 1 bit wide and ignored.
module hwemu_cn (alpha, cflip, xflip, zero_coin, order, beta);
  parameter int DEGREE    = 6;
  parameter int BITS      = 4;
  parameter int FORMAT    = 0;  // 0 twos, 1 ones, 2 sign-magnitude
  parameter int ZETA      = 0;  // 0 reject, 1 normalize, 2 keep
  parameter int NESTING   = 0;  // 0 chain, 1 random, 2 tree
  parameter int MIN1MIN2  = 0;
  parameter int ZERO_SIGN = 0;  // 0 coin, 1 positive, 2 channel
  // The minimum m becomes max(floor(m * FACTOR_NUMERATOR / FACTOR_DENOMINATOR) - OFFSET, 0).
  parameter FACTOR_NUMERATOR   = 1;
  parameter FACTOR_DENOMINATOR = 1;
  parameter OFFSET             = 0;

  localparam int TWOS = 0, KEEP = 2, RANDOM = 1, TREE = 2, COIN = 0;
  localparam int MAGNITUDE_BITS = FORMAT == TWOS && ZETA == KEEP ? BITS : BITS - 1;
  localparam int STEPS = DEGREE - 2;
  localparam int CFLIPS = MIN1MIN2 != 0 ? 2 * (DEGREE - 1) : DEGREE * STEPS;
  localparam int XFLIPS = MIN1MIN2 != 0 ? 2 * DEGREE - 1 : DEGREE * STEPS;
  localparam int ORDER_BITS =
      NESTING == RANDOM && MIN1MIN2 == 0 && DEGREE >= 3 ? DEGREE * (DEGREE - 1) * $clog2(DEGREE - 1) : 0;
  // Q, or Q + 1 for twos under keep.
  localparam [MAGNITUDE_BITS-1:0] LARGEST = {1'b1, {(MAGNITUDE_BITS - 1) {MAGNITUDE_BITS < BITS}}};

  input  wire [DEGREE*BITS-1:0]                       alpha;
  input  wire [(CFLIPS > 0 ? CFLIPS : 1)-1:0]         cflip;
  input  wire [(XFLIPS > 0 ? XFLIPS : 1)-1:0]         xflip;
  input  wire [DEGREE-1:0]                            zero_coin;
  input  wire [(ORDER_BITS > 0 ? ORDER_BITS : 1)-1:0] order;
  output wire [DEGREE*BITS-1:0]                       beta;

  wire [DEGREE-1:0] signs, parities;
  wire [DEGREE*MAGNITUDE_BITS-1:0] magnitudes, minima;

  for (genvar j = 0; j < DEGREE; j++) begin : g_edge
    wire                      negative;
    wire [MAGNITUDE_BITS-1:0] magnitude;
    hwemu_unpack #(.WIDTH(BITS), .MAGNITUDE_BITS(MAGNITUDE_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_alpha (
        .word(alpha[j*BITS+:BITS]), .negative(negative), .magnitude(magnitude)
    );
    assign magnitudes[j*MAGNITUDE_BITS+:MAGNITUDE_BITS] = magnitude;
    assign signs[j] = negative || (magnitude == '0 && ZERO_SIGN == COIN && zero_coin[j]);

    // However a chain of xors is wired, each flip in it inverts the result.
    wire flipped;
    if (MIN1MIN2 != 0) begin : g_shared_chain
      localparam [XFLIPS-1:0] CHAIN = {XFLIPS{1'b1}} >> DEGREE;
      assign flipped = ^(xflip & CHAIN) ^ xflip[DEGREE-1+j];
    end else if (STEPS > 0) begin : g_own_chain
      assign flipped = ^xflip[j*STEPS+:STEPS];
    end else begin : g_no_chain
      assign flipped = 1'b0;
    end
    assign parities[j] = ^signs ^ signs[j] ^ flipped;

    wire [MAGNITUDE_BITS-1:0] reduced;
    hwemu_scale #(
        .WIDTH(MAGNITUDE_BITS),
        .NUMERATOR(64'(FACTOR_NUMERATOR)), .DENOMINATOR(64'(FACTOR_DENOMINATOR)), .OFFSET(64'(OFFSET))
    ) u_scale (
        .minimum(minima[j*MAGNITUDE_BITS+:MAGNITUDE_BITS]), .reduced(reduced)
    );
    hwemu_pack #(.MAGNITUDE_BITS(MAGNITUDE_BITS), .WIDTH(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_beta (
        .negative(parities[j]), .magnitude(reduced), .word(beta[j*BITS+:BITS])
    );
  end

  if (DEGREE == 1) begin : g_no_others
    wire unused_inputs = ^{magnitudes, cflip, xflip, order};
    assign minima = LARGEST;
  end else if (MIN1MIN2 != 0) begin : g_min1min2
    wire unused_order = order[0];
    hwemu_min1min2 #(.DEGREE(DEGREE), .WIDTH(MAGNITUDE_BITS), .LARGEST(LARGEST)) u_search (
        .magnitudes(magnitudes), .flip1(cflip[0+:DEGREE-1]), .flip2(cflip[DEGREE-1+:DEGREE-1]), .minima(minima)
    );
  end else if (DEGREE == 2) begin : g_swap
    wire unused_inputs = ^{cflip, xflip, order};
    assign minima = {magnitudes[0+:MAGNITUDE_BITS], magnitudes[MAGNITUDE_BITS+:MAGNITUDE_BITS]};
  end else begin : g_folds
    wire [DEGREE*(DEGREE-1)*MAGNITUDE_BITS-1:0] lists, operands;
    hwemu_others #(.FOLDS(DEGREE), .WIDTH(MAGNITUDE_BITS)) u_others (.words(magnitudes), .lists(lists));
    if (NESTING == RANDOM) begin : g_random
      hwemu_permute #(.FOLDS(DEGREE), .OPERANDS(DEGREE - 1), .WIDTH(MAGNITUDE_BITS)) u_permute (
          .lists(lists), .order(order), .permuted(operands)
      );
    end else begin : g_port_order
      wire unused_order = order[0];
      assign operands = lists;
    end
    hwemu_comparisons #(
        .FOLDS(DEGREE), .OPERANDS(DEGREE - 1), .TREE(NESTING == TREE ? 1 : 0), .WIDTH(MAGNITUDE_BITS)
    ) u_minima (
        .operands(operands), .flip(cflip), .minima(minima)
    );
  end
endmodule
