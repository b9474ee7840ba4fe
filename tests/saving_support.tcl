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

# Runs a script in another lcpsh that can write no file of over so many blocks, as on a full disk.
proc with_little_room {blocks script} {
    exec sh -c {trap '' XFSZ; ulimit -f "$1"; exec "$2" -c "$3"} sh $blocks $::lcpsh $script 2>@1
}
