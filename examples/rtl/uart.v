// A serial transmitter with a programmable rate and a parity bit. Its reset is synchronous.

module rate_divider(input clk, input run, input [7:0] divisor, output tick);
  reg [7:0] count;
  assign tick = run && count == 0;
  always @(posedge clk) count <= tick || !run ? divisor : count - 8'd1;
endmodule

module uart(input clk, input reset, input set_rate, input send, input [7:0] data,
            output line, output busy);
  reg [7:0] divisor;
  reg [10:0] frame;
  reg [3:0] bits_left;
  wire tick;
  rate_divider divider(.clk(clk), .run(busy), .divisor(divisor), .tick(tick));
  assign busy = bits_left != 0;
  assign line = frame[0];
  always @(posedge clk) begin
    if (set_rate) divisor <= data;
    if (reset) {frame, bits_left} <= {11'h7ff, 4'd0};
    else if (send && !busy) {frame, bits_left} <= {1'b1, ^data, data, 1'b0, 4'd11};
    else if (tick) {frame, bits_left} <= {1'b1, frame[10:1], bits_left - 4'd1};
  end
endmodule
