// The messages of hwemu_decoder under the layered schedule: one row a clock. The noise ports are that row's slots.
// For edge j of d, error and coin j strike total - beta, and d + j strike the new total.
// The memories' noise ports have every edge. A beta flips as it is read, and a total as it is written.
module hwemu_decoder_layered #(
    parameter int            N = 1, M = 1, EDGES = 1, PORTS = 1,
    parameter [129:0]        ROW_DEGREES = 130'b10,
    parameter [16*(M+1)-1:0] ROW_START = {16'd1, 16'd0},
    parameter [16*EDGES-1:0] COLUMNS = 16'd0,
    parameter int BITS = 4, WIDE = 5, FORMAT = 0, ZETA = 0, INJECTION = 0,
    parameter int NESTING = 0, MIN1MIN2 = 0, SELF_CORRECT = 0, ZERO_SIGN = 0,
    parameter     TABLE = "", FACTOR_NUMERATOR = 1, FACTOR_DENOMINATOR = 1, OFFSET = 0,
    parameter int CFLIP_BITS = 1, XFLIP_BITS = 1, CN_ZERO_COIN_BITS = 1, CN_ORDER_BITS = 1,
    parameter int ERROR_BITS = 1, COIN_BITS = 1, SFLIP_BITS = 1, VN_ZERO_COIN_BITS = 1,
    parameter int BETA_FLIP_BITS = 1, TOTAL_FLIP_BITS = 1
) (
    input  wire                          clk,
    input  wire                          load,   // store first_total and start_sign for column `loaded`
    input  wire                          pass,   // update `row`
    input  wire                          fresh,  // the first iteration, in which every stored beta is 0
    input  wire  [31:0]                  row,
    input  wire  [31:0]                  loaded,
    input  wire  [WIDE-1:0]              first_total,
    input  wire                          start_sign,
    input  wire  [N-1:0]                 channel_sign,
    input  wire  [CFLIP_BITS-1:0]        cflip,
    input  wire  [XFLIP_BITS-1:0]        xflip,
    input  wire  [CN_ZERO_COIN_BITS-1:0] cn_zero_coin,
    input  wire  [CN_ORDER_BITS-1:0]     cn_order,
    input  wire  [ERROR_BITS-1:0]        error,
    input  wire  [COIN_BITS-1:0]         coin,
    input  wire  [SFLIP_BITS-1:0]        sflip,
    input  wire  [VN_ZERO_COIN_BITS-1:0] vn_zero_coin,
    input  wire  [EDGES*BETA_FLIP_BITS-1:0] beta_flip,
    input  wire  [EDGES-1:0]                beta_zero_coin,
    input  wire  [EDGES*TOTAL_FLIP_BITS-1:0] total_flip,
    input  wire  [EDGES-1:0]                 total_zero_coin,
    output logic [N*WIDE-1:0]            posterior,
    output logic [EDGES*BITS-1:0]        alpha,
    output logic [EDGES*BITS-1:0]        beta
);
  localparam int COIN = 0, CHANNEL = 2;
  localparam int ERRORS = 2 * PORTS * WIDE, COINS = 2 * PORTS;

  wire [16*(M+1)-1:0] row_start = ROW_START;
  wire [16*EDGES-1:0] columns = COLUMNS;
  wire [31:0] first = 32'(row_start[16*row+:16]);
  wire [31:0] degree = 32'(row_start[16*row+16+:16]) - first;

  wire [ERRORS-1:0] errors = ERRORS'(error);
  wire [COINS-1:0] coins = COINS'(coin);
  wire [PORTS-1:0] sflips = PORTS'(sflip), zero_coins = PORTS'(vn_zero_coin);

  logic [N-1:0] start_signs;
  logic [EDGES-1:0] last_sign, last_erased;
  wire [PORTS*BITS-1:0] alphas, betas;
  wire [PORTS*WIDE-1:0] totals;
  wire [PORTS-1:0] signs, erasures;

  // A port beyond the row's degree reads edge 0, and nothing keeps its results.
  for (genvar j = 0; j < PORTS; j++) begin : g_port
    wire [31:0] edge_index = j < degree ? first + j : 0;
    wire [31:0] column = 32'(columns[16*edge_index+:16]);
    wire [WIDE-1:0] minus_beta, difference, new_beta, total;
    wire [BITS-1:0] old_beta, narrowed;

    hwemu_memory #(.WIDTH(BITS), .FLIP_BITS(BETA_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_beta (
        .written(fresh ? BITS'(0) : beta[edge_index*BITS+:BITS]),
        .flip(beta_flip[edge_index*BETA_FLIP_BITS+:BETA_FLIP_BITS]), .zero_coin(beta_zero_coin[edge_index]),
        .read(old_beta)
    );
    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .NEGATE(1)) u_negate (
        .original(old_beta), .resized(minus_beta)
    );
    hwemu_adder #(.WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)) u_subtract (
        .x(posterior[column*WIDE+:WIDE]), .y(minus_beta), .error(errors[j*WIDE+:WIDE]), .coin(coins[j]),
        .sum(difference)
    );
    hwemu_resize #(.FROM_BITS(WIDE), .TO_BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_narrow (
        .original(difference), .resized(narrowed)
    );

    wire sign_of_zero = ZERO_SIGN == COIN ? zero_coins[j] : ZERO_SIGN == CHANNEL && channel_sign[column];
    assign signs[j] = narrowed == '0 ? sign_of_zero : narrowed[BITS-1];
    hwemu_scu u_scu (
        .sign(signs[j]), .last_sign(fresh ? start_signs[column] : last_sign[edge_index]),
        .last_erased(!fresh && last_erased[edge_index]), .flip(sflips[j]), .erase(erasures[j])
    );
    assign alphas[j*BITS+:BITS] = SELF_CORRECT != 0 && erasures[j] ? '0 : narrowed;

    hwemu_resize #(.FROM_BITS(BITS), .TO_BITS(WIDE), .FORMAT(FORMAT), .ZETA(ZETA)) u_widen (
        .original(betas[j*BITS+:BITS]), .resized(new_beta)
    );
    hwemu_adder #(.WIDTH(WIDE), .FORMAT(FORMAT), .ZETA(ZETA), .INJECTION(INJECTION), .TABLE(TABLE)) u_add (
        .x(difference), .y(new_beta), .error(errors[(degree+j)*WIDE+:WIDE]), .coin(coins[degree+j]),
        .sum(total)
    );
    hwemu_memory #(.WIDTH(WIDE), .FLIP_BITS(TOTAL_FLIP_BITS), .FORMAT(FORMAT), .ZETA(ZETA)) u_total (
        .written(total),
        .flip(total_flip[edge_index*TOTAL_FLIP_BITS+:TOTAL_FLIP_BITS]), .zero_coin(total_zero_coin[edge_index]),
        .read(totals[j*WIDE+:WIDE])
    );
    wire unused_high_bits = ^{edge_index, column};
  end

  hwemu_decoder_check #(
      .PORTS(PORTS), .DEGREES(ROW_DEGREES),
      .BITS(BITS), .FORMAT(FORMAT), .ZETA(ZETA), .NESTING(NESTING), .MIN1MIN2(MIN1MIN2), .ZERO_SIGN(ZERO_SIGN),
      .FACTOR_NUMERATOR(FACTOR_NUMERATOR), .FACTOR_DENOMINATOR(FACTOR_DENOMINATOR), .OFFSET(OFFSET),
      .CFLIP_BITS(CFLIP_BITS), .XFLIP_BITS(XFLIP_BITS), .ZERO_COIN_BITS(CN_ZERO_COIN_BITS), .ORDER_BITS(CN_ORDER_BITS)
  ) u_check (
      .degree(degree), .alpha(alphas), .cflip(cflip), .xflip(xflip), .zero_coin(cn_zero_coin),
      .order(cn_order), .beta(betas)
  );

  always_ff @(posedge clk) begin
    if (load) begin
      posterior[loaded*WIDE+:WIDE] <= first_total;
      start_signs[loaded] <= start_sign;
    end else if (pass) begin
      for (int j = 0; j < PORTS; j++) begin
        if (j < degree) begin
          posterior[columns[16*(first+j)+:16]*WIDE+:WIDE] <= totals[j*WIDE+:WIDE];
          alpha[(first+j)*BITS+:BITS] <= alphas[j*BITS+:BITS];
          beta[(first+j)*BITS+:BITS] <= betas[j*BITS+:BITS];
          last_sign[first+j] <= signs[j];
          last_erased[first+j] <= erasures[j];
        end
      end
    end
  end
endmodule
