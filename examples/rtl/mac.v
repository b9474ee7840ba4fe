// A multiply-accumulate unit with four coefficient registers. Each register, and the accumulator,
// has a clock gate, and everything has an asynchronous reset.

module clock_gate(input clk, input enable, output gated);
  reg open;
  always @* if (!clk) open = enable;
  assign gated = clk & open;
endmodule

module gated_register #(parameter WIDTH = 6) (
    input clk, input rst_n, input write, input [WIDTH-1:0] d, output reg [WIDTH-1:0] q);
  wire gated;
  clock_gate gate(.clk(clk), .enable(write), .gated(gated));
  always @(posedge gated or negedge rst_n)
    if (!rst_n) q <= 0;
    else q <= d;
endmodule

module multiplier(input [5:0] a, input [5:0] b, output [11:0] product);
  assign product = a * b;
endmodule

module mac(
    input clk, input rst_n,
    input load,      // data is the coefficient at address
    input valid,     // data is a sample
    input clear,
    input [1:0] address, input [5:0] data,
    output [13:0] sum, output done);
  reg [5:0] sample;
  reg [1:0] tap;
  reg pending, restart;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {sample, tap, pending, restart} <= 0;
    else begin
      sample <= data;
      pending <= valid;
      restart <= clear;
      tap <= restart ? 2'd0 : tap + pending;
    end

  wire [23:0] coefficients;
  genvar i;
  generate
    for (i = 0; i < 4; i = i + 1) begin : bank
      gated_register coefficient(.clk(clk), .rst_n(rst_n), .write(load && address == i), .d(data),
                                 .q(coefficients[6*i +: 6]));
    end
  endgenerate

  wire [5:0] coefficient = tap[1] ? (tap[0] ? coefficients[23:18] : coefficients[17:12])
                                  : (tap[0] ? coefficients[11:6] : coefficients[5:0]);
  wire [11:0] product;
  multiplier multiply(.a(sample), .b(coefficient), .product(product));
  gated_register #(14) accumulator(.clk(clk), .rst_n(rst_n), .write(pending | restart),
                                   .d(restart ? 14'd0 : sum + product), .q(sum));
  assign done = pending && tap == 3;
endmodule
