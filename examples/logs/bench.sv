// A check node that is not the paper's, and a bench that logs it.
//   iverilog -g2012 -o bench bench.sv
//   vvp bench > cn.log                                    40 random rows
//   vvp bench +stimulus=design-stimulus.csv >> cn.log     the rows of a file
module shift_cn (
    input  logic signed [4:0] alpha0, alpha1, alpha2, alpha3,
    output logic signed [4:0] beta0, beta1, beta2, beta3
);
  function automatic logic [3:0] size(input logic signed [4:0] a);
    size = a < 0 ? -a : a;  // -16 loses its top bit
  endfunction

  function automatic logic signed [4:0] message(input logic signed [4:0] a, b, c);
    logic [3:0] m;
    m = size(a) < size(b) ? size(a) : size(b);
    m = size(c) < m ? size(c) : m;
    m = (m >> 1) + (m >> 2);
    message = a[4] ^ b[4] ^ c[4] ? -{1'b0, m} : {1'b0, m};
  endfunction

  assign beta0 = message(alpha1, alpha2, alpha3);
  assign beta1 = message(alpha0, alpha2, alpha3);
  assign beta2 = message(alpha0, alpha1, alpha3);
  assign beta3 = message(alpha0, alpha1, alpha2);
endmodule

module bench;
  logic signed [4:0] alpha0, alpha1, alpha2, alpha3, beta0, beta1, beta2, beta3;
  logic [8*256-1:0] path, header;
  integer file, seed = 1;

  shift_cn node (.*);

  task automatic show;
    #10 $display("%5d %d %d %d %d  %d %d %d %d", $time, alpha0, alpha1, alpha2, alpha3, beta0, beta1, beta2, beta3);
  endtask

  initial begin
    $display("Check node of degree 4");
    $display("time alpha[0] alpha[1] alpha[2] alpha[3] beta[0] beta[1] beta[2] beta[3]");
    if ($value$plusargs("stimulus=%s", path)) begin
      file = $fopen(path, "r");
      if ($fgets(header, file))
        while ($fscanf(file, "%d,%d,%d,%d", alpha0, alpha1, alpha2, alpha3) == 4) show;
    end else
      repeat (40) begin
        {alpha0, alpha1, alpha2, alpha3} = $random(seed);
        show;
      end
    $display("Finished at time %0t", $time);
  end
endmodule
