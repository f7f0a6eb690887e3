// An offset min-sum check node in two pipeline stages. It has one bug, which the README and the first tutorial find.
module check_node #(
    parameter int DEGREE = 8,
    parameter int W = 5
) (
    input  logic                clk,
    input  logic                rst_n,
    input  logic                in_valid,
    input  logic [DEGREE*W-1:0] v2c,
    output logic                out_valid,
    output logic [DEGREE*W-1:0] c2v
);
  // Stage 1: the signs, the two least magnitudes, and the edge that has the least.
  logic [DEGREE-1:0] signs, signs_q;
  logic [W-1:0] word;
  logic [W-2:0] size, min1, min2, min1_q, min2_q;
  logic [4:0] index, index_q;

  always @* begin
    min1  = '1;
    min2  = '1;
    index = 0;
    for (int e = 0; e < DEGREE; e++) begin
      word = v2c[e*W+:W];
      signs[e] = word[W-1];
      size = word[W-1] ? -word[W-2:0] : word[W-2:0];
      if (size < min1) begin
        min2  = min1;
        min1  = size;
        index = e[4:0];
      end else if (size < min2) min2 = size;
    end
  end

  always @(posedge clk) begin
    signs_q <= signs;
    min1_q  <= min1;
    min2_q  <= min2;
    index_q <= index;
  end

  // Stage 2: each edge gets the least of the other magnitudes, less the offset, with the parity of the other signs.
  function automatic [W-1:0] message(input negative, input [W-2:0] least);
    logic [W-2:0] reduced;
    reduced = least - 1'b1;
    message = negative ? -{1'b0, reduced} : {1'b0, reduced};
  endfunction

  always @(posedge clk)
    for (int e = 0; e < DEGREE; e++)
      c2v[e*W+:W] <= message(^signs_q ^ signs_q[e], index_q == e[4:0] ? min2_q : min1_q);

  logic valid_q;

  always @(posedge clk) begin
    valid_q   <= rst_n && in_valid;
    out_valid <= rst_n && valid_q;
  end
endmodule
