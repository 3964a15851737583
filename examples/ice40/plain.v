module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  reg [15:0] state = 0;
  wire [15:0] next;
  step step(rst, en, d, state, next);
  always @(posedge clk) state <= next;
  assign q = state[15:8];
endmodule
