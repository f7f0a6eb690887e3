// The check node of nodes.py, with a register on its output. Edge 0 is in the lowest bits.
module stepped_cn #(
    parameter int DEGREE = 8
) (
    input  logic                clk,
    input  logic [DEGREE*5-1:0] v2c,
    output logic [DEGREE*5-1:0] c2v
);
  function automatic [4:0] message(input [DEGREE*5-1:0] words, input int own);
    logic [4:0] word, size, least;
    logic negative;
    least = 15;
    negative = 0;
    for (int e = 0; e < DEGREE; e++)
      if (e != own) begin
        word = words[e*5+:5];
        size = word[4] ? -word : word;
        if (size < least) least = size;
        negative ^= word[4];
      end
    if (least > 8) least -= 2;
    else if (least > 2) least -= 1;
    message = negative ? -least : least;
  endfunction

  always @(posedge clk) for (int e = 0; e < DEGREE; e++) c2v[e*5+:5] <= message(v2c, e);
endmodule
