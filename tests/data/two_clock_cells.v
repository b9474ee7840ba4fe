// In the cells of examples/designs/cells.lib: two clocks, a falling-edge cell and a module.
module lane(clk, d, q);
  input clk, d;
  output [1:0] q;
  XOR2 mix(q[0], d, mixed);
  DFF first(d, clk, q[0]);
  DFF second(mixed, clk, q[1]);
endmodule

module two_clock_cells(ca, cb, a, b, y);
  input ca, cb, a, b;
  output y;
  wire [1:0] left, right;
  INV invert(ca, not_ca);
  AND2 join_up(left[1], b, both);
  OR2 result(right[1], late, y);
  lane u0(ca, a, left);
  lane u1(cb, both, right);
  DFF falling(left[0], not_ca, late);
endmodule
