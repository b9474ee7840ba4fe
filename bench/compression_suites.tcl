# Scan compression: that of RI5CY beside its bypass, and our hardware beside plain chains.

lappend suites_of_several_rows compressed_core compression
array set suite_jobs {compressed_core {ri5cy_stuck ri5cy} compression {s38417 s38584 picorv32}}

# The figures of a command after a script, with its CPU `seconds`, and the `cycles` of the test.
# The faults that it detects are `names`.
proc run_detecting {setup command} {
    run_script "set_threads 1; $setup; set seconds \[cpu_of {set figures \[$command\]}\]
        dict replace \$figures seconds \$seconds cycles \[dict get \[get_stats\] cycles\] \
            comparable_coverage \[dict get \[get_coverage\] comparable_coverage\] \
            names \[get_faults -status detected\]"
}

proc under_share_of_peak {run} {
    list set_power_limit -wsa [expr {0.7 * [dict get $run peak_wsa]}]
}

# How many of the faults that one run detects another does not, among those that `all` has.
proc faults_missed {before after all} {
    foreach name [dict get $after names] {set kept($name) {}}
    foreach name $all {set known($name) {}}
    llength [lmap name [dict get $before names] {if {[info exists kept($name)] || ![info exists known($name)]} continue}]
}

proc compression_row {run} {
    list Patterns [dict get $run patterns] Cycles [dict get $run cycles] Detected [dict get $run detected] \
        "Test coverage, %" [format %.2f [dict get $run test_coverage]] \
        "Comparable coverage, %" [format %.2f [dict get $run comparable_coverage]] "CPU s" [seconds_of $run]
}

# Each mode is that of a protocol file. The transition test is also made under 0.7 of its peak.
proc suite::compressed_core {name job} {
    lassign $job design setup command
    set folder [file join $::env(LCPSH_DATA) designs ri5cy]
    foreach mode {bypass compressed} {
        set script "[namespace eval ::reader $design]; $setup; [list read_spf $folder/$mode.spf]"
        set run [run_detecting $script $command]
        lappend rows "$name, $mode" [compression_row $run]
    }
    if {"-loc" in $command} {
        set limited [run_detecting "$script; [under_share_of_peak $run]" $command]
        lappend rows "$name, compressed, 0.7 of the peak" [compression_row $limited]
    }
    return $rows
}

# Four chains beside 32 behind four channels. Each is under 0.7 of its own peak without a limit.
proc suite::compression {name job} {
    foreach {title options} {plain {-n 4} compressed {-n 32 -channels 4}} {
        set script "[namespace eval ::reader [lindex $job 0]]; insert_scan $options"
        set free [run_detecting $script {atpg -loc}]
        set run [run_detecting "$script; [under_share_of_peak $free]" {atpg -loc}]
        if {$title eq "plain"} {set plain $run}
        set shared [run_script "$script; list all \[get_faults\]"]
        lappend rows "$name, $title" [list {*}[compression_row $run] \
            "Share of plain cycles" [format %.2f [expr {1.0 * [dict get $run cycles] / [dict get $plain cycles]}]] \
            "Lost against plain" [faults_missed $plain $run [dict get $shared all]] \
            "Lost to the limit" [expr {[dict get $free detected] - [dict get $run detected]}]]
    }
    return $rows
}
