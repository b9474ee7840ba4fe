// Simulation models of examples/designs/cells.lib.
`timescale 1ns / 1ps
module BUF(input A, output Y); assign Y = A; endmodule
module INV(input A, output Y); assign Y = !A; endmodule
module AND2(input A, B, output Y); assign Y = A & B; endmodule
module OR2(input A, B, output Y); assign Y = A | B; endmodule
module XOR2(input A, B, output Y); assign Y = A ^ B; endmodule
module MUX2(input A, B, S, output Y); assign Y = S ? B : A; endmodule
module LATCHN(input D, G, output reg Q); always @* if (!G) Q <= #0.1 D; endmodule
module DFF(input D, CK, output reg Q); always @(posedge CK) Q <= #0.1 D; endmodule
module SDFF(input D, CK, SI, SE, output reg Q); always @(posedge CK) Q <= #0.1 SE ? SI : D; endmodule
