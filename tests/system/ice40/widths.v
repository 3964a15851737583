// Block RAMs whose ports differ in width, and in their clock edge.
module top(input clk, input rst, input en, input [7:0] d, output [7:0] q);
  reg [4:0] step = 0;
  reg [7:0] held = 0;
  reg has_read = 0;
  always @(posedge clk) {has_read, step, held} <= {!rst, step + 5'd1, d};
  wire [10:0] read_at = {held[7:5], 5'd0, step[2:0]};
  wire [10:0] write_at = {held[2:0], 5'd0, step[2:0] + 3'd3};
  wire [15:0] a, b, c;
  `define SHARED .RE(1'b1), .RCLKE(1'b1), .RADDR(read_at), .WE(1'b1), \
      .WCLKE(en & held[3]), .WADDR(write_at), .MASK({held, d}), .WDATA({d, held})
  SB_RAM40_4K #(.WRITE_MODE(1), .READ_MODE(3), .INIT_0(256'h1234_5678_9abc_def0_0f1e_2d3c))
      first(`SHARED, .RCLK(clk), .WCLK(clk), .RDATA(a));
  SB_RAM40_4KNW #(.WRITE_MODE(3), .READ_MODE(2)) second(`SHARED, .RCLK(clk), .WCLKN(clk), .RDATA(b));
  SB_RAM40_4KNR #(.WRITE_MODE(2), .READ_MODE(1)) third(`SHARED, .RCLKN(clk), .WCLK(clk), .RDATA(c));
  // A narrow port uses only some of the data pins.
  wire [7:0] bytes = {c[14], c[12], c[10], c[8], c[6], c[4], c[2], c[0]};
  assign q = has_read ? bytes ^ {2'd0, a[11], a[3], b[13], b[9], b[5], b[1]} : 8'd0;
endmodule
