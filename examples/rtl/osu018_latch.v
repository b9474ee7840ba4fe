// Maps Yosys's latch to that of the osu018 library, which dfflibmap leaves out.
module \$_DLATCH_N_ (input E, input D, output Q);
  LATCH _TECHMAP_REPLACE_ (.CLK(~E), .D(D), .Q(Q));
endmodule
