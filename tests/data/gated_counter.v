// For synthesis onto osu018: a counter behind a latch-and-AND clock gate, with an asynchronous reset.
module top (input clock, reset_n, enable, input [3:0] step, output reg [3:0] count,
            output reg [1:0] history);
  wire open, gated;
  LATCH hold (.CLK(~clock), .D(enable & ~history[1]), .Q(open));
  AND2X1 pass (.A(clock), .B(open), .Y(gated));

  always @(posedge gated or negedge reset_n)
    if (!reset_n) count <= 4'b0100;
    else count <= count + step;

  always @(posedge clock) history <= {history[0], ^count};
endmodule
