// hwemu_decoder_core with memories that never fail. That file describes the parameters and the ports.
module hwemu_decoder (
    clk, rst, start, gamma,
    cflip, xflip, cn_zero_coin, cn_order, error, coin, sflip, vn_zero_coin, vn_order, decision_coin, start_coin,
    done, decision, posterior, iterations, converged, alpha, beta
);
  parameter int N     = 4;
  parameter int M     = 2;
  parameter int EDGES = 6;
  parameter [16*(M+1)-1:0] ROW_START    = {16'd6, 16'd3, 16'd0};
  parameter [16*EDGES-1:0] COLUMNS      = {16'd3, 16'd2, 16'd1, 16'd2, 16'd1, 16'd0};
  parameter [16*(N+1)-1:0] COLUMN_START = {16'd6, 16'd5, 16'd3, 16'd1, 16'd0};
  parameter [16*EDGES-1:0] COLUMN_EDGES = {16'd5, 16'd4, 16'd2, 16'd3, 16'd1, 16'd0};
  parameter [129:0] ROW_DEGREES    = 130'b1000;
  parameter [129:0] COLUMN_DEGREES = 130'b0110;

  parameter int LAYERED    = 0;
  parameter int ITERATIONS = 100;
  parameter int EARLY_STOP = 1;

  parameter int BITS               = 4;
  parameter int POSTERIOR_BITS     = 5;
  parameter int FORMAT             = 0;
  parameter int ZETA               = 0;
  parameter int INJECTION          = 0;
  parameter     TABLE              = "";
  parameter int NESTING            = 0;
  parameter int SUBTRACT           = 0;
  parameter int MIN1MIN2           = 0;
  parameter int SELF_CORRECT       = 0;
  parameter int ZERO_SIGN          = 0;
  parameter     FACTOR_NUMERATOR   = 1;
  parameter     FACTOR_DENOMINATOR = 1;
  parameter     OFFSET             = 0;

  parameter int CFLIP_BITS        = 1;
  parameter int XFLIP_BITS        = 1;
  parameter int CN_ZERO_COIN_BITS = 1;
  parameter int CN_ORDER_BITS     = 1;
  parameter int ERROR_BITS        = 1;
  parameter int COIN_BITS         = 1;
  parameter int SFLIP_BITS        = 1;
  parameter int VN_ZERO_COIN_BITS = 1;
  parameter int VN_ORDER_BITS     = 1;

  localparam int WIDE = POSTERIOR_BITS;
  localparam int COUNT_BITS = $clog2(ITERATIONS + 1);
  localparam int ADDING = LAYERED != 0 ? M : N;

  input  wire                                 clk;
  input  wire                                 rst;
  input  wire                                 start;
  input  wire  [N*BITS-1:0]                   gamma;
  input  wire  [M*CFLIP_BITS-1:0]             cflip;
  input  wire  [M*XFLIP_BITS-1:0]             xflip;
  input  wire  [M*CN_ZERO_COIN_BITS-1:0]      cn_zero_coin;
  input  wire  [M*CN_ORDER_BITS-1:0]          cn_order;
  input  wire  [ADDING*ERROR_BITS-1:0]        error;
  input  wire  [ADDING*COIN_BITS-1:0]         coin;
  input  wire  [ADDING*SFLIP_BITS-1:0]        sflip;
  input  wire  [ADDING*VN_ZERO_COIN_BITS-1:0] vn_zero_coin;
  input  wire  [ADDING*VN_ORDER_BITS-1:0]     vn_order;
  input  wire  [N-1:0]                        decision_coin;
  input  wire  [N-1:0]                        start_coin;
  output wire                                 done;
  output wire  [N-1:0]                        decision;
  output wire  [N*WIDE-1:0]                   posterior;
  output wire  [COUNT_BITS-1:0]               iterations;
  output wire                                 converged;
  output wire  [EDGES*BITS-1:0]               alpha;
  output wire  [EDGES*BITS-1:0]               beta;

  hwemu_decoder_core #(
      .N(N), .M(M), .EDGES(EDGES), .ROW_START(ROW_START), .COLUMNS(COLUMNS), .COLUMN_START(COLUMN_START),
      .COLUMN_EDGES(COLUMN_EDGES), .ROW_DEGREES(ROW_DEGREES), .COLUMN_DEGREES(COLUMN_DEGREES), .LAYERED(LAYERED),
      .ITERATIONS(ITERATIONS), .EARLY_STOP(EARLY_STOP), .BITS(BITS), .POSTERIOR_BITS(POSTERIOR_BITS), .FORMAT(FORMAT),
      .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE), .NESTING(NESTING), .SUBTRACT(SUBTRACT), .MIN1MIN2(MIN1MIN2),
      .SELF_CORRECT(SELF_CORRECT), .ZERO_SIGN(ZERO_SIGN), .FACTOR_NUMERATOR(FACTOR_NUMERATOR),
      .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET), .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS),
      .CN_ZERO_COIN_BITS(CN_ZERO_COIN_BITS), .CN_ORDER_BITS(CN_ORDER_BITS), .ERROR_BITS(ERROR_BITS),
      .COIN_BITS(COIN_BITS), .SFLIP_BITS(SFLIP_BITS), .VN_ZERO_COIN_BITS(VN_ZERO_COIN_BITS),
      .VN_ORDER_BITS(VN_ORDER_BITS)
  ) u_core (
      .clk(clk), .rst(rst), .start(start), .gamma(gamma), .cflip(cflip), .xflip(xflip), .cn_zero_coin(cn_zero_coin),
      .cn_order(cn_order), .error(error), .coin(coin), .sflip(sflip), .vn_zero_coin(vn_zero_coin),
      .vn_order(vn_order), .decision_coin(decision_coin), .start_coin(start_coin), .done(done), .decision(decision),
      .posterior(posterior), .iterations(iterations), .converged(converged), .alpha(alpha), .beta(beta),
      .gamma_flip(N'(0)), .gamma_zero_coin(N'(0)), .alpha_flip(EDGES'(0)), .alpha_zero_coin(EDGES'(0)),
      .beta_flip(EDGES'(0)), .beta_zero_coin(EDGES'(0)), .first_total_flip(N'(0)), .first_total_zero_coin(N'(0)),
      .total_flip(EDGES'(0)), .total_zero_coin(EDGES'(0))
  );
endmodule
