# Helpers for the tests of sessions, checkpoints and shards.

source [file join [file dirname [info script]] command_support.tcl]
cd [temporaryDirectory]
foreach name {alu.bench soc.bench counter.bench counter.v counter_pair.v cells.lib} {
    file copy -force $source_root/examples/designs/$name .
}
set_threads 1

# The patterns, and all that is known of the faults.
proc outcome {} {
    list [get_patterns] [get_stats] [lmap status {untestable aborted unsafe} {get_faults -status $status}]
}

# Gives a file's content the length and the checksum that end an archive.
proc sealed {content} {
    append content [binary format w [string length $content]]
    append content [binary format i [zlib crc32 $content]]
}

proc unsealed {bytes} {
    string range $bytes 0 end-12
}

# The archive with one byte after its heading changed, mostly by the least step of a number.
proc mutated {bytes} {
    set content [unsealed $bytes]
    set first [expr {[string first \n $content] + 1}]
    set place [expr {$first + int(rand() * ([string length $content] - $first))}]
    binary scan $content @${place}c old
    set new [lindex [list [expr {$old - 2}] [expr {$old + 2}] [expr {int(rand() * 256)}]] [expr {int(rand() * 3)}]]
    sealed [string replace $content $place $place [binary format c $new]]
}

# Changes a byte of one of the archives at a time, puts it in the file, and runs the script that reads it.
# Returns the kinds of error, whether some were accepted, and how many unsafe patterns those gave.
proc try_mutations {archives path script rounds} {
    set kinds {}
    set accepted 0
    set unsafe 0
    expr {srand(1)}
    for {set round 0} {$round < $rounds} {incr round} {
        write_scratch $path [mutated [lindex $archives [expr {int(rand() * [llength $archives])}]]]
        if {[catch {printed $script} - options]} {
            dict set kinds [lindex [dict get $options -errorcode] 1] {}
            continue
        }
        set accepted 1
        incr unsafe [dict get [get_stats] unsafe_patterns]
    }
    list [lsort [dict keys $kinds]] $accepted $unsafe
}

# Runs a script in another lcpsh that can write no file of over so many blocks, as on a full disk.
proc with_little_room {blocks script} {
    exec sh -c {trap '' XFSZ; ulimit -f "$1"; exec "$2" -c "$3"} sh $blocks $::lcpsh $script 2>@1
}
