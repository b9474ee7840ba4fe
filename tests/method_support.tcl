# What the tests of the papers' methods share: loading a case, and judging it with the oracle.

source [file join [file dirname [info script]] support.tcl]
source [file join [file dirname [info script]] oracle.tcl]

proc load_design {text} {
    read_bench [write_scratch design.bench $text]
}

proc load_bits {patterns args} {
    read_patterns [write_scratch patterns.bits [join $patterns \n]\n] {*}$args
}

# The session's patterns, as the oracle writes them.
proc current_patterns {} {
    lmap pattern [get_patterns] {string map {" " ""} $pattern}
}

# Loads a seeded random circuit, and sets `circuit` and `protocol` in the caller. The seed also
# picks the fault model, and whether inputs change and outputs are observed.
proc load_random_design {seed args} {
    upvar 1 circuit circuit protocol protocol
    set circuit [oracle::circuit $seed {*}$args]
    set protocol [oracle::protocol $circuit {*}[lindex {
        {} {pi_changes 1 observe_po 1} {model stuck}
    } [expr {$seed % 3}]]]
    load_design [oracle::bench $circuit]
}

# Replaces the patterns, under the caller's `circuit` and `protocol`.
proc load_patterns {patterns} {
    upvar 1 circuit circuit protocol protocol
    read_patterns [write_scratch patterns.lcp [oracle::lcp $circuit $protocol $patterns]]
}

proc true_detections {circuit protocol patterns} {
    oracle::detections [oracle::simulate $circuit $protocol $patterns]
}

proc true_power {circuit protocol patterns {metric wsa}} {
    oracle::power [oracle::simulate $circuit $protocol $patterns] $metric
}

# The values of some keys of a command's result.
proc values_of {result args} {
    lmap key $args {dict get $result $key}
}

# The merge of some cubes, or "" if two of them conflict.
proc merge_cubes {args} {
    set merged [split [lindex $args 0] ""]
    foreach cube [lrange $args 1 end] {
        set merged [lmap old $merged new [split $cube ""] {
            if {"$old$new" in {01 10}} {return ""}
            if {$old eq "X"} {set new} else {set old}
        }]
    }
    join $merged ""
}

# The ascending rows that double detection keeps. `order` lists every row, in the order in which
# those without an essential fault are taken.
proc naive_double_detection {detections order} {
    set kept 0
    foreach mask [dict values $detections] {
        if {[oracle::mask_size $mask] == 1} {set kept [expr {$kept | $mask}]}
    }
    foreach row $order {
        foreach mask [dict values $detections] {
            if {$mask >> $row & 1 && !($mask & $kept)} {set kept [expr {$kept | 1 << $row}]}
        }
    }
    lmap row [lsort -integer $order] {expr {$kept >> $row & 1 ? $row : [continue]}}
}

proc rows_of {items rows} {
    lmap row $rows {lindex $items $row}
}

proc indices {items} {
    oracle::numbered "" [llength $items]
}
