  // FABulous's bitstream has, for each frame, its address and a word for each row, the last first.
  reg [31:0] address, word;
  integer row;
  task read_word;
    repeat (4) begin
      digit = $fgetc(file);
      word = word << 8 | digit[7:0];
    end
  endtask

  task load;
    reg [DATA_WIDTH-1:0] frame;
    begin
      word = 0;
      digit = 0;
      while (word != 32'hFAB0FAB1 && digit != -1) read_word;
      read_word;
      // Bit 20 ends the bitstream, and so does the end of the file, which reads as ones.
      while (!word[20]) begin
        address = word;
        frame = 0;
        for (row = END_ROW - 1; row >= FIRST_ROW; row = row - 1) begin
          read_word;
          frame[32*row+:32] = word;
        end
        if (digit == -1) $fatal(1, "%0s.bit is cut short", name);
        load_data = frame;
        #STEP load_strobe = address[FRAMES-1:0] << FRAMES * address[31:27];
        #STEP load_strobe = 0;
        #STEP read_word;
      end
    end
  endtask
