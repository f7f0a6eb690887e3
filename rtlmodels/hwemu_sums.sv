// FOLDS independent folds of noisy saturating adders, each over OPERANDS >= 2 words.
// The adder is a function in a loop, not an instance: simulators are slow to build the 16,000 of a degree-128 node.
module hwemu_sums #(
    parameter int FOLDS     = 1,
    parameter int OPERANDS  = 2,
    parameter int TREE      = 0,  // 0 from the left, 1 in pairs
    parameter int WIDTH     = 5,
    parameter int FORMAT    = 0,
    parameter int ZETA      = 0,
    parameter int INJECTION = 0,
    parameter     TABLE     = ""
) (
    input  wire [FOLDS*OPERANDS*WIDTH-1:0]     operands,
    input  wire [FOLDS*(OPERANDS-1)*WIDTH-1:0] error,
    input  wire [FOLDS*(OPERANDS-1)-1:0]       coin,
    output wire [FOLDS*WIDTH-1:0]              sums
);
  localparam int TWOS = 0, ONES = 1, KEEP = 2, FULL_DEPTH = 1, USER_TABLE = 2;
  localparam int STEPS = OPERANDS - 1;
  localparam int ADDRESS_BITS = INJECTION == USER_TABLE ? 2 * WIDTH + 1 : 1;
  localparam [WIDTH-1:0] ZERO = {WIDTH{1'b0}};
  localparam [WIDTH-1:0] SIGN_BIT = {1'b1, {(WIDTH - 1) {1'b0}}};
  localparam [WIDTH-1:0] ZETA_WORD = FORMAT == ONES ? ~ZERO : SIGN_BIT;
  localparam signed [WIDTH:0] HIGHEST = {1'b0, ~SIGN_BIT};
  localparam signed [WIDTH:0] LOWEST = FORMAT == TWOS && ZETA == KEEP ? ~HIGHEST : -HIGHEST;

  logic [WIDTH-1:0] rom[0:(1<<ADDRESS_BITS)-1];
  if (INJECTION == USER_TABLE) begin : g_table
    initial $readmemh(TABLE, rom);
  end else begin : g_no_table
    initial for (int i = 0; i < 2; i++) rom[i] = ZERO;
  end

  function automatic [WIDTH-1:0] negated(input [WIDTH-1:0] w);
    negated = FORMAT == TWOS ? -w : FORMAT == ONES ? ~w : w ^ SIGN_BIT;
  endfunction

  function automatic signed [WIDTH:0] value_of(input [WIDTH-1:0] w);
    if (FORMAT == TWOS) value_of = w == ZETA_WORD ? LOWEST : {w[WIDTH-1], w};
    else value_of = w[WIDTH-1] ? -{1'b0, negated(w)} : {1'b0, w};
  endfunction

  function automatic [WIDTH-1:0] saturated(input signed [WIDTH:0] value);
    logic [WIDTH-1:0] twos;
    twos = value > HIGHEST ? HIGHEST[WIDTH-1:0] : value < LOWEST ? LOWEST[WIDTH-1:0] : value[WIDTH-1:0];
    if (FORMAT == TWOS) saturated = twos;
    else saturated = twos[WIDTH-1] ? negated(-twos) : twos;
  endfunction

  function automatic [WIDTH-1:0] injected(input [WIDTH-1:0] v, input [WIDTH-1:0] e, input c);
    logic [WIDTH-1:0] faulty;
    if (INJECTION == USER_TABLE) faulty = rom[ADDRESS_BITS'({v, e, c})];
    else if (INJECTION == FULL_DEPTH) faulty = ZETA != KEEP && (v ^ e) == ZETA_WORD ? e : v ^ e;
    else faulty = v == ZERO && c ? negated(e) : ZETA != KEEP && (v ^ e) == ZETA_WORD ? ZERO : v ^ e;
    injected = e == ZERO ? v : faulty;
  endfunction

  function automatic [WIDTH-1:0] added(input [WIDTH-1:0] a, input [WIDTH-1:0] b, input [WIDTH-1:0] e, input c);
    added = injected(saturated(value_of(a) + value_of(b)), e, c);
  endfunction

  // Each result replaces its left operand, so word 0 ends as the sum.
  function automatic [WIDTH-1:0] folded(input [OPERANDS*WIDTH-1:0] list, input [STEPS*WIDTH-1:0] e,
                                        input [STEPS-1:0] c);
    logic [OPERANDS*WIDTH-1:0] w;
    int k;
    w = list;
    k = 0;
    if (TREE != 0) begin
      for (int gap = 1; gap < OPERANDS; gap = 2 * gap) begin
        for (int i = 0; i + gap < OPERANDS; i = i + 2 * gap) begin
          w[i*WIDTH+:WIDTH] = added(w[i*WIDTH+:WIDTH], w[(i+gap)*WIDTH+:WIDTH], e[k*WIDTH+:WIDTH], c[k]);
          k = k + 1;
        end
      end
    end else begin
      for (int i = 0; i < STEPS; i++) begin
        w[WIDTH-1:0] = added(w[WIDTH-1:0], w[(i+1)*WIDTH+:WIDTH], e[i*WIDTH+:WIDTH], c[i]);
      end
    end
    folded = w[WIDTH-1:0];
  endfunction

  function automatic [FOLDS*WIDTH-1:0] all_folded(input [FOLDS*OPERANDS*WIDTH-1:0] lists,
                                                  input [FOLDS*STEPS*WIDTH-1:0] e, input [FOLDS*STEPS-1:0] c);
    for (int f = 0; f < FOLDS; f++) begin
      all_folded[f*WIDTH+:WIDTH] =
          folded(lists[f*OPERANDS*WIDTH+:OPERANDS*WIDTH], e[f*STEPS*WIDTH+:STEPS*WIDTH], c[f*STEPS+:STEPS]);
    end
  endfunction

  assign sums = all_folded(operands, error, coin);
endmodule
