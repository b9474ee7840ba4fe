// Two of the counters of counter.v, on one scan chain.
module counter_pair(clk, enable, scan_enable, scan_in, count);
  input clk, enable, scan_enable, scan_in;
  output [3:0] count;
  wire low_full, high_enable;
  AND2 full(.A(count[0]), .B(count[1]), .Y(low_full));
  AND2 carry(.A(low_full), .B(enable), .Y(high_enable));
  counter u0(clk, enable, scan_enable, scan_in, count[1:0]);
  counter u1(clk, high_enable, scan_enable, count[1], count[3:2]);
endmodule
