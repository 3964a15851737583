// Both clock edges, and an asynchronous reset and set.
module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  reg [7:0] early = 0, late = 0, last = 0;
  always @(posedge clk, posedge rst)
    if (rst) early <= 0;
    else if (en) early <= early ^ d;
  always @(negedge clk, posedge rst)
    if (rst) late <= 0;
    else late <= late + early;
  always @(posedge clk, posedge rst)
    if (rst) last <= 8'h3c;
    else last <= late;
  assign q = last ^ {late[3:0], early[7:4]};
endmodule
