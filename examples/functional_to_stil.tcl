# From a functional simulation to STIL: no pattern switches more than the design does in real use,
# in all or in its multiplier, and shift power is limited too.
#
# usage: lcpsh functional_to_stil.tcl DIRECTORY
#
# The results go to DIRECTORY. It needs Debian's yosys, iverilog and qflow-tech-osu018.

set here [file dirname [file normalize [info script]]]
set cells /usr/share/qflow/tech/osu018/osu018_stdcells
if {[llength $argv] != 1} {error "usage: lcpsh functional_to_stil.tcl DIRECTORY"}
file mkdir [lindex $argv 0]
cd [lindex $argv 0]

proc simulate {args} {
    exec iverilog -gspecify -Ttyp -o run.vvp {*}$args $::cells.v 2>@1
    exec vvp -n run.vvp
}

puts "# Synthesis and scan insertion"
source [file join $here synthesise.tcl]
synthesise [file join $here rtl mac.v] mac $cells.lib synthesised.v
read_liberty $cells.lib
read_verilog synthesised.v
insert_scan -n 2
write_verilog scanned.v

puts "\n# Power in real use, after the reset"
simulate [file join $here rtl mac_use.v] scanned.v
functional_power -vcd use.vcd -metric energy -from 60000

puts "\n# Patterns without a limit"
atpg -loc
report_power -metric energy -depth 0

puts "\n# What each multiple of real use costs"
foreach factor {1.2 1.0 0.8 0.6} {
    set_power_limit -functional $factor
    atpg -loc
}

puts "\n# Patterns within real use"
set_power_limit -functional 1.0 -shift 40%
set_power_limit -functional 1.0 -module multiply
atpg -loc
report_power -depth 0
write_patterns patterns.stil

puts "\n# The same patterns in Icarus"
write_testbench patterns_tb.v
set verdict [lindex [split [simulate patterns_tb.v scanned.v] \n] end]
puts $verdict
if {![string match PASS* $verdict]} {error "the testbench fails"}
