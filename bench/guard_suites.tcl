# The time and the proofs of the power guards.

# The referee's options for our default protocol.
proc protocol_flags {path} {
    expr {[dict get [papers::quietly {read_bench $path}] cells] ? "" : "--pi-change --observe-po"}
}

# Runs power_guard, and fails unless the referee, if there is one, agrees: on the patterns, and with
# `census`, that every testable fault is safely detected or else counted as unsafe.
proc run_guard {path script census} {
    set run [run_lcpsh $path $script]
    if {$::option(-referee) eq ""} {return $run}
    confirm $path $run {*}[protocol_flags $path]
    if {$census ne "" && [dict get $run detected] + [dict get $run unsafe_faults] != $census} {
        error "$path: the referee finds $census testable faults"
    }
    return $run
}

# Under `wsa` and `glitch`, at 0.8 and 0.7 of the unguarded peak. The times are of the slowest run.
proc suite::guard {name path} {
    set census ""
    if {$::option(-referee) ne ""} {
        set census [dict get [run_referee census $path {*}[protocol_flags $path]] testable]
    }
    set plain [dict get [run_lcpsh $path {atpg -loc}] patterns]
    set row [list "Unguarded patterns" $plain]
    set exact [set published {}]
    foreach metric {wsa glitch} {
        foreach ratio {0.8 0.7} {
            set command [list power_guard -metric $metric -ratio $ratio]
            set run [expr {$metric eq "wsa" ? [run_guard $path $command $census] : [run_lcpsh $path $command]}]
            lappend row "`$metric` $ratio: patterns, \u00d7" \
                [format %.2f [expr {double([dict get $run patterns]) / $plain}]]
            lappend exact $run
            lappend published [run_lcpsh $path "$command -published"]
        }
    }
    set most {{runs key} {tcl::mathfunc::max {*}[lmap run $runs {dict get $run $key}]}}
    lappend row Outliers [apply $most $exact outliers] \
        "Unsafe or aborted faults" [tcl::mathfunc::max {*}[lmap run $exact {faults_lost $run}]] \
        "Exact, s" [significant [apply $most $exact seconds]] \
        "`-published`, s" [significant [apply $most $published seconds]] \
        MB [format %.0f [apply $most [concat $exact $published] megabytes]]
}

# Under the limits of the suite `transition`.
proc suite::proofs {name path} {
    set run [run_guard $path "[limit_command $name $path]
        set result \[power_guard\]
        dict set result lost \[get_faults -status unsafe -power\]" ""]
    set figures [lmap key {at_least lowest} {
        set known [lsort -integer [lmap fault [dict get $run lost] {
            if {[dict exists [lindex $fault 2] $key]} {dict get [lindex $fault 2] $key} else continue
        }]]
        join [lsort -integer -unique [concat [lindex $known 0] [lindex $known end]]] " to "
    }]
    list Limit [dict get $run limit] Patterns [dict get $run patterns] Outliers [dict get $run outliers] \
        "Unsafe faults of `atpg`" [dict get $run atpg_unsafe_faults] \
        "Unsafe faults" [faults_lost $run] Proven [dict get $run proven_faults] \
        "They need at least" [lindex $figures 0] "Lowest found" [lindex $figures 1] \
        Seconds [seconds_of $run] MB [format %.0f [dict get $run megabytes]]
}
