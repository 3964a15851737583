// Writes counter.vcd:  iverilog -o bench counter.v counter_tb.v && vvp bench
module tb;
  reg clk = 0, rst_n = 0;
  reg [1:0] step = 0;
  wire [3:0] count;
  wire error;
  counter dut(.clk(clk), .rst_n(rst_n), .step(step), .count(count), .error(error));

  always #5 clk = !clk;
  always @(posedge clk) {rst_n, step} <= {1'b1, step + 2'd1};
  initial begin
    $dumpfile("counter.vcd");
    $dumpvars;
    #200 $finish;
  end
endmodule
