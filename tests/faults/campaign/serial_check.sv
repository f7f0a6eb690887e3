// A check node of degree 2 that takes one word a cycle. Its sign register is cleared by the first beat.
module serial_check (
    input  logic       clk,
    input  logic       rst,
    input  logic       in_valid,
    input  logic [3:0] word,
    output logic       out_valid,
    output logic [3:0] beta0,
    output logic [3:0] beta1
);
  logic second, parity, keeps;
  assign keeps = in_valid & second;

  always_ff @(posedge clk) begin
    if (rst) {second, out_valid, parity} <= 0;
    else begin
      out_valid <= in_valid & second;
      if (in_valid) {second, parity} <= {!second, (keeps & parity) ^ word[3]};
    end
    if (in_valid & !second) beta1 <= word;
    if (in_valid & second) beta0[2:0] <= word[2:0];
  end
  assign beta0[3] = parity ^ beta1[3];
endmodule
