# Running lcpsh and its peers in processes of their own, and printing what was measured.

set programs [file join [file dirname [info nameofexecutable]] bench]

# Peers write files beside their input and in the working directory.
proc in_scratch_directory {script} {
    close [file tempfile directory lcpsh-bench]
    file delete $directory
    file mkdir $directory
    set before [pwd]
    cd $directory
    try {uplevel 1 $script} finally {
        cd $before
        file delete -force $directory
    }
}

proc read_text {path} {
    set channel [open $path]
    chan configure $channel -encoding utf-8
    try {read $channel} finally {close $channel}
}

proc write_text {path text} {
    set channel [open $path w]
    chan configure $channel -encoding utf-8
    try {puts $channel $text} finally {close $channel}
}

# Runs `script` -repeat times, or fewer once that has taken ten seconds. It returns a dict with
# `seconds`; the quickest is returned, since noise only adds.
proc quickest {script} {
    set stop [expr {[clock seconds] + 10}]
    set runs {}
    while {![llength $runs] || ([llength $runs] < $::option(-repeat) && [clock seconds] < $stop)} {
        set run [uplevel 1 $script]
        lappend runs [list [dict get $run seconds] $run]
    }
    lindex [lsort -real -index 0 $runs] 0 1
}

# A dict of `output`, and the `seconds` of CPU and peak `megabytes` of the whole process.
proc run_program {args} {
    if {[catch {exec $::programs/meter meter.txt {*}$args 2> errors.txt} output]} {
        error "[lindex $args 0] failed: [string range [read_text errors.txt] end-500 end]"
    }
    lassign [read_text meter.txt] seconds megabytes
    dict create output $output seconds $seconds megabytes $megabytes
}

# Reads a design in a new lcpsh and runs a script. Adds the dict that the script returns to that of
# run_program. The patterns are left in patterns.bits.
proc run_lcpsh {path script {threads 1}} {
    write_text job.tcl [join [list [expr {$threads eq "all" ? "" : "set_threads $threads"}] [list read_bench $path] \
        "set result \[[list eval $script]\]" {write_patterns patterns.bits} {puts $result}] \n]
    set run [run_program [info nameofexecutable] job.tcl]
    dict merge $run [lindex [split [dict get $run output] \n] end]
}

# The same, but `seconds` is the elapsed time of the command `timed` alone.
proc time_command {path setup timed {threads 1}} {
    run_lcpsh $path "$setup\nlist seconds \[expr {\[lindex \[[list time $timed]\] 0\] / 1e6}\]" $threads
}

# Adds the referee's key=value figures to the dict of run_program.
proc run_referee {args} {
    set run [run_program $::option(-referee) {*}$args]
    foreach {_ key value} [regexp -all -inline {(\w+)=(\d+)} [dict get $run output]] {
        dict set run $key $value
    }
    return $run
}

# Fails unless the referee, if there is one, agrees with the figures of the run that has just ended.
proc confirm {path run args} {
    if {$::option(-referee) eq ""} return
    if {[dict exists $run limit]} {lappend args --limit [dict get $run limit]}
    set verdict [run_referee grade $path patterns.bits {*}$args]
    foreach key {faults detected patterns peak_wsa unsafe_patterns} {
        if {[dict get $verdict $key] != [dict get $run $key]} {
            error "$path: $key is [dict get $run $key], but the referee finds [dict get $verdict $key]"
        }
    }
}

# Atalanta reads no flip-flops, so they become ports.
proc cut_flip_flops {path} {
    write_text cut.bench \
        [regsub -all -line -nocase {^\s*(\S+)\s*=\s*DFF\((\S+)\)} [read_text $path] "INPUT(\\1)\nOUTPUT(\\2)"]
    return cut.bench
}

# The number after a label in Atalanta's summary.
proc atalanta_figure {run label} {
    if {![regexp "$label *: *(\[0-9.\]+)" [dict get $run output] _ figure]} {
        error "Atalanta's output has no \"$label\""
    }
    return $figure
}

proc significant {number} {
    format [expr {$number >= 100 ? "%.0f" : "%#.3g"}] $number
}

# `rows` is a dict of dicts by circuit and heading. A heading that ends in a times sign gets a mean.
proc print_table {rows} {
    if {![dict size $rows]} return
    set headings [dict keys [lindex $rows 1]]
    dict set rows "Geometric mean" [dict map {heading _} [lindex $rows 1] {
        if {[string index $heading end] ne "\u00d7"} {string cat} else {
            set logs [lmap row [dict values $rows] {expr {log([dict get $row $heading])}}]
            significant [expr {exp([tcl::mathop::+ {*}$logs] / [llength $logs])}]
        }
    }]
    if {[join [dict values [dict get $rows "Geometric mean"]] ""] eq ""} {
        dict unset rows "Geometric mean"
    }
    chan configure stdout -encoding utf-8
    puts "| Circuit | [join $headings { | }] |"
    puts "|---|[string repeat ---:| [llength $headings]]"
    dict for {circuit row} $rows {puts "| $circuit | [join [dict values $row] { | }] |"}
}
