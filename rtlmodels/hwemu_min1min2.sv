// For each of DEGREE >= 2 magnitudes, the smallest of the others, from one noisy search for the two smallest.
module hwemu_min1min2 #(
    parameter int         DEGREE  = 6,
    parameter int         WIDTH   = 3,
    parameter [WIDTH-1:0] LARGEST = {WIDTH{1'b1}}  // where m2 starts
) (
    input  wire [DEGREE*WIDTH-1:0] magnitudes,
    input  wire [DEGREE-1:1]       flip1,  // bit i flips a < m1 for input i
    input  wire [DEGREE-1:1]       flip2,  // and a < m2
    output wire [DEGREE*WIDTH-1:0] minima
);
  function automatic [DEGREE*WIDTH-1:0] searched(input [DEGREE*WIDTH-1:0] list, input [DEGREE-1:1] flips1,
                                                 input [DEGREE-1:1] flips2);
    logic [WIDTH-1:0] a, m1, m2;
    logic below1, below2;
    int index;
    m1 = list[WIDTH-1:0];
    m2 = LARGEST;
    index = 0;
    for (int i = 1; i < DEGREE; i++) begin
      a = list[i*WIDTH+:WIDTH];
      below1 = (a < m1) ^ flips1[i];
      below2 = (a < m2) ^ flips2[i];
      m2 = below1 ? m1 : below2 ? a : m2;
      m1 = below1 ? a : m1;
      index = below1 ? i : index;
    end
    for (int j = 0; j < DEGREE; j++) searched[j*WIDTH+:WIDTH] = index == j ? m2 : m1;
  endfunction

  assign minima = searched(magnitudes, flip1, flip2);
endmodule
