// A small processor on a PLL. It mixes the bytes at its input into a checksum.

// The program is a loop of eight steps.
module control(input clk, input reset, output reg [1:0] operation, output reg [1:0] source,
               output reg shows);
  localparam ADD = 2'd0, MULTIPLY = 2'd1, XOR = 2'd2, ROTATE = 2'd3;
  localparam INPUT = 2'd0, PRIME = 2'd1, LAST = 2'd2;
  reg [2:0] step;
  always @(posedge clk) begin
    step <= reset ? 0 : step + 1;
    case (step)
      0: {operation, source, shows} <= {ADD, INPUT, 1'b0};
      1: {operation, source, shows} <= {MULTIPLY, PRIME, 1'b0};
      2: {operation, source, shows} <= {XOR, LAST, 1'b0};
      3: {operation, source, shows} <= {ROTATE, INPUT, 1'b1};
      4: {operation, source, shows} <= {MULTIPLY, INPUT, 1'b0};
      5: {operation, source, shows} <= {ADD, PRIME, 1'b0};
      6: {operation, source, shows} <= {XOR, INPUT, 1'b0};
      7: {operation, source, shows} <= {MULTIPLY, LAST, 1'b1};
    endcase
  end
endmodule

// Without the attribute, synthesis would merge three of these into one.
(* keep_hierarchy *)
module alu(input [1:0] operation, input [7:0] a, input [7:0] b, output reg [7:0] result);
  wire [15:0] product = a * b;
  always @* case (operation)
    0: result = a + b;
    1: result = product[15:8] ^ product[7:0];
    2: result = a ^ b;
    3: result = {a[4:0], a[7:5]};
  endcase
endmodule

module registers(input clk, input reset, input [1:0] source, input shows, input [7:0] d,
                 input [7:0] result, output reg [7:0] sum, output reg [7:0] operand,
                 output reg [7:0] shown);
  always @(posedge clk) begin
    operand <= source == 0 ? d : source == 1 ? 8'd167 : shown;
    sum <= reset ? 0 : result;
    if (reset || shows) shown <= reset ? 0 : result;
  end
endmodule

module top(input clk, input [7:0] d, output [7:0] q);
  wire fast, locked, shows;
  wire [1:0] operation, source;
  wire [7:0] sum, operand, result;
  SB_PLL40_CORE #(.DIVR(0), .DIVF(63), .DIVQ(5), .FILTER_RANGE(1)) pll(
      .REFERENCECLK(clk), .PLLOUTGLOBAL(fast), .RESETB(1'b1), .BYPASS(1'b0), .LOCK(locked));
  control control(fast, !locked, operation, source, shows);
  registers registers(fast, !locked, source, shows, d, result, sum, operand, q);
`ifdef HARDENED
  wire [7:0] a, b, c;
  alu alu1(operation, sum, operand, a);
  alu alu2(operation, sum, operand, b);
  alu alu3(operation, sum, operand, c);
  assign result = a & b | a & c | b & c;
`else
  alu alu(operation, sum, operand, result);
`endif
endmodule
