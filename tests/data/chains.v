// Three chains of 5, 2 and 1 cells, with inverters on their paths. It also has an asynchronous
// reset, a bus in each direction, an inout port used each way, and names that need escaping.
module chains(clk, rst_n, se, si, d, \en%s , pad, so, y);
  input clk, rst_n, se, \en%s ;
  input [2:0] si;
  input [0:1] d;
  inout [1:0] pad;
  output [2:0] so;
  output y;

  xor (na0, d[0], a4);
  xor (na1, a0, \en%s );
  nand (na2, a1, b0, d[1]);
  xor (na3, a2, c0);
  nor (na4, a3, pad[0]);
  xnor (nb0, b1, a0);
  or (nb1, b0, a2);
  xor (nc0, a1, b1);
  xor (y, a3, d[1]);
  and (pad[1], a4, c0);

  not (a0_n, a0);
  not (a2_n, a2);
  not (so[0], a4);
  not (si1_n, si[1]);
  buf (so[1], b1);
  buf (so[2], c0);

  \$_MUX_ ma0 (.A(na0), .B(si[0]), .S(se), .Y(da0));
  \$_MUX_ ma1 (.A(na1), .B(a0_n), .S(se), .Y(da1));
  \$_MUX_ ma2 (.A(na2), .B(a1), .S(se), .Y(da2));
  \$_MUX_ ma3 (.A(na3), .B(a2_n), .S(se), .Y(da3));
  \$_MUX_ ma4 (.A(na4), .B(a3), .S(se), .Y(da4));
  \$_MUX_ mb0 (.A(nb0), .B(si1_n), .S(se), .Y(db0));
  \$_MUX_ mb1 (.A(nb1), .B(b0), .S(se), .Y(db1));
  \$_MUX_ mc0 (.A(nc0), .B(si[2]), .S(se), .Y(dc0));

  \$_DFF_PN0_ ra0 (.C(clk), .R(rst_n), .D(da0), .Q(a0));
  \$_DFF_PN1_ ra1 (.C(clk), .R(rst_n), .D(da1), .Q(a1));
  \$_DFF_P_ ra2 (.C(clk), .D(da2), .Q(a2));
  \$_DFF_P_ ra3 (.C(clk), .D(da3), .Q(a3));
  \$_DFF_P_ ra4 (.C(clk), .D(da4), .Q(a4));
  \$_DFF_P_ rb0 (.C(clk), .D(db0), .Q(b0));
  \$_DFF_P_ \r%d\b[1] (.C(clk), .D(db1), .Q(b1));
  \$_DFF_PN0_ rc0 (.C(clk), .R(rst_n), .D(dc0), .Q(c0));
endmodule
