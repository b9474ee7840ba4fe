# Draws a small chip and a flow for it, from Tcl's seeded rand(). tests/data/chip_cells.v has the
# models, whose delays break just the paths that the SDC relaxes.

namespace eval chip {}
source [file join [file dirname [info script]] chip_blocks.tcl]
source [file join [file dirname [info script]] chip_codec.tcl]

proc chip::pick {list} {
    lindex $list [expr {int(rand() * [llength $list])}]
}

proc chip::chance {percent} {
    expr {rand() * 100 < $percent}
}

proc chip::between {low high} {
    expr {$low + int(rand() * ($high - $low + 1))}
}

# Adds a cell whose output Y has a net of its own, which it returns.
proc chip::add {type name args} {
    variable body
    append body "  wire ${name}_y;\n"
    place $type $name {*}$args Y ${name}_y
    return ${name}_y
}

# Adds a command that the design needs before anything else.
proc chip::prepare {command} {
    variable preparation
    lappend preparation $command
}

# The net of a slow path, with the exception that covers it at the point `to`, or on the way.
proc chip::slow_path {name net {point {}}} {
    variable sdc
    if {$point eq "" || [chance 40]} {set point "-through \[get_pins $name/Y\]"}
    lappend sdc "[pick {set_false_path {set_false_path -setup} {set_multicycle_path 4} {set_max_delay 40}}] $point"
    add SLOW $name A $net
}

# Every path must settle before the strobe of a slow cycle, which may come at 40% of its period. The default
# period leaves time for two slow cells in a row.
proc chip::allow_for_slow_paths {} {
    variable body
    set slow_cells [regexp -all -line {^ +SLOW } $body]
    if {$slow_cells > 2} {prepare "set_tester_timing -shift_period [expr {40 * $slow_cells}]"}
}

proc chip::draw_logic {sources features} {
    set nets $sources
    if {"unknown" in $features} {lappend nets [add BOX box A [pick $nets]]}
    for {set i [between 8 22]} {$i > 0} {incr i -1} {
        set type [pick {AND2 OR2 XOR2 XOR2 INV MUX2}]
        set pins [dict create A [pick $nets] B [pick [lrange $nets end-6 end]] S [pick $nets]]
        set count [dict get {INV 2 MUX2 6 AND2 4 OR2 4 XOR2 4} $type]
        set net [add $type g$i {*}[lrange $pins 0 $count-1]]
        if {"slow" in $features && [chance 8]} {set net [slow_path slow_g$i $net]}
        lappend nets $net
        if {$i == 6} {lappend nets {*}[draw_inner_blocks $nets $features]}
    }
    return $nets
}

# For each clock port, the nets that flip-flops may take. Unrelated clocks are skewed.
proc chip::draw_clock_trees {clocks nets features} {
    variable scan_enable
    lmap clock $clocks {
        set root [expr {"controller" in $features ? [draw_controller $features] : $clock}]
        if {$clock ne "ca" && "synchronous" ni $features} {
            set root [add LATE skew2_$clock A [add LATE skew1_$clock A $clock]]
        }
        set branches [list $root $root]
        if {"falling" in $features} {lappend branches [add INV flip_$clock A $root]}
        if {"gates" in $features} {
            set enable [pick $nets]
            if {"clock_in_enable" in $features} {
                set enable [add [pick {AND2 OR2 XOR2}] race_$clock A $enable B [pick $clocks]]
            }
            lappend branches [add ICG gate_$clock CK $root E $enable TE $scan_enable]
        }
        if {"internal" in $features && $clock eq "ca"} {lappend branches {*}[draw_internal_clocks $root $nets]}
        set branches
    }
}

# One that `shifts` joins the chain of its clock port.
proc chip::place_flop {name port clock data resets shifts} {
    variable chain_ends
    variable scan_enable
    variable reset_nets
    set reset [expr {$resets && [llength $reset_nets] > 1 ? [pick $reset_nets] : "rst_n"}]
    set pins [list D $data CK $clock {*}[expr {$resets ? "RN $reset" : {}}]]
    if {$shifts} {
        lappend pins SI [dict get $chain_ends $port] SE $scan_enable
        dict set chain_ends $port ${name}_q
    }
    place [expr {$shifts ? {S} : {}}]DFF[expr {$resets ? {R} : {}}] $name {*}$pins Q ${name}_q
}

proc chip::draw_flop {name port clock data features} {
    variable sdc
    variable chain_ends
    if {"slow" in $features && [chance 12]} {set data [slow_path slow_$name $data "-to $name/D"]}
    if {"fast" in $features && $clock eq "ca" && [chance 25]} {
        set clock [add LATE late_$name A $clock]
        lappend sdc "[pick {set_false_path {set_false_path -hold} {set_min_delay -1}}] -to $name/D"
    }
    set first [string match si_* [dict get $chain_ends $port]]
    set resets [expr {"reset" in $features && [chance 50]}]
    set shifts [expr {"own_scan" in $features && ($first || [chance [expr {"holding" in $features ? 25 : 70}]])}]
    if {"holding" in $features && !$shifts} {
        switch [pick {gate gate multiplexer none}] {
            gate {set clock [add ICG stop_$name CK $clock E [add INV run_$name A se] TE 1'b0]}
            multiplexer {set data [add MUX2 keep_$name A $data B ${name}_q S se]}
        }
    }
    place_flop $name $port $clock $data $resets $shifts
}

proc chip::draw_features {theme} {
    set features [lmap {feature percent} {
        synchronous 40 falling 30 gates 45 clock_in_enable 15 reset 50 unknown 25 slow 40 fast 30
        own_scan 35 mode_register 25 latches 25 memory 20 bank 15 bus 25 pad 20 loop 10 parallel 10
        controller 15
    } {
        if {[chance $percent]} {set feature} else continue
    }]
    if {$theme eq "compressed"} {
        set features [compress_features $features]
        set theme ""
    }
    if {$theme eq "holding"} {set features [lsort -unique [list {*}$features own_scan holding]]}
    if {$theme eq "internal"} {set features [lsearch -all -inline -not [linsert $features 0 internal] own_scan]}
    set unsuited [expr {"own_scan" in $features ? {falling} : {mode_register}}]
    if {$theme ne ""} {lappend unsuited slow fast controller}
    if {"controller" in $features} {lappend unsuited mode_register clock_in_enable}
    lmap feature $features {if {$feature in $unsuited} continue else {set feature}}
}

proc chip::ports {clocks features} {
    set inputs [list {*}$clocks rst_n i0 i1 i2]
    set outputs {y0 y1}
    if {"own_scan" in $features || "controller" in $features} {lappend inputs se}
    if {"controller" in $features} {lappend inputs pll}
    if {"mode_register" in $features} {lappend inputs tck tdi}
    if {[has_own_codec $features]} {
        lappend inputs {*}[codec_inputs $features]
        lappend outputs test_so0 test_so1
    }
    foreach clock [expr {"own_scan" in $features && ![has_own_codec $features] ? $clocks : {}}] {
        lappend inputs si_$clock
        lappend outputs so_$clock
    }
    return "input [join $inputs {, }], [expr {"pad" in $features ? {inout pad, } : {}}]output [join $outputs {, }]"
}

# A dict of `verilog`, `sdc`, `features`, `clocks`, `flops`, the `nets` of its logic, the drivers of
# its `buses`, and the commands of its `preparation`. With the `theme` "holding", most of its flip-flops
# are in no chain, and keep their values through shift. With "internal" it makes clocks and resets itself.
# With "compressed" it has a codec, or is to get ours.
proc chip::draw {{theme {}}} {
    variable body "" sdc {} buses {} preparation {} scan_enable 1'b0 reset_nets rst_n
    set features [draw_features $theme]
    set clocks [lrange {ca cb cc} 0 [expr {"controller" in $features || [has_own_codec $features] ? 0 : [pick {0 0 1 1 2}]}]]
    variable chain_ends {ca si_ca cb si_cb cc si_cc}
    set chains [expr {[has_own_codec $features] ? [start_compressed_chains] : $clocks}]
    if {"own_scan" in $features} {set scan_enable se}
    if {"mode_register" in $features} {set scan_enable [draw_mode_register]}
    for {set i [between 4 11]} {$i > 0} {incr i -1} {lappend flops f$i}
    set outputs [concat [lmap flop $flops {string cat ${flop}_q}] [storage_outputs $features]]
    set inputs [list i0 i1 i2 {*}[expr {"pad" in $features ? [add BUF pad_receiver A pad] : {}}]]
    set nets [draw_logic [concat $inputs $outputs] $features]
    if {"pad" in $features} {drive_bus pad [pick {1 1 2}] [list i0 i1 {*}[lrange $outputs 0 [llength $flops]-1]] $features}
    set trees [draw_clock_trees $clocks $nets $features]
    if {"internal" in $features} {
        lappend reset_nets [pick $nets] [add AND2 inner_reset A rst_n B [pick $nets]]
        if {[chance 30]} {lappend nets [add XOR2 clock_as_data A ca B [pick $nets]]}
    }
    set turn -1
    foreach flop $flops {
        set tree [expr {[incr turn] % [llength $trees]}]
        set chain [lindex $chains [expr {$turn % [llength $chains]}]]
        draw_flop $flop $chain [pick [lindex $trees $tree]] [pick [lrange $nets end-12 end]] $features
    }
    allow_for_slow_paths
    if {"own_scan" in $features || "controller" in $features} {prepare {set_dft_signal -type scan_enable se}}
    draw_storage_blocks $nets [concat {*}$trees] $features
    if {[has_own_codec $features]} {draw_codec $features}
    foreach clock [expr {"own_scan" in $features && ![has_own_codec $features] ? $clocks : {}}] {
        place BUF out_$clock A [dict get $chain_ends $clock] Y so_$clock
    }
    place BUF o0 A [pick $nets] Y y0
    place BUF o1 A [lindex $nets end] Y y1
    set waveform [pick {{} {} {-waveform {0 4}} {-waveform {0 6}}}]
    set sdc [concat [lmap clock $clocks {string cat "create_clock -period 10 $waveform $clock"}] $sdc]
    if {"synchronous" in $features} {lappend sdc "set_clock_groups -asynchronous -group {$clocks}"}
    dict create features $features clocks $clocks flops $flops nets $nets sdc [join $sdc \n] buses $buses \
        preparation $preparation \
        verilog "module chip ([ports $clocks $features]);\n  wire [join $outputs {, }];\n${body}endmodule\n"
}

# A dict of limits: any of toggles, wsa and shift.
proc chip::draw_limits {chip} {
    set limits {}
    switch [pick {none toggles toggles wsa}] {
        toggles {dict set limits toggles [between 1 [expr {[llength [dict get $chip flops]] / 2}]]}
        wsa {dict set limits wsa [expr {[between 10 45] + 40 * ("controller" in [dict get $chip features])}]}
    }
    if {[chance 25]} {dict set limits shift [between 15 45]}
    return $limits
}

# Commands that lead from the design as it was read to patterns on real chains.
proc chip::draw_flow {chip limits} {
    set features [dict get $chip features]
    set setup [list {read_sdc chip.sdc}]
    dict for {metric value} $limits {
        lappend setup "set_power_limit -$metric $value[expr {$metric eq {shift} ? {%} : {}}]"
    }
    if {[chance 30]} {lappend setup "set_protocol -observe_po 1 -pi_changes [pick {0 1}]"}
    set groups [chance 30]
    set models {-loc -stuck}
    if {"own_scan" in $features || "controller" in $features || !$groups || [chance 50]} {
        if {"controller" ni $features} {lappend models -los}
        if {"own_scan" ni $features} {
            set setup [linsert $setup [between 0 [llength $setup]] "insert_scan -n [pick {1 1 2}][draw_insertion $features]"]
        }
    }
    set model [pick $models]
    if {$model ne "-los" && [chance 30]} {lappend model -depth [between [expr {$model eq "-loc" ? 2 : 1}] 4]}
    if {"holding" in $features} {
        set model [pick {{-stuck -depth 1} {-stuck -depth 1} {-loc -depth 2} -stuck -loc}]
        lappend model -sequence [between 10 40]
    }
    set flow [list {*}[dict get $chip preparation] {*}$setup "atpg $model [pick {
        {} {} {-fill none} {-fill none -compact static} {-compact none} {-fill adjacent} {-ndetect 2}
    }]"]
    for {set i [between 0 2]} {$i > 0} {incr i -1} {
        lappend flow {*}[pick {
            xid {xid {fill -random}} {xid {fill -jp}} {xid {fill -best}} {xid {fill -mfa}} compact
            {xid {compact -method coloring}} {{fill -zero} synth_safe} {{fill -best} synth_safe compact_clique}
            power_guard
        }]
    }
    if {$groups} {lappend flow "group_chains -n [pick {1 2 2 3}] [pick {{} {} -published}]"}
    return $flow
}
