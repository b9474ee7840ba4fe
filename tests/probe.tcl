# Ways to put designs and patterns into lcpsh and to see what it makes of them, in the terms of
# oracle.tcl. Source support.tcl first.

proc read_bench_text {text args} {
    read_bench [write_scratch design.bench [encoding convertto utf-8 $text]] {*}$args
}

proc read_pattern_text {text args} {
    read_patterns [write_scratch patterns.txt [encoding convertto utf-8 $text]] {*}$args
}

# The text that write_patterns gives.
proc written_patterns {format} {
    write_patterns [scratch_path written.$format]
    read_bytes [scratch_path written.$format]
}

# The current patterns with their clock bits, or with `part` 1 their responses.
proc current_rows {{part 0}} {
    lmap {_ row} [regexp -all -inline -line {^pattern (.*)$} [written_patterns lcp]] {
        lindex [split [string map {" " "" expect |} $row] |] $part
    }
}

# The outputs and the next state for each pattern.
proc responses_to {patterns} {
    read_pattern_text [join $patterns \n] -stuck
    current_rows 1
}

# The sorted faults, as {line value}.
proc current_faults {args} {
    lsort [lmap fault [get_faults {*}$args] {
        list [lindex $fault 1] [dict get {sa0 0 sa1 1 str 0 stf 1} [lindex $fault 0]]
    }]
}

proc current_lines {} {
    lsort -unique [lmap fault [current_faults] {lindex $fault 0}]
}

# The message with which a script fails, less the command's name and the scratch directory.
proc failure {script} {
    if {![catch {uplevel 1 $script} message]} {error "no error from: $script"}
    string map [list [temporaryDirectory]/ ""] [regsub {^\w+: } $message ""]
}
