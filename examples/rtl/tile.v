// A pulse-width modulator for a shuttle, whose pins are fixed. It has what scan rules forbid: a
// divided clock, and a reset of its own making. ui_in[7] is spare.
module tile (input clk, rst_n, input [7:0] ui_in, output [7:0] uo_out);
  wire reset_n, slow_clock;
  wire [3:0] phase, duty;
  synchroniser settle (.clk(clk), .rst_n(rst_n), .reset_n(reset_n));
  divider divide (.clk(clk), .reset_n(reset_n), .slow_clock(slow_clock));
  counter ramp (.clk(slow_clock), .reset_n(reset_n), .step(ui_in[5] ? 4'd3 : 4'd1), .count(phase));
  counter level (.clk(clk), .reset_n(reset_n), .step(ui_in[4] ? ui_in[3:0] : 4'd0), .count(duty));

  reg pulse;
  always @(posedge clk) pulse <= (phase < duty) ^ ui_in[6];
  assign uo_out = {pulse, phase[3:1], duty};
endmodule

module synchroniser (input clk, rst_n, output reg reset_n);
  reg first;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {reset_n, first} <= 0;
    else {reset_n, first} <= {first, 1'b1};
endmodule

module divider (input clk, reset_n, output slow_clock);
  reg [2:0] count;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) count <= 0;
    else count <= count + 1;
  assign slow_clock = count[2];
endmodule

module counter (input clk, reset_n, input [3:0] step, output reg [3:0] count);
  always @(posedge clk or negedge reset_n)
    if (!reset_n) count <= 0;
    else count <= count + step;
endmodule
