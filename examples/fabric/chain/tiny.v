// A fabric of 2 x 2 tiles in the style of OpenFPGA. One chain of flip-flops holds its configuration,
// and its muxes are trees of pass gates. Every tile has two logic cells and two pads, and four wires
// to each neighbour.
module tiny_chain (
    input prog_clk,
    input ccff_head,
    output ccff_tail,
    input clk,
    input reset,
    inout [7:0] gfpga_pad_GPIO_PAD
);
  wire [3:0] h00, h10, h01, h11, v00, v10, v01, v11;
  wire first, second, third;
  tile tile_0__0_ (prog_clk, ccff_head, first, clk, reset, h10, v01, h00, v00, gfpga_pad_GPIO_PAD[1:0]);
  tile tile_1__0_ (prog_clk, first, second, clk, reset, h00, v11, h10, v10, gfpga_pad_GPIO_PAD[3:2]);
  tile tile_0__1_ (prog_clk, second, third, clk, reset, h11, v00, h01, v01, gfpga_pad_GPIO_PAD[5:4]);
  tile tile_1__1_ (prog_clk, third, ccff_tail, clk, reset, h01, v10, h11, v11, gfpga_pad_GPIO_PAD[7:6]);
endmodule

// The last signal in each list is the one that code 0 selects.
module tile (
    input prog_clk,
    input ccff_head,
    output ccff_tail,
    input clk,
    input reset,
    input [3:0] hin,
    input [3:0] vin,
    output [3:0] hout,
    output [3:0] vout,
    inout [1:0] pad
);
  wire [89:0] bits;
  wire [3:0] ai, bi;
  wire [1:0] lo, pi, po;
  chain_memory #(90) memory (prog_clk, ccff_head, ccff_tail, bits);
  logic_cell la (clk, reset, ai, lo[0], bits[16:0]);
  logic_cell lb (clk, reset, bi, lo[1], bits[33:17]);
  genvar n;
  for (n = 0; n < 4; n = n + 1) begin : track
    mux8 h ({vin[(n+1)%4], hin[(n+1)%4], vin[n], lo, pi, 1'b1}, bits[34+3*n+:3], hout[n]);
    mux8 v ({hin[(n+1)%4], vin[(n+1)%4], hin[n], lo, pi, 1'b1}, bits[46+3*n+:3], vout[n]);
    mux8 a ({hin[(n+1)%4], vin[(n+1)%4], hin[n], vin[n], lo[1], pi, 1'b1}, bits[58+3*n+:3], ai[n]);
    mux8 b ({hin[(n+1)%4], vin[(n+1)%4], hin[n], vin[n], lo[0], pi, 1'b1}, bits[70+3*n+:3], bi[n]);
  end
  for (n = 0; n < 2; n = n + 1) begin : io
    mux8 data ({hin[2*n+:2], vin[2*n+:2], hin[2-2*n], lo, 1'b1}, bits[82+3*n+:3], po[n]);
    gpio buffer (po[n], pi[n], pad[n], bits[88+n]);
  end
endmodule

module mux8 (input [7:0] in, input [2:0] sel, output out);
  wire low, high;
  mux4 lower (in[3:0], sel[1:0], low);
  mux4 upper (in[7:4], sel[1:0], high);
  mux2 last ({high, low}, sel[2], out);
endmodule

module mux4 (input [3:0] in, input [1:0] sel, output out);
  wire low, high;
  mux2 lower (in[1:0], sel[0], low);
  mux2 upper (in[3:2], sel[0], high);
  mux2 last ({high, low}, sel[1], out);
endmodule

module mux2 (input [1:0] in, input sel, output out);
  assign out = sel ? 1'bz : in[0];
  assign out = sel ? in[1] : 1'bz;
endmodule

module logic_cell (input clk, reset, input [3:0] in, output out, input [16:0] mode);
  wire [7:0] half = in[3] ? mode[15:8] : mode[7:0];
  wire [3:0] quarter = in[2] ? half[7:4] : half[3:0];
  wire [1:0] pair = in[1] ? quarter[3:2] : quarter[1:0];
  wire entry = in[0] ? pair[1] : pair[0];
  reg state;
  always @(posedge clk or posedge reset)
    if (reset) state <= 0;
    else state <= entry;
  assign out = mode[16] ? state : entry;
endmodule

// As an output, the pad does not read itself back.
module gpio (input a, output y, inout pad, input is_input);
  assign y = is_input ? pad : 1'bz;
  assign pad = is_input ? 1'bz : a;
endmodule

module chain_memory #(parameter LENGTH = 1) (
    input prog_clk,
    input ccff_head,
    output ccff_tail,
    output [LENGTH-1:0] bits
);
  genvar n;
  for (n = 0; n < LENGTH; n = n + 1) begin : cells
    wire q;
    if (n == 0) chain_cell flop (prog_clk, ccff_head, q);
    else chain_cell flop (prog_clk, cells[n-1].q, q);
    assign bits[n] = q;
  end
  assign ccff_tail = cells[LENGTH-1].q;
endmodule

module chain_cell (input prog_clk, d, output reg q);
  always @(posedge prog_clk) q <= d;
endmodule
