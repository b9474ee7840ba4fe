# From RTL to patterns for the routed chip, without a new pin. Yosys synthesises, lcpsh inserts scan,
# qflow places and routes, and Icarus Verilog checks the patterns on the netlist that was routed.
# They keep to limits on the voltage drop of that layout.
#
# usage: lcpsh tape_out.tcl DIRECTORY

set here [file dirname [file normalize [info script]]]
set osu018 /usr/share/qflow/tech/osu018/osu018_stdcells
source $here/synthesise.tcl
if {[llength $argv] != 1} {error "usage: lcpsh tape_out.tcl DIRECTORY"}
foreach folder {source synthesis layout} {file mkdir [lindex $argv 0]/$folder}
cd [lindex $argv 0]

# Only the test mode has a pin to itself.
proc name_test_pins {} {
    set_dft_signal -type test_mode {ui_in[7]}
    set_dft_signal -type scan_enable {ui_in[6]}
    set_dft_signal -type scan_in {ui_in[0] ui_in[1]}
    set_dft_signal -type scan_out {uo_out[0] uo_out[1]}
}

synthesise $here/rtl/tile.v tile $osu018.lib synthesised.v
read_liberty $osu018.lib
read_verilog synthesised.v
name_test_pins
insert_scan
write_verilog source/tile.v
write_scandef chains.def
write_sdc shift.sdc -mode shift
write_sdc capture.sdc -mode capture

exec qflow -T osu018 synthesize place route tile >& qflow.log

read_verilog synthesis/tile.rtlnopwr.v
name_test_pins
check_scan
read_lef $osu018.lef
read_def layout/tile.def
set_power_limit -drop 4.5mV -shift_drop 4.8mV
foreach model {stuck loc} {
    atpg -$model
    write_patterns $model.stil
    write_testbench $model.v
    exec iverilog -gspecify -Ttyp -o $model.vvp $model.v synthesis/tile.rtlnopwr.v $osu018.v 2>@1
    puts [exec vvp -n $model.vvp]
}
