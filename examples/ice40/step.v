// One step of a small filter: a checksum of the inputs, and a running sum of that.
module step(input rst, input en, input [7:0] d, input [15:0] state, output reg [15:0] next);
  wire [7:0] check = {state[6:0], 1'b0} ^ (state[7] ? 8'h1d : 8'h00) ^ d;
  always @* next = rst ? 16'd0 : en ? {state[15:8] + state[7:0], check} : state;
endmodule
