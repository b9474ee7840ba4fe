// A design with the models of its cells: primitives, timing checks, pulls and always blocks.
primitive rising (q, d, c, clear, notifier);
  output q; reg q; input d, c, clear, notifier;
  initial q = 1'b0;
  table
    0 (01) ? ? : ? : 0;
    1 r    0 ? : ? : 1;
    ? (?0) 0 ? : ? : -;
    * ?    0 ? : ? : -;
    ? ?    1 ? : ? : 0;
    ? ?    f ? : ? : -;
    1 (0x) 0 ? : 1 : 1;
    ? ?    ? * : ? : x;
  endtable
endprimitive

primitive open_low (output reg q, input d, g);
  table 00:?:0; 10:?:1; ?1:?:-; endtable
endprimitive

primitive pick (y, a, b, s);
  output y; input a, b, s;
  table
    0 ? 0 : 0;  1 ? 0 : 1;
    ? 0 1 : 0;  ? 1 1 : 1;
    1 1 x : 1;
  endtable
endprimitive

`celldefine
module SCAN (VDD, Q, QN, CK, D, SI, SE, RN);
  inout VDD; output Q, QN; input CK, D, SI, SE, RN;
  reg notifier;
  pick (m, late_D, SI, SE);
  not (r, RN);
  rising #1 (s, m, late_CK, r, notifier);
  buf (Q, s);
  not (QN, s);
  assign checked = RN === 1'b1;
  specify
    (posedge CK => (Q +: D)) = (1, 1);
    $setuphold(posedge CK &&& checked, negedge D, 1:1:1, 0, notifier, , , late_CK, late_D);
  endspecify
endmodule

module GATE (input CK, E, TE, output GCK);
  open_low (off, ~(E | TE), CK);
  assign GCK = CK & ~off;
endmodule

module PAD (input I, OEN, inout P, output C);
  bufif0 (P, I, OEN);
  pullup (weak1) (P);
  buf (C, P);
endmodule

module TWO (input CK, D0, D1, SI, SE, output Q0, Q1);
  SCAN low (.CK(CK), .D(D0), .SI(SI), .SE(SE), .RN(1'b1), .Q(Q0));
  SCAN high (.CK(CK), .D(D1), .SI(Q0), .SE(SE), .RN(1'b1), .Q(Q1));
endmodule

module UNUSED (input A, output Y);
  not (Y, A);
endmodule
`endcelldefine

module chip (input ck, rn, se, si, e, input [1:0] d, inout p, output so, output reg [1:0] r);
  tri1 idle;
  trireg kept;
  reg held;
  GATE gate (ck, e, se, gated);
  SCAN one (.CK(gated), .D(c), .SI(si), .SE(se), .RN(rn), .Q(a));
  TWO two (ck, d[0], d[1], a, se, b, so);
  PAD pad (b, e, p, c);
  always @(posedge ck or negedge rn)
    if (!rn) r <= 2'b01;
    else if (e) begin r <= #1 d ^ {held, idle}; end
  always @* if (e) held = kept;
endmodule
