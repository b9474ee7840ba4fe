// Eight accumulators in a pipeline, each behind a clock gate that a control register enables.
// `all_on` forces every gate on, as a test mode would.

module lane(input clk, input enable, input [11:0] in, output reg [11:0] total);
  reg open;
  always @* if (!clk) open = enable;
  wire gated = clk & open;
  always @(posedge gated) total <= total + (in ^ {total[0], total[11:1]});
endmodule

module gated_lanes(input clk, input all_on, input write, input [11:0] data, output [11:0] result);
  reg [7:0] active;
  reg [11:0] sample;
  always @(posedge clk)
    if (write) active <= data[7:0];
    else sample <= data;

  wire [12*9-1:0] totals;
  assign totals[11:0] = sample;
  genvar i;
  generate
    for (i = 0; i < 8; i = i + 1) begin : lanes
      lane lane(clk, active[i] | all_on, totals[12*i +: 12], totals[12*(i+1) +: 12]);
    end
  endgenerate
  assign result = totals[12*8 +: 12];
endmodule
