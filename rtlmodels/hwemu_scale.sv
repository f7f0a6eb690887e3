// Normalised and offset min-sum: reduced = max(floor(minimum * NUMERATOR / DENOMINATOR) - OFFSET, 0).
module hwemu_scale #(
    parameter int    WIDTH       = 3,
    parameter [63:0] NUMERATOR   = 64'd1,  // at most DENOMINATOR
    parameter [63:0] DENOMINATOR = 64'd1,
    parameter [63:0] OFFSET      = 64'd0
) (
    input  wire [WIDTH-1:0] minimum,
    output wire [WIDTH-1:0] reduced
);
  localparam int PRODUCT_BITS = WIDTH + $clog2(DENOMINATOR);

  wire [PRODUCT_BITS-1:0] product = PRODUCT_BITS'(minimum) * PRODUCT_BITS'(NUMERATOR);
  wire [WIDTH-1:0]        scaled = WIDTH'(product / PRODUCT_BITS'(DENOMINATOR));

  assign reduced = 64'(scaled) > OFFSET ? scaled - WIDTH'(OFFSET) : '0;
endmodule
