// A two-bit counter in the cells of cells.lib, with one scan chain.
module counter(clk, enable, scan_enable, scan_in, count);
  input clk, enable, scan_enable, scan_in;
  output [1:0] count;
  wire low_next, carry, high_next;
  XOR2 low_sum(.A(count[0]), .B(enable), .Y(low_next));
  AND2 low_carry(.A(count[0]), .B(enable), .Y(carry));
  XOR2 high_sum(.A(count[1]), .B(carry), .Y(high_next));
  SDFF low(.D(low_next), .CK(clk), .SI(scan_in), .SE(scan_enable), .Q(count[0]));
  SDFF high(.D(high_next), .CK(clk), .SI(count[0]), .SE(scan_enable), .Q(count[1]));
endmodule
