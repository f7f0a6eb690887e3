// A small min-sum decoder for code.txt, with streams for ports: two 4-bit values in a beat, and one column out.
// Sums saturate at 5 bits after each addition, and a zero counts as positive.
module serial_decoder #(
    parameter int MAX_ITER = 20
) (
    input  wire        clk,
    input  wire        rst_n,
    input  wire        s_valid,
    output wire        s_ready,
    input  wire [7:0]  s_llr,
    output wire        m_valid,
    input  wire        m_ready,
    output wire        m_bit,
    output wire [4:0]  m_soft,
    output logic [7:0] m_iter,
    output logic       m_ok
);
  localparam int N = 12, M = 6;
  localparam [0:M*N-1] H = {
    12'b111000100100, 12'b100110110000, 12'b010101011000, 12'b001011001101, 12'b100001000011, 12'b010010000010
  };
  localparam [2:0] LOAD = 0, CHECKS = 1, VARIABLES = 2, PARITY = 3, SEND = 4;

  logic [2:0] state;
  int at, least, sum;
  logic negative, satisfied;
  integer llr[0:N-1], total[0:N-1], v2c[0:M*N-1], c2v[0:M*N-1];

  function automatic int clip(input int value, input int limit);
    clip = value > limit ? limit : value < -limit ? -limit : value;
  endfunction

  assign s_ready = state == LOAD;
  assign m_valid = state == SEND;
  assign m_soft = 5'(total[at]);
  assign m_bit = m_soft[4];

  always @(posedge clk) begin
    if (!rst_n) begin
      state <= LOAD;
      at <= 0;
    end else begin
      case (state)
        LOAD: if (s_valid) begin
          for (int k = 0; k < 2; k++) begin
            llr[at+k] <= 32'($signed(s_llr[4*k+:4]));
            for (int m = 0; m < M; m++) v2c[m*N+at+k] <= 32'($signed(s_llr[4*k+:4]));
          end
          m_iter <= 0;
          at <= (at + 2) % N;
          if (at == N - 2) state <= CHECKS;
        end
        CHECKS: begin  // one row a clock
          for (int n = 0; n < N; n++) begin
            least = 7;
            negative = 0;
            for (int k = 0; k < N; k++) begin
              if (H[at*N+n] && H[at*N+k] && k != n) begin
                negative = negative ^ (v2c[at*N+k] < 0);
                least = clip(v2c[at*N+k] < 0 ? -v2c[at*N+k] : v2c[at*N+k], least);
              end
            end
            c2v[at*N+n] <= negative ? -least : least;
          end
          at <= (at + 1) % M;
          if (at == M - 1) state <= VARIABLES;
        end
        VARIABLES: begin  // one column a clock; the pass with m = M leaves no row out
          for (int m = 0; m <= M; m++) begin
            sum = llr[at];
            for (int k = 0; k < M; k++) if (H[k*N+at] && k != m) sum = clip(sum + c2v[k*N+at], 15);
            if (m < M) v2c[m*N+at] <= clip(sum, 7);
            else total[at] <= sum;
          end
          at <= (at + 1) % N;
          if (at == N - 1) state <= PARITY;
        end
        PARITY: begin
          satisfied = 1;
          for (int m = 0; m < M; m++) begin
            negative = 0;
            for (int n = 0; n < N; n++) negative = negative ^ (H[m*N+n] && total[n] < 0);
            if (negative) satisfied = 0;
          end
          m_ok <= satisfied;
          m_iter <= m_iter + 1;
          state <= satisfied || m_iter == 8'(MAX_ITER - 1) ? SEND : CHECKS;
        end
        default: if (m_ready) begin
          at <= (at + 1) % N;
          if (at == N - 1) state <= LOAD;
        end
      endcase
    end
  end
endmodule
