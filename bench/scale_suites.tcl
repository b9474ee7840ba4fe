# How the commands grow with the design. Give these suites designs of several sizes, such as
# wire_cores.tcl makes.

# For the measured script. `cpu` gives its thread's seconds, which the kernel adds up when it sleeps.
set scale_procedures {
    proc cpu {} {
        after 1
        set channel [open /proc/self/schedstat]
        try {expr {[lindex [gets $channel] 0] / 1e9}} finally {close $channel}
    }
    proc cpu_of {script} {
        set start [cpu]
        uplevel 1 $script
        expr {[cpu] - $start}
    }
    proc elapsed_of {script} {
        expr {[lindex [uplevel 1 [list time $script]] 0] / 1e6}
    }
}

# Leaves `count` random transition patterns in random.bits, and returns what read_bench does.
proc write_random_rows {path count} {
    set design [papers::quietly {read_bench $path}]
    write_random_bits $design $count
    return $design
}

# The same, for the dict that reading a design returned.
proc write_random_bits {design count} {
    set width [expr {[dict get $design inputs] + [dict get $design cells]}]
    set bytes [expr {($width + 7) / 8}]
    expr {srand(1)}
    set channel [open random.bits w]
    for {set row 0} {$row < $count} {incr row} {
        binary scan [binary format c* [lmap _ [lrepeat $bytes {}] {expr {int(rand() * 256)}}]] b$width bits
        puts $channel $bits
    }
    close $channel
}

# Like run_lcpsh, but it writes no patterns, which would count in the time and memory.
proc run_script {script {program ""}} {
    write_text job.tcl "$::scale_procedures\nputs \[[list eval $script]\]"
    set run [run_program [expr {$program eq "" ? [info nameofexecutable] : $program}] job.tcl]
    dict merge $run [lindex [split [dict get $run output] \n] end]
}

proc megabytes_of {run} {
    format %.0f [dict get $run megabytes]
}

# Reading the design, and simulating 512 patterns, which is one block, in it.
proc suite::scale_reading {name path} {
    set design [write_random_rows $path 512]
    set read [list read_bench $path]
    set reading [quickest {run_script "set_threads 1; list seconds \[[list cpu_of $read]\]"}]
    set row [list Gates [dict get $design gates] "Reading, s" [seconds_of $reading] \
        "Reading, MB" [megabytes_of $reading]]
    foreach {title timed} {Power get_power Faults fault_sim} {
        set run [quickest {run_script "set_threads 1; $read; read_patterns random.bits
            list seconds \[cpu_of $timed\]"}]
        lappend row "$title, s" [seconds_of $run] "$title, MB" [megabytes_of $run]
    }
    return $row
}

# `atpg -loc` on two threads, under 0.7 of the peak of 512 random patterns. The figures are those of
# the whole process.
proc suite::scale {name path} {
    set design [write_random_rows $path 512]
    set read [list read_bench $path]
    set limit [dict get [run_script "$read; read_patterns random.bits; mark_unsafe -wsa 0.7"] limit]
    set elapsed [lindex [time {
        set run [run_script "set_threads 2; $read; set_power_limit -wsa $limit
            set figures \[atpg -loc\]; write_patterns patterns.bits; set figures"]
    }] 0]
    confirm $path $run
    list Gates [dict get $design gates] Faults [dict get $run faults] Detected [dict get $run detected] \
        Aborted [dict get $run aborted] "Unsafe faults" [dict get $run unsafe_faults] \
        Patterns [dict get $run patterns] "Unsafe patterns" [dict get $run unsafe_patterns] \
        "CPU s" [seconds_of $run] "Elapsed s" [significant [expr {$elapsed / 1e6}]] MB [megabytes_of $run]
}

# Each is a state, and a command to run in it. `full` has the patterns of `atpg -loc`, `unsafe` the
# same under 0.9 of their peak, `cubes` their cubes, and `scan` those of the design with real chains.
set growing_commands {
    design {atpg -loc}  design {atpg -stuck}  design {atpg -loc -compact none}
    design {atpg -loc -compact static}  design {atpg -stuck -ndetect 3}  unsafe {atpg -loc}
    design {insert_scan -n 8}  design {write_bench out.bench}  design {write_verilog out.v}
    design {read_verilog scan.v}  design {functional_power -cycles 1000}  design report_design
    design {read_patterns full.lcp}  scanned {read_patterns scan.stil}  design {read_patterns full.bits}
    full {write_patterns out.lcp}  full {write_patterns out.bits}  scan {write_patterns out.stil}
    scan {write_testbench testbench.v}  scan check_scan  scan report_chains  full verify_patterns
    full {fault_sim -stuck}  full {fault_sim -bridging}  full get_power  full {get_power -metric shift}
    full {get_power -metric glitch}  full get_module_power  full report_power  full report_patterns
    full report_coverage  full report_faults  full get_faults  full {write_faults out.faults}
    full {read_faults full.faults}  full {snapshot save kept}  full {explain_pattern 0}
    full {explain_fault [lindex [get_faults] 0]}  unsafe {write_report out.html}
    full xid  full {xid -balance}  full compact  full {compact -method coloring}
    cubes {fill -random}  cubes {fill -adjacent}  cubes {fill -preferred}  cubes {fill -jp}
    cubes {fill -lcp}  cubes {fill -best}  cubes {fill -mfa}  cubes {fill -mfa -published}
    cubes compare_fills  unsafe synth_safe  unsafe {synth_safe -published}  full compact_clique
    full {compact_clique -published}  full {power_guard -ratio 0.9}  full {group_chains -n 4}
}

set growth_states {
    design {}
    full {read_patterns full.lcp}
    unsafe {read_patterns full.lcp; mark_unsafe -wsa 0.9}
    cubes {read_patterns cubes.lcp}
    scanned {insert_scan -n 8}
    scan {insert_scan -n 8; read_patterns scan.lcp}
}

# The CPU seconds of each command on one thread, and the megabytes of its process.
proc suite::scale_commands {name path} {
    set read "set_threads 1; [list read_bench $path]"
    run_script "$read; atpg -loc; write_patterns full.lcp; write_patterns full.bits; write_faults full.faults
        xid; write_patterns cubes.lcp
        insert_scan -n 8; write_verilog scan.v; atpg -loc; write_patterns scan.lcp; write_patterns scan.stil"
    foreach {state command} $::growing_commands {
        set run [run_script "$read; [dict get $::growth_states $state]; list seconds \[[list cpu_of $command]\]"]
        set title `$command`[expr {$state eq "unsafe" ? ", limited" : ""}]
        dict set row $title "[seconds_of $run] s, [megabytes_of $run] MB"
        puts stderr "  [dict get $row $title]  $title"
    }
    return $row
}

# Each is a state of `growth_states`, and a command to run in it.
set growth_commands {
    design {atpg -loc}  full xid  cubes {fill -mfa}  unsafe synth_safe  full compact_clique
}

# The CPU seconds of each of those commands on a design.
proc time_growth_commands {path} {
    set read "set_threads 1; [list read_bench $path]"
    run_script "$read; atpg -loc; write_patterns full.lcp; xid; write_patterns cubes.lcp"
    lmap {state command} $::growth_commands {
        dict get [quickest {
            run_script "$read; [dict get $::growth_states $state]; list seconds \[[list cpu_of $command]\]"
        }] seconds
    }
}

# How many times as long the commands take on ten copies of a circuit, unconnected and wired.
proc suite::growth {name path} {
    set gates [dict get [papers::quietly {read_bench $path}] gates]
    exec [info nameofexecutable] [file join $::here wire_cores.tcl] wired.bench [expr {10 * $gates}] 1 $path
    set times [lmap design [list $path [write_copies $path 10] wired.bench] {time_growth_commands $design}]
    foreach {_ command} $::growth_commands one [lindex $times 0] apart [lindex $times 1] wired [lindex $times 2] {
        dict set row `$command` [format "%s s; %.1f, %.1f" [significant $one] [expr {$apart / $one}] [expr {$wired / $one}]]
    }
    dict set row "`fill -mfa` over `atpg`" [join [lmap run $times {
        format %.1f [expr {[lindex $run 2] / [lindex $run 0]}]
    }] ", "]
}
