# Runs a random sequence of commands in a session of its own, and checks after each what must always
# hold. The judges are the naive oracle for .bench designs, and for all a second session that knows
# only the design and the written patterns. Source support.tcl first.

foreach file {oracle metric_oracle clock_oracle sequence_steps icarus} {
    source [file join $source_root tests $file.tcl]
}

namespace eval sequence {
    variable keeps_faults {xid fill compact compact_clique group_chains}
    variable replaces_patterns {atpg power_guard read_patterns snapshot set_patterns}
    variable changes_design {read_bench read_verilog insert_scan set_dft_signal restore_session}
    variable changes_nothing {^(get|report|write|explain|check|compare|verify|fault|functional|sweep)_}
    variable succeeded {} ;# how often each command has
}

proc sequence::new_session {name threads} {
    set child [interp create ::$name]
    load {} Lcpsh $child
    interp alias {} ::sequence::$name {} apply {{name args} {$name eval $args}} $child
    $name set_threads $threads
}

proc sequence::must {condition complaint} {
    if {![uplevel 1 [list expr $condition]]} {error [uplevel 1 [list subst $complaint]]}
}

proc sequence::must_equal {what actual wanted} {
    if {$actual ne $wanted} {error "$what: got {$actual}, wanted {$wanted}"}
}

proc sequence::without {items unwanted} {
    foreach item $unwanted {set known($item) 1}
    lmap item $items {if {[info exists known($item)]} continue else {set item}}
}

proc sequence::value_or {dict key default} {
    expr {[dict exists $dict $key] ? [dict get $dict $key] : $default}
}

# All that a user can see of the session.
proc sequence::view {} {
    foreach query {stats chains protocol power_limit tester_timing faults} {
        dict set view $query [session get_$query]
    }
    foreach status {detected untestable unsafe proven_unsafe} {
        dict set view $status [session get_faults -status $status]
    }
    dict set view lcp {}
    if {![catch {session write_patterns view.lcp}]} {dict set view lcp [read_bytes view.lcp]}
    return $view
}

proc sequence::must_look_alike {what view wanted} {
    dict for {key value} $wanted {must_equal "$what, $key" [dict get $view $key] $value}
}

# The oracle's verdict

# The oracle's protocol for an lcp file.
proc sequence::protocol_of {lcp} {
    set protocol {modes {} masked {} groups 0 group_of {} chains {}}
    set column -1
    foreach line [split $lcp \n] {
        set rest [lassign [split $line] keyword name]
        switch $keyword {
            fault_model {dict set protocol model $name}
            chain {if {[dict get $protocol model] eq "los"} {dict lappend protocol chains [list $name {*}$rest]}}
            clock_groups {dict set protocol groups $name}
            pi_changes - observe_po {dict set protocol $keyword $name}
            input {if {$rest ne ""} {dict set protocol modes $name $rest}}
            output - cell {
                incr column
                if {"masked" in $rest} {dict lappend protocol masked $column}
                if {"group" in $rest} {dict set protocol group_of $name [lindex $rest 1]}
            }
        }
    }
    return $protocol
}

proc sequence::rows_of {lcp} {
    lmap {- row} [regexp -all -inline -line {^pattern ([01X ]*)} $lcp] {string map {" " ""} $row}
}

proc sequence::judge_by_oracle {circuit view} {
    dict with view {}
    set run [simulate $circuit [protocol_of $lcp] [rows_of $lcp]]
    set detections [detections $run]
    must_equal "detected, by the oracle" $detected [lmap fault $faults {
        set bit [expr {[lindex $fault 0] in {sa1 stf}}]
        if {[dict get $detections [list [lindex $fault 1] $bit]]} {set fault} else continue
    }]
    if {[dict get $stats cubes] > 0} return
    foreach metric {wsa toggles} {
        must_equal "$metric, by the oracle" [session get_power -metric $metric] [power $run $metric]
    }
    # The oracle is less exact about unknown glitches through a LUT or MUX.
    if {[llength [dict get $circuit undriven]]} return
    must_equal "glitch, by the oracle" [session get_power -metric glitch] [glitch $run]
}

# Recounts

# For each pattern of a session, 1 if it is above any of the limits.
proc sequence::above_limits {session limits} {
    set above [lrepeat [llength [$session get_patterns]] 0]
    set parts [value_or $limits parts {}]
    if {[dict exists $limits limit]} {lappend parts $limits}
    # A shift limit counts every chain, even those that a schedule rests.
    if {[dict exists $limits shift]} {lappend parts [list metric shift_in limit [dict get $limits shift]]}
    foreach part $parts {
        set options [list -metric [dict get $part metric]]
        if {[dict get $part metric] eq "shift_in"} {lappend options -percent}
        foreach key {module instances} {
            if {[dict exists $part $key]} {lappend options -$key [dict get $part $key]}
        }
        set above [lmap old $above power [$session get_power {*}$options] {
            expr {$old || $power > [dict get $part limit] + 1e-9}
        }]
    }
    return $above
}

proc sequence::recount {view} {
    dict with view {}
    foreach {key list} [list faults $faults detected $detected untestable $untestable \
                            unsafe_faults $unsafe patterns [rows_of $lcp]] {
        must_equal "$key of get_stats" [dict get $stats $key] [llength $list]
    }
    if {$lcp eq "" || [dict get $stats cubes] > 0} return
    set above [tcl::mathop::+ {*}[above_limits session $power_limit]]
    if {[dict exists $power_limit shift] && [string match *one_chain_at_a_time* $lcp]} {
        must {[dict get $stats unsafe_patterns] >= $above} {$above patterns are unsafe: $stats}
    } else {
        must_equal "unsafe patterns" [dict get $stats unsafe_patterns] $above
    }
}

# The second session's verdict

proc sequence::judge_afresh {view} {
    dict with view {}
    witness remove_sdc ;# or its own timing would override the file's
    witness exclude_faults -none
    witness read_patterns view.lcp
    if {[dict get $stats patterns]} {must_equal "mismatches" [dict get [witness verify_patterns] mismatches] 0}
    witness write_patterns witness.lcp
    must_equal "the patterns, read and written again" [read_bytes witness.lcp] $lcp
    must_equal "detected, afresh" $detected [without $faults [witness get_faults -status undetected]]
    must_equal "peak, afresh" [dict get $stats peak_wsa] [dict get [witness get_stats] peak_wsa]
    if {[llength $untestable] || [llength $proven_unsafe]} {challenge_proofs $view}
}

# Random patterns must detect no untestable fault, nor those within the limits one that is proven
# unsafe. They clock what the session's patterns do.
proc sequence::challenge_proofs {view} {
    dict with view {}
    set model [lindex [witness get_patterns] 0]
    if {$model eq ""} return
    set width [string length [string map {" " ""} $model]]
    set clocking [lmap row [rows_of $lcp] {string range $row $width end}]
    set rows [lmap - [lrepeat 100 {}] {
        string cat "pattern " [::format %0*b $width [random [expr {1 << $width}]]] [pick $clocking] \n
    }]
    load_rows $lcp $rows
    must_equal "untestable, but detected" [without $untestable [witness get_faults -status undetected]] {}
    if {![llength $proven_unsafe] || [string match *one_chain_at_a_time* $lcp]} return
    load_rows $lcp [lmap row $rows above [above_limits witness $power_limit] {
        if {$above} continue else {set row}
    }]
    must_equal "proven unsafe, but safely detected" \
        [without $proven_unsafe [witness get_faults -status undetected]] {}
}

proc sequence::load_rows {lcp rows} {
    set head [string range $lcp 0 [string first "\npattern " $lcp]]
    witness read_patterns [write_scratch sample.lcp "$head[join $rows {}]end [llength $rows]\n"]
}

# What each command promises

proc sequence::check_losses {words result before after} {
    variable keeps_faults
    variable replaces_patterns
    variable changes_design
    set name [lindex $words 0]
    if {$name in $changes_design || $name in {exclude_faults read_faults}} return
    if {[dict get $before protocol model] ne [dict get $after protocol model]} return
    set lost [without [dict get $before detected] [dict get $after detected]]
    if {$name eq "group_chains"} {
        # Restitching leaves old scan ports unconnected.
        set lost [lsearch -all -inline -not -regexp $lost {^sa[01] test_s[io]\d+$}]
    }
    if {$name in $keeps_faults || "-append" in $words} {
        must_equal "lost" $lost {}
    } elseif {$name ni $replaces_patterns || $name eq "set_patterns"} {
        must_equal "lost_faults" [value_or $result lost_faults 0] [llength $lost]
    }
    if {$name eq "synth_safe"} {
        must_equal "lost, and not listed as unsafe" [without $lost [dict get $after unsafe]] {}
    }
}

proc sequence::check_safety {words previous before after} {
    set name [lindex $words 0]
    set plain_fill [expr {"-fill" ni $words || [regexp -- {-fill (none|best|mfa)} $words]}]
    set falls_back [expr {$words in {{fill -best} {fill -mfa}} && [string match "atpg*-fill none*" $previous]
                          && "-append" ni $previous}]
    if {$falls_back || $name in {atpg synth_safe compact_clique power_guard group_chains}
        && $plain_fill && "-published" ni $words} {
        must_equal "unsafe patterns" [dict get $after stats unsafe_patterns] 0
    }
    if {$name in {compact_clique group_chains} || $name eq "atpg" && "-append" in $words} {
        must_equal "unsafe patterns accepted" [dict get $before stats unsafe_patterns] 0
    }
    variable changes_design
    if {$name ni [list set_power_limit mark_unsafe power_guard snapshot {*}$changes_design]} {
        must_equal "the limits" [dict get $after power_limit] [dict get $before power_limit]
    }
}

proc sequence::check_step {words previous result before after} {
    variable changes_nothing
    variable snapshots
    if {[regexp $changes_nothing $words]} {
        must_look_alike "it changed the state" $after [dict remove $before stats untestable unsafe proven_unsafe]
        return
    }
    if {[dict exists $result x_ratio]} {must_look_alike "the result" $result [dict remove [dict get $after stats] cycles]}
    check_losses $words $result $before $after
    check_safety $words $previous $before $after
    lassign $words name action snapshot
    variable saved
    if {$name eq "save_session"} {set saved [list $after $snapshots]}
    if {$name eq "restore_session"} {
        lassign $saved view snapshots
        must_look_alike "the restored session" $after $view
    }
    if {$name eq "snapshot" && $action eq "save"} {dict set snapshots $snapshot $after}
    if {$name eq "snapshot"} {
        must_look_alike "snapshot $snapshot" $after [dict remove [dict get $snapshots $snapshot] tester_timing]
    }
}

# The end of a sequence

proc sequence::check_recipe {view} {
    session write_recipe recipe.tcl
    interp delete ::session
    new_session session 3
    session source recipe.tcl
    must_look_alike "the recipe" [view] [dict remove $view stats untestable unsafe proven_unsafe]
}

proc sequence::check_hardware {} {
    if {![testConstraint icarus] || [catch {session write_testbench bench.v}]} return
    session write_verilog netlist.v
    must_equal "Icarus" [icarus_verdict bench.v $::source_root/tests/data/cells.v netlist.v] PASS
}

# Returns whether the command succeeded. Any failure must be one of ours.
proc sequence::attempt {words result_name} {
    upvar 1 $result_name result
    variable succeeded
    try {
        set result [session {*}$words]
    } trap LCPSH {} {
        return 0
    }
    dict incr succeeded [lindex $words 0]
    return 1
}

proc sequence::run_steps {seed length} {
    variable history
    variable changes_design
    variable snapshots {}
    set history [random_design $seed circuit]
    foreach words $history {
        foreach name {session witness} {$name {*}$words}
    }
    set before [view]
    set previous {}
    set opening {{atpg <-loc|-stuck>} {write_patterns kept.<lcp|lcp|bits|stil>}}
    for {set step 0} {$step < $length} {incr step} {
        set words [expr {$step < [llength $opening] ? [expand [lindex $opening $step]] : [random_step]}]
        if {[string match "atpg*-fill none*" $previous] && [random 2]} {set words [expand {fill <-best|-mfa>}]}
        lappend history $words
        if {![attempt $words result]} {
            must_look_alike "it failed, but changed the state" [view] $before
            lset history end "catch {$words}"
            continue
        }
        if {[lindex $words 0] in $changes_design} {
            witness {*}$words
            if {[lindex $words 0] ne "restore_session"} {set circuit {}}
        }
        set after [view]
        check_step $words $previous $result $before $after
        recount $after
        if {$after ne $before && [dict get $after lcp] ne ""} {
            judge_afresh $after
            if {$circuit ne "" && ![regexp -line ^exception [dict get $after lcp]]} {
                judge_by_oracle $circuit $after
            }
        }
        set before $after
        set previous $words
    }
    check_recipe $before
    check_hardware
}

# Returns "", or what went wrong and the commands that led to it.
proc sequence::run {seed length} {
    variable history {}
    file delete {*}[glob -nocomplain kept.*]
    oracle::seed $seed
    foreach name {session witness} {new_session $name 1}
    try {
        run_steps $seed $length
    } on error message {
        return "seed $seed: $message\n    [join $history "\n    "]"
    } finally {
        interp delete ::session ::witness
    }
}
