// A noisy min-sum decoder for the code in its parameters. A bus or a table holds its first element in the lowest bits.
//
// A clock with `start` takes gamma and start_coin. An iteration has a clock for the checks and one for the variables
// (layered: one for each row), then one for the decision, at whose end `iterations` goes up. Meanwhile the noise ports
// hold the noise of iteration `iterations + 1`.
// `done` rises with the last count, and the outputs stay until the next start.
module hwemu_decoder (
    clk, rst, start, gamma,
    cflip, xflip, cn_zero_coin, cn_order, error, coin, sflip, vn_zero_coin, vn_order, decision_coin, start_coin,
    done, decision, posterior, iterations, converged, alpha, beta
);
  // The code, in 16-bit entries. Edges are numbered row by row.
  parameter int N     = 4;
  parameter int M     = 2;
  parameter int EDGES = 6;
  parameter [16*(M+1)-1:0] ROW_START    = {16'd6, 16'd3, 16'd0};                       // each row's first edge, then EDGES
  parameter [16*EDGES-1:0] COLUMNS      = {16'd3, 16'd2, 16'd1, 16'd2, 16'd1, 16'd0};  // each edge's column
  parameter [16*(N+1)-1:0] COLUMN_START = {16'd6, 16'd5, 16'd3, 16'd1, 16'd0};         // places in COLUMN_EDGES
  parameter [16*EDGES-1:0] COLUMN_EDGES = {16'd5, 16'd4, 16'd2, 16'd3, 16'd1, 16'd0};  // the edges, column by column

  parameter int LAYERED    = 0;
  parameter int ITERATIONS = 100;
  parameter int EARLY_STOP = 1;

  // The design, as in hwemu_cn and hwemu_vn.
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

  // A noise port has a slot of this many bits for each node, whose own bus is the slot's low bits. Tie an unused port
  // to 0. An order's slot of 1 bit means port order.
  parameter int CFLIP_BITS        = 1;
  parameter int XFLIP_BITS        = 1;
  parameter int CN_ZERO_COIN_BITS = 1;
  parameter int CN_ORDER_BITS     = 1;
  parameter int ERROR_BITS        = 1;
  parameter int COIN_BITS         = 1;
  parameter int SFLIP_BITS        = 1;
  parameter int VN_ZERO_COIN_BITS = 1;
  parameter int VN_ORDER_BITS     = 1;

  localparam int COIN = 0, CHANNEL = 2;
  localparam int WIDE = POSTERIOR_BITS;
  localparam int COUNT_BITS = $clog2(ITERATIONS + 1);
  localparam int ADDING = LAYERED != 0 ? M : N;  // the nodes that have adders
  localparam int LAST_STEP = LAYERED != 0 ? M : 2;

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
  output logic                                done;
  output logic [N-1:0]                        decision;
  output wire  [N*WIDE-1:0]                   posterior;
  output logic [COUNT_BITS-1:0]               iterations;
  output logic                                converged;
  output wire  [EDGES*BITS-1:0]               alpha;
  output wire  [EDGES*BITS-1:0]               beta;

  logic         busy;
  logic [15:0]  step;
  logic [N-1:0] channel_sign;
  wire          deciding = step == 16'(LAST_STEP);
  wire          passing = busy && !deciding;

  // Gamma at the adders' width and under the zeta policy, and the sign that self-correction starts from.
  wire [N*WIDE-1:0] widened;
  wire [N-1:0] gamma_sign, start_sign, hard;
  for (genvar n = 0; n < N; n++) begin : g_column
    wire [WIDE-1:0] first;
    wire [WIDE-1:0] total = posterior[n*WIDE+:WIDE];
    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_widen (
        .original(gamma[n*BITS+:BITS]), .resized(first)
    );
    assign widened[n*WIDE+:WIDE] = first;
    assign gamma_sign[n] = first[WIDE-1];
    assign start_sign[n] = first == '0 ? ZERO_SIGN == COIN && start_coin[n] : first[WIDE-1];

    wire sign_of_zero = ZERO_SIGN == COIN ? decision_coin[n] : ZERO_SIGN == CHANNEL && channel_sign[n];
    assign hard[n] = total == '0 ? sign_of_zero : total[WIDE-1];
  end

  wire [M-1:0] syndrome;
  for (genvar m = 0; m < M; m++) begin : g_parity
    localparam int FIRST = 32'(ROW_START[16*m+:16]), DEGREE = 32'(ROW_START[16*(m+1)+:16]) - FIRST;
    wire [DEGREE:0] checked;
    for (genvar j = 0; j < DEGREE; j++) begin : g_edge
      localparam int COLUMN = 32'(COLUMNS[16*(FIRST+j)+:16]);
      assign checked[j] = hard[COLUMN];
    end
    assign checked[DEGREE] = 1'b0;
    assign syndrome[m] = ^checked;
  end

  wire last = iterations == COUNT_BITS'(ITERATIONS - 1) || (EARLY_STOP != 0 && syndrome == '0);
  always_ff @(posedge clk) begin
    if (rst || start) begin
      busy <= !rst;
      done <= 1'b0;
      step <= '0;
      iterations <= '0;
      channel_sign <= gamma_sign;
    end else if (passing) begin
      step <= step + 1'b1;
    end else if (busy) begin
      busy <= !last;
      done <= last;
      step <= '0;
      iterations <= iterations + 1'b1;
      decision <= hard;
      converged <= syndrome == '0;
    end
  end

  if (LAYERED != 0) begin : g_layered
    wire unused_tables = ^{COLUMN_START, COLUMN_EDGES, vn_order, SUBTRACT};
    wire [15:0] row = deciding ? '0 : step;
    hwemu_decoder_layered #(
        .N(N), .M(M), .EDGES(EDGES), .ROW_START(ROW_START), .COLUMNS(COLUMNS),
        .BITS(BITS), .WIDE(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE),
        .NESTING(NESTING), .MIN1MIN2(MIN1MIN2), .SELF_CORRECT(SELF_CORRECT), .ZERO_SIGN(ZERO_SIGN),
        .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
        .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .CN_ZERO_COIN_BITS(CN_ZERO_COIN_BITS),
        .CN_ORDER_BITS(CN_ORDER_BITS), .ERROR_BITS(ERROR_BITS), .COIN_BITS(COIN_BITS), .SFLIP_BITS(SFLIP_BITS),
        .VN_ZERO_COIN_BITS(VN_ZERO_COIN_BITS)
    ) u_messages (
        .clk(clk), .load(start), .pass(passing), .row(row),
        .widened(widened), .start_sign(start_sign), .channel_sign(channel_sign),
        .cflip(cflip[row*CFLIP_BITS+:CFLIP_BITS]), .xflip(xflip[row*XFLIP_BITS+:XFLIP_BITS]),
        .cn_zero_coin(cn_zero_coin[row*CN_ZERO_COIN_BITS+:CN_ZERO_COIN_BITS]),
        .cn_order(cn_order[row*CN_ORDER_BITS+:CN_ORDER_BITS]),
        .error(error[row*ERROR_BITS+:ERROR_BITS]), .coin(coin[row*COIN_BITS+:COIN_BITS]),
        .sflip(sflip[row*SFLIP_BITS+:SFLIP_BITS]),
        .vn_zero_coin(vn_zero_coin[row*VN_ZERO_COIN_BITS+:VN_ZERO_COIN_BITS]),
        .posterior(posterior), .alpha(alpha), .beta(beta)
    );
  end else begin : g_flooding
    hwemu_decoder_flooding #(
        .N(N), .M(M), .EDGES(EDGES), .ROW_START(ROW_START), .COLUMN_START(COLUMN_START), .COLUMN_EDGES(COLUMN_EDGES),
        .BITS(BITS), .WIDE(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE),
        .NESTING(NESTING), .SUBTRACT(SUBTRACT), .MIN1MIN2(MIN1MIN2), .SELF_CORRECT(SELF_CORRECT),
        .ZERO_SIGN(ZERO_SIGN),
        .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
        .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .CN_ZERO_COIN_BITS(CN_ZERO_COIN_BITS),
        .CN_ORDER_BITS(CN_ORDER_BITS), .ERROR_BITS(ERROR_BITS), .COIN_BITS(COIN_BITS), .SFLIP_BITS(SFLIP_BITS),
        .VN_ZERO_COIN_BITS(VN_ZERO_COIN_BITS), .VN_ORDER_BITS(VN_ORDER_BITS)
    ) u_messages (
        .clk(clk), .load(start), .checks(passing && !step[0]), .variables(passing && step[0]),
        .widened(widened), .start_sign(start_sign),
        .cflip(cflip), .xflip(xflip), .cn_zero_coin(cn_zero_coin), .cn_order(cn_order),
        .error(error), .coin(coin), .sflip(sflip), .vn_zero_coin(vn_zero_coin), .vn_order(vn_order),
        .posterior(posterior), .alpha(alpha), .beta(beta)
    );
  end
endmodule
