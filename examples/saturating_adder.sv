// A saturating 5-bit adder as one would write it, for `hwemu faults adder --rtl`.
module saturating_adder (
    input  logic signed [4:0] x,
    input  logic signed [4:0] y,
    output logic signed [4:0] sum
);
  wire signed [5:0] total = x + y;
  wire too_high = total > 6'sd15;
  wire too_low = total < -6'sd15;
  assign sum = too_high ? 5'sd15 : too_low ? -5'sd15 : total[4:0];
endmodule
