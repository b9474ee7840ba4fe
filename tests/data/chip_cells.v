// Models for tests/chip_draw.tcl. With DELAYS, SLOW misses a 10 ns cycle and LATE skews a clock. A
// scan input is slower than one LATE, as after hold fixing, but not than two.
`timescale 1ns / 1ps
`ifdef DELAYS
`define LAG(ns) #(ns)
`else
`define LAG(ns)
`endif
module BUF(input A, output Y); assign Y = A; endmodule
module INV(input A, output Y); assign Y = !A; endmodule
module AND2(input A, B, output Y); assign Y = A & B; endmodule
module OR2(input A, B, output Y); assign Y = A | B; endmodule
module XOR2(input A, B, output Y); assign Y = A ^ B; endmodule
module MUX2(input A, B, S, output Y); assign Y = S ? B : A; endmodule
module SLOW(input A, output reg Y); always @(A) Y <= `LAG(14) A; endmodule
module LATE(input A, output reg Y); always @(A) Y <= `LAG(0.12) A; endmodule
module DAMP(input A, output Y); assign #0.02 Y = A; endmodule // no glitch goes round a loop
module BOX(input A, output Y); assign Y = 1'bx; endmodule
module LATCH(input D, G, output reg Q); always @* if (G) Q <= #0.05 D; endmodule
module LATCHN(input D, G, output reg Q); always @* if (!G) Q <= #0.05 D; endmodule
module ICG(input CK, E, TE, output Y);
  reg open;
  always @* if (!CK) open <= E | TE;
  assign Y = CK & open;
endmodule
module DFF(input D, CK, output Q); DFFR f(D, CK, 1'b1, Q); endmodule
module SDFF(input D, CK, SI, SE, output Q); SDFFR f(D, CK, 1'b1, SI, SE, Q); endmodule
module DFFR(input D, CK, RN, output reg Q);
  always @(posedge CK or negedge RN) Q <= #0.05 RN & D;
endmodule
module SDFFR(input D, CK, RN, SI, SE, output Q);
  reg shifted;
  always @(SI) shifted <= #0.1 SI;
  DFFR f(SE ? shifted : D, CK, RN, Q);
endmodule
module TBUF(input A, E, output Y); bufif1 (Y, A, E); endmodule
module PULL(output Y); pullup (Y); endmodule
module KEEP(inout Y); reg kept; always @(Y) #0.01 kept = Y; assign (weak0, weak1) Y = kept; endmodule
module DFF2(input CK, D0, D1, output Q0, Q1); DFF low(D0, CK, Q0), high(D1, CK, Q1); endmodule
module RAM(input CK, WEB, A0, A1, D0, D1, output reg Q0, Q1);
  reg [1:0] words[0:3];
  always @(posedge CK) begin
    if (!WEB) words[{A1, A0}] <= {D1, D0};
    {Q1, Q0} <= #0.05 WEB ? words[{A1, A0}] : 2'bx;
  end
endmodule

// Passes its input on, unless the run's +fault= is its NUMBER. A slow edge misses a 10 ns cycle.
module saboteur #(parameter NUMBER = 0, TYPE = "sa0") (input A, output Y);
  integer chosen;
  initial if (!$value$plusargs("fault=%d", chosen)) chosen = -1;
  wire settled, slow;
  assign #0.002 settled = A; // a glitch to X of no width would else last as long as the delay
  assign #(TYPE == "str" ? 14 : 0, TYPE == "stf" ? 14 : 0) slow = settled;
  assign Y = chosen !== NUMBER ? A : TYPE == "sa0" ? 0 : TYPE == "sa1" ? 1 : slow;
endmodule
