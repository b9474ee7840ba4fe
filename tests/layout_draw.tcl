# Small placed designs, and their drops worked out without the program. Each grid is a comb: a stripe
# from a pad at the bottom, and rails to its right. Two cells then share just the resistance of the path
# that they have in common.

namespace eval comb {
    variable columns 5

    proc pick {items} {lindex $items [expr {int(rand() * [llength $items])}]}

    # A dict of `gates` and `flops` (name, type and inputs each; an output has the name and "_o"), `chains`,
    # `wires` in femtofarads, and `order`, which is that of the cells along the rows.
    proc draw {flops gates} {
        set nets {a b}
        for {set i 0} {$i < $flops} {incr i} {lappend nets f${i}_o}
        set design {gates {tree BUF clk}}
        for {set i 0} {$i < $gates} {incr i} {
            set type [pick {AND2 OR2 XOR2 XOR2 INV}]
            dict lappend design gates g$i $type [lrange [list [pick $nets] [pick [lrange $nets end-5 end]]] [expr {$type eq "INV"}] end]
            lappend nets g${i}_o
        }
        set chains {{} {}}
        for {set i 0} {$i < $flops} {incr i} {
            set chain [expr {$i > $flops / 2}]
            set before [lindex [list si$chain {*}[lmap cell [lindex $chains $chain] {string cat $cell _o}]] end]
            dict lappend design flops f$i SDFF [list [lindex $nets end-[expr {$i % $gates}]] tree_o $before se]
            lset chains $chain end+1 f$i
        }
        dict set design chains $chains
        foreach net [concat $nets tree_o] {dict set design wires $net [expr {1 + int(rand() * 20)}]}
        set names [lmap {name - -} [concat [dict get $design gates] [dict get $design flops]] {list $name [expr {rand()}]}]
        dict set design order [lmap pair [lsort -real -index 1 $names] {lindex $pair 0}]
    }

    proc verilog {design} {
        set text "module placed (input clk, se, si0, si1, a, b, output so0, so1);\n"
        foreach {name type inputs} [concat [dict get $design gates] [dict get $design flops]] {
            set pins [lrange [expr {$type in {DFF SDFF} ? {D CK SI SE} : {A B}}] 0 [llength $inputs]-1]
            append text "  $type $name ([join [lmap pin $pins net $inputs {string cat .$pin ($net)}] {, }],\
                .[expr {$type in {DFF SDFF} ? "Q" : "Y"}](${name}_o));\n"
        }
        foreach chain [dict get $design chains] port {so0 so1} {append text "  assign $port = [lindex $chain end]_o;\n"}
        return "${text}endmodule\n"
    }

    proc def {design} {
        variable columns
        set order [dict get $design order]
        set rows [expr {([llength $order] + $columns - 1) / $columns}]
        set text "VERSION 5.8 ;\nDESIGN placed ;\nUNITS DISTANCE MICRONS 1000 ;\nCOMPONENTS [llength $order] ;\n"
        foreach {name type -} [concat [dict get $design gates] [dict get $design flops]] {
            set at [lsearch $order $name]
            append text "- $name $type + PLACED ( [expr {4000 + $at % $columns * 2000}] [expr {$at / $columns * 2000}] )\
                [lindex {N FS} [expr {$at / $columns % 2}]] ;\n"
        }
        append text "END COMPONENTS\nPINS 2 ;\n"
        foreach net {VSS VDD} x {1000 2000} {
            append text "- $net + NET $net + LAYER metal2 ( -250 -500 ) ( 250 0 ) + FIXED ( $x -1000 ) N ;\n"
        }
        append text "END PINS\nSPECIALNETS 2 ;\n"
        foreach net {VSS VDD} use {GROUND POWER} x {1000 2000} first {0 1} {
            append text "- $net + USE $use\n  + ROUTED metal2 500 ( $x -1000 ) ( * [expr {2000 * $rows}] )"
            for {set rail $first} {$rail <= $rows} {incr rail 2} {
                append text "\n  NEW metal1 200 ( 4000 [expr {2000 * $rail}] ) ( $x * ) double"
            }
            append text " ;\n"
        }
        return "${text}END SPECIALNETS\nEND DESIGN\n"
    }

    proc spef {design} {
        set text "*SPEF \"IEEE 1481-1999\"\n*C_UNIT 1 FF\n"
        dict for {net femtofarads} [dict get $design wires] {append text "*D_NET $net $femtofarads\n*END\n"}
        return $text
    }

    # The ohms that two places along the rows share, on both nets. The stripe has 2 for a micron, a via 3, and a rail 10.
    proc shared {one other} {
        variable columns
        set ohms 0
        foreach stripe {1 2} is_power {0 1} {
            lassign [lmap at [list $one $other] {expr {$at / $columns + ($at / $columns + $is_power) % 2}}] a b
            set ohms [expr {$ohms + 2 * (1 + 2 * min($a, $b))}]
            if {$a == $b} {set ohms [expr {$ohms + 3 + 10 * (5 + 2 * min($one % $columns, $other % $columns) - $stripe)}]}
        }
        return $ohms
    }

    proc settle {design values} {
        foreach {name type inputs} [lrange [dict get $design gates] 3 end] {
            lassign [lmap net $inputs {dict get $values $net}] a b
            dict set values ${name}_o [expr [dict get {AND2 {$a & $b} OR2 {$a | $b} XOR2 {$a ^ $b} INV {!$a}} $type]]
        }
        return $values
    }

    proc pulse {design values} {
        set after $values
        foreach {name - inputs} [dict get $design flops] {
            dict set after ${name}_o [dict get $values [lindex $inputs [expr {2 * [dict get $values se]}]]]
        }
        settle $design $after
    }

    # In microvolts, at 1 V and 1 ns, where a femtofarad that toggles draws half a microampere.
    proc drop {design before after} {
        set loads [dict get $design wires]
        foreach {- - inputs} [concat [dict get $design gates] [dict get $design flops]] {
            foreach net $inputs {dict incr loads $net}
        }
        set at -1
        set currents [lmap name [dict get $design order] {
            incr at
            set toggles [expr {$name eq "tree" ? 2 : [dict get $before ${name}_o] != [dict get $after ${name}_o]}]
            if {$toggles} {list $at [expr {$toggles * [dict get $loads ${name}_o] / 2.0}]} else continue
        }]
        lappend currents [list [lsearch [dict get $design order] tree] 1]
        set worst 0
        for {} {$at >= 0} {incr at -1} {
            set sum 0
            foreach current $currents {set sum [expr {$sum + [lindex $current 1] * [shared $at [lindex $current 0]]}]}
            set worst [expr {max($worst, $sum)}]
        }
        return $worst
    }

    proc toggles {design before after} {
        tcl::mathop::+ {*}[lmap {name - -} [dict get $design flops] {expr {[dict get $before ${name}_o] != [dict get $after ${name}_o]}}]
    }

    proc loaded {design pattern} {
        set names [concat {clk se si0 si1 a b} [lmap {name - -} [dict get $design flops] {string cat $name _o}]]
        settle $design [concat {*}[lmap name $names bit [split [string map {{ } {}} $pattern] {}] {list $name $bit}]]
    }

    proc launches {design patterns} {
        lmap pattern $patterns {set values [loaded $design $pattern]; drop $design $values [pulse $design $values]}
    }

    # The worst cycle, by the procedure `measure`, of shifting from one content to another.
    proc shift {design measure held load} {
        set length [llength [lindex [dict get $design chains] 0]]
        set values [dict merge $held {se 1 a 0 b 0}]
        set worst 0
        for {set left [expr {$length - 1}]} {$left >= 0} {incr left -1} {
            foreach chain [dict get $design chains] port {si0 si1} {
                dict set values $port [expr {$left < [llength $chain] ? [dict get $load [lindex $chain $left]_o] : 0}]
            }
            set before [settle $design $values]
            set values [pulse $design $before]
            set worst [expr {max($worst, [$measure $design $before $values])}]
        }
        return $worst
    }

    # For each pattern of a launch-on-capture test, after a chain test of all 0, all 1 and all 0.
    proc shifts {design measure patterns} {
        if {![llength $patterns]} return
        foreach bit {0 1} {set all$bit [concat {*}[lmap {name - -} [dict get $design flops] {list ${name}_o $bit}]]}
        set floor [expr {max([shift $design $measure $all0 $all1], [shift $design $measure $all1 $all0])}]
        set held $all0
        set worst [lmap pattern $patterns {
            set load [loaded $design $pattern]
            set figure [shift $design $measure $held $load]
            set held [pulse $design [pulse $design $load]]
            set figure
        }]
        lset worst 0 [expr {max([lindex $worst 0], $floor)}]
        lset worst end [expr {max([lindex $worst end], [shift $design $measure $held $all0])}]
    }
}
