// A check node as one might find it in a real decoder: normalised min-sum, two pipeline stages, and packed ports
// with edge 0 in the highest bits.
module cnu #(
    parameter int DC = 6,
    parameter int W  = 6
) (
    input  logic            clk,
    input  logic            rst_n,
    input  logic            enable,
    input  logic            valid_i,
    input  logic [DC*W-1:0] msg_i,
    output logic            valid_o,
    output logic [DC*W-1:0] msg_o
);
  logic [DC-1:0] signs, signs_q;
  logic [W-1:0] word, size, min1, min2, min1_q, min2_q;
  logic [7:0] index, index_q;
  logic valid_q;

  always @* begin
    min1  = '1;
    min2  = '1;
    index = 0;
    for (int e = 0; e < DC; e++) begin
      word = msg_i[(DC-1-e)*W+:W];
      signs[e] = word[W-1];
      size = word[W-1] ? -word : word;
      if (size < min1) begin
        min2  = min1;
        min1  = size;
        index = e[7:0];
      end else if (size < min2) min2 = size;
    end
  end

  function automatic [W-1:0] message(input negative, input [W-1:0] m);
    message = negative ? -(m - (m >> 2)) : m - (m >> 2);
  endfunction

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {valid_o, valid_q} <= 0;
    else if (enable) {valid_o, valid_q} <= {valid_q, valid_i};

  always @(posedge clk)
    if (enable) begin
      {signs_q, min1_q, min2_q, index_q} <= {signs, min1, min2, index};
      for (int e = 0; e < DC; e++)
        msg_o[(DC-1-e)*W+:W] <= message(^signs_q ^ signs_q[e], index_q == e[7:0] ? min2_q : min1_q);
    end
endmodule
