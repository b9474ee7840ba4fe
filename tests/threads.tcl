# Runs each method that uses threads, on four of them. tools/check_threads.sh watches it for races.

set examples [file dirname [file dirname [file normalize [info script]]]]/examples
set_threads 4

read_bench $examples/designs/alu.bench
atpg -loc
fault_sim -bridging -pairs 2000
mark_unsafe -wsa 0.5
snapshot save unsafe
synth_safe
compact_clique
xid -balance
compare_fills -fills {jp lcp preferred best mfa {mfa -published -candidates 4}} -pairs 100
snapshot restore unsafe
synth_safe -published

read_bench $examples/designs/counter.bench
power_guard -ratio 0.4 -metric glitch -effort high
set_power_limit -shift 30%
atpg -stuck -fill none
set_power_limit -none
group_chains -n 2 -published -iterations 3
group_chains -n 2 -effort low

suppress_message W32
read_liberty $examples/designs/cells.lib
read_verilog $examples/../tests/data/gated_cells.v
atpg -loc
report_clocks
