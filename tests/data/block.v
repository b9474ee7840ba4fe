// A latch, a memory, a bus and a pad, on the cells of cells.lib and chip_cells.lib.
module block (input ck, rst_n, a, b, inout pad, output y);
  DFF f0 (.D(x0), .CK(ck), .Q(q0)), f1 (.D(a), .CK(ck), .Q(q1)), f2 (.D(x2), .CK(ck), .Q(q2)),
      f4 (.D(q2), .CK(ck), .Q(q4)), f5 (.D(r0), .CK(ck), .Q(q5)), f6 (.D(bus), .CK(ck), .Q(q6));
  DFFR f3 (.D(x3), .CK(ck), .RN(rst_n), .Q(q3));
  LATCH l (.D(q1), .G(ck), .Q(lq));
  RAM ram (.CK(ck), .WEB(q3), .A0(q1), .A1(b), .D0(q0), .D1(a), .Q0(r0), .Q1(r1));
  TBUF t0 (.A(q0), .E(q1), .Y(bus)), t1 (.A(b), .E(q3), .Y(bus)), t2 (.A(q2), .E(q1), .Y(pad));
  PULL p (.Y(bus));
  XOR2 g0 (.A(pad), .B(q6), .Y(x0)), g2 (.A(lq), .B(a), .Y(x2)), g3 (.A(q3), .B(q1), .Y(x3));
  MUX2 g4 (.A(r1), .B(q5), .S(q4), .Y(y));
endmodule
