# Patterns for a block with an SRAM, a three-state bus, bidirectional pads and an on-chip clock
# controller, under a power limit. Icarus Verilog checks them with gate delays.
#
# usage: lcpsh whole_chip.tcl DIRECTORY

set here [file dirname [file normalize [info script]]]
set osu018 /usr/share/qflow/tech/osu018/osu018_stdcells
source $here/synthesise.tcl
if {[llength $argv] != 1} {error "usage: lcpsh whole_chip.tcl DIRECTORY"}
file mkdir [lindex $argv 0]
cd [lindex $argv 0]

synthesise $here/rtl/filter_chip.v filter_chip $osu018.lib synthesised.v $here/rtl/filter_macros.lib
read_liberty $osu018.lib
read_liberty $here/rtl/filter_macros.lib
read_verilog synthesised.v

# The chains use the scan enable that the controller has. Its own scan cells get a chain to themselves.
set_clock_controller -fast_clock fast -period 10 -shift_clock shift_clock -output controller/clock \
    -enables [get_cells controller/pulse*] -latency 3
set_dft_signal -type scan_enable scan_enable
set_dft_signal -type test_mode test_mode
insert_scan -n 4 -separate_clocks
check_scan
write_verilog scanned.v

set_power_limit -toggles 30%
foreach model {stuck loc} {
    atpg -$model
    report_coverage
    write_patterns $model.stil
    write_testbench $model.v
    exec iverilog -gspecify -Ttyp -o $model.vvp $model.v scanned.v $osu018.v $here/rtl/filter_macros.v 2>@1
    puts [exec vvp -n $model.vvp]
}
