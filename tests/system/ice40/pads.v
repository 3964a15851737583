// Registers in the I/O cells, and a clock that goes straight from its pad to a global net.
module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  wire clock;
  wire [7:0] rising, falling;
  reg [7:0] mixed = 0;
  reg [1:0] age = 0;
  SB_GB_IO #(.PIN_TYPE(6'b000001)) clock_pad(.PACKAGE_PIN(clk), .GLOBAL_BUFFER_OUTPUT(clock));
  always @(posedge clock) {age, mixed} <= {age[0], 1'b1, age[1] && !rst ? rising + falling : 8'd0};
  genvar n;
  for (n = 0; n < 8; n = n + 1) begin : pad
    SB_IO #(.PIN_TYPE(6'b000000)) in(.PACKAGE_PIN(d[n]), .CLOCK_ENABLE(1'b1), .INPUT_CLK(clock),
        .D_IN_0(rising[n]), .D_IN_1(falling[n]));
    SB_IO #(.PIN_TYPE({2'b01, n[1:0], 2'b01})) out(.PACKAGE_PIN(q[n]), .CLOCK_ENABLE(en),
        .OUTPUT_CLK(clock), .D_OUT_0(mixed[n]), .D_OUT_1(mixed[7-n]));
  end
endmodule
