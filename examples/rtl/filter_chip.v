// A filter with what real blocks have: an SRAM, a three-state bus, pads and a clock controller.
// A host writes and reads registers and the SRAM through the pads. The clock path and the
// three-state drivers are osu018 cells, so that synthesis keeps them as they are.

// While scan_enable is on, it passes shift_clock. In test mode it then gives up to five pulses of
// the fast clock, one for each cell `pulse` that holds a 1. Otherwise it passes the fast clock.
module clock_controller (input fast, shift_clock, scan_enable, test_mode, output clock);
  wire [4:0] wanted;
  DFFPOSX1 pulse[4:0] (.CLK(shift_clock), .D(wanted), .Q(wanted));

  reg [6:0] since; // the fall of scan_enable, on its way through the fast clock's domain
  always @(posedge fast) since <= {since[5:0], !scan_enable};
  wire enable = !test_mode || |(since[5:1] & ~since[6:2] & wanted);

  wire slack, open, burst, shifted, either;
  INVX1 invert (.A(fast), .Y(slack));
  LATCH hold (.CLK(slack), .D(enable && !scan_enable), .Q(open));
  AND2X1 gate (.A(fast), .B(open), .Y(burst));
  AND2X1 pass (.A(shift_clock), .B(scan_enable), .Y(shifted));
  OR2X1 join_both (.A(burst), .B(shifted), .Y(either));
  CLKBUF1 root (.A(either), .Y(clock));
endmodule

module driver (input [7:0] value, input enable, inout [7:0] bus);
  TBUFX1 bit_of[7:0] (.A(~value), .EN(enable), .Y(bus));
endmodule

module filter_chip (input fast, shift_clock, scan_enable, test_mode, reset_n, input [3:0] command,
                    inout [7:0] data, output reg overflow);
  localparam SEEK = 1, STORE = 2, FETCH = 3, WEIGHT = 4, BIAS = 5, TAP = 6, CLEAR = 7, SHOW_SUM = 8,
             SHOW_PEAK = 9, LISTEN = 10, TALK = 11;
  wire clock;
  clock_controller controller (fast, shift_clock, scan_enable, test_mode, clock);

  reg [3:0] order, address;
  reg [7:0] heard, told, sample, weight, bias, peak;
  reg [19:0] sum;
  reg from_host, from_memory, from_sum, from_peak, talking;
  wire [7:0] bus, word;

  driver host (heard, from_host, bus), memory (word, from_memory, bus),
         total (sum[19:12], from_sum, bus), highest (peak, from_peak, bus), pads (told, talking, data);
  sram_16x8 samples (.clk(clock), .csb(order != STORE && order != FETCH), .web(order != STORE),
                     .addr(address), .din(bus), .dout(word));

  wire [20:0] next_sum = sum + sample * weight + {sample * bias, 4'b0} + {12'b0, peak};
  always @(posedge clock) begin
    heard <= data;
    told <= bus;
    sample <= bus;
    if (order == SEEK) address <= bus[3:0];
    else if (order == TAP) address <= address + 1;
    if (order == WEIGHT) weight <= bus;
    if (order == BIAS) bias <= bus;
    if (order == CLEAR) {overflow, sum, peak} <= 0;
    else if (order == TAP) begin
      {overflow, sum} <= next_sum;
      if (sample > peak) peak <= sample;
    end
  end

  // One source is on at a time, but a scan load could choose any.
  always @(posedge clock or negedge reset_n)
    if (!reset_n) {order, from_host, from_memory, from_sum, from_peak, talking} <= 9'b10000;
    else begin
      order <= command;
      from_host <= order != FETCH && order != SHOW_SUM && order != SHOW_PEAK;
      from_memory <= order == FETCH;
      from_sum <= order == SHOW_SUM;
      from_peak <= order == SHOW_PEAK;
      talking <= order == TALK || (talking && order != LISTEN);
    end
endmodule
