// Reorders FOLDS lists of OPERANDS >= 2 words. Field i of a list's order is the position of the word taken i-th.
module hwemu_permute #(
    parameter int FOLDS    = 1,
    parameter int OPERANDS = 2,
    parameter int WIDTH    = 3
) (
    input  wire [FOLDS*OPERANDS*WIDTH-1:0]            lists,
    input  wire [FOLDS*OPERANDS*$clog2(OPERANDS)-1:0] order,
    output wire [FOLDS*OPERANDS*WIDTH-1:0]            permuted
);
  localparam int FIELD_BITS = $clog2(OPERANDS);
  localparam int LIST_BITS = OPERANDS * WIDTH;
  localparam int GROUP_BITS = OPERANDS * FIELD_BITS;

  function automatic [LIST_BITS-1:0] reordered(input [LIST_BITS-1:0] list, input [GROUP_BITS-1:0] group);
    for (int i = 0; i < OPERANDS; i++) begin
      reordered[i*WIDTH+:WIDTH] = list[group[i*FIELD_BITS+:FIELD_BITS]*WIDTH+:WIDTH];
    end
  endfunction

  function automatic [FOLDS*LIST_BITS-1:0] all_reordered(input [FOLDS*LIST_BITS-1:0] w,
                                                         input [FOLDS*GROUP_BITS-1:0] groups);
    for (int f = 0; f < FOLDS; f++) begin
      all_reordered[f*LIST_BITS+:LIST_BITS] = reordered(w[f*LIST_BITS+:LIST_BITS], groups[f*GROUP_BITS+:GROUP_BITS]);
    end
  endfunction

  assign permuted = all_reordered(lists, order);
endmodule
