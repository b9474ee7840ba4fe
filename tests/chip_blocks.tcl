# The structures that tests/chip_draw.tcl adds to plain logic and flip-flops.

# Adds a cell with all its pins.
proc chip::place {type name args} {
    variable body
    append body "  $type $name ([join [lmap {pin net} $args {string cat .$pin ( $net )}] {, }]);\n"
}

# Three-state drivers of a net, which `buses` then lists. A design with its own chains mostly turns
# them off in shift.
proc chip::drive_bus {net count nets features} {
    variable buses
    set guarded [expr {"own_scan" in $features && [chance 85]}]
    for {set i 0} {$i < $count} {incr i} {
        set enable [pick $nets]
        if {$guarded} {set enable [add AND2 ${net}_guard$i A $enable B [add INV ${net}_off$i A se]]}
        place TBUF ${net}_driver$i A [pick $nets] E $enable Y $net
        dict lappend buses $net ${net}_driver$i
    }
    set holder [pick {{} {} PULL PULL KEEP}]
    if {$holder ne ""} {place $holder ${net}_holder Y $net}
}

# Structures in the middle of the logic. Returns the nets that they give it.
proc chip::draw_inner_blocks {nets features} {
    variable body
    set given {}
    if {"bus" in $features} {
        append body "  wire bus;\n"
        drive_bus bus [between 2 3] $nets $features
        lappend given [add BUF receiver A bus]
    }
    if {"loop" in $features} {
        append body "  wire loop_y;\n"
        set closing [add AND2 loop_back A [add DAMP damper A loop_y] B [pick $nets]]
        place OR2 loop A $closing B [pick $nets] Y loop_y
        lappend given [add BUF after_loop A loop_y]
    }
    if {"parallel" in $features} {
        set input [pick $nets]
        place INV second_twin A $input Y [add INV first_twin A $input]
        lappend given [add BUF after_twins A first_twin_y]
    }
    return $given
}

# The nets that draw_storage_blocks will drive.
proc chip::storage_outputs {features} {
    concat {*}[lmap feature $features {
        switch $feature {
            latches {list l1_q l2_q}
            memory {list ram0_q ram1_q}
            bank {list bank0_q bank1_q}
            default continue
        }
    }]
}

proc chip::draw_storage_blocks {nets clocks features} {
    foreach latch [expr {"latches" in $features ? {l1 l2} : {}}] {
        place [pick {LATCH LATCH LATCHN}] $latch D [pick $nets] G [pick $clocks] Q ${latch}_q
    }
    if {"memory" in $features} {
        place RAM ram CK [pick $clocks] {*}[concat {*}[lmap pin {WEB A0 A1 D0 D1} {list $pin [pick $nets]}]] \
            Q0 ram0_q Q1 ram1_q
        prepare {set_memory RAM -words 4 {clock CK write !WEB address {A0 A1} data_in {D0 D1} data_out {Q0 Q1}}}
    }
    if {"bank" in $features} {
        place DFF2 bank CK [pick $clocks] D0 [pick $nets] D1 [pick $nets] Q0 bank0_q Q1 bank1_q
    }
}

# Up to four pulses of pll, a period after se falls. Returns its output.
proc chip::draw_controller {features} {
    variable body
    append body "  wire since0, since1, since2, since3, since4, want0_q, want1_q, want2_q, want3_q, open;\n"
    place DFF since_0 D se CK pll Q since0
    set any 1'b0
    foreach {now next} {0 1 1 2 2 3 3 4} {
        place DFF since_$next D since$now CK pll Q since$next
        place_flop want$now ca ca want${now}_q 0 [expr {"own_scan" in $features}]
        set slot [add AND2 slot$now A [add INV fell$now A since$now] B since$next]
        set any [add OR2 any$now A $any B [add AND2 take$now A $slot B want${now}_q]]
    }
    place LATCHN hold D $any G pll Q open
    prepare {set_clock_controller -fast_clock pll -period 10 -shift_clock ca -output choose/Y -latency 2\
                 -enables {want0 want1 want2 want3}}
    add MUX2 choose A [add AND2 burst A pll B open] B ca S se
}

# Scan works only once two bits have been shifted into a register. Returns the inner scan enable.
proc chip::draw_mode_register {} {
    variable body
    append body "  wire key1, key2;\n"
    place DFF key_1 D tdi CK tck Q key1
    place DFF key_2 D key1 CK tck Q key2
    prepare {set_tester_timing -setup {{tdi 1 tck P} {tdi 0 tck P} {tck 0}}}
    add AND2 unlocked A se B [add AND2 mode A key2 B [add INV key_not A key1]]
}

# Clocks that a tester cannot pulse: a divided one, one that is gated without a latch, and a chosen one.
proc chip::draw_internal_clocks {root nets} {
    variable body
    append body "  wire divider_q;\n"
    place DFF divider D [add INV toggle A divider_q] CK $root Q divider_q
    list divider_q [add BUF divided A divider_q] [add [pick {AND2 OR2}] bare_gate A $root B [pick $nets]] \
        [add MUX2 chooser A $root B divider_q S [pick $nets]]
}

# Further options of insert_scan.
proc chip::draw_insertion {features} {
    if {"internal" ni $features} return
    set options ""
    foreach {option percent} {{-wrap *} 50 {-exclude f1} 15 -keep_shift_registers 40 -no_buffers 20 -no_fix 5} {
        if {[chance $percent]} {append options " $option"}
    }
    return $options
}
