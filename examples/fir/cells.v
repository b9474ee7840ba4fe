// Simulation models of the cells of cells.lib.
`timescale 1ns/1ps

module INV(input A, output Y); assign Y = ~A; endmodule
module BUF(input A, output Y); assign Y = A; endmodule
module CLKBUF(input A, output Y); assign Y = A; endmodule
module NAND2(input A, B, output Y); assign Y = ~(A & B); endmodule
module NOR2(input A, B, output Y); assign Y = ~(A | B); endmodule
module AND2(input A, B, output Y); assign Y = A & B; endmodule
module OR2(input A, B, output Y); assign Y = A | B; endmodule
module AOI21(input A, B, C, output Y); assign Y = ~((A & B) | C); endmodule
module OAI21(input A, B, C, output Y); assign Y = ~((A | B) & C); endmodule
module XOR2(input A, B, output Y); assign Y = A ^ B; endmodule
module XNOR2(input A, B, output Y); assign Y = ~(A ^ B); endmodule
module MUX2(input A, B, S, output Y); assign Y = S ? B : A; endmodule
module DFF(input D, CK, output reg Q); always @(posedge CK) Q <= D; endmodule
module SDFF(input D, SI, SE, CK, output reg Q); always @(posedge CK) Q <= SE ? SI : D; endmodule
