namespace eval suite {}

# What the HTML report and the explanations cost on 10,000 random patterns, beside one fault
# simulation of them. A snapshot of as many patterns is in the report too.
proc suite::report {name path} {
    set setup {
        set width [expr {[llength [get_cells]] + [llength [get_ports -inputs]]
                         * (1 + [dict get [get_protocol] pi_changes])}]
        set channel [open cubes.bits w]
        puts $channel [join [lrepeat 10000 [string repeat X $width]] \n]
        close $channel
        read_patterns cubes.bits
        fill -random
        snapshot save before
        mark_unsafe -wsa 0.9
        set fault [lindex [get_faults -status detected] 0]
    }
    set row {}
    foreach timed {fault_sim {explain_fault $fault} {explain_pattern 0} {write_report page.html}} {
        lappend row "`[lindex $timed 0]`, s" [seconds_of [quickest {time_command $path $setup $timed}]]
    }
    lappend row "Page, kB" [expr {[file size page.html] / 1000}]
}
