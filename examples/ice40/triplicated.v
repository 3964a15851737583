// Each copy goes on from the majority of all three. Without the attribute, synthesis would merge them.
(* keep_hierarchy *)
module copy(input clk, input rst, input en, input [7:0] d, input [15:0] a, input [15:0] b,
            input [15:0] c, output reg [15:0] state = 0);
  wire [15:0] next;
  step step(rst, en, d, a & b | a & c | b & c, next);
  always @(posedge clk) state <= next;
endmodule

module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  wire [15:0] a, b, c;
  copy first(clk, rst, en, d, a, b, c, a);
  copy second(clk, rst, en, d, a, b, c, b);
  copy third(clk, rst, en, d, a, b, c, c);
  assign q = (a & b | a & c | b & c) >> 8;
endmodule
