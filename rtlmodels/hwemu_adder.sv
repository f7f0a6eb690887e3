// A noisy saturating adder: sum = inject(saturate(x + y), error).
module hwemu_adder #(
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
    output wire [WIDTH-1:0] sum
);
  hwemu_sums #(
      .FOLDS(1), .OPERANDS(2), .WIDTH(WIDTH), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)
  ) u_sum (
      .operands({y, x}), .error(error), .coin(coin), .sums(sum)
  );
endmodule
