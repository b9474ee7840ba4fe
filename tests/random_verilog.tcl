# Seeded random hierarchical netlists without flip-flops. Each net is driven once, from nets that
# were declared before it. A net is a list of its name, left index and right index; a scalar has
# only a name.

namespace eval random_verilog {
    namespace path ::oracle
    variable nets {}
    variable text {}
}

proc random_verilog::width {net} {
    lassign $net - left right
    expr {$left eq "" ? 1 : abs($left - $right) + 1}
}

proc random_verilog::new_net {name width} {
    set name [pick [list $name $name "\\$name.x\[3\] "]]
    if {$width == 1 && [random 3]} {
        return [list $name]
    }
    set low [expr {[random 6] - 2}]
    list $name {*}[shuffle [list $low [expr {$low + $width - 1}]]]
}

proc random_verilog::declaration {net} {
    lassign $net name left right
    return "[pick {{} {} signed}] [expr {$left eq "" ? "" : "\[$left:$right\]"}] $name"
}

# `count` bits of a net, the first being `offset` from its left.
proc random_verilog::select {net offset count} {
    lassign $net name left right
    if {$left eq "" || ($count == [width $net] && [random 2])} {
        return $name
    }
    set step [expr {$left < $right ? 1 : -1}]
    set first [expr {$left + $step * $offset}]
    set last [expr {$first + $step * ($count - 1)}]
    set forms [list $first:$last "[expr {min($first, $last)}] +: $count" \
                   "[expr {max($first, $last)}] -: $count"]
    return "$name\[[expr {$count == 1 ? $first : [pick $forms]}]\]"
}

proc random_verilog::constant {width} {
    lassign [pick {{b %b} {o %o} {d %d} {h %x} {sH %X}}] base form
    return "$width'$base[format $form [random [expr {1 << $width}]]]"
}

# Wiring of exactly this width.
proc random_verilog::wiring {width} {
    variable nets
    set parts {}
    while {$width > 0} {
        set net [pick $nets]
        set count [expr {1 + [random [expr {min($width, [width $net])}]]}]
        set part [select $net [random [expr {[width $net] - $count + 1}]] $count]
        if {[random 12] == 0} {
            set part [constant $count]
        } elseif {2 * $count <= $width && [random 4] == 0} {
            set part "{2{$part}}"
            incr count $count
        }
        lappend parts $part
        incr width -$count
    }
    expr {[llength $parts] == 1 ? [lindex $parts 0] : "{[join $parts {, }]}"}
}

# Operators are often left without brackets, so that precedence counts.
proc random_verilog::expression {depth} {
    variable nets
    if {$depth == 0} {
        return [expr {[random 2] ? [lindex [pick $nets] 0] : [wiring [expr {1 + [random 4]}]]}]
    }
    lassign [lmap - {1 2 3} {expression [random $depth]}] a b c
    set binary [pick {& | ^ ^ ^ ~^ ^~ && || == !=}]
    pick [list "$a $binary $b" "$a $binary $b" "($a $binary $b)" "~($a $binary $b)" \
              "([pick {~ ~ ! & | ^ ~& ~| ~^}]($a))" "$a ? $b : $c" "{$a, $b}"]
}

# Declares a net, and returns a way to drive all of it.
proc random_verilog::target {width netVariable} {
    variable nets
    variable text
    upvar 1 $netVariable net
    set net [new_net n[llength $nets] $width]
    append text "  wire [declaration $net];\n"
    if {$width == 1 || [random 2]} {
        return [lindex $net 0]
    }
    return "{[select $net 1 [expr {$width - 1}]], [select $net 0 1]}"
}

proc random_verilog::add_instance {module} {
    variable nets
    variable text
    lassign $module name inputs output
    set copies [pick {1 1 2}]
    set connections [lmap input $inputs {
        list [lindex $input 0] [wiring [expr {[width $input] * [pick [list 1 $copies]]}]]
    }]
    lappend connections [list [lindex $output 0] [target [expr {[width $output] * $copies}] net]]
    if {[random 2]} {
        set words [lmap pair [shuffle $connections] {format .%s(%s) {*}$pair}]
    } else {
        set words [lmap pair $connections {lindex $pair 1}]
    }
    set array [expr {$copies == 1 ? "" : [pick {{[1:0]} {[3:4]}}]}]
    append text "  $name u[llength $nets] $array ([join $words {, }]);\n"
    lappend nets $net
}

proc random_verilog::add_logic {} {
    variable nets
    variable text
    set width [expr {1 + [random 5]}]
    if {[random 2]} {
        set statement "assign [target $width net] = [expression 3]"
    } else {
        set gate [pick {and nand or nor xor xor xnor xnor buf not}]
        set count [expr {$gate in {buf not} ? 1 : 2 + [random 2]}]
        set inputs [lmap - [lrepeat $count -] {wiring [pick [list 1 $width $width]]}]
        set name [expr {$width > 1 ? "g[llength $nets] \[$width:1\]" : ""}]
        set statement "$gate $name ([target $width net], [join $inputs {, }])"
    }
    append text "  $statement;\n"
    lappend nets $net
}

# Returns the module's text, and adds its name, inputs and output to `modules`.
proc random_verilog::module {name modulesVariable} {
    upvar 1 $modulesVariable modules
    set inputs [lmap input {a b c} {new_net $input [expr {1 + [random 4]}]}]
    variable nets $inputs
    variable text {}
    for {set step 0} {$step < 8} {incr step} {
        if {[llength $modules] && $step % 3 == 1} {
            add_instance [expr {$step == 1 ? [lindex $modules end] : [pick $modules]}]
        } else {
            add_logic
        }
    }
    set made [lrange $nets 3 end]
    set names [lmap net $made {lindex $net 0}]
    if {$name eq "top"} {
        set output [new_net y [tcl::mathop::+ {*}[lmap net $made {width $net}]]]
        append text "  assign [lindex $output 0] = {[join $names {, }]};\n"
    } else {
        set output [new_net y [expr {1 + [random 4]}]]
        append text "  assign [lindex $output 0] = [join $names { ^ }];\n"
    }
    lappend modules [list $name $inputs $output]
    set ports [lmap net $inputs {string cat "input " [declaration $net]}]
    lappend ports "output [declaration $output]"
    if {[random 2]} {
        return "module $name ([join $ports {, }]);\n${text}endmodule\n"
    }
    set header [join [lmap net [list {*}$inputs $output] {lindex $net 0}] {, }]
    return "module $name ($header);\n  [join [shuffle $ports] {; }];\n${text}endmodule\n"
}

# Returns the text of a design whose top is `top`, and the widths of its three inputs and its output.
proc random_verilog::design {} {
    set modules {}
    set texts [lmap name {leaf middle upper top} {module $name modules}]
    lassign [lindex $modules end] - inputs output
    list [join [shuffle $texts] \n] {*}[lmap net [list {*}$inputs $output] {width $net}]
}
