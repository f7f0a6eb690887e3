// Runs the vector set in the folder `golden` through stepped_cn.
module bench;
  parameter int DEGREE = 8;
  parameter int COUNT = 1000;

  logic [DEGREE*5-1:0] stimulus[0:COUNT-1], expected[0:COUNT-1];
  logic [DEGREE*5-1:0] v2c, c2v;
  logic clk = 0;

  stepped_cn #(.DEGREE(DEGREE)) dut (.*);

  // A line of the files has edge 0 in its highest bits, and the module has it in the lowest.
  function automatic [DEGREE*5-1:0] reversed(input [DEGREE*5-1:0] line);
    for (int e = 0; e < DEGREE; e++) reversed[e*5+:5] = line[(DEGREE-1-e)*5+:5];
  endfunction

  initial begin
    $readmemh("golden/stimulus.hex", stimulus);
    $readmemh("golden/expected.hex", expected);
    for (int i = 0; i < COUNT; i++) begin
      // Without this, a missing file would compare x with x, and pass.
      if (^stimulus[i] === 1'bx || ^expected[i] === 1'bx) $fatal(1, "vector %0d is missing", i);
      v2c = reversed(stimulus[i]);
      #1 clk = 1;
      #1 clk = 0;
      if (reversed(c2v) !== expected[i]) $fatal(1, "vector %0d: expected %h, got %h", i, expected[i], reversed(c2v));
    end
    $display("PASS: %0d vectors of degree %0d", COUNT, DEGREE);
    $finish(0);
  end
endmodule
