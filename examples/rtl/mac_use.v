// The multiply-accumulate unit of mac.v at work, as a four-tap filter whose coefficients are now
// and then replaced. It dumps the netlist's nets to use.vcd.
`timescale 1ns/1ps

module mac_use;
  reg clk = 0, rst_n = 0, load = 0, valid = 0, clear = 0;
  reg [1:0] address = 0;
  reg [5:0] data = 0;
  integer block, tap;

  mac dut(.clk(clk), .rst_n(rst_n), .load(load), .valid(valid), .clear(clear), .address(address),
          .data(data), .test_se(1'b0));

  always #10 clk = !clk;

  task cycle(input [2:0] controls, input [1:0] where);
    @(negedge clk) {load, valid, clear, address, data} = {controls, where, 6'd0} | $random & 63;
  endtask

  initial begin
    $dumpfile("use.vcd");
    $dumpvars(0, dut);
    repeat (2) @(negedge clk);
    rst_n = 1;
    for (block = 0; block < 200; block = block + 1) begin
      if (block % 10 == 0) for (tap = 0; tap < 4; tap = tap + 1) cycle(3'b100, tap);
      cycle(3'b001, 0);
      repeat (4) cycle(3'b010, 0);
    end
    $finish;
  end
endmodule
