# usage: lcpsh quickstart.tcl ?NETLIST? ?RATIO?
#
# Makes transition patterns without regard to power, then makes them again under a limit of RATIO
# (0.7) times their peak, and compares the two sets. The netlist is a small microcontroller unless
# you name another.

lassign $argv netlist ratio
if {$netlist eq ""} {set netlist [file join [file dirname [info script]] designs soc.bench]}
if {$ratio eq ""} {set ratio 0.7}

read_bench $netlist

puts "\n# Without a limit"
atpg -loc
set before [mark_unsafe -wsa $ratio]

puts "\n# With the limit, which mark_unsafe has set"
set after [atpg -loc]

puts [format "\n%-34s %8s %8s" "" Before After]
foreach {key label} {
    peak_wsa        "Peak launch power (WSA)"
    patterns        "Patterns"
    unsafe_patterns "Patterns above the limit"
    detected        "Faults detected"
    unsafe_faults   "Faults that no safe pattern detects"
} {
    puts [format "%-35s %7d %8d" $label [dict get $before $key] [dict get $after $key]]
}
puts "\nThe limit is [dict get $after limit]. \"write_patterns FILE\" saves the safe patterns."
