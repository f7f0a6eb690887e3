// The operand lists of a node's extrinsic folds: list f is `words` without word SHARED + f.
module hwemu_others #(
    parameter int FOLDS  = 3,
    parameter int SHARED = 0,  // leading words that every list has: gamma, in a variable node
    parameter int WIDTH  = 3
) (
    input  wire [(SHARED+FOLDS)*WIDTH-1:0]         words,
    output wire [FOLDS*(SHARED+FOLDS-1)*WIDTH-1:0] lists
);
  localparam int LIST_BITS = (SHARED + FOLDS - 1) * WIDTH;

  function automatic [FOLDS*LIST_BITS-1:0] each_left_out(input [LIST_BITS+WIDTH-1:0] w);
    logic [LIST_BITS-1:0] above;  // ones where the words move down a place
    for (int f = 0; f < FOLDS; f++) begin
      above = {LIST_BITS{1'b1}} << (SHARED + f) * WIDTH;
      each_left_out[f*LIST_BITS+:LIST_BITS] = (w[WIDTH+:LIST_BITS] & above) | (w[0+:LIST_BITS] & ~above);
    end
  endfunction

  assign lists = each_left_out(words);
endmodule
