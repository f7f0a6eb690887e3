// The messages of hwemu_decoder under the flooding schedule: a node for each row and for each column.
module hwemu_decoder_flooding #(
    parameter int            N = 1, M = 1, EDGES = 1,
    parameter [16*(M+1)-1:0] ROW_START = {16'd1, 16'd0},
    parameter [16*(N+1)-1:0] COLUMN_START = {16'd1, 16'd0},
    parameter [16*EDGES-1:0] COLUMN_EDGES = 16'd0,
    parameter int BITS = 4, WIDE = 5, FORMAT = 0, ZETA = 0, INJECTION = 0,
    parameter int NESTING = 0, SUBTRACT = 0, MIN1MIN2 = 0, SELF_CORRECT = 0, ZERO_SIGN = 0,
    parameter     TABLE = "", FACTOR_NUMERATOR = 1, FACTOR_DENOMINATOR = 1, OFFSET = 0,
    parameter int CFLIP_BITS = 1, XFLIP_BITS = 1, CN_ZERO_COIN_BITS = 1, CN_ORDER_BITS = 1,
    parameter int ERROR_BITS = 1, COIN_BITS = 1, SFLIP_BITS = 1, VN_ZERO_COIN_BITS = 1, VN_ORDER_BITS = 1
) (
    input  wire                           clk,
    input  wire                           load,
    input  wire                           checks,     // store each beta
    input  wire                           variables,  // store each alpha and posterior
    input  wire [N*WIDE-1:0]              widened,
    input  wire [N-1:0]                   start_sign,
    input  wire [M*CFLIP_BITS-1:0]        cflip,
    input  wire [M*XFLIP_BITS-1:0]        xflip,
    input  wire [M*CN_ZERO_COIN_BITS-1:0] cn_zero_coin,
    input  wire [M*CN_ORDER_BITS-1:0]     cn_order,
    input  wire [N*ERROR_BITS-1:0]        error,
    input  wire [N*COIN_BITS-1:0]         coin,
    input  wire [N*SFLIP_BITS-1:0]        sflip,
    input  wire [N*VN_ZERO_COIN_BITS-1:0] vn_zero_coin,
    input  wire [N*VN_ORDER_BITS-1:0]     vn_order,
    output wire [N*WIDE-1:0]              posterior,
    output wire [EDGES*BITS-1:0]          alpha,
    output wire [EDGES*BITS-1:0]          beta
);
  localparam int CHAIN = 0, RANDOM = 1;
  localparam int VN_NESTING = NESTING == RANDOM && VN_ORDER_BITS == 1 ? CHAIN : NESTING;

  // A wire for each edge: on one wide bus, a simulator would wake every node at each change.
  wire [BITS-1:0] to_check[0:EDGES-1], to_variable[0:EDGES-1];

  // An empty row or column leaves its slots unread.
  wire unused_slots = ^{
    start_sign, cflip, xflip, cn_zero_coin, cn_order, error, coin, sflip, vn_zero_coin, vn_order
  };

  for (genvar m = 0; m < M; m++) begin : g_row
    localparam int FIRST = 32'(ROW_START[16*m+:16]), DEGREE = 32'(ROW_START[16*(m+1)+:16]) - FIRST;
    if (DEGREE > 0) begin : g_node
      wire  [DEGREE*BITS-1:0] alphas, betas;
      logic [DEGREE*BITS-1:0] stored;
      for (genvar j = 0; j < DEGREE; j++) begin : g_edge
        assign alphas[j*BITS+:BITS] = to_check[FIRST+j];
        assign to_variable[FIRST+j] = stored[j*BITS+:BITS];
      end
      hwemu_decoder_check #(
          .DEGREE(DEGREE), .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(NESTING), .MIN1MIN2(MIN1MIN2),
          .ZERO_SIGN(ZERO_SIGN),
          .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
          .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .ZERO_COIN_BITS(CN_ZERO_COIN_BITS),
          .ORDER_BITS(CN_ORDER_BITS)
      ) u_check (
          .alpha(alphas), .cflip(cflip[m*CFLIP_BITS+:CFLIP_BITS]), .xflip(xflip[m*XFLIP_BITS+:XFLIP_BITS]),
          .zero_coin(cn_zero_coin[m*CN_ZERO_COIN_BITS+:CN_ZERO_COIN_BITS]),
          .order(cn_order[m*CN_ORDER_BITS+:CN_ORDER_BITS]), .beta(betas)
      );
      always_ff @(posedge clk) if (checks) stored <= betas;
      assign alpha[FIRST*BITS+:DEGREE*BITS] = alphas;
      assign beta[FIRST*BITS+:DEGREE*BITS] = stored;
    end
  end

  for (genvar n = 0; n < N; n++) begin : g_column
    localparam int FIRST = 32'(COLUMN_START[16*n+:16]), DEGREE = 32'(COLUMN_START[16*(n+1)+:16]) - FIRST;
    logic [WIDE-1:0] total;
    assign posterior[n*WIDE+:WIDE] = total;

    if (DEGREE == 0) begin : g_unchecked
      always_ff @(posedge clk) if (load) total <= widened[n*WIDE+:WIDE];
    end else begin : g_node
      localparam int STEPS = DEGREE + (SUBTRACT != 0 ? DEGREE : DEGREE * (DEGREE - 1));
      localparam int ERRORS = STEPS * WIDE;
      localparam int ORDERS = VN_NESTING != RANDOM ? 1 :
          (DEGREE + 1) * $clog2(DEGREE + 1) + (SUBTRACT != 0 ? 0 : DEGREE * DEGREE * $clog2(DEGREE));

      logic [BITS-1:0]        gamma;
      logic [DEGREE*BITS-1:0] sent;
      logic [DEGREE-1:0]      last_sign, last_erased;
      wire  [BITS-1:0]        received;
      wire  [DEGREE*BITS-1:0] alphas, betas;
      wire  [DEGREE-1:0]      sign, erased;
      wire  [WIDE-1:0]        sum;

      for (genvar j = 0; j < DEGREE; j++) begin : g_edge
        localparam int EDGE = 32'(COLUMN_EDGES[16*(FIRST+j)+:16]);
        assign betas[j*BITS+:BITS] = to_variable[EDGE];
        assign to_check[EDGE] = sent[j*BITS+:BITS];
      end
      hwemu_resize #(.FROM_BITS(WIDE), .TO_BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_narrow (
          .original(widened[n*WIDE+:WIDE]), .resized(received)
      );
      hwemu_vn #(
          .DEGREE(DEGREE), .BITS(BITS), .POSTERIOR_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION),
          .TABLE(TABLE), .NESTING(VN_NESTING), .SUBTRACT(SUBTRACT), .SELF_CORRECT(SELF_CORRECT), .ZERO_SIGN(ZERO_SIGN)
      ) u_variable (
          .gamma(gamma), .beta(betas), .last_sign(last_sign), .last_erased(last_erased),
          .error(ERRORS'(error[n*ERROR_BITS+:ERROR_BITS])), .coin(STEPS'(coin[n*COIN_BITS+:COIN_BITS])),
          .sflip(DEGREE'(sflip[n*SFLIP_BITS+:SFLIP_BITS])),
          .zero_coin(DEGREE'(vn_zero_coin[n*VN_ZERO_COIN_BITS+:VN_ZERO_COIN_BITS])),
          .order(ORDERS'(vn_order[n*VN_ORDER_BITS+:VN_ORDER_BITS])),
          .alpha(alphas), .posterior(sum), .sign(sign), .erased(erased)
      );

      always_ff @(posedge clk) begin
        if (load) begin
          gamma <= received;
          total <= widened[n*WIDE+:WIDE];
          sent <= {DEGREE{received}};
          last_sign <= {DEGREE{start_sign[n]}};
          last_erased <= '0;
        end else if (variables) begin
          total <= sum;
          sent <= alphas;
          last_sign <= sign;
          last_erased <= erased;
        end
      end
    end
  end
endmodule
