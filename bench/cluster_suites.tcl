# Sessions, checkpoints and shards.

source [file join [file dirname [info script]] .. tests private_slurm.tcl]

# The CPU seconds of a script in a new lcpsh, on one thread.
proc seconds_alone {script} {
    dict get [run_program [info nameofexecutable] -c "set_threads 1; $script"] seconds
}

proc suite::session {name path} {
    set made [run_lcpsh $path {set result [atpg -loc]; save_session saved.session; set result}]
    set checkpointed [run_lcpsh $path {atpg -loc -checkpoint run.checkpoint -interval 0.2}]
    list "Session, MB" [significant [expr {[file size saved.session] / 1e6}]] \
        "Restore, s" [significant [seconds_alone {restore_session saved.session}]] \
        "`read_bench`, s" [significant [seconds_alone [list read_bench $path]]] \
        "Checkpoint, MB" [significant [expr {[file size run.checkpoint] / 1e6}]] \
        "`atpg`, s" [seconds_of $made] "With checkpoints, s" [seconds_of $checkpointed]
}

# Each step has a process of its own. The gain is that of four machines over one, with no queue.
proc time_shards {path setup command} {
    file delete -force job
    seconds_alone "[list read_bench $path]; $setup; save_session start.session"
    set writing [seconds_alone "restore_session start.session; [list write_shards job -n 4 $command]"]
    set local [run_lcpsh $path "restore_session start.session; $command"]
    set slowest [tcl::mathfunc::max {*}[lmap shard {0 1 2 3} {seconds_alone "run_shard job $shard"}]]
    set merged [run_lcpsh $path {merge_shards job}]
    list "Local, s" [seconds_of $local] "Slowest shard, s" [significant $slowest] "Merge, s" [seconds_of $merged] \
        Gain [significant [expr {[dict get $local seconds] / ($writing + $slowest + [dict get $merged seconds])}]] \
        "Patterns, local" [dict get $local patterns] "Patterns, merged" [dict get $merged patterns] \
        "Detected, local" [dict get $local detected] "Detected, merged" [dict get $merged detected]
}

proc suite::shards {name path} {
    time_shards $path {} {atpg -loc}
}

proc suite::shards_uncompacted {name path} {
    time_shards $path {} {atpg -loc -compact none}
}

proc suite::shards_tight {name path} {
    set limit [dict get [run_lcpsh $path {atpg -loc; mark_unsafe -wsa 0.25}] limit]
    time_shards $path "set_power_limit -wsa $limit" {atpg -loc}
}

# Starts lcpsh on a node. Shard 1 is killed the first time, once it has a checkpoint with some work.
set killing_program {#!/bin/sh
job=${1%/*}
if [ "$2" = 1 ] && mkdir "$job/../killed" 2> /dev/null; then
    "$LCPSH" "$@" &
    until [ -e "$job"/shard-1.*.checkpoint ]; do sleep 0.005; done
    cp "$job"/shard-1.*.checkpoint "$job/../first"
    while cmp -s "$job"/shard-1.*.checkpoint "$job/../first"; do sleep 0.005; done
    kill -9 $! $$
fi
exec "$LCPSH" "$@"
}

# Four shards through a private Slurm, without a limit and with one.
proc suite::slurm {name path} {
    if {![::slurm::available]} {error "there is no Slurm that can run on loopback"}
    write_text program $::killing_program
    file attributes program -permissions +x
    set ::env(LCPSH) [info nameofexecutable]
    set listing {dict set result list [zlib crc32 [get_faults -status detected]]}
    ::slurm::start
    try {
        foreach {title setup} [list Unlimited {} Limited [limit_command $name $path]] {
            file delete killed
            set local [run_lcpsh $path "$setup; set result \[atpg -loc\]; $listing"]
            set merged [run_lcpsh $path "$setup; set_cluster -slurm -program program
                set result \[atpg -loc -shards 4 -interval 0\]; $listing"]
            confirm $path $merged
            lappend row "$title: resubmitted" [dict get $merged resubmitted] \
                "$title: same faults" [expr {[dict get $merged list] == [dict get $local list] ? "yes" : "no"}] \
                "$title: patterns" "[dict get $merged patterns] / [dict get $local patterns]"
        }
    } finally {
        ::slurm::stop
    }
    lappend row "Unsafe patterns" [dict get $merged unsafe_patterns]
}
