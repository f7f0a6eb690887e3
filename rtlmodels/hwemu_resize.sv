// A word at another width, negated if asked and then saturated. The zeta policy acts at the input's width.
module hwemu_resize #(
    parameter int FROM_BITS = 4,
    parameter int TO_BITS   = 5,
    parameter int FORMAT    = 0,
    parameter int ZETA      = 0,
    parameter int NEGATE    = 0
) (
    input  wire [FROM_BITS-1:0] original,
    output wire [TO_BITS-1:0]   resized
);
  wire                 negative;
  wire [FROM_BITS-1:0] magnitude;

  hwemu_unpack #(.WIDTH(FROM_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_unpack (
      .word(original), .negative(negative), .magnitude(magnitude)
  );
  hwemu_pack #(.MAGNITUDE_BITS(FROM_BITS), .WIDTH(TO_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_pack (
      .negative(negative ^ (NEGATE != 0)), .magnitude(magnitude), .word(resized)
  );
endmodule
