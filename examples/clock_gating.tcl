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

# Finds the limit to within 5%, and leaves its patterns in the session. It comes from above, in long
# steps while nothing is lost, since a limit that is far too low takes longest.
proc lowest_limit {title} {
    set_power_limit -none
    set limited [set unlimited [atpg -loc]]
    set enough [dict get $unlimited peak_wsa]
    snapshot save enough
    foreach {step share} {0.8 1 0.95 0.99} {
        while {[set limit [expr {int(ceil($enough * $step))}]] < $enough} {
            set_power_limit -wsa $limit
            set trial [atpg -loc]
            if {[dict get $trial detected] < 0.99 * [dict get $unlimited detected]} break
            lassign [list $limit $trial] enough limited
            snapshot save enough
            if {[dict get $trial detected] < $share * [dict get $unlimited detected]} break
        }
    }
    snapshot restore enough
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
