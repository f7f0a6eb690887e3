// FOLDS independent folds of noisy comparators, each over OPERANDS >= 2 magnitudes. Laid out like hwemu_sums.
module hwemu_comparisons #(
    parameter int FOLDS    = 1,
    parameter int OPERANDS = 2,
    parameter int TREE     = 0,  // 0 from the left, 1 in pairs
    parameter int WIDTH    = 3
) (
    input  wire [FOLDS*OPERANDS*WIDTH-1:0] operands,
    input  wire [FOLDS*(OPERANDS-1)-1:0]   flip,
    output wire [FOLDS*WIDTH-1:0]          minima
);
  localparam int STEPS = OPERANDS - 1;

  function automatic [WIDTH-1:0] smaller(input [WIDTH-1:0] a, input [WIDTH-1:0] b, input flipped);
    smaller = (a < b) ^ flipped ? a : b;
  endfunction

  // Each result replaces its left operand, so word 0 ends as the minimum.
  function automatic [WIDTH-1:0] folded(input [OPERANDS*WIDTH-1:0] list, input [STEPS-1:0] flips);
    logic [OPERANDS*WIDTH-1:0] w;
    int k;
    w = list;
    k = 0;
    if (TREE != 0) begin
      for (int gap = 1; gap < OPERANDS; gap = 2 * gap) begin
        for (int i = 0; i + gap < OPERANDS; i = i + 2 * gap) begin
          w[i*WIDTH+:WIDTH] = smaller(w[i*WIDTH+:WIDTH], w[(i+gap)*WIDTH+:WIDTH], flips[k]);
          k = k + 1;
        end
      end
    end else begin
      for (int i = 0; i < STEPS; i++) w[WIDTH-1:0] = smaller(w[WIDTH-1:0], w[(i+1)*WIDTH+:WIDTH], flips[i]);
    end
    folded = w[WIDTH-1:0];
  endfunction

  function automatic [FOLDS*WIDTH-1:0] all_folded(input [FOLDS*OPERANDS*WIDTH-1:0] lists,
                                                  input [FOLDS*STEPS-1:0] flips);
    for (int f = 0; f < FOLDS; f++) begin
      all_folded[f*WIDTH+:WIDTH] = folded(lists[f*OPERANDS*WIDTH+:OPERANDS*WIDTH], flips[f*STEPS+:STEPS]);
    end
  endfunction

  assign minima = all_folded(operands, flip);
endmodule
