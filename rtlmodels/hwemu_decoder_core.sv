// A noisy min-sum decoder for the code in its parameters. A bus or a table holds its first element in the lowest bits.
//
// A clock with `start` takes gamma, start_coin, and the noise of gamma and of the first totals. A pass over the columns
// loads them. An iteration has a pass for the checks, one for the variables (flooding only), one for the decisions and
// one for the syndrome, at whose end `iterations` goes up. Meanwhile the noise ports hold the noise of iteration
// `iterations + 1`. A pass takes a row or a column a clock, so only the registers and the tables grow with the code.
// `done` rises with the last count, and the outputs stay until the next start.
module hwemu_decoder_core (
    clk, rst, start, gamma,
    cflip, xflip, cn_zero_coin, cn_order, error, coin, sflip, vn_zero_coin, vn_order, decision_coin, start_coin,
    gamma_flip, gamma_zero_coin, alpha_flip, alpha_zero_coin, beta_flip, beta_zero_coin,
    first_total_flip, first_total_zero_coin, total_flip, total_zero_coin,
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
  parameter [129:0] ROW_DEGREES    = 130'b1000;  // bit d is set if a row has degree d
  parameter [129:0] COLUMN_DEGREES = 130'b0110;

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

  // How many low bits of each stored word can flip. Tie the flips of a perfect memory to 0.
  parameter int GAMMA_FLIP_BITS       = 1;
  parameter int ALPHA_FLIP_BITS       = 1;
  parameter int BETA_FLIP_BITS        = 1;
  parameter int FIRST_TOTAL_FLIP_BITS = 1;
  parameter int TOTAL_FLIP_BITS       = 1;

  localparam int COIN = 0, CHANNEL = 2;
  localparam int WIDE = POSTERIOR_BITS;
  localparam int COUNT_BITS = $clog2(ITERATIONS + 1);
  localparam int PORTS = $clog2(ROW_DEGREES + 1) - 1;  // the greatest degree of a row
  localparam int ADDING = LAYERED != 0 ? M : N;  // the nodes that have adders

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
  input  wire  [N*GAMMA_FLIP_BITS-1:0]        gamma_flip;
  input  wire  [N-1:0]                        gamma_zero_coin;
  input  wire  [EDGES*ALPHA_FLIP_BITS-1:0]    alpha_flip;
  input  wire  [EDGES-1:0]                    alpha_zero_coin;
  input  wire  [EDGES*BETA_FLIP_BITS-1:0]     beta_flip;
  input  wire  [EDGES-1:0]                    beta_zero_coin;
  input  wire  [N*FIRST_TOTAL_FLIP_BITS-1:0]  first_total_flip;
  input  wire  [N-1:0]                        first_total_zero_coin;
  input  wire  [EDGES*TOTAL_FLIP_BITS-1:0]    total_flip;
  input  wire  [EDGES-1:0]                    total_zero_coin;
  output logic                                done;
  output logic [N-1:0]                        decision;
  output wire  [N*WIDE-1:0]                   posterior;
  output logic [COUNT_BITS-1:0]               iterations;
  output logic                                converged;
  output wire  [EDGES*BITS-1:0]               alpha;
  output wire  [EDGES*BITS-1:0]               beta;

  localparam [2:0] IDLE = 0, LOAD = 1, CHECKS = 2, VARIABLES = 3, DECIDE = 4, SYNDROME = 5;
  logic [2:0]        pass;
  logic [15:0]       step;
  logic [N*BITS-1:0] channel;
  logic [N-1:0]      channel_coin, channel_sign;
  logic              satisfied;

  logic [N*GAMMA_FLIP_BITS-1:0]       channel_flip;
  logic [N*FIRST_TOTAL_FLIP_BITS-1:0] loaded_flip;
  logic [N-1:0]                       channel_zero_coin, loaded_zero_coin;

  // Outside its passes, a datapath rests on row or column 0.
  wire        by_row = pass == CHECKS || pass == SYNDROME;
  wire        ending = step == (by_row ? 16'(M - 1) : 16'(N - 1));
  wire [31:0] row = pass == CHECKS ? 32'(step) : 0;
  wire [31:0] column = pass == LOAD || pass == VARIABLES ? 32'(step) : 0;
  wire [31:0] decided = pass == DECIDE ? 32'(step) : 0;
  wire [31:0] tested = pass == SYNDROME ? 32'(step) : 0;

  // The column's gamma at the adders' width and under the zeta policy, and the sign that self-correction starts from.
  wire [BITS-1:0] remembered;
  wire [WIDE-1:0] widened;
  hwemu_memory #(.WIDTH(BITS), .FLIP_BITS(GAMMA_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_gamma (
      .written(channel[column*BITS+:BITS]), .flip(channel_flip[column*GAMMA_FLIP_BITS+:GAMMA_FLIP_BITS]),
      .zero_coin(channel_zero_coin[column]), .read(remembered)
  );
  hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_widen (
      .original(remembered), .resized(widened)
  );
  wire start_sign = widened == '0 ? ZERO_SIGN == COIN && channel_coin[column] : widened[WIDE-1];

  wire [WIDE-1:0] total = posterior[decided*WIDE+:WIDE];
  wire sign_of_zero = ZERO_SIGN == COIN ? decision_coin[decided] : ZERO_SIGN == CHANNEL && channel_sign[decided];
  wire hard = total == '0 ? sign_of_zero : total[WIDE-1];

  wire [16*(M+1)-1:0] row_start = ROW_START;
  wire [16*EDGES-1:0] columns = COLUMNS;
  wire [31:0] first = 32'(row_start[16*tested+:16]), past = 32'(row_start[16*tested+16+:16]);
  wire [PORTS-1:0] checked;
  for (genvar j = 0; j < PORTS; j++) begin : g_parity
    wire [31:0] member = 32'(columns[16*(first+j)+:16]);
    assign checked[j] = first + j < past && decision[member];
    wire unused_high_bits = ^member;
  end
  wire codeword = satisfied && !(^checked);

  wire last = iterations == COUNT_BITS'(ITERATIONS - 1) || (EARLY_STOP != 0 && codeword);
  always_ff @(posedge clk) begin
    if (rst || start) begin
      pass <= rst ? IDLE : LOAD;
      step <= '0;
      done <= 1'b0;
      iterations <= '0;
      channel <= gamma;
      channel_coin <= start_coin;
      channel_flip <= gamma_flip;
      channel_zero_coin <= gamma_zero_coin;
      loaded_flip <= first_total_flip;
      loaded_zero_coin <= first_total_zero_coin;
    end else if (pass != IDLE) begin
      step <= step + 1'b1;
      satisfied <= pass != SYNDROME || codeword;
      if (pass == LOAD) channel_sign[column] <= widened[WIDE-1];
      if (pass == DECIDE) decision[decided] <= hard;
      if (ending) begin
        step <= '0;
        pass <= pass == CHECKS && LAYERED != 0 ? DECIDE : pass + 1'b1;
        if (pass == SYNDROME) begin
          pass <= last ? IDLE : CHECKS;
          done <= last;
          iterations <= iterations + 1'b1;
          converged <= codeword;
        end
      end
    end
  end

  if (LAYERED != 0) begin : g_layered
    wire unused_tables = ^{COLUMN_START[0], COLUMN_EDGES[0], COLUMN_DEGREES, vn_order, SUBTRACT};
    wire unused_memory = ^{alpha_flip, alpha_zero_coin};
    wire [WIDE-1:0] first_total;
    hwemu_memory #(.WIDTH(WIDE), .FLIP_BITS(FIRST_TOTAL_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_first_total (
        .written(widened), .flip(loaded_flip[column*FIRST_TOTAL_FLIP_BITS+:FIRST_TOTAL_FLIP_BITS]),
        .zero_coin(loaded_zero_coin[column]), .read(first_total)
    );
    hwemu_decoder_layered #(
        .N(N), .M(M), .EDGES(EDGES), .PORTS(PORTS), .ROW_DEGREES(ROW_DEGREES), .ROW_START(ROW_START), .COLUMNS(COLUMNS),
        .BITS(BITS), .WIDE(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE),
        .NESTING(NESTING), .MIN1MIN2(MIN1MIN2), .SELF_CORRECT(SELF_CORRECT), .ZERO_SIGN(ZERO_SIGN),
        .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
        .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .CN_ZERO_COIN_BITS(CN_ZERO_COIN_BITS),
        .CN_ORDER_BITS(CN_ORDER_BITS), .ERROR_BITS(ERROR_BITS), .COIN_BITS(COIN_BITS), .SFLIP_BITS(SFLIP_BITS),
        .VN_ZERO_COIN_BITS(VN_ZERO_COIN_BITS), .BETA_FLIP_BITS(BETA_FLIP_BITS), .TOTAL_FLIP_BITS(TOTAL_FLIP_BITS)
    ) u_messages (
        .clk(clk), .load(pass == LOAD), .pass(pass == CHECKS), .fresh(iterations == '0), .row(row), .loaded(column),
        .first_total(first_total), .start_sign(start_sign), .channel_sign(channel_sign),
        .cflip(cflip[row*CFLIP_BITS+:CFLIP_BITS]), .xflip(xflip[row*XFLIP_BITS+:XFLIP_BITS]),
        .cn_zero_coin(cn_zero_coin[row*CN_ZERO_COIN_BITS+:CN_ZERO_COIN_BITS]),
        .cn_order(cn_order[row*CN_ORDER_BITS+:CN_ORDER_BITS]),
        .error(error[row*ERROR_BITS+:ERROR_BITS]), .coin(coin[row*COIN_BITS+:COIN_BITS]),
        .sflip(sflip[row*SFLIP_BITS+:SFLIP_BITS]),
        .vn_zero_coin(vn_zero_coin[row*VN_ZERO_COIN_BITS+:VN_ZERO_COIN_BITS]),
        .beta_flip(beta_flip), .beta_zero_coin(beta_zero_coin),
        .total_flip(total_flip), .total_zero_coin(total_zero_coin),
        .posterior(posterior), .alpha(alpha), .beta(beta)
    );
  end else begin : g_flooding
    wire unused_memories = ^{loaded_flip, loaded_zero_coin, total_flip, total_zero_coin};
    hwemu_decoder_flooding #(
        .N(N), .M(M), .EDGES(EDGES), .PORTS(PORTS), .ROW_DEGREES(ROW_DEGREES), .COLUMN_DEGREES(COLUMN_DEGREES),
        .ROW_START(ROW_START), .COLUMN_START(COLUMN_START), .COLUMN_EDGES(COLUMN_EDGES),
        .BITS(BITS), .WIDE(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE),
        .NESTING(NESTING), .SUBTRACT(SUBTRACT), .MIN1MIN2(MIN1MIN2), .SELF_CORRECT(SELF_CORRECT),
        .ZERO_SIGN(ZERO_SIGN),
        .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
        .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .CN_ZERO_COIN_BITS(CN_ZERO_COIN_BITS),
        .CN_ORDER_BITS(CN_ORDER_BITS), .ERROR_BITS(ERROR_BITS), .COIN_BITS(COIN_BITS), .SFLIP_BITS(SFLIP_BITS),
        .VN_ZERO_COIN_BITS(VN_ZERO_COIN_BITS), .VN_ORDER_BITS(VN_ORDER_BITS),
        .ALPHA_FLIP_BITS(ALPHA_FLIP_BITS), .BETA_FLIP_BITS(BETA_FLIP_BITS)
    ) u_messages (
        .clk(clk), .load(pass == LOAD), .checks(pass == CHECKS), .variables(pass == VARIABLES),
        .row(row), .column(column), .widened(widened), .start_sign(start_sign),
        .cflip(cflip[row*CFLIP_BITS+:CFLIP_BITS]), .xflip(xflip[row*XFLIP_BITS+:XFLIP_BITS]),
        .cn_zero_coin(cn_zero_coin[row*CN_ZERO_COIN_BITS+:CN_ZERO_COIN_BITS]),
        .cn_order(cn_order[row*CN_ORDER_BITS+:CN_ORDER_BITS]),
        .error(error[column*ERROR_BITS+:ERROR_BITS]), .coin(coin[column*COIN_BITS+:COIN_BITS]),
        .sflip(sflip[column*SFLIP_BITS+:SFLIP_BITS]),
        .vn_zero_coin(vn_zero_coin[column*VN_ZERO_COIN_BITS+:VN_ZERO_COIN_BITS]),
        .vn_order(vn_order[column*VN_ORDER_BITS+:VN_ORDER_BITS]),
        .alpha_flip(alpha_flip), .alpha_zero_coin(alpha_zero_coin),
        .beta_flip(beta_flip), .beta_zero_coin(beta_zero_coin),
        .posterior(posterior), .alpha(alpha), .beta(beta)
    );
  end
endmodule
