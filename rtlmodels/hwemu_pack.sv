// A sign and a magnitude of any width as a saturated word. A negative zero becomes +0, except under keep.
module hwemu_pack #(
    parameter int MAGNITUDE_BITS = 4,
    parameter int WIDTH          = 4,
    parameter int FORMAT         = 0,
    parameter int ZETA           = 0
) (
    input  wire                      negative,
    input  wire [MAGNITUDE_BITS-1:0] magnitude,
    output wire [WIDTH-1:0]          word
);
  localparam int TWOS = 0, ONES = 1, KEEP = 2;
  localparam int WIDE = MAGNITUDE_BITS > WIDTH ? MAGNITUDE_BITS : WIDTH;
  localparam [WIDTH-1:0] SIGN_BIT = {1'b1, {(WIDTH - 1) {1'b0}}};
  localparam [WIDTH-1:0] THETA = ~SIGN_BIT;

  wire             minus = negative && (ZETA == KEEP || magnitude != '0);
  wire [WIDTH-1:0] limit = FORMAT == TWOS && ZETA == KEEP && minus ? SIGN_BIT : THETA;
  wire [WIDE-1:0]  wide = WIDE'(magnitude);
  wire [WIDTH-1:0] clipped = wide > WIDE'(limit) ? limit : wide[WIDTH-1:0];

  assign word = !minus ? clipped : FORMAT == TWOS ? -clipped : FORMAT == ONES ? ~clipped : SIGN_BIT | clipped;
endmodule
