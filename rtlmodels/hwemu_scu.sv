// A noisy self-correction unit: erase a message whose sign changed, unless the last one was erased.
module hwemu_scu (
    input  wire sign,
    input  wire last_sign,
    input  wire last_erased,
    input  wire flip,
    output wire erase
);
  assign erase = ((sign ^ last_sign) & ~last_erased) ^ flip;
endmodule
