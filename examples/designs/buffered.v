// A small design with a memory and a clock controller, on the cells of cells.lib.
module RAM (input CK, WEB, input [1:0] A, input D, output Q);
endmodule

module buffered (input pll, ck, se, si, d, output so);
  // When se falls, core_ck has a pulse of pll for each of `first` and `second` that holds 1.
  SDFF first (.D(want1), .CK(ck), .SI(si), .SE(se), .Q(want1));
  SDFF second (.D(want2), .CK(ck), .SI(want1), .SE(se), .Q(want2));
  DFF since1 (.D(se), .CK(pll), .Q(se1)), since2 (.D(se1), .CK(pll), .Q(se2)),
      since3 (.D(se2), .CK(pll), .Q(se3));
  INV fell1 (.A(se1), .Y(off1)), fell2 (.A(se2), .Y(off2));
  AND2 time1 (.A(off1), .B(se2), .Y(now1)), time2 (.A(off2), .B(se3), .Y(now2)),
       take1 (.A(now1), .B(want1), .Y(go1)), take2 (.A(now2), .B(want2), .Y(go2));
  OR2 either (.A(go1), .B(go2), .Y(go));
  LATCHN hold (.D(go), .G(pll), .Q(open));
  AND2 gate (.A(pll), .B(open), .Y(burst));
  MUX2 choose (.A(burst), .B(ck), .S(se), .Y(core_ck));

  SDFF low (.D(high_q), .CK(core_ck), .SI(want2), .SE(se), .Q(low_q));
  SDFF high (.D(d), .CK(core_ck), .SI(low_q), .SE(se), .Q(high_q));
  SDFF reads (.D(low_q), .CK(core_ck), .SI(high_q), .SE(se), .Q(web));
  SDFF word (.D(q), .CK(core_ck), .SI(web), .SE(se), .Q(so));
  RAM store (.CK(core_ck), .WEB(web), .A({high_q, low_q}), .D(so), .Q(q));
endmodule
