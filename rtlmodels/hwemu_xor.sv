// A noisy xor gate.
module hwemu_xor (
    input  wire x,
    input  wire y,
    input  wire flip,
    output wire parity
);
  assign parity = x ^ y ^ flip;
endmodule
