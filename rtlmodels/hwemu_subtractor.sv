// A noisy saturating subtractor: difference = inject(saturate(x + saturate(-y)), error).
module hwemu_subtractor #(
    parameter int WIDTH     = 5,
    parameter int FORMAT    = 0,  // 0 twos, 1 ones, 2 sign-magnitude
    parameter int ZETA      = 0,  // 0 reject, 1 normalize, 2 keep
    parameter int INJECTION = 0,  // 0 sign-preserving, 1 full-depth, 2 TABLE
    parameter     TABLE     = ""
) (
    input  wire [WIDTH-1:0] x,
    input  wire [WIDTH-1:0] y,
    input  wire [WIDTH-1:0] error,
    input  wire             coin,
    output wire [WIDTH-1:0] difference
);
  wire [WIDTH-1:0] minus_y;

  hwemu_resize #(.FROM_BITS(WIDTH), .TO_BITS(WIDTH), .FORMAT(FORMAT), .ZETA(ZETA), .NEGATE(1)) u_negate (
      .original(y), .resized(minus_y)
  );
  hwemu_adder #(.WIDTH(WIDTH), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)) u_add (
      .x(x), .y(minus_y), .error(error), .coin(coin), .sum(difference)
  );
endmodule
