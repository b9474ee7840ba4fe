// A four-tap FIR filter of 8-bit samples, in transposed form. Each tap has a clock buffer.

module tap(input clk, input write, input [7:0] sample, input [17:0] partial, output reg [17:0] sum);
  wire local_clk;
  CLKBUF leaf(.A(clk), .Y(local_clk));
  reg [7:0] coefficient;
  always @(posedge local_clk) begin
    if (write) coefficient <= sample;
    sum <= partial + sample * coefficient;
  end
endmodule

module fir(
    input clk,
    input [3:0] load,    // data is the coefficient of each tap that has a 1 here
    input [7:0] data,
    output [17:0] result);
  wire local_clk;
  CLKBUF leaf(.A(clk), .Y(local_clk));
  reg [3:0] write;
  reg [7:0] sample;
  always @(posedge local_clk) {write, sample} <= {load, data};

  wire [17:0] sum0, sum1, sum2;
  tap tap0(clk, write[0], sample, 18'd0, sum0);
  tap tap1(clk, write[1], sample, sum0, sum1);
  tap tap2(clk, write[2], sample, sum1, sum2);
  tap tap3(clk, write[3], sample, sum2, result);
endmodule
