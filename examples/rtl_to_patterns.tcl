# From RTL to patterns for a tester: synthesis, scan insertion, ATPG under a limit, STIL, and a
# check of both pattern sets in Icarus Verilog.
#
# usage: lcpsh rtl_to_patterns.tcl DIRECTORY ?RTL_FILE?
#
# The results go to DIRECTORY. The top module is named like its file, which is rtl/mac.v unless you
# name another. It needs Debian's yosys, iverilog and qflow-tech-osu018.

set here [file dirname [file normalize [info script]]]
set cells /usr/share/qflow/tech/osu018/osu018_stdcells
lassign $argv directory rtl
if {$directory eq ""} {error "usage: lcpsh rtl_to_patterns.tcl DIRECTORY ?RTL_FILE?"}
set rtl [file normalize [expr {$rtl eq "" ? [file join $here rtl mac.v] : $rtl}]]
set top [file rootname [file tail $rtl]]
if {![regexp {^\w+$} $top]} {error "name the file after its top module"}
file mkdir $directory
cd $directory

puts "# Synthesis"
source [file join $here synthesise.tcl]
synthesise $rtl $top $cells.lib synthesised.v

puts "\n# Scan insertion"
read_liberty $cells.lib
read_verilog synthesised.v
insert_scan -n 2
check_scan
write_verilog scanned.v

foreach model {stuck loc} {
    puts "\n# atpg -$model, without a limit and then under 0.7 of that peak"
    set_power_limit -none
    atpg -$model
    report_coverage
    mark_unsafe -wsa 0.7
    atpg -$model
    write_patterns $model.stil
    write_testbench ${model}_tb.v
    exec iverilog -gspecify -Ttyp -o $model.vvp ${model}_tb.v scanned.v $cells.v 2>@1
    set verdict [lindex [split [exec vvp -n $model.vvp] \n] end]
    puts $verdict
    if {![string match PASS* $verdict]} {error "the testbench of -$model fails"}
}
report_power
