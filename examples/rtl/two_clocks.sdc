set core_period 1.25
create_clock -name core -period $core_period [get_ports clk_core]
create_clock -name port -period 5.0 [get_ports clk_port]
set_clock_groups -asynchronous -group core -group port
set_clock_uncertainty 0.05 [all_clocks]

set_input_delay 1.0 -clock port [get_ports {serial strobe}]
set_output_delay 0.2 -clock core [get_ports {product status}]
set_load 0.01 [all_outputs]

set operands [get_cells {left* right*}]
set_multicycle_path 4 -setup -from $operands -to [get_cells product*]
set_multicycle_path 3 -hold -from $operands -to [get_cells product*]
