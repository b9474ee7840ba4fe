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

module driver (input [15:0] value, input enable, inout [15:0] bus);
  TBUFX1 bit_of[15:0] (.A(~value), .EN(enable), .Y(bus));
endmodule

// Each instruction has an operation, a source for the bus, and an address. It waits in a queue.
module filter_chip (input fast, shift_clock, scan_enable, test_mode, reset_n,
                    input [8:0] instruction, inout [15:0] data, output reg overflow);
  localparam STORE = 1, FETCH = 2, WEIGHT = 3, TAP = 4, CLEAR = 5, LISTEN = 6, TALK = 7;
  wire clock;
  clock_controller controller (fast, shift_clock, scan_enable, test_mode, clock);

  reg [8:0] queued, next;
  reg [2:0] order;
  reg [3:0] address, source;
  reg [15:0] heard, told, sample, weight, peak;
  reg [23:0] product, sum;
  reg talking;
  wire [15:0] bus, word;

  driver host (heard, source[0], bus), memory (word, source[1], bus),
         total (sum[23:8], source[2], bus), highest (peak, source[3], bus),
         pads (told, talking, data);
  pull_up idle[15:0] (.Y(bus)), open[15:0] (.Y(data));
  sram_16x16 store (.clk(clock), .csb(order != STORE && order != FETCH), .web(order != STORE),
                    .addr(address), .din(bus), .dout(word));

  wire [31:0] whole = sample * weight;
  always @(posedge clock) begin
    {queued, next, address} <= {instruction, queued, next[3:0]};
    {heard, told, sample} <= {data, bus, bus};
    if (order == WEIGHT) weight <= bus;
    product <= whole[31:8];
    if (order == CLEAR) {overflow, sum, peak} <= 0;
    else if (order == TAP) begin
      {overflow, sum} <= sum + product;
      if (product[23:8] > peak) peak <= product[23:8];
    end
  end

  // One source is on at a time, but a scan load could choose any.
  always @(posedge clock or negedge reset_n)
    if (!reset_n) {order, source, talking} <= {3'd0, 4'b0001, 1'b0};
    else begin
      order <= next[8:6];
      source <= 4'b0001 << next[5:4];
      talking <= order == TALK || (talking && order != LISTEN);
    end
endmodule
