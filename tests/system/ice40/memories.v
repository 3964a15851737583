// Inferred block RAMs: one with contents and a write mask, and one that is only read.
module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  reg [15:0] words[0:255];
  reg [7:0] table_[0:511];
  integer n;
  initial for (n = 0; n < 256; n = n + 1) words[n] = n * 40503;
  initial for (n = 0; n < 512; n = n + 1) table_[n] = n * n / 3;
  reg [7:0] at = 0, looked_up = 0;
  reg [15:0] word = 0;
  wire [7:0] behind = at - 8'd3;
  always @(posedge clk) begin
    at <= rst ? 0 : at + 8'd1;
    if (en) words[at][7:0] <= d;
    if (d[0]) words[at][15:8] <= ~d;
    word <= words[behind];
    if (en) looked_up <= table_[{at[0], d}];
  end
  assign q = word[15:8] ^ word[7:0] ^ looked_up;
endmodule
