// A multiplier on a fast clock, fed by a serial port on an unrelated one. The product has four
// cycles to settle, and a falling-edge register retimes the status. two_clocks.sdc says so.

module two_clocks(input clk_core, input clk_port, input serial, input strobe,
                  output reg [15:0] product, output reg [3:0] status, output reg [3:0] echo);
  wire core, port;
  CLKBUF1 core_root(.A(clk_core), .Y(core));
  CLKBUF1 port_root(.A(clk_port), .Y(port));

  reg [7:0] received;
  reg request;
  always @(posedge port) begin
    received <= {received[6:0], serial};
    request <= request ^ strobe;
    echo <= echo + (product[3:0] ^ received[3:0]);
  end

  reg [2:0] synchroniser;
  reg [3:0] busy;
  reg [7:0] left, right;
  reg [3:0] retimed;
  wire start = synchroniser[2] ^ synchroniser[1];
  always @(posedge core) begin
    synchroniser <= {synchroniser[1:0], request};
    busy <= {busy[2:0], start};
    if (start) {left, right} <= {right, received};
    if (busy[3]) product <= left * right;
    status <= status ^ retimed;
  end

  always @(negedge core) retimed <= busy ^ product[15:12];
endmodule
