# Makes an existing pattern set capture-safe, then small, and prints a Markdown table of the results.
# The limit is that of Hosokawa et al. on their circuits, and 70% of the set's peak WSA on any other.
# With -write, each circuit's final patterns go to DIRECTORY/CIRCUIT.bits.
#
# usage: LCPSH_DATA=DIRECTORY lcpsh capture_safe_flow.tcl ?-write DIRECTORY?
#            ?CIRCUIT_NAME_OR_BENCH_FILE...?

source [file join [file dirname [info script]] papers.tcl]

proc capture_safe_flow {path limit} {
    read_bench $path
    atpg -loc -compact static
    xid
    fill -jp
    if {$limit eq ""} {
        mark_unsafe -wsa 0.7
    } else {
        set_power_limit -wsa $limit
        mark_unsafe
    }
    set start [get_stats]
    set safe [synth_safe]
    set end [compact_clique]
    list applied_limit [format %.1f [dict get $end limit]] \
        start [dict get $start patterns] unsafe_before [dict get $start unsafe_faults] \
        final [dict get $safe patterns] clique_final [dict get $end patterns] \
        unsafe_after [dict get $end unsafe_faults] final_peak [dict get $end peak_wsa]
}

set directory ""
if {[lindex $argv 0] eq "-write"} {
    set argv [lassign $argv _ directory]
    if {$directory eq ""} {error "-write needs a directory"}
    file mkdir $directory
}

set results {}
dict for {circuit path} [papers::circuits $argv] {
    puts stderr "running $circuit"
    papers::quietly {
        dict set results $circuit [capture_safe_flow $path [papers::figure $circuit limit]]
        if {$directory ne ""} {write_patterns [file join $directory $circuit.bits]}
    }
}

if {[dict size $results]} {
    papers::table $results {
        applied_limit "WSA limit" start "Patterns at the start" final "After `synth_safe`"
        clique_final "After `compact_clique`" final_peak "Peak WSA"
        unsafe_before "Unsafe faults at the start" unsafe_after "At the end"
    }
}
