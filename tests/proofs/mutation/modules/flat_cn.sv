// A check node of degree 6 with a line for each output, so that a mutant can change one bit of one of them.
module flat_cn (
    input  logic [23:0] alpha,
    output logic [23:0] beta
);
  function automatic [3:0] message(input [23:0] words, input integer own);
    logic [3:0] word, size, least;
    logic negative;
    least = 7;
    negative = 0;
    for (int e = 0; e < 6; e++)
      if (e != own) begin
        word = words[4*e+:4];
        size = word[3] ? -word : word;
        least = least < size ? least : size;
        negative = negative ^ word[3];
      end
    message = negative ? -least : least;
  endfunction

  assign beta[3:0] = message(alpha, 0);
  assign beta[7:4] = message(alpha, 1);
  assign beta[11:8] = message(alpha, 2);
  assign beta[15:12] = message(alpha, 3);
  assign beta[19:16] = message(alpha, 4);
  assign beta[23:20] = message(alpha, 5);
endmodule
