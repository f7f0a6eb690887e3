// The messages of hwemu_decoder under the flooding schedule: one row or one column a clock.
// The noise ports are the slots of that row and that column. Those of the memories have every edge.
module hwemu_decoder_flooding #(
    parameter int            N = 1, M = 1, EDGES = 1, PORTS = 1,
    parameter [129:0]        ROW_DEGREES = 130'b10, COLUMN_DEGREES = 130'b10,
    parameter [16*(M+1)-1:0] ROW_START = {16'd1, 16'd0},
    parameter [16*(N+1)-1:0] COLUMN_START = {16'd1, 16'd0},
    parameter [16*EDGES-1:0] COLUMN_EDGES = 16'd0,
    parameter int BITS = 4, WIDE = 5, FORMAT = 0, ZETA = 0, INJECTION = 0,
    parameter int NESTING = 0, SUBTRACT = 0, MIN1MIN2 = 0, SELF_CORRECT = 0, ZERO_SIGN = 0,
    parameter     TABLE = "", FACTOR_NUMERATOR = 1, FACTOR_DENOMINATOR = 1, OFFSET = 0,
    parameter int CFLIP_BITS = 1, XFLIP_BITS = 1, CN_ZERO_COIN_BITS = 1, CN_ORDER_BITS = 1,
    parameter int ERROR_BITS = 1, COIN_BITS = 1, SFLIP_BITS = 1, VN_ZERO_COIN_BITS = 1, VN_ORDER_BITS = 1,
    parameter int ALPHA_FLIP_BITS = 1, BETA_FLIP_BITS = 1
) (
    input  wire                          clk,
    input  wire                          load,       // start the column from widened and start_sign
    input  wire                          checks,     // store the row's betas
    input  wire                          variables,  // store the column's alphas and posterior
    input  wire  [31:0]                  row,
    input  wire  [31:0]                  column,
    input  wire  [WIDE-1:0]              widened,
    input  wire                          start_sign,
    input  wire  [CFLIP_BITS-1:0]        cflip,
    input  wire  [XFLIP_BITS-1:0]        xflip,
    input  wire  [CN_ZERO_COIN_BITS-1:0] cn_zero_coin,
    input  wire  [CN_ORDER_BITS-1:0]     cn_order,
    input  wire  [ERROR_BITS-1:0]        error,
    input  wire  [COIN_BITS-1:0]         coin,
    input  wire  [SFLIP_BITS-1:0]        sflip,
    input  wire  [VN_ZERO_COIN_BITS-1:0] vn_zero_coin,
    input  wire  [VN_ORDER_BITS-1:0]     vn_order,
    input  wire  [EDGES*ALPHA_FLIP_BITS-1:0] alpha_flip,
    input  wire  [EDGES-1:0]                 alpha_zero_coin,
    input  wire  [EDGES*BETA_FLIP_BITS-1:0] beta_flip,
    input  wire  [EDGES-1:0]                beta_zero_coin,
    output logic [N*WIDE-1:0]            posterior,
    output logic [EDGES*BITS-1:0]        alpha,
    output logic [EDGES*BITS-1:0]        beta
);
  localparam int CHAIN = 0, RANDOM = 1;
  localparam int VN_NESTING = NESTING == RANDOM && VN_ORDER_BITS == 1 ? CHAIN : NESTING;
  localparam int SIDES = $clog2(COLUMN_DEGREES + 1) - 1;  // the greatest degree of a column

  wire [16*(M+1)-1:0] row_start = ROW_START;
  wire [16*(N+1)-1:0] column_start = COLUMN_START;
  wire [16*EDGES-1:0] column_edges = COLUMN_EDGES;
  wire [31:0] row_first = 32'(row_start[16*row+:16]);
  wire [31:0] row_degree = 32'(row_start[16*row+16+:16]) - row_first;
  wire [31:0] column_first = 32'(column_start[16*column+:16]);
  wire [31:0] column_degree = 32'(column_start[16*column+16+:16]) - column_first;

  // A port beyond the node's degree reads edge 0, and nothing keeps its results.
  wire [PORTS*BITS-1:0] to_check, from_check;
  for (genvar j = 0; j < PORTS; j++) begin : g_row_port
    wire [31:0] edge_index = j < row_degree ? row_first + j : 0;
    hwemu_memory #(.WIDTH(BITS), .FLIP_BITS(ALPHA_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_alpha (
        .written(alpha[edge_index*BITS+:BITS]),
        .flip(alpha_flip[edge_index*ALPHA_FLIP_BITS+:ALPHA_FLIP_BITS]), .zero_coin(alpha_zero_coin[edge_index]),
        .read(to_check[j*BITS+:BITS])
    );
  end
  hwemu_decoder_check #(
      .PORTS(PORTS), .DEGREES(ROW_DEGREES),
      .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(NESTING), .MIN1MIN2(MIN1MIN2), .ZERO_SIGN(ZERO_SIGN),
      .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
      .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .ZERO_COIN_BITS(CN_ZERO_COIN_BITS), .ORDER_BITS(CN_ORDER_BITS)
  ) u_check (
      .degree(row_degree), .alpha(to_check), .cflip(cflip), .xflip(xflip), .zero_coin(cn_zero_coin),
      .order(cn_order), .beta(from_check)
  );

  logic [EDGES-1:0] last_sign, last_erased;
  wire [SIDES*32-1:0] edges;
  wire [SIDES*BITS-1:0] betas;
  wire [SIDES-1:0] last_signs, last_erasures;
  for (genvar j = 0; j < SIDES; j++) begin : g_column_port
    wire [31:0] edge_index = j < column_degree ? 32'(column_edges[16*(column_first+j)+:16]) : 0;
    assign edges[j*32+:32] = edge_index;
    hwemu_memory #(.WIDTH(BITS), .FLIP_BITS(BETA_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_beta (
        .written(beta[edge_index*BITS+:BITS]),
        .flip(beta_flip[edge_index*BETA_FLIP_BITS+:BETA_FLIP_BITS]), .zero_coin(beta_zero_coin[edge_index]),
        .read(betas[j*BITS+:BITS])
    );
    assign last_signs[j] = last_sign[edge_index];
    assign last_erasures[j] = last_erased[edge_index];
  end
  wire [BITS-1:0] gamma;
  hwemu_resize #(.FROM_BITS(WIDE), .TO_BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_narrow (
      .original(widened), .resized(gamma)
  );

  // A variable node for each degree that a column has. An empty column keeps its gamma.
  localparam int ALPHA_BITS = SIDES * BITS, ANSWER_BITS = WIDE + ALPHA_BITS + 2 * SIDES;
  wire unused_padding = ^{error, coin, sflip, vn_zero_coin, vn_order};
  wire [(SIDES+1)*ANSWER_BITS-1:0] answers;
  wire [WIDE-1:0] total;
  wire [ALPHA_BITS-1:0] alphas;
  wire [SIDES-1:0] signs, erasures;
  assign {erasures, signs, alphas, total} = answers[column_degree*ANSWER_BITS+:ANSWER_BITS];
  for (genvar d = 0; d <= SIDES; d++) begin : g_degree
    if (d > 0 && COLUMN_DEGREES[d]) begin : g_node
      localparam int DEGREE = d, STEPS = d + (SUBTRACT != 0 ? d : d * (d - 1)), ERRORS = STEPS * WIDE;
      localparam int ORDERS =
          VN_NESTING != RANDOM ? 1 : (d + 1) * $clog2(d + 1) + (SUBTRACT != 0 ? 0 : d * d * $clog2(d));

      wire [d*BITS-1:0] sent;
      wire [d-1:0]      sign, erased;
      wire [WIDE-1:0]   sum;
      hwemu_vn #(
          .DEGREE(d), .BITS(BITS), .POSTERIOR_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION),
          .TABLE(TABLE), .NESTING(VN_NESTING), .SUBTRACT(SUBTRACT), .SELF_CORRECT(SELF_CORRECT), .ZERO_SIGN(ZERO_SIGN)
      ) u_variable (
          .gamma(gamma), .beta(betas[d*BITS-1:0]), .last_sign(last_signs[d-1:0]), .last_erased(last_erasures[d-1:0]),
          .error(ERRORS'(error)), .coin(STEPS'(coin)), .sflip(DEGREE'(sflip)), .zero_coin(DEGREE'(vn_zero_coin)),
          .order(ORDERS'(vn_order)), .alpha(sent), .posterior(sum), .sign(sign), .erased(erased)
      );
      assign answers[d*ANSWER_BITS+:ANSWER_BITS] = {SIDES'(erased), SIDES'(sign), ALPHA_BITS'(sent), sum};
    end else begin : g_none
      assign answers[d*ANSWER_BITS+:ANSWER_BITS] = ANSWER_BITS'(widened);
    end
  end

  always_ff @(posedge clk) begin
    if (checks) begin
      for (int j = 0; j < PORTS; j++) begin
        if (j < row_degree) beta[(row_first+j)*BITS+:BITS] <= from_check[j*BITS+:BITS];
      end
    end
    if (load || variables) begin
      posterior[column*WIDE+:WIDE] <= load ? widened : total;
      for (int j = 0; j < SIDES; j++) begin
        if (j < column_degree) begin
          alpha[edges[j*32+:32]*BITS+:BITS] <= load ? gamma : alphas[j*BITS+:BITS];
          last_sign[edges[j*32+:32]] <= load ? start_sign : signs[j];
          last_erased[edges[j*32+:32]] <= !load && erasures[j];
        end
      end
    end
  end
endmodule
