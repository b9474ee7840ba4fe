// Simulation models of the cells in filter_macros.lib.
`timescale 1ns / 1ps
module sram_16x16 (input clk, csb, web, input [3:0] addr, input [15:0] din, output reg [15:0] dout);
  reg [15:0] words[0:15];
  always @(posedge clk) begin
    if (!csb && !web) words[addr] <= din;
    dout <= #0.8 !csb && web ? words[addr] : 16'bx;
  end
endmodule

module pull_up (output Y);
  pullup (Y);
endmodule
