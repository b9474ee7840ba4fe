# Grades another tool's transition patterns, repairs them to a share of their peak power, and reports
# what that costs. It also shows what atpg makes of the same design.
#
# usage: lcpsh repair_patterns.tcl LIBERTY NETLIST STIL ?RATIO? ?REPAIRED_STIL?

lassign $argv library netlist patterns ratio repaired
if {$patterns eq ""} {error "usage: lcpsh repair_patterns.tcl LIBERTY NETLIST STIL ?RATIO? ?REPAIRED_STIL?"}
if {$ratio eq ""} {set ratio 0.7}

read_liberty $library
read_verilog $netlist
set_protocol -pi_changes on -observe_po on
read_patterns $patterns
if {[dict get [verify_patterns] mismatches]} {error "the patterns do not fit this netlist"}

fill -random
set rows [list "Theirs, after `fill -random`" [mark_unsafe -wsa $ratio]]
xid
fill -jp
lappend rows "After `xid; fill -jp`" [mark_unsafe]
lappend rows "After `synth_safe`" [synth_safe]
lappend rows "After `compact_clique`" [compact_clique]
if {$repaired ne ""} {write_patterns $repaired}

set limit [dict get [get_power_limit] limit]
lappend rows "Ours, under the limit" [atpg -loc]
set_power_limit -none
atpg -loc
set_power_limit -wsa $limit
lappend rows "Ours, without a limit" [get_stats]

puts "\n| Set | Patterns | Detected | Peak WSA | Above $limit |"
puts "|---|---:|---:|---:|---:|"
foreach {title stats} $rows {
    dict with stats {puts "| $title | $patterns | $detected | $peak_wsa | $unsafe_patterns |"}
}
