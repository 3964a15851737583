// A carry chain across three tiles, an enable, and a synchronous reset and set.
module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  reg [19:0] sum = 0;
  always @(posedge clk)
    if (rst) sum <= 20'h0f0a5;
    else if (en) sum <= sum + {d, d, d[3:0]};
  assign q = sum[19:12] - sum[7:0] ^ {7'd0, sum[11:4] < d};
endmodule
