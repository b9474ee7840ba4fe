# usage: lcpsh wire_cores.tcl OUTPUT.bench GATES SEED CORE.bench...
#
# Wires equal numbers of copies of the cores into one design with at least GATES gates. As in a real
# chip, the cores meet at registers: three in four of a copy's inputs come through a flip-flop from
# an output of another copy, and the rest are inputs of the design. Outputs that no copy takes are
# outputs of the design.

namespace eval wire {}

# A dict of a core's `inputs`, `outputs`, `gates` (a count) and `logic`, in which each net's name
# follows an @ that stands for the copy's prefix. lcpsh reads it first, so any dialect will do.
proc wire::read_core {path} {
    close [file tempfile plain lcpsh-core.bench]
    try {
        set design [read_bench $path]
        write_bench $plain
        set channel [open $plain]
        set text [try {read $channel} finally {close $channel}]
    } finally {
        file delete $plain
    }
    set core [dict create inputs {} outputs {} gates [dict get $design gates] logic ""]
    foreach line [split [string map {@ _at_} $text] \n] {
        if {[regexp {^(INPUT|OUTPUT)\((.*)\)$} $line _ kind net]} {
            dict lappend core [string tolower $kind]s $net
        } elseif {[regexp {^[^#]\S* = } $line]} {
            dict append core logic @[string map {( (@ {, } {, @}} $line]\n
        }
    }
    return $core
}

# From 0 to limit - 1, the same on any machine.
proc wire::random {limit} {
    variable state
    set state [expr {($state * 6364136223846793005 + 1442695040888963407) & 0xffffffffffffffff}]
    expr {($state >> 32) % $limit}
}

# An output of any copy but `taker`, or "" if the one drawn has none.
proc wire::draw_output {copies taker} {
    if {[llength $copies] < 2} {return ""}
    set giver [expr {($taker + 1 + [random [expr {[llength $copies] - 1}]]) % [llength $copies]}]
    set outputs [dict get [lindex $copies $giver] outputs]
    if {![llength $outputs]} {return ""}
    return core$giver/[lindex $outputs [random [llength $outputs]]]
}

proc wire::write {path gates seed core_paths} {
    variable state $seed
    set cores [lmap core $core_paths {read_core $core}]
    set each [tcl::mathop::+ {*}[lmap core $cores {dict get $core gates}]]
    if {$each == 0} {error "the cores have no gates"}
    set copies [lrepeat [expr {max(1, ($gates + $each - 1) / $each)}] {*}$cores]

    set channel [open $path w]
    set taken {}
    set number -1
    foreach copy $copies {
        set prefix core[incr number]/
        foreach input [dict get $copy inputs] {
            set source [expr {[random 4] ? [draw_output $copies $number] : ""}]
            dict set taken $source 1
            puts $channel [expr {$source eq "" ? "INPUT($prefix$input)" : "$prefix$input = DFF($source)"}]
        }
        puts $channel [string map [list @ $prefix] [dict get $copy logic]]
    }
    set number -1
    foreach copy $copies {
        incr number
        foreach output [dict get $copy outputs] {
            if {![dict exists $taken core$number/$output]} {puts $channel OUTPUT(core$number/$output)}
        }
    }
    close $channel
}

if {[file normalize [info script]] eq [file normalize $::argv0]} {
    set cores [lassign $argv path gates seed]
    if {![llength $cores] || ![string is digit -strict $gates] || ![string is digit -strict $seed]} {
        puts stderr "usage: lcpsh wire_cores.tcl OUTPUT.bench GATES SEED CORE.bench..."
        exit 2
    }
    wire::write $path $gates $seed $cores
}
