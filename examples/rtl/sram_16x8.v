// A simulation model of the SRAM in sram_16x8.lib.
`timescale 1ns / 1ps
module sram_16x8 (input clk, csb, web, input [3:0] addr, input [7:0] din, output reg [7:0] dout);
  reg [7:0] words[0:15];
  always @(posedge clk) begin
    if (!csb && !web) words[addr] <= din;
    dout <= #0.8 !csb && web ? words[addr] : 8'bx;
  end
endmodule
