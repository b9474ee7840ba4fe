# Draws a hierarchical netlist without scan, on the cells of tests/data/chip_cells.lib.

source [file join [file dirname [info script]] chip_draw.tcl]

namespace eval tree {
    namespace path ::chip

    proc cell {type name args} {
        variable supplied
        set pins [lmap {pin net} $args {string cat .$pin ($net)}]
        if {$supplied} {lappend pins .VDD(VDD) .VSS(VSS)}
        return "  $type $name ([join $pins {, }]);\n"
    }

    # A module with the inputs ck, rn and i[1:0] and the outputs o[1:0], over some of the `inner` ones.
    # Its outputs come from flip-flops, so that no loop can form.
    proc module {name inner unruly} {
        variable supplied
        set body "  wire \[3:0\] q, g;\n  wire \[1:0\] u0_o, u1_o;\n  wire \\odd.name\[1\] , own_clock, own_reset;\n"
        append body "  assign \\odd.name\[1\]  = q\[0\];\n"
        set nets {{i[0]} {i[1]} {q[0]} {q[1]} {q[2]} {\odd.name[1] }}
        set children [expr {[llength $inner] ? [between 1 2] : 0}]
        for {set child 0} {$child < $children} {incr child} {lappend nets "u${child}_o\[0\]" "u${child}_o\[1\]"}
        foreach gate {0 1 2 3} {
            append body [cell [pick {AND2 OR2 XOR2}] g$gate A [expr {$gate ? [pick $nets] : {i[1]}}] B [pick $nets] Y "g\[$gate\]"]
            lappend nets "g\[$gate\]"
        }
        append body [cell [pick {AND2 XOR2}] make_clock A {q[0]} B [pick {ck {q[1]}}] Y own_clock]
        append body [cell AND2 make_reset A rn B {q[1]} Y own_reset]
        set clocks [expr {$unruly ? {ck ck own_clock {q[0]}} : {ck}}]
        set resets [expr {$unruly ? {rn own_reset} : {rn}}]
        foreach flop {0 1 2 3} {
            set pins [list D [pick $nets] CK [expr {$flop < 2 ? "ck" : [pick $clocks]}] Q "q\[$flop\]"]
            if {[chance 50]} {lappend pins RN [expr {$flop < 2 ? "rn" : [pick $resets]}]}
            append body [cell [expr {[dict exists $pins RN] ? "DFFR" : "DFF"}] "\\r\[$flop\] " {*}$pins]
        }
        for {set child 0} {$child < $children} {incr child} {
            append body [cell [pick $inner] u$child ck [pick $clocks] rn [pick $resets] \
                i [pick [list i {g[2:1]} "{[pick $nets], 1'b1}" "{[pick $nets], [pick $nets]}"]] o u${child}_o]
        }
        append body "  assign o\[0\] = q\[3\];\n" [cell BUF out A {q[2]} Y {o[1]}]
        if {$supplied} {append body [cell TAP tap]}
        set supplies [expr {$supplied ? "inout VDD, VSS, " : ""}]
        set spare [expr {$name eq "top" ? ", input mode, spare, output unused" : ""}]
        return "module $name (${supplies}input ck, rn, input \[1:0\] i, output \[1:0\] o$spare);\n${body}endmodule\n"
    }

    proc draw {} {
        variable supplied [chance 50]
        set unruly [chance 70]
        string cat [module leaf {} $unruly] [module twig leaf $unruly] [module top {leaf twig twig} $unruly]
    }

    # The text for tools that know no power pins.
    proc without_supplies {text} {
        regsub -all -line {^  TAP .*\n|, \.VDD\(VDD\), \.VSS\(VSS\)|\.VDD\(VDD\), \.VSS\(VSS\), |inout VDD, VSS, |^ +(inout )?V(DD|SS)[,;]\n} $text {}
    }
}
