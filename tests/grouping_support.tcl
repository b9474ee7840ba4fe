# A naive tester, and the oracle's view of a schedule.

source [file join [file dirname [info script]] command_support.tcl]
source [file join [file dirname [info script]] oracle.tcl]

# The oracle's protocol for the session's chains: chain c is clock group c.
proc grouped_protocol {circuit model} {
    set chain -1
    foreach cells [get_chains] {
        incr chain
        foreach cell $cells {dict set group_of $cell $chain}
    }
    oracle::protocol $circuit model $model groups [incr chain] group_of $group_of
}

# Simulates the session's patterns, each clocking the chains that `clocked` lists for it.
proc simulate_schedule {circuit model clocked} {
    set protocol [grouped_protocol $circuit $model]
    oracle::simulate $circuit $protocol [lmap pattern [get_patterns] chains $clocked {
        for {set chain 0} {$chain < [dict get $protocol groups]} {incr chain} {
            append pattern [string repeat [expr {$chain in $chains}] 2]
        }
        set pattern
    }]
}

proc faults_of {run} {
    oracle::detected [oracle::detections $run]
}

proc missing_from {list items} {
    lmap item $items {if {$item in $list} continue; set item}
}

proc bit_in {run frame net row} {
    expr {[oracle::known [dict get $run $frame $net] 1] >> $row & 1}
}

# Gives cells new values in one clock cycle, and notes how many toggle.
proc clock_cells {values} {
    upvar 1 state state toggles toggles
    set count 0
    dict for {cell value} $values {
        incr count [expr {$value != [dict get $state $cell]}]
        dict set state $cell $value
    }
    lappend toggles $count
}

# Applies fully specified patterns a cycle at a time, shifting a chain only if it has captured or
# holds other bits than the pattern's. Returns the cells that toggle in each cycle.
proc apply_naively {circuit run chains clocked} {
    set toggles {}
    set state [dict map {cell _} [dict get $circuit cells] {expr 0}]
    set count [llength $clocked]
    for {set row 0} {$row <= $count} {incr row} {
        set index -1
        foreach chain $chains {
            incr index
            set holds [lmap cell $chain {dict get $state $cell}]
            set wanted [lmap cell $chain {expr {$row < $count && [bit_in $run first $cell $row]}}]
            if {$row > 0 && $index ni [lindex $clocked $row-1]
                && ($row == $count || $holds eq $wanted)} continue
            foreach bit [lreverse $wanted] {
                set holds [list $bit {*}[lrange $holds 0 end-1]]
                clock_cells [concat {*}[lmap cell $chain value $holds {list $cell $value}]]
            }
        }
        if {$row == $count} break
        foreach frame [expr {[dict get $run stuck] ? "first" : "first second"}] {
            clock_cells [concat {*}[lmap cell [concat {*}[lmap index [lindex $clocked $row] {
                lindex $chains $index
            }]] {list $cell [bit_in $run $frame [dict get $circuit cells $cell] $row]}]]
        }
    }
    return $toggles
}

# The cycles, the mean toggles and the peak.
proc cost_of {toggles} {
    list [llength $toggles] \
        [format %.6f [expr {double([tcl::mathop::+ {*}$toggles]) / [llength $toggles]}]] \
        [tcl::mathfunc::max {*}$toggles]
}

proc lengths {} {
    lmap chain [get_chains] {llength $chain}
}

# How many chains the patterns clock, without repeats.
proc clock_counts {} {
    lsort -unique -integer [lmap chains [get_clocked_chains] {llength $chains}]
}
