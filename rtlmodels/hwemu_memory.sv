// A stored word as it is read. If no bit flips, that is the word as it was written.
module hwemu_memory #(
    parameter int WIDTH     = 4,
    parameter int FLIP_BITS = WIDTH,  // the bits above these are protected
    parameter int FORMAT    = 0,
    parameter int ZETA      = 0
) (
    input  wire [WIDTH-1:0]     written,
    input  wire [FLIP_BITS-1:0] flip,
    input  wire                 zero_coin,  // a +0 was stored as -0; twos has no -0
    output wire [WIDTH-1:0]     read
);
  localparam int TWOS = 0, ONES = 1, KEEP = 2;
  localparam [WIDTH-1:0] SPARE = {1'b1, {(WIDTH - 1) {FORMAT == ONES}}};
  localparam [WIDTH-1:0] NEAREST = FORMAT == TWOS ? SPARE + 1'b1 : '0;

  wire [WIDTH-1:0] stored = FORMAT != TWOS && zero_coin && written == '0 ? SPARE : written;
  wire [WIDTH-1:0] struck = stored ^ WIDTH'(flip);

  assign read = flip == '0 ? written : ZETA != KEEP && struck == SPARE ? NEAREST : struck;
endmodule
