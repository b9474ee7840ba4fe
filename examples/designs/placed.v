module placed (input clk, se, si0, si1, a, b, output so0, so1);
  BUF tree (.A(clk), .Y(tree_o));
  XOR2 g0 (.A(f0_o), .B(b), .Y(g0_o));
  INV g1 (.A(f3_o), .Y(g1_o));
  XOR2 g2 (.A(f2_o), .B(f2_o), .Y(g2_o));
  OR2 g3 (.A(g0_o), .B(f2_o), .Y(g3_o));
  OR2 g4 (.A(f4_o), .B(g2_o), .Y(g4_o));
  OR2 g5 (.A(b), .B(g0_o), .Y(g5_o));
  XOR2 g6 (.A(g0_o), .B(g3_o), .Y(g6_o));
  XOR2 g7 (.A(f1_o), .B(g2_o), .Y(g7_o));
  XOR2 g8 (.A(a), .B(g3_o), .Y(g8_o));
  SDFF f0 (.D(g8_o), .CK(tree_o), .SI(si0), .SE(se), .Q(f0_o));
  SDFF f1 (.D(g7_o), .CK(tree_o), .SI(f0_o), .SE(se), .Q(f1_o));
  SDFF f2 (.D(g6_o), .CK(tree_o), .SI(f1_o), .SE(se), .Q(f2_o));
  SDFF f3 (.D(g5_o), .CK(tree_o), .SI(si1), .SE(se), .Q(f3_o));
  SDFF f4 (.D(g4_o), .CK(tree_o), .SI(f3_o), .SE(se), .Q(f4_o));
  assign so0 = f2_o;
  assign so1 = f4_o;
endmodule
