# The suite of docs/fills.md.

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
