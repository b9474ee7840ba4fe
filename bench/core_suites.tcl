# Test generation on real logic, beside an earlier release if -release names its program.

# Each job is a design, what follows its reading, and the command to measure.
set core_jobs {
    aes_column {{core aes_column} {} {atpg -loc}}
    serv {{core serv} {} {atpg -loc}}
    picorv32 {{core picorv32} {} {atpg -loc}}
    aes {{nangate placed/aes} {} {atpg -loc}}
    aes_limited {{nangate placed/aes} {set_power_limit -wsa 9480} {atpg -loc}}
    b17 {{bench b17} {} {atpg -loc}}
    ri5cy_stuck {{nangate ri5cy/ri5cy} {set_dft_signal -type test_mode -active_state 0 test_mode} {atpg -stuck}}
    ri5cy {{nangate ri5cy/ri5cy}
        {set_dft_signal -type test_mode -active_state 0 test_mode; set_protocol -pi_changes 1 -observe_po 1}
        {atpg -loc}}
    b18_opt {{bench b18_opt} {} {atpg -loc}}
    b15 {{bench b15} {} {atpg -loc}}
    divider {{core divider} {} {atpg -stuck}}
    ibex_latches {{core ibex_latches} {} {atpg -stuck}}
    s38417 {{bench s38417} {} {atpg -loc}}
    s38584 {{bench s38584} {} {atpg -loc}}
}

set suite_jobs(cores) [lrange [dict keys $core_jobs] 0 8]
set suite_jobs(core_threads) $suite_jobs(cores)
set suite_jobs(hard_cores) {b15 divider ibex_latches}

# Each gives the script that reads a design of $LCPSH_DATA.
namespace eval reader {
    proc mapped {library netlist} {
        set designs [file join $::env(LCPSH_DATA) designs]
        return "[list read_liberty $designs/$library]; [list read_verilog $designs/$netlist.v.gz]"
    }
    proc core {name} {mapped sky130/sky130hd_tt.lib.gz cores/$name}
    proc nangate {name} {mapped nangate45/functions.lib $name}
    proc bench {name} {list read_bench [dict get [papers::circuits $name] $name]}
}

# The command's figures, with its own CPU `seconds` on one thread, or its elapsed ones on more.
proc run_job {job program {threads 1}} {
    lassign $job design setup command
    set timer [expr {$threads == 1 ? "cpu_of" : "elapsed_of"}]
    quickest {run_script "set_threads $threads; [namespace eval reader $design]; $setup
        set seconds \[[list $timer "set figures \[$command\]"]\]
        write_patterns patterns.bits; dict replace \$figures seconds \$seconds" $program}
}

proc beside_release {job run} {
    set row [list Patterns [dict get $run patterns] Aborted [dict get $run aborted] Seconds [seconds_of $run] \
        MB [megabytes_of $run]]
    if {$::option(-release) eq ""} {return $row}
    set old [run_job $job $::option(-release)]
    lappend row "Release: patterns" [dict get $old patterns] "Release, s" [seconds_of $old] \
        "Release, MB" [megabytes_of $old] \
        "More faults detected" [expr {[dict get $run detected] - [dict get $old detected]}] \
        "Patterns, \u00d7" [significant [expr {1.0 * [dict get $run patterns] / [dict get $old patterns]}]] \
        "Speed, \u00d7" [speedup $old $run]
}

proc suite::cores {name job} {
    beside_release $job [run_job $job [info nameofexecutable]]
}

proc suite::core_threads {name job} {
    set one [run_job $job [info nameofexecutable]]
    set patterns [read_text patterns.bits]
    set two [run_job $job [info nameofexecutable] 2]
    if {[read_text patterns.bits] ne $patterns} {error "$name: threads changed the patterns"}
    list "One thread, s" [seconds_of $one] "Two threads, s" [seconds_of $two] "Speed, \u00d7" [speedup $one $two]
}

# The release does not finish the hard ones, so it runs only the first, as the yardstick.
proc suite::hard_cores {name job} {
    set yardstick [expr {$name eq [lindex $::suite_jobs(hard_cores) 0] && $::option(-release) ne ""}]
    set run [run_job $job [expr {$yardstick ? $::option(-release) : [info nameofexecutable]}]]
    list Program [expr {$yardstick ? "release" : "this"}] Command `[lindex $job end]` Faults [dict get $run faults] \
        Aborted [dict get $run aborted] Seconds [seconds_of $run]
}

proc suite::smallest {name path} {
    set job [list [list list read_bench $path] {} {atpg -stuck -effort high}]
    set run [run_job $job [info nameofexecutable]]
    confirm $path $run --stuck
    list "Lower bound" [dict get $run lower_bound] {*}[beside_release $job $run]
}
