// A noisy comparator of unsigned magnitudes.
module hwemu_comparator #(
    parameter int WIDTH = 3
) (
    input  wire [WIDTH-1:0] x,
    input  wire [WIDTH-1:0] y,
    input  wire             flip,
    output wire             less,
    output wire [WIDTH-1:0] minimum
);
  assign less = (x < y) ^ flip;
  assign minimum = less ? x : y;
endmodule
