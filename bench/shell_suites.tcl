# How soon the shell answers: at start-up, and at Ctrl-C.

# The median CPU and elapsed milliseconds of each program in a dict. They take turns, so that a busy
# machine slows them alike.
proc median_milliseconds {programs} {
    set runs {}
    for {set round 0} {$round < 101} {incr round} {
        dict for {title words} $programs {
            set elapsed [lindex [time {exec {*}$words}] 0]
            dict lappend runs $title [list [expr {1e3 * [dict get [run_program {*}$words] seconds]}] [expr {$elapsed / 1e3}]]
        }
    }
    dict map {title pairs} $runs {lmap column {0 1} {lindex [lsort -real -index $column $pairs] 50 $column}}
}

# Both run an empty script; the last column also reads the circuit.
proc suite::startup {name path} {
    write_text empty.tcl {}
    write_text read.tcl [list read_bench $path]
    set lcpsh [info nameofexecutable]
    set times [median_milliseconds [dict create tclsh [list {*}[auto_execok tclsh8.6] empty.tcl] \
        lcpsh [list $lcpsh empty.tcl] reading [list $lcpsh read.tcl]]]
    foreach column {0 1} clock {CPU elapsed} {
        lassign [lmap title {tclsh lcpsh} {lindex [dict get $times $title] $column}] theirs ours
        lappend row "`tclsh`, $clock ms" [significant $theirs] "`lcpsh`, $clock ms" [significant $ours] \
            "Ratio, $clock" [significant [expr {$ours / $theirs}]]
    }
    lappend row "With `read_bench`, CPU ms" [significant [lindex [dict get $times reading] 0]]
}

set terminal_driver [file normalize [file join [file dirname [info script]] .. tests terminal.tcl]]

# Each starts from random patterns under a limit that some of them break.
set interrupted_commands {
    {while 1 {}} {atpg -loc} {atpg -stuck} {set_power_limit -none; atpg -loc -compact static} sweep_power
    fault_sim {fault_sim -bridging} {xid -balance} {thin; fill -jp} {thin; fill -lcp}
    {thin; fill -best} {thin; fill -mfa} {thin; compare_fills} synth_safe {compact -method coloring}
    {set_power_limit -none; compact_clique} {set_power_limit -none; compact_clique -published} power_guard
    {set_power_limit -none; group_chains -n 4} {get_power -metric glitch} functional_power report_power
    report_faults get_faults {explain_pattern 0} {write_report run.html} {write_patterns run.lcp.gz}
    {insert_scan -n 4; atpg -stuck}
}

# For tests/terminal.tcl. It gives each command that could be interrupted, with its longest wait.
set interrupt_conversation {{commands} {
    lmap command $commands {
        set waits {}
        foreach delay {20 100 400 1600 6400} {
            type {source start.tcl}
            send -- "$command\r"
            set end [expr {[clock milliseconds] + $delay}]
            set done 0
            while {!$done && [clock milliseconds] < $end} {
                expect -timeout 0 -re {Error: [^\r]*} {error $expect_out(0,string)} {lcpsh% } {set done 1} \
                    full_buffer {} timeout {after 1}
            }
            if {$done} break
            interrupt
            lappend waits $::waited
            type {string reverse ydaer} {ready\r+\nlcpsh% }
        }
        if {![llength $waits]} continue
        set longest [format %.3f [tcl::mathfunc::max {*}$waits]]
        puts stderr "  $longest s  $command"
        list $command $longest
    }
}}

# The longest wait for the prompt, on a pseudo-terminal, when Ctrl-C comes at several times.
proc suite::interrupt {name path} {
    write_random_patterns $path 500
    write_text start.tcl [join [list [list read_bench $path] {read_patterns loc.bits; mark_unsafe -wsa 0.97} \
        {proc thin {} {set_patterns [string map {00 XX 11 XX} [get_patterns]]}}] \n]
    set waits [exec expect $::terminal_driver [info nameofexecutable] \
        [list apply $::interrupt_conversation [list {*}$::interrupted_commands [list read_bench $path]]] 2>@ stderr]
    set row {}
    foreach command {{while 1 {}} {atpg -loc}} {
        lappend row "`$command`, s" [lindex [lsearch -inline -exact -index 0 $waits $command] 1]
    }
    lassign [lindex [lsort -real -index 1 $waits] end] slowest longest
    lappend row Commands [llength $waits] Slowest `$slowest` "Its wait, s" $longest
}
