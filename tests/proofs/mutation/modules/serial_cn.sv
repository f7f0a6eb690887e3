// A serial offset min-sum check node with valid and ready. It takes an alpha a beat, and then gives a beta a beat.
module serial_cn #(
    parameter int DC = 3,
    parameter int W  = 3
) (
    input  logic         clk,
    input  logic         rst,
    input  logic         s_valid,
    output logic         s_ready,
    input  logic [W-1:0] s_data,
    output logic         m_valid,
    input  logic         m_ready,
    output logic         m_last,
    output logic [W-1:0] m_data
);
  localparam logic [1:0] FIRST = 2'd0, REST = 2'd1, SEND = 2'd2;

  logic [1:0] state, beat, index;
  logic [W-2:0] least[0:1];
  logic [DC-1:0] signs;

  wire [W-2:0] size = s_data[W-1] ? ~s_data[W-2:0] + 1'b1 : s_data[W-2:0];
  wire [W-2:0] chosen = least[beat == index];
  wire [W-1:0] reduced = |chosen ? chosen - 1 : '0;
  wire moves = s_valid && s_ready || m_valid && m_ready;

  assign s_ready = state != SEND;
  assign m_valid = !s_ready;
  assign m_last = beat == DC - 1;
  assign m_data = ^signs ^ signs[beat] ? -reduced : reduced;

  always_ff @(posedge clk)
    if (rst) begin
      state <= FIRST;
      beat  <= 0;
    end else if (moves) begin
      assert (beat < DC) else $error("the count of beats is too high");
      beat <= m_last ? 0 : beat + 1;
      case (state)
        FIRST:   state <= REST;
        REST:    if (m_last) state <= SEND;
        default: if (m_last) state <= FIRST;
      endcase
    end

  always_ff @(posedge clk)
    if (s_valid && s_ready) begin
      signs <= {s_data[W-1], signs[DC-1:1]};
      if (state == FIRST || size < least[0]) begin
        least[0] <= size;
        least[1] <= state == FIRST ? '1 : least[0];
        index <= beat;
      end else if (size < least[1]) least[1] <= size;
    end
endmodule
