// The default adder, with x and then y on one port. Every wire and register has a name, so a bench can force it.
module serial_adder (
    input clk, rst, in_valid,
    input signed [4:0] data,
    output reg out_valid,
    output reg signed [4:0] sum
);
  reg second;
  reg signed [4:0] held;
  wire signed [5:0] total = held + data;
  wire high = total > 15;
  wire low = total < -15;
  wire fire = in_valid & second;
  wire signed [4:0] limited = high ? 5'sd15 : low ? -5'sd15 : total[4:0];

  always @(posedge clk) begin
    second <= rst ? 1'b0 : second ^ in_valid;
    out_valid <= rst ? 1'b0 : fire;
    if (in_valid) held <= data;
    if (fire) sum <= limited;
  end
endmodule
