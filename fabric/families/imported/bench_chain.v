  // The bits 0, 0, 1 and 1 go in before the bitstream. They must come out at the tail, or else a
  // link of the chain is stuck.
  reg [DATA_WIDTH-1:0] shifted[0:CLOCKS+3];
  integer clocks, chain;
  task shift;
    input [DATA_WIDTH-1:0] bits;
    begin
      shifted[clocks] = bits;
      clocks = clocks + 1;
      load_data = bits;
      #STEP load_strobe = ~0;
      #STEP load_strobe = 0;
      for (chain = 0; chain < DATA_WIDTH; chain = chain + 1) begin
        if (clocks >= LENGTHS[32*chain+:32] && !has_failed &&
            tails[chain] !== (shifted[clocks-LENGTHS[32*chain+:32]][chain] ^ INVERTS[chain])) begin
          $display("%0s: chain %0d is wrong at its tail after %0d clocks", name, chain, clocks);
          has_failed = 1;
        end
      end
    end
  endtask

  task load;
    reg [DATA_WIDTH-1:0] bits;
    integer count;
    begin
      hold_logic;
      clocks = 0;
      repeat (2) shift(0);
      repeat (2) shift(~0);
      count = 0;
      for (digit = $fgetc(file); digit != -1; digit = $fgetc(file)) begin
        if (digit == "/") skip_line;
        if (digit == "0" || digit == "1") begin
          bits[count] = digit == "1";
          count = (count + 1) % DATA_WIDTH;
          if (count == 0) shift(bits);
        end
      end
      #STEP release_logic;
    end
  endtask
