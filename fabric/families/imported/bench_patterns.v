  task skip_line;
    while (digit != "\n" && digit != -1) digit = $fgetc(file);
  endtask

  task open;
    input [8*4-1:0] extension;
    reg [8*260-1:0] path;
    begin
      $sformat(path, "%0s%0s", name, extension);
      file = $fopen(path, "rb");
      if (file == 0) $fatal(1, "cannot open %0s", path);
    end
  endtask

  // In each cycle the inputs change, the outputs are compared, and the clock rises and falls.
  reg [COLUMNS-1:0] next, clocked, checked, expected;
  integer column, cycle;
  reg has_shown_wrong = 0;
  task run_cycle;
    begin
      cycle = cycle + 1;
      drive = next;
      #STEP sample;
      for (column = 0; column < COLUMNS && ((seen ^ expected) & checked) !== 0; column = column + 1) begin
        // The first X and the first wrong level are each shown once.
        if (checked[column] && seen[column] !== expected[column] &&
            (seen[column] === !expected[column] ? !has_shown_wrong : !has_failed)) begin
          $display("%0s: column %0d is %b in cycle %0d, and should be %b", name, column + 1,
                   seen[column], cycle, expected[column]);
          has_failed = 1;
          has_shown_wrong = seen[column] === !expected[column];
        end
      end
      for (column = 0; column < COLUMNS; column = column + 1) if (clocked[column]) next[column] = 1;
      drive = next;
      #STEP for (column = 0; column < COLUMNS; column = column + 1) if (clocked[column]) next[column] = 0;
      drive = next;
      #STEP;
    end
  endtask

  initial begin
    if (!$value$plusargs("tc=%s", name)) $fatal(1, "name a TC, as in +tc=fabric-01");
    open(".bit");
    #STEP load;
    $fclose(file);
    forget_start_values;
    #STEP is_loaded = 1;
    open(".pat");
    cycle = 0;
    #STEP for (digit = $fgetc(file); digit != -1 && !has_shown_wrong; digit = $fgetc(file)) begin
      if (digit == "#") skip_line;
      else begin
        for (column = 0; column < COLUMNS; column = column + 1) begin
          clocked[column] = digit == "C";
          checked[column] = digit == "L" || digit == "H";
          expected[column] = digit == "H";
          next[column] = digit == "1" ? 1'b1 : digit == "0" || digit == "C" ? 1'b0 : 1'bz;
          digit = $fgetc(file);
        end
        skip_line;
        run_cycle;
      end
    end
    if (has_failed || cycle == 0) $fatal(1, "FAIL %0s", name);
    $display("PASS %0s in %0d cycles", name, cycle);
    $finish(0);
  end
