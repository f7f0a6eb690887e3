// A word as a sign and a magnitude, under the zeta policy. A zero is negative only if it is a kept -0.
module hwemu_unpack #(
    parameter int WIDTH          = 4,
    parameter int MAGNITUDE_BITS = WIDTH,  // WIDTH - 1 is enough, except for twos under keep
    parameter int FORMAT         = 0,
    parameter int ZETA           = 0
) (
    input  wire [WIDTH-1:0]          word,
    output wire                      negative,
    output wire [MAGNITUDE_BITS-1:0] magnitude
);
  localparam int TWOS = 0, ONES = 1, KEEP = 2;

  wire top = word[WIDTH-1];

  if (FORMAT == TWOS && ZETA == KEEP) begin : g_full_range
    assign negative  = top;
    assign magnitude = top ? -word : word;
  end else if (FORMAT == TWOS) begin : g_twos
    wire [WIDTH-2:0] low = word[WIDTH-2:0];
    wire [WIDTH-2:0] absolute = !top ? low : low == '0 ? ~low : -low;
    assign negative  = top;
    assign magnitude = MAGNITUDE_BITS'(absolute);
  end else begin : g_signed_zero
    wire [WIDTH-2:0] low = word[WIDTH-2:0];
    wire [WIDTH-2:0] absolute = FORMAT == ONES && top ? ~low : low;
    assign negative  = top && (ZETA == KEEP || absolute != '0);
    assign magnitude = MAGNITUDE_BITS'(absolute);
  end
endmodule
