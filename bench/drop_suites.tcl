# The voltage drop of a placed design, at 1 ns. Beside designs/placed, LCPSH_DATA must have
# designs/nangate45/Nangate45.lef, and Nangate45.lib with its power tables.

source [file join [file dirname [info script]] .. tests drop_support.tcl]
source [file join [file dirname [info script]] tile_layout.tcl]

# These give a dict of rows for a design.
lappend suites_of_several_rows drop drop_scale
array set suite_jobs {drop aes drop_time aes drop_scale aes drop_spice aes}

proc placed_file {name} {
    file join $::env(LCPSH_DATA) designs placed $name.gz
}

# The script that reads all but the DEF.
proc unplaced_script {netlist} {
    set library [file join $::env(LCPSH_DATA) designs nangate45 Nangate45]
    foreach path [list $library.lib $library.lef] {
        if {![file exists $path]} {error "the suites of the drop need $path"}
    }
    return "set_threads 1; [list read_liberty $library.lib]; [list read_verilog $netlist]; [list read_lef $library.lef]
        set_tester_timing -at_speed_period 1"
}

proc placed_script {name} {
    return "[unplaced_script [placed_file $name.v]]; [list read_def [placed_file $name.def]]"
}

# The figures of `atpg -loc` after a script, with its CPU `seconds`, and each pattern's `drops` and `wsas`.
proc run_placed {name setup} {
    puts stderr "  $setup"
    run_script "[placed_script $name]; $setup; set seconds \[cpu_of {set figures \[atpg -loc\]}\]
        dict replace \$figures seconds \$seconds drops \[get_power -metric drop\] wsas \[get_power -metric wsa\]"
}

# Bisects for the WSA limit that gives a number of patterns, to 2% or for six runs. Returns the
# nearest run, with its `ratio` of the peak.
proc run_matching_wsa {name peak patterns} {
    lassign {0.4 1.0} low high
    for {set step 0} {$step < 6} {incr step} {
        set ratio [expr {($low + $high) / 2}]
        set run [run_placed $name "set_power_limit -wsa [expr {int($ratio * $peak)}]"]
        set miss [expr {[dict get $run patterns] - $patterns}]
        lappend runs [list [expr {abs($miss)}] [dict replace $run ratio $ratio]]
        if {abs($miss) <= 0.02 * $patterns} break
        set [expr {$miss > 0 ? "low" : "high"}] $ratio
    }
    lindex [lsort -integer -index 0 $runs] 0 1
}

proc limit_row {run unlimited} {
    list Patterns [dict get $run patterns] "Worst drop, mV" [significant [expr {[highest [dict get $run drops]] / 1e3}]] \
        "Peak WSA" [highest [dict get $run wsas]] \
        "Faults lost" [expr {[dict get $unlimited detected] - [dict get $run detected]}] "CPU s" [seconds_of $run] \
        "Correlation of drop with WSA" [format %.2f [correlation [dict get $run drops] [dict get $run wsas]]]
}

# No limit, 0.7 of that set's worst drop, and the WSA limit that costs as many patterns.
proc suite::drop {name job} {
    set free [run_placed $name "set_power_limit -none"]
    set limited [run_placed $name "set_power_limit -drop [expr {int(0.7 * [highest [dict get $free drops]])}]uV"]
    set matched [run_matching_wsa $name [highest [dict get $free wsas]] [dict get $limited patterns]]
    list "$name, no limit" [limit_row $free $free] "$name, 0.7 of the worst drop" [limit_row $limited $free] \
        "$name, [format %.2f [dict get $matched ratio]] of the peak WSA" [limit_row $matched $free]
}

# The analysis of 1,000 patterns beside one `atpg -loc`, whose set is repeated to that number.
proc suite::drop_time {name job} {
    set made [quickest {run_script "[placed_script $name]; set seconds \[cpu_of {atpg -loc}\]
        list seconds \$seconds rows \[get_patterns\]"}]
    set rows [dict get $made rows]
    write_text thousand.bits [join [lrange [lrepeat [expr {1000 / [llength $rows] + 1}] {*}$rows] 0 999] \n]
    set analysed [quickest {run_script "[placed_script $name]; read_patterns thousand.bits
        list seconds \[cpu_of {get_power -metric drop}\]"}]
    list "`atpg`: patterns" [llength $rows] "`atpg`, s" [seconds_of $made] "Drop of 1,000 patterns, s" [seconds_of $analysed] \
        Share [significant [expr {[dict get $analysed seconds] / [dict get $made seconds]}]]
}

# For the measured script: a line of the kernel's account of its memory, and forgetting the peak so far.
set memory_procedures {
    proc megabytes {key} {
        set channel [open /proc/self/status]
        try {regexp "$key:\\s*(\\d+)" [read $channel] -> kilobytes} finally {close $channel}
        expr {$kilobytes / 1024.0}
    }
    proc forget_peak {} {
        set channel [open /proc/self/clear_refs w]
        try {puts $channel 5} finally {close $channel}
    }
}

# Figures by heading, of reading and factorising a tiled layout and then analysing 1,000 random patterns.
proc measure_tiles {name columns rows} {
    write_text tiles.v [tiling::verilog [exec gzip -dc [placed_file $name.v]] [expr {$columns * $rows}] clk]
    write_text tiles.def [tiling::def [exec gzip -dc [placed_file $name.def]] $columns $rows]
    write_random_bits [run_script "[unplaced_script tiles.v]; read_verilog tiles.v"] 1000
    set run [quickest {run_script "$::memory_procedures; [unplaced_script tiles.v]; read_patterns random.bits
        forget_peak; set before \[megabytes VmRSS\]
        set reading \[cpu_of {set grid \[read_def tiles.def\]}\]; set analysis \[cpu_of {get_power -metric drop}\]
        dict replace \$grid reading \$reading analysis \$analysis seconds \[expr {\$reading + \$analysis}\] \
            before \$before peak \[megabytes VmHWM\]"}]
    dict with run {
        list Components $components "Grid nodes" $nodes "Reading and factorising, s" $reading "1,000 patterns, s" $analysis \
            "Both, s" $seconds "Peak MB" $peak "Of which added, MB" [expr {$peak - $before}]
    }
}

proc suite::drop_scale {name job} {
    set one [measure_tiles $name 1 1]
    set ten [measure_tiles $name 5 2]
    set growth [dict map {heading figure} $one {expr {double([dict get $ten $heading]) / $figure}}]
    dict map {title row} [list $name $one "$name, ten tiles" $ten Growth $growth] {
        dict map {heading figure} $row {significant $figure}
    }
}

# ngspice on the deck of the pattern with the worst drop. It is an error if they are 1% apart.
proc suite::drop_spice {name job} {
    set run [run_script "[placed_script $name]; atpg -loc; set drops \[get_power -metric drop\]
        write_spice grid.sp -replace -pattern \[lsearch \$drops \[tcl::mathfunc::max {*}\$drops\]\]"]
    set ours [dict get $run drop]
    set theirs [ngspice_drop grid.sp]
    if {abs($theirs / $ours - 1) > 0.01} {error "$name: the drop is $ours uV, but ngspice finds $theirs"}
    list Resistors [regexp -all -line ^R [read_text grid.sp]] "Worst drop, uV" $ours "ngspice, uV" [format %.1f $theirs]
}
