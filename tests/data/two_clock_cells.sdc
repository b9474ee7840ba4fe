# Constraints for two_clock_cells.v, with each kind of command and query.
set_units -time ns
set period 4
create_clock -name fast -period $period -waveform {0 2} [get_ports ca]
create_clock -name slow -period [expr {2 * $period}] cb
create_generated_clock -name inverse -source ca -divide_by 1 -invert [get_pins invert/Y]
set_clock_groups -asynchronous -group {fast inverse} -group [get_clocks slow]
set_case_analysis 1 [get_ports b]
set_input_delay 1 -clock fast [all_inputs]
set_false_path -from [get_cells u0/*] -through [get_nets both] -to [all_registers -clock slow]
set_false_path -hold -rise_from [get_pins -hierarchical */CK] -to [all_outputs]
set_multicycle_path 2 -setup -from [get_cells {u1/f*}] -to [get_pins u1/second/D]
set_max_delay 9 -from a -to falling
set_disable_timing [get_cells result]
foreach_in_collection clock [all_clocks] {set_clock_uncertainty 0.1 $clock}
