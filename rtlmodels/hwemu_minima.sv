// The first half of a check node: the two least magnitudes, where the least is, and the parity of all the signs.
// A bus holds its first element in the lowest bits; one that would be empty is 1 bit wide and ignored.
module hwemu_minima (alpha, cflip, xflip, zero_coin, min1, min2, index, parity, last_index, one_hot);
  parameter int DEGREE    = 6;
  parameter int BITS      = 4;
  parameter int FORMAT    = 0;  // 0 twos, 1 ones, 2 sign-magnitude
  parameter int ZETA      = 0;  // 0 reject, 1 normalize, 2 keep
  parameter int ZERO_SIGN = 0;  // 0 coin, 1 positive, 2 channel
  // A minimum m becomes max(floor(m * FACTOR_NUMERATOR / FACTOR_DENOMINATOR) - OFFSET, 0).
  parameter FACTOR_NUMERATOR   = 1;
  parameter FACTOR_DENOMINATOR = 1;
  parameter OFFSET             = 0;

  localparam int TWOS = 0, KEEP = 2, COIN = 0;
  localparam int WIDTH = FORMAT == TWOS && ZETA == KEEP ? BITS : BITS - 1;
  localparam int INDEX_BITS = DEGREE > 1 ? $clog2(DEGREE) : 1;
  localparam int CFLIPS = DEGREE > 1 ? 2 * (DEGREE - 1) : 1;
  localparam int XFLIPS = DEGREE > 1 ? DEGREE - 1 : 1;
  // Q, or Q + 1 for twos under keep.
  localparam [WIDTH-1:0] LARGEST = {1'b1, {(WIDTH - 1) {WIDTH < BITS}}};

  input  wire [DEGREE*BITS-1:0] alpha;
  input  wire [CFLIPS-1:0]      cflip;  // the comparisons with m1, then those with m2
  input  wire [XFLIPS-1:0]      xflip;
  input  wire [DEGREE-1:0]      zero_coin;
  output wire [WIDTH-1:0]       min1;
  output wire [WIDTH-1:0]       min2;
  output wire [INDEX_BITS-1:0]  index;
  output wire                   parity;
  output wire [INDEX_BITS-1:0]  last_index;
  output wire [DEGREE-1:0]      one_hot;

  wire [DEGREE-1:0] signs;
  wire [DEGREE*WIDTH-1:0] magnitudes;

  for (genvar j = 0; j < DEGREE; j++) begin : g_edge
    wire             negative;
    wire [WIDTH-1:0] magnitude;
    hwemu_unpack #(.WIDTH(BITS), .MAGNITUDE_BITS(WIDTH), .FORMAT(FORMAT), .ZETA(ZETA)) u_alpha (
        .word(alpha[j*BITS+:BITS]), .negative(negative), .magnitude(magnitude)
    );
    assign magnitudes[j*WIDTH+:WIDTH] = magnitude;
    assign signs[j] = negative || (magnitude == '0 && ZERO_SIGN == COIN && zero_coin[j]);
    assign one_hot[j] = index == INDEX_BITS'(j);
  end
  assign parity = ^signs ^ (DEGREE > 1 && ^xflip);

  function automatic [2*INDEX_BITS+2*WIDTH-1:0] searched(input [DEGREE*WIDTH-1:0] list, input [CFLIPS-1:0] flips);
    logic [WIDTH-1:0] a, m1, m2;
    logic [INDEX_BITS-1:0] first, last;
    logic below1, below2;
    m1 = list[WIDTH-1:0];
    m2 = LARGEST;
    first = '0;
    last = '0;
    for (int i = 1; i < DEGREE; i++) begin
      a = list[i*WIDTH+:WIDTH];
      below1 = (a < m1) ^ flips[i-1];
      below2 = (a < m2) ^ flips[DEGREE+i-2];
      m2 = below1 ? m1 : below2 ? a : m2;
      m1 = below1 ? a : m1;
      first = below1 ? INDEX_BITS'(i) : first;
      last = a == m1 ? INDEX_BITS'(i) : last;
    end
    searched = {last, first, m2, m1};
  endfunction

  wire [WIDTH-1:0] least, second;
  assign {last_index, index, second, least} = searched(magnitudes, cflip);

  hwemu_scale #(
      .WIDTH(WIDTH), .NUMERATOR(64'(FACTOR_NUMERATOR)), .DENOMINATOR(64'(FACTOR_DENOMINATOR)), .OFFSET(64'(OFFSET))
  ) u_scale1 (
      .minimum(least), .reduced(min1)
  );
  hwemu_scale #(
      .WIDTH(WIDTH), .NUMERATOR(64'(FACTOR_NUMERATOR)), .DENOMINATOR(64'(FACTOR_DENOMINATOR)), .OFFSET(64'(OFFSET))
  ) u_scale2 (
      .minimum(second), .reduced(min2)
  );
endmodule
