// gamma = saturate(nearest integer to mu * y). Halves round away from zero, and a zero is +0.
module hwemu_quantizer #(
    parameter int    WIDTH            = 8,
    parameter int    FRACTION_BITS    = 5,
    parameter int    BITS             = 4,
    parameter int    FORMAT           = 0,      // 0 twos, 1 ones, 2 sign-magnitude
    parameter int    ZETA             = 0,      // 0 reject, 1 normalize, 2 keep
    parameter [39:0] SCALE_SIXTEENTHS = 40'd88  // 16 mu
) (
    input  wire [WIDTH-1:0] y,
    output wire [BITS-1:0]  gamma
);
  // |y| <= 2^(WIDTH-1), so the product leaves the top bit free for the rounding carry.
  localparam int PRODUCT_BITS = WIDTH + 40;
  localparam int POINT = FRACTION_BITS + 4;
  localparam [PRODUCT_BITS-1:0] HALF = PRODUCT_BITS'(1) << (POINT - 1);

  wire                    negative;
  wire [WIDTH-1:0]        magnitude;
  wire [PRODUCT_BITS-1:0] product = {40'd0, magnitude} * {{WIDTH{1'b0}}, SCALE_SIXTEENTHS};
  wire [PRODUCT_BITS-1:0] rounded = (product + HALF) >> POINT;

  hwemu_unpack #(.WIDTH(WIDTH), .FORMAT(FORMAT), .ZETA(ZETA)) u_unpack (
      .word(y), .negative(negative), .magnitude(magnitude)
  );
  hwemu_pack #(.MAGNITUDE_BITS(PRODUCT_BITS), .WIDTH(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_pack (
      .negative(negative && rounded != '0), .magnitude(rounded), .word(gamma)
  );
endmodule
