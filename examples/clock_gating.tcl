# The lowest WSA limit that keeps 99% of the transition coverage of a clock-gated design: with its
# gates left to atpg, and with all of them forced on.
#
# usage: lcpsh clock_gating.tcl DIRECTORY

set here [file dirname [file normalize [info script]]]
set osu018 /usr/share/qflow/tech/osu018/osu018_stdcells
source $here/synthesise.tcl
lassign $argv directory
if {$directory eq ""} {error "usage: lcpsh clock_gating.tcl DIRECTORY"}
file mkdir $directory
cd $directory

synthesise $here/rtl/gated_lanes.v gated_lanes $osu018.lib synthesised.v
read_liberty $osu018.lib
read_verilog synthesised.v
insert_scan -n 2

# Leaves the limit's patterns in the session. It steps down by a fifth and then bisects, since a limit
# that is far too low takes longest.
proc lowest_limit {title} {
    set_power_limit -none
    set unlimited [atpg -loc]
    set too_low 0
    set enough [dict get $unlimited peak_wsa]
    while {$enough - $too_low > 1} {
        set limit [expr {$too_low > 0 ? ($too_low + $enough) / 2 : $enough * 4 / 5}]
        set_power_limit -wsa $limit
        set kept [expr {[dict get [atpg -loc] detected] >= 0.99 * [dict get $unlimited detected]}]
        set [expr {$kept ? "enough" : "too_low"}] $limit
    }
    set_power_limit -wsa $enough
    set limited [atpg -loc]
    report_clocks
    format "%s: %d faults at a peak of %d; %d in %d patterns under %d" $title \
        [dict get $unlimited detected] [dict get $unlimited peak_wsa] \
        [dict get $limited detected] [dict get $limited patterns] $enough
}

set_protocol -constrain {all_on 0}
set gated [lowest_limit "Gates left to atpg"]
set_protocol -constrain {all_on 1}
set forced [lowest_limit "Gates forced on"]
puts "\n$gated\n$forced"
