// A variable node in Verilog-2001, with a register on each output and no strobes. It saturates once, at the end.
module registered_vn #(
    parameter DV = 2,
    parameter W  = 3
) (
    input  wire                clk,
    input  wire signed [W-1:0] gamma,
    input  wire [DV*W-1:0]     beta,
    output reg  [DV*W-1:0]     alpha,
    output reg  signed [W:0]   posterior
);
  localparam signed [W+2:0] MOST = (1 << W) - 1;

  reg signed [W+2:0] total;
  integer i;

  function signed [W+2:0] clip(input signed [W+2:0] value, input signed [W+2:0] most);
    begin
      casez ({value > most, value < -most})
        2'b1?:   clip = most;
        2'b01:   clip = ~most + 1'b1;
        default: clip = value;
      endcase
    end
  endfunction

  always @(gamma or beta) begin
    total = gamma;
    for (i = 0; i < DV; i = i + 1) total = total + $signed(beta[i*W+:W]);
  end

  always @(posedge clk) posterior <= clip(total, MOST);

  genvar j;
  generate
    for (j = 0; j < DV; j = j + 1) begin : edges
      wire [W-1:0] own = beta[(j+1)*W-1-:W];
      wire signed [W+2:0] rest = total - {{3{own[W-1]}}, own};
      always @(posedge clk) alpha[j*W+:W] <= clip(rest, MOST >>> 1);
    end
  endgenerate
endmodule
