# Gives a chip of tests/chip_draw.tcl a layout and limits on its drop or its shift cycles, and recounts
# those from what Icarus sees. The drawn wires are so heavy that the recount can leave out the pins, the
# clocks and what insertion adds: it is then a little low, and never high.

source [file join [file dirname [info script]] layout_draw.tcl]

# The example's LEF, with the same outline for the other cells.
proc chip::lef {example} {
    regexp {MACRO BUF.*?END BUF\n} $example macro
    set types {MUX2 TBUF LATCHN LATCH SLOW LATE DAMP ICG PULL KEEP DFF2 DFFR SDFFR BOX RAM}
    string map [list {END LIBRARY} "[join [lmap type $types {string map [list BUF $type] $macro}] {}]END LIBRARY"] $example
}

# A design as comb::def and comb::spef take it. Its `drivers` has the place of each heavy wire's cell.
proc chip::draw_layout {chip} {
    set cells [regexp -all -inline -line {^  ([A-Z]\w*) (\w+) \((.*)\);$} [dict get $chip verilog]]
    set layout {flops {}}
    set keys [lmap {- - name -} $cells {list $name [expr {rand()}]}]
    set order [lmap pair [lsort -real -index 1 $keys] {lindex $pair 0}]
    foreach {- type name pins} $cells {
        dict lappend layout gates $name $type {}
        foreach {- net} [regexp -all -inline {\.[YQ]\d?\((\w+)\)} $pins] {
            if {$net ni [dict get $chip nets]} continue
            dict set layout wires $net [between 100 600]
            dict set layout drivers $net [lsearch $order $name]
        }
    }
    dict set layout order $order
}

# In microvolts, at 1 V and 10 ns. `switched` has a bit for each of the layout's wires.
proc chip::drop {layout switched} {
    set currents {}
    foreach {net femtofarads} [dict get $layout wires] bit [split $switched {}] {
        if {$bit} {lappend currents [dict get $layout drivers $net] [expr {$femtofarads / 20.0}]}
    }
    set worst 0
    foreach {at -} $currents {
        set sum 0
        foreach {other current} $currents {set sum [expr {$sum + $current * [comb::shared $at $other]}]}
        set worst [expr {max($worst, $sum)}]
    }
    return $worst
}

# Adds a `layout` to the chip or not, further limits, and their commands at any place before atpg.
# Chains of group_chains can have no limit on their cycles.
proc chip::draw_supply {chip_name limits_name flow_name} {
    upvar 1 $chip_name chip $limits_name limits $flow_name flow
    set kinds drop
    if {[lsearch $flow group_chains*] < 0} {
        set kinds [pick {drop shift_drop shift_toggles {drop shift_drop} {drop shift_toggles} {drop shift_drop shift_toggles}}]
        # Cells outside the chains count as switching in every shift cycle, which leaves little room for a drop.
        if {"holding" in [dict get $chip features] && [chance 70]} {set kinds shift_toggles}
        if {[chance 30]} {lappend flow "atpg [lindex [lsearch -inline $flow atpg*] 1] -append"}
    }
    if {"holding" in [dict get $chip features] || [chance 30]} {
        set limits {}
        set flow [lsearch -all -inline -not $flow set_power_limit*]
    }
    set commands {}
    if {$kinds ne "shift_toggles"} {
        dict set chip layout [set layout [draw_layout $chip]]
        set all [drop $layout [string repeat 1 [dict size [dict get $layout wires]]]]
        lappend commands {read_def chip.def} {read_spef chip.spef}
    }
    foreach kind $kinds {
        dict set limits $kind [switch $kind {
            drop {expr {int($all * [between 40 80] / 100)}}
            shift_drop {expr {int($all * [between 70 105] / 100)}}
            shift_toggles {between 2 [expr {1 + [llength [dict get $chip flops]] / 2}]}
        }]
        lappend commands "set_power_limit -$kind [dict get $limits $kind][expr {$kind eq {shift_toggles} ? {} : {uV}}]"
    }
    # A limit is checked against the period that holds when it is set.
    set at [llength [dict get $chip preparation]]
    foreach command $commands {
        if {[string match set_* $command]} {set at [expr {max($at, [lsearch $flow read_sdc*] + 1)}]}
        set at [between $at [lsearch $flow atpg*]]
        set flow [linsert $flow $at $command]
        incr at
    }
}

# A Verilog concatenation of the layout's wires.
proc chip::wires_of {chip} {
    set nets [expr {[dict exists $chip layout] ? [dict keys [dict get $chip layout wires]] : {}}]
    return "{[join [lmap net [expr {[llength $nets] ? $nets : {rst_n}}] {string cat dut. $net}] {, }]}"
}

# Verilog that prints what switches in each shift cycle: from just before its pulse to just before the
# next, or to its end if it is a load's last. `cells` are the instances of the scan cells.
proc chip::shift_probe {chip cells} {
    set wires [wires_of $chip]
    set states "{[join [lmap cell $cells {string cat dut. $cell .Q}] {, }]}"
    set width [expr {1 + [regexp -all , $wires]}]
    return "reg \[$width:1\] wires_were; reg \[[llength $cells]:1\] cells_were; reg follows = 0;
        task show_shift; \$display(\"@shifted_cells %b shifted_wires %b\", cells_were ^ $states, wires_were ^ $wires); endtask
        always @(posedge lcpsh_testbench.shifting) begin
          if (follows) show_shift;
          wires_were = $wires; cells_were = $states;
          follows = lcpsh_testbench.shifts_on;
          if (!follows) @(negedge lcpsh_testbench.shifting) #1 show_shift;
        end"
}

# The figures of a probe's line for the further limits. An unknown value does not count as a change.
proc chip::supply_figures {chip limits line} {
    set figures {}
    foreach {key metric} {launched_wires drop shifted_wires shift_drop shifted_cells shift_toggles} {
        if {![dict exists $line $key] || ![dict exists $limits $metric]} continue
        set bits [string map {x 0} [dict get $line $key]]
        dict set figures $metric [expr {
            $metric eq "shift_toggles" ? [regexp -all 1 $bits] : int([drop [dict get $chip layout] $bits])
        }]
    }
    return $figures
}
