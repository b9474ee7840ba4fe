// In the cells of examples/designs/cells.lib: three flip-flops behind a latch-and-AND clock gate,
// and two that are not.
module gated_cells(clk, enable, a, b, y);
  input clk, enable, a, b;
  output y;
  AND2 g0(enable, q3, want);
  LATCHN hold(.D(want), .G(clk), .Q(open));
  AND2 pass(clk, open, gated);
  XOR2 g1(q0, a, d0);
  MUX2 g10(q0, q2, b, d1);
  OR2 g11(q1, q4, d2);
  XOR2 g2(q3, q2, d3);
  AND2 g3(d1, q3, d4);
  XOR2 g4(q4, d0, y);
  DFF f0(d0, gated, q0);
  DFF f1(d1, gated, q1);
  DFF f2(d2, gated, q2);
  DFF f3(d3, clk, q3);
  DFF f4(d4, clk, q4);
endmodule
