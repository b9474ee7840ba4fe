# The time and memory of `fill -mfa`.

# Plain and published `fill -mfa` of stuck-at cubes. The fill's CPU time is that of a process that
# generates and fills, less that of one that only generates; its memory is the whole process's.
proc suite::fill {name path} {
    set cubes {set_power_limit -toggles 30%; atpg -stuck -fill none}
    set start [quickest {run_lcpsh $path $cubes}]
    set row [list Cubes [dict get $start patterns]]
    foreach {title options} {Published {-p 20 -published} `-mfa` {}} {
        set run [quickest {run_lcpsh $path "$cubes; fill -mfa $options"}]
        confirm $path [dict replace [dict remove $run limit] unsafe_patterns 0] --stuck
        lappend row "$title, s" [format %.1f [expr {max(0, [dict get $run seconds] - [dict get $start seconds])}]] \
            "$title, MB" [format %.0f [dict get $run megabytes]]
    }
    lappend row "With `atpg`, s" [seconds_of $run] Patterns [dict get $run patterns] \
        "Unsafe patterns" [dict get $run unsafe_patterns] \
        "Testable faults detected, %" [format %.2f [dict get $run testable_coverage]]
}

# A design of several unconnected copies of another.
proc write_copies {path copies} {
    set text [regsub -all -line {#.*} [read_text $path] ""]
    for {set copy 0} {$copy < $copies} {incr copy} {
        append all [regsub -all {([^\s(),=]+)(?=[ \t]*(?:[),=]))} $text "\\1_$copy"] \n
    }
    write_text copies.bench $all
    return copies.bench
}

# How plain `fill -mfa` grows with the cubes and with the circuit, and what it gains on random fill.
proc suite::fill_scale {name path} {
    set row {}
    foreach {title copies repeats} {Once 1 1 "4 times the cubes" 1 4 "4 copies" 4 1 "16 copies" 16 1} {
        set design [write_copies $path $copies]
        set cubes "atpg -stuck -fill none; set_patterns \[concat {*}\[lrepeat $repeats \[get_patterns\]\]\]"
        set start [quickest {run_lcpsh $design "$cubes; fill -random; fault_sim -loc"}]
        set run [quickest {run_lcpsh $design "$cubes; fill -mfa; fault_sim -loc"}]
        lappend row "$title, s" [format %.1f [expr {max(0, [dict get $run seconds] - [dict get $start seconds])}]]
        if {$repeats > 1} continue
        lappend row "$title: transition gain" \
            [format %.1f [expr {[dict get $run fault_coverage] - [dict get $start fault_coverage]}]]
    }
    return $row
}
