# Scan compression for the chips of chip_draw.tcl: ours, or one that is drawn with the chip.

namespace eval chip {}

proc chip::compress_features {features} {
    set features [lmap feature $features {
        if {$feature in {controller mode_register}} continue else {set feature}
    }]
    if {[chance 40]} {lappend features unknown}
    if {[chance 30]} {set features [lsearch -all -inline -not [linsert $features 0 own_scan] falling]}
    if {"own_scan" in $features} {
        set kinds {broadcast multiplexers parities parities cleared_by_update}
        if {"bus" ni $features && "pad" ni $features} {lappend kinds cleared_by_enable cleared_by_enable}
        lappend features [pick $kinds]
    }
    lsort -unique [linsert $features 0 compressed]
}

proc chip::has_own_codec {features} {
    expr {"compressed" in $features && "own_scan" in $features}
}

# Sets `chain_ends` to the chains of a drawn codec, and returns their names.
proc chip::start_compressed_chains {} {
    variable body
    variable chain_ends {}
    for {set chain [between 3 4]} {$chain > 0} {incr chain -1} {
        dict set chain_ends k$chain si_k$chain
        append body "  wire si_k$chain;\n"
    }
    dict keys $chain_ends
}

# Some stages of a pipeline, perhaps with a lock-up latch or a cell on the falling edge.
proc chip::draw_pipeline {name net} {
    variable body
    set stages [pick {0 0 1 2}]
    for {set stage $stages} {$stage > 0} {incr stage -1} {
        append body "  wire $name${stage}_q;\n"
        place DFF $name$stage D $net CK ca Q [set net $name${stage}_q]
    }
    if {$stages == 0 || [chance 75]} {return $net}
    append body "  wire ${name}_held;\n"
    # A pipeline behind one chain is a part of that, and no cell of a chain may follow a leading edge.
    if {[chance 50] || [string match *_out* $name]} {
        place LATCHN ${name}_lock D $net G ca Q ${name}_held
    } else {
        place DFF ${name}_lock D $net CK [add INV ${name}_flip A ca] Q ${name}_held
    }
    return ${name}_held
}

proc chip::add_parity {name nets} {
    foreach other [lassign $nets net] {set net [add XOR2 $name[incr count] A $net B $other]}
    return $net
}

# Four registers with feedback. Returns their outputs.
proc chip::draw_ring {channels features} {
    variable body
    append body "  wire ring0_q, ring1_q, ring2_q, ring3_q;\n"
    set inputs [list "ring3_q [lindex $channels 0]" {ring0_q ring3_q} "ring1_q [lindex $channels 1]" ring2_q]
    foreach stage {0 1 2 3} nets $inputs {
        set next [add_parity ring${stage}_in $nets]
        if {"cleared_by_enable" in $features} {
            place DFFR ring$stage D $next CK ca RN se Q ring${stage}_q
        } else {
            set next [add AND2 ring${stage}_clear A $next B [add INV ring${stage}_run A update]]
            place DFF ring$stage D $next CK ring_clock Q ring${stage}_q
        }
    }
    return {ring0_q ring1_q ring2_q ring3_q}
}

proc chip::draw_codec {features} {
    variable chain_ends
    set sources [lmap channel {0 1} {draw_pipeline pipe_in$channel si$channel}]
    if {[lsearch $features cleared_by_*] >= 0} {set sources [draw_ring {si0 si1} $features]}
    set outputs {0 {} 1 {}}
    dict for {chain end} $chain_ends {
        set first [lindex $sources [expr {[incr turn] % [llength $sources]}]]
        set second [lindex $sources [expr {($turn + 1) % [llength $sources]}]]
        set head [expr {"broadcast" in $features || [chance 30] ? $first
                        : "multiplexers" in $features ? [add MUX2 load_$chain A $first B $second S si2]
                        : [add_parity load_$chain [list $first $second]]}]
        place [pick {BUF BUF INV}] head_$chain A $head Y si_$chain
        foreach output [expr {$turn <= 2 ? $turn - 1 : [pick {0 1 {0 1}}]}] {dict lappend outputs $output $end}
    }
    dict for {output ends} $outputs {
        set net [draw_pipeline pipe_out$output [add_parity unload${output}_ $ends]]
        place [pick {BUF BUF INV}] out$output A $net Y test_so$output
    }
}

proc chip::codec_inputs {features} {
    list si0 si1 si2 {*}[expr {"cleared_by_update" in $features ? {update ring_clock} : {}}]
}

# The flow for a compressed chip, from that for a plain one.
proc chip::compress_flow {flow limits_name} {
    upvar 1 $limits_name limits
    dict unset limits shift
    set flow [lmap command $flow {
        if {[regexp {^(group_chains|set_power_limit -shift )} $command]} continue
        regsub {^insert_scan -n \d} $command "insert_scan [pick {{-n 2 -channels 1} {-n 3 -channels 1} {-n 4 -channels 2} {-n 4 -channels 3}}]"
    }]
    if {[lsearch $flow insert_scan*] < 0 || [chance 85]} {return $flow}
    linsert $flow [lsearch $flow atpg*] {set_dft_signal -type test_mode -active_state 1 test_bypass}
}
