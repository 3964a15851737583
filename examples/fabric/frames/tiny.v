// A fabric of 2 x 2 tiles in the style of FABulous. Latches hold its configuration, which is written
// in frames: a word of FrameData for each row of tiles, and a line of FrameStrobe for each frame of
// each column. Every tile has two logic cells and two I/O cells, and four wires to each neighbour.
module tiny_frames #(parameter MaxFramesPerCol = 3) (
    input UserCLK,
    input [63:0] FrameData,
    input [5:0] FrameStrobe,
    input [7:0] pad_in,
    output [7:0] pad_out,
    output [7:0] pad_oe
);
  wire [3:0] h00, h10, h01, h11, v00, v10, v01, v11;
  tile Tile_X0Y0 (UserCLK, FrameData[31:0], FrameStrobe[2:0], h10, v01, h00, v00,
                  pad_in[1:0], pad_out[1:0], pad_oe[1:0]);
  tile Tile_X1Y0 (UserCLK, FrameData[31:0], FrameStrobe[5:3], h00, v11, h10, v10,
                  pad_in[3:2], pad_out[3:2], pad_oe[3:2]);
  tile Tile_X0Y1 (UserCLK, FrameData[63:32], FrameStrobe[2:0], h11, v00, h01, v01,
                  pad_in[5:4], pad_out[5:4], pad_oe[5:4]);
  tile Tile_X1Y1 (UserCLK, FrameData[63:32], FrameStrobe[5:3], h01, v10, h11, v11,
                  pad_in[7:6], pad_out[7:6], pad_oe[7:6]);
endmodule

module tile (
    input UserCLK,
    input [31:0] FrameData,
    input [2:0] FrameStrobe,
    input [3:0] HIN,
    input [3:0] VIN,
    output [3:0] HOUT,
    output [3:0] VOUT,
    input [1:0] pad_in,
    output [1:0] pad_out,
    output [1:0] pad_oe
);
  wire [95:0] bits;
  wire [3:0] AI, BI;
  wire [1:0] EN, LO, PI, PO, PT;
  frame_memory memory (FrameData, FrameStrobe, bits);
  logic_cell LA (UserCLK, AI, EN[0], LO[0], bits[16:0]);
  logic_cell LB (UserCLK, BI, EN[1], LO[1], bits[33:17]);
  io_cell IA (PO[0], PT[0], PI[0], pad_in[0], pad_out[0], pad_oe[0]);
  io_cell IB (PO[1], PT[1], PI[1], pad_in[1], pad_out[1], pad_oe[1]);
  switch_matrix matrix (HIN, VIN, LO, PI, HOUT, VOUT, AI, BI, EN, PO, PT, bits[95:34]);
endmodule

// The last signal in each list is the one that code 0 selects.
module switch_matrix (
    input [3:0] HIN, VIN,
    input [1:0] LO, PI,
    output [3:0] HOUT, VOUT, AI, BI,
    output [1:0] EN, PO, PT,
    input [61:0] bits
);
  genvar n;
  for (n = 0; n < 4; n = n + 1) begin : track
    mux #(3) h ({VIN[(n+2)%4], HIN[(n+1)%4], VIN[(n+1)%4], VIN[n], LO, PI}, bits[3*n+:3], HOUT[n]);
    mux #(3) v ({HIN[(n+2)%4], VIN[(n+1)%4], HIN[(n+1)%4], HIN[n], LO, PI}, bits[12+3*n+:3], VOUT[n]);
    mux #(3) a ({HIN[(n+1)%4], VIN[(n+1)%4], HIN[n], VIN[n], LO[1], HIN[(n+2)%4], PI}, bits[24+3*n+:3], AI[n]);
    mux #(3) b ({HIN[(n+1)%4], VIN[(n+1)%4], HIN[n], VIN[n], LO[0], VIN[(n+2)%4], PI}, bits[36+3*n+:3], BI[n]);
  end
  for (n = 0; n < 2; n = n + 1) begin : cells
    mux #(2) enable ({HIN[n], VIN[n], PI[n], 1'b1}, bits[48+2*n+:2], EN[n]);
    mux #(3) data ({HIN[2*n+:2], VIN[2*n+:2], HIN[2-2*n], VIN[2-2*n], LO}, bits[52+3*n+:3], PO[n]);
    mux #(2) drive ({HIN[n+2], VIN[n+2], 1'b1, 1'b0}, bits[58+2*n+:2], PT[n]);
  end
endmodule

module mux #(parameter BITS = 1) (input [2**BITS-1:0] I, input [BITS-1:0] S, output O);
  assign O = I[S];
endmodule

// The attribute names the bits, as in a BEL of FABulous.
(* FABulous, BelMap, INIT=0, INIT_1=1, INIT_2=2, INIT_3=3, INIT_4=4, INIT_5=5, INIT_6=6, INIT_7=7,
   INIT_8=8, INIT_9=9, INIT_10=10, INIT_11=11, INIT_12=12, INIT_13=13, INIT_14=14, INIT_15=15, FF=16 *)
module logic_cell (input UserCLK, input [3:0] I, input EN, output O, input [16:0] ConfigBits);
  wire [7:0] half = I[3] ? ConfigBits[15:8] : ConfigBits[7:0];
  wire [3:0] quarter = I[2] ? half[7:4] : half[3:0];
  wire [1:0] pair = I[1] ? quarter[3:2] : quarter[1:0];
  wire entry = I[0] ? pair[1] : pair[0];
  reg state;
  always @(posedge UserCLK) state <= EN ? entry : state;
  assign O = ConfigBits[16] ? state : entry;
endmodule

module io_cell (input O, T, output I, input pad_in, output pad_out, pad_oe);
  assign I = pad_in;
  assign pad_out = O;
  assign pad_oe = T;
endmodule

module frame_memory (input [31:0] FrameData, input [2:0] FrameStrobe, output [95:0] bits);
  genvar n;
  for (n = 0; n < 96; n = n + 1) begin : cells
    config_latch latch (FrameData[n%32], FrameStrobe[n/32], bits[n]);
  end
endmodule

module config_latch (input D, E, output reg Q);
  always @* if (E) Q = D;
endmodule
