# Just enough of a hardware description language for generate.tcl. A signal is a net's name, or the
# constant 0 or 1; a word is a list of signals, least significant first. Constants are folded and
# equal gates are shared.

namespace eval logic {
    namespace export {[a-z]*}
    variable ports {}
    variable flip_flops {}
    variable gates {} ;# from each gate, as {kind inputs}, to its net
    variable buffers {}
}

# Runs `body`, and returns the .bench text of what it built, less the gates that nothing reads.
proc logic::design {description body} {
    variable ports {}
    variable flip_flops {}
    variable gates {}
    variable buffers {}
    apply [list {} $body ::]

    foreach {_ net} [concat $flip_flops $buffers] {set live($net) 1}
    set logic {}
    foreach {net gate} [lreverse $gates] {
        if {![info exists live($net)]} continue
        lassign $gate kind inputs
        foreach input $inputs {set live($input) 1}
        lappend logic "$net = ${kind}([join $inputs {, }])"
    }
    set comments [lmap line [split [string trim $description] \n] {
        string trimright "# [regsub {^    } $line {}]"
    }]
    join [list [join $comments \n] "# Made by generate.tcl.\n" [join $ports \n] "" \
        {*}[lmap {state data} $flip_flops {string cat "$state = DFF($data)"}] "" \
        {*}[lreverse $logic] {*}[lmap {port net} $buffers {string cat "$port = BUF($net)"}]] \n
}

# Ports and registers

proc logic::bus {name width} {
    if {$width == 1} {return $name}
    set nets {}
    for {set bit 0} {$bit < $width} {incr bit} {lappend nets "$name\[$bit\]"}
    return $nets
}

proc logic::input {name {width 1}} {
    variable ports
    foreach net [bus $name $width] {lappend ports INPUT($net)}
    bus $name $width
}

proc logic::output {name word} {
    variable ports
    variable buffers
    foreach port [bus $name [llength $word]] net $word {
        lappend ports OUTPUT($port)
        if {$port ne $net} {lappend buffers $port $net}
    }
}

# `state` is a bus, which takes the value `next` at each clock.
proc logic::register {state next} {
    variable flip_flops
    foreach net $state data $next {lappend flip_flops $net $data}
}

# Gates

proc logic::gate {kind inputs} {
    variable gates
    set gate [list $kind [lsort -dictionary $inputs]]
    if {![dict exists $gates $gate]} {dict set gates $gate n[dict size $gates]}
    dict get $gates $gate
}

proc logic::not {signal} {
    if {$signal in {0 1}} {expr {!$signal}} else {gate NOT [list $signal]}
}

proc logic::controlled {kind controlling inverted inputs} {
    set inputs [lsort -unique [lsearch -all -inline -exact -not $inputs [expr {!$controlling}]]]
    if {$controlling in $inputs} {return [expr {$controlling ^ $inverted}]}
    switch [llength $inputs] {
        0 {expr {!$controlling ^ $inverted}}
        1 {if {$inverted} {not [lindex $inputs 0]} else {lindex $inputs 0}}
        default {gate $kind $inputs}
    }
}

proc logic::and {args} {controlled AND 0 0 $args}
proc logic::nand {args} {controlled NAND 0 1 $args}
proc logic::or {args} {controlled OR 1 0 $args}
proc logic::nor {args} {controlled NOR 1 1 $args}

proc logic::xor {a b} {
    if {$b in {0 1}} {lassign [list $b $a] a b}
    switch -- $a {
        0 {return $b}
        1 {not $b}
        default {gate XOR [list $a $b]}
    }
}

# Words

proc logic::constant {value width} {
    lreverse [split [format %0*llb $width $value] ""]
}

proc logic::extend {word width {filler 0}} {
    list {*}$word {*}[lrepeat [expr {$width - [llength $word]}] $filler]
}

proc logic::bitwise {operation a b} {
    lmap x $a y $b {$operation $x $y}
}

# One signal for each value of `word`, of which exactly one is 1.
proc logic::decode {word} {
    set lines {}
    for {set value 0} {$value < 1 << [llength $word]} {incr value} {
        lappend lines [and {*}[lmap net $word bit [constant $value [llength $word]] {
            if {$bit} {set net} else {not $net}
        }]]
    }
    return $lines
}

# The word whose line is 1, or zero if none is.
proc logic::select {lines words} {
    set result {}
    for {set bit 0} {$bit < [llength [lindex $words 0]]} {incr bit} {
        lappend result [nand {*}[lmap line $lines word $words {nand $line [lindex $word $bit]}]]
    }
    return $result
}

proc logic::choose {condition then otherwise} {
    select [list $condition [not $condition]] [list $then $otherwise]
}

proc logic::clear {condition word} {
    lmap net $word {and [not $condition] $net}
}

# The sum, with the carry as an extra bit on top.
proc logic::add {a b {carry 0}} {
    set sum {}
    foreach x $a y $b {
        set half [xor $x $y]
        lappend sum [xor $half $carry]
        if {$y eq "0"} {
            set carry [and $x $carry]
        } elseif {$y eq "1"} {
            set carry [or $x $carry]
        } else {
            set carry [nand [nand $x $y] [nand $half $carry]]
        }
    }
    lappend sum $carry
}

# Adds a constant, which may be negative, and wraps round.
proc logic::step {word amount} {
    set width [llength $word]
    lrange [add $word [constant [expr {$amount % (1 << $width)}] $width]] 0 end-1
}

proc logic::multiply {a b} {
    set low {}
    set high [constant 0 [llength $a]]
    foreach y $b {
        set high [lassign [add [lmap x $a {and $x $y}] $high] bit]
        lappend low $bit
    }
    list {*}$low {*}$high
}

proc logic::shift_right {word amount} {
    set distance 1
    foreach net $amount {
        set word [choose $net [extend [lrange $word $distance end] [llength $word]] $word]
        incr distance $distance
    }
    return $word
}
