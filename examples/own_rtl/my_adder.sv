// A saturating adder that stops at -16, where the paper's stops at -15.
module my_adder (
    input  logic signed [4:0] x,
    input  logic signed [4:0] y,
    output logic signed [4:0] sum
);
  wire signed [5:0] wide = 6'(x) + 6'(y);
  assign sum = wide > 15 ? 5'sd15 : wide < -16 ? 5'b10000 : wide[4:0];
endmodule
