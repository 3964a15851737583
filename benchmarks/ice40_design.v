// Fills an HX1K: a small processor with its registers and data in block RAM, a filter, a checksum,
// a scrambler and timers. The outputs show one of them at a time, so many errors stay hidden for long or for ever.
module top(input clk, input rst, input en, input [7:0] d, output reg [7:0] q = 0);
  reg [15:0] instruction = 0, acc = 0, operand = 0, loaded = 0;
  reg [15:0] registers[0:255], data[0:255];
  integer n;
  initial for (n = 0; n < 256; n = n + 1) {registers[n], data[n]} = n * 32'h9e3779b1;
  always @(posedge clk) begin
    instruction <= {instruction[7:0], d};
    operand <= registers[instruction[3:0]];
    loaded <= data[acc[7:0]];
    if (instruction[15]) registers[instruction[7:4]] <= acc;
    if (instruction[14:13] == 0) data[operand[7:0]] <= acc;
    if (rst) acc <= 0;
    else if (en) case (instruction[10:8])
      0: acc <= acc + operand;
      1: acc <= acc - operand;
      2: acc <= acc ^ loaded;
      3: acc <= acc | operand >> instruction[3:0];
      4: acc <= loaded;
      5: acc <= acc & ~operand;
      6: acc <= acc[7:0] * operand[3:0];
      7: acc <= acc < operand ? instruction : ~acc;
    endcase
  end

  reg [63:0] taps = 0;
  reg [15:0] filtered = 0;
  always @(posedge clk) if (en) begin
    taps <= {taps[55:0], d};
    filtered <= (taps[7:0] + taps[63:56]) + 3 * (taps[15:8] + taps[55:48]) +
                4 * (taps[23:16] + taps[47:40]) + 8 * (taps[31:24] + taps[39:32]);
  end

  reg [31:0] check = 0, next_check;
  always @* begin
    next_check = check;
    for (n = 0; n < 8; n = n + 1)
      next_check = next_check >> 1 ^ (next_check[0] ^ d[n] ? 32'hedb88320 : 0);
  end
  always @(posedge clk) check <= rst ? 32'hffffffff : next_check;

  reg [127:0] cipher = 0;
  always @(posedge clk)
    cipher <= rst ? 0 : {cipher[95:32] ^ cipher[127:64] & cipher[63:0], cipher[31:0] + cipher[127:96],
                         {cipher[123:96], cipher[127:124]} + {4{d}}};

  reg [31:0] sum = 0;
  always @(posedge clk) sum <= rst ? 0 : sum + taps[23:16] * taps[7:0];

  reg [23:0] uptime = 0;
  reg [15:0] limit = 0, timer = 0;
  always @(posedge clk) begin
    uptime <= uptime + 1;
    if (instruction[15:11] == 0) limit <= acc >> 6;
    timer <= timer >= limit ? 0 : timer + 1;
  end

  always @(posedge clk) case (uptime[5:3])
    0: q <= acc[7:0];
    1: q <= acc[15:8];
    2: q <= filtered[7:0];
    3: q <= filtered[15:8] ^ sum[31:24];
    4: q <= check[7:0] ^ cipher[127:120];
    5: q <= timer[7:0] ^ timer[15:8];
    6: q <= uptime[15:8];
    7: q <= uptime[23:16];
  endcase
endmodule
