// The check node of examples/own_rtl/cnu.sv, with a tree that merges pairs of minima in place of its chain.
module tree_cnu #(
    parameter int DC = 19,
    parameter int W  = 8
) (
    input  logic            clk,
    input  logic            rst_n,
    input  logic            enable,
    input  logic            valid_i,
    input  logic [DC*W-1:0] msg_i,
    output logic            valid_o,
    output logic [DC*W-1:0] msg_o
);
  localparam int LEAVES = 1 << $clog2(DC);

  logic [W-1:0] min1[1:2*LEAVES-1], min2[1:2*LEAVES-1];
  logic [7:0] index[1:2*LEAVES-1];
  logic [DC-1:0] signs, signs_q;
  logic [W-1:0] min1_q, min2_q;
  logic [7:0] index_q;
  logic valid_q;

  for (genvar e = 0; e < LEAVES; e++) begin : leaf
    assign min2[LEAVES+e]  = '1;
    assign index[LEAVES+e] = e;
    if (e < DC) begin : used
      wire [W-1:0] word = msg_i[(DC-1-e)*W+:W];
      assign signs[e] = word[W-1];
      assign min1[LEAVES+e] = word[W-1] ? -word : word;
    end else begin : spare
      assign min1[LEAVES+e] = '1;
    end
  end

  for (genvar n = 1; n < LEAVES; n++) begin : merge
    wire right_wins = min1[2*n+1] < min1[2*n];
    wire [W-1:0] loser = right_wins ? min1[2*n] : min1[2*n+1];
    wire [W-1:0] second = right_wins ? min2[2*n+1] : min2[2*n];
    assign min1[n]  = right_wins ? min1[2*n+1] : min1[2*n];
    assign min2[n]  = loser < second ? loser : second;
    assign index[n] = right_wins ? index[2*n+1] : index[2*n];
  end

  function automatic [W-1:0] message(input negative, input [W-1:0] m);
    message = negative ? -(m - (m >> 2)) : m - (m >> 2);
  endfunction

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {valid_o, valid_q} <= 0;
    else if (enable) {valid_o, valid_q} <= {valid_q, valid_i};

  always @(posedge clk)
    if (enable) begin
      {signs_q, min1_q, min2_q, index_q} <= {signs, min1[1], min2[1], index[1]};
      for (int e = 0; e < DC; e++)
        msg_o[(DC-1-e)*W+:W] <= message(^signs_q ^ signs_q[e], index_q == e[7:0] ? min2_q : min1_q);
    end
endmodule
