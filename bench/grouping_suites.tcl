# Chain grouping, against plain `atpg` on one chain.

namespace eval suite {}

# Groups the statically compacted cubes, and has the referee, if there is one, grade the schedule.
proc run_grouping {path model options} {
    set run [run_lcpsh $path [string map [list MODEL $model OPTIONS $options] {
        set before [dict get [atpg MODEL -compact static -fill none] detected]
        set result [group_chains OPTIONS]
        set index -1
        foreach chain [get_chains] {
            incr index
            foreach cell $chain {set chain_of($cell) $index}
        }
        set channel [open clocked.txt w]
        foreach clocked [get_clocked_chains] {
            puts $channel [join [lmap cell [get_cells] {expr {$chain_of($cell) in $clocked}}] ""]
        }
        close $channel
        dict replace [dict remove $result mandatory_pairs temporary_pairs] before $before
    }]]
    confirm $path $run --clocked clocked.txt {*}[expr {$model eq "-stuck" ? "--stuck" : ""}]
    if {[dict get $run lost_faults] > 0 || [dict get $run detected] < [dict get $run before]} {
        error "$path: group_chains $options loses faults"
    }
    return $run
}

# Cycles for 2, 3 and 4 chains, as a multiple of those of plain atpg on one chain.
proc grouping_row {path model} {
    set plain [run_lcpsh $path "dict replace \[atpg $model\] cells \[llength \[get_cells\]\]"]
    set cells [dict get $plain cells]
    set cycles [expr {[dict get $plain patterns] * ($cells + ($model eq "-loc" ? 2 : 1)) + $cells}]
    set row [list "One chain: cycles" $cycles]
    foreach n {2 3 4} {
        set run [run_grouping $path $model "-n $n"]
        lappend row "$n chains, \u00d7" [significant [expr {double([dict get $run cycles]) / $cycles}]]
        if {$model eq "-loc"} {
            lappend row "$n: clocking several" \
                "[dict get $run several_chains] of [dict get $run patterns]"
        } elseif {[dict get $run several_chains] > 0} {
            error "$path: a stuck-at pattern clocks several chains"
        }
    }
    return $row
}

proc suite::grouping {name path} {
    grouping_row $path -stuck
}

proc suite::grouping_transition {name path} {
    grouping_row $path -loc
}

proc suite::grouping_scale {name path} {
    set row {}
    foreach {title options} {Ours {} Published -published} {
        set run [run_grouping $path -stuck "-n 4 $options"]
        lappend row "$title: time saved, %" [format %.1f [dict get $run time_saved]] \
            "$title, s" [seconds_of $run] "$title, MB" [format %.0f [dict get $run megabytes]]
    }
    return $row
}
