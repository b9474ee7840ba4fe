# Makes fir.v and fir.def from rtl.v: Yosys synthesises, lcpsh inserts scan, and a simple placer
# puts the cells in rows under a power grid. The signals are not routed.
#
# usage: lcpsh build.tcl DIRECTORY

set here [file dirname [file normalize [info script]]]
if {[llength $argv] != 1} {error "usage: lcpsh build.tcl DIRECTORY"}
file mkdir [lindex $argv 0]
cd [lindex $argv 0]

# In nanometres, as in the DEF.
set row_height 4000
set site 500
set utilisation 0.8

proc contents {path} {
    set channel [open $path]
    try {read $channel} finally {close $channel}
}

# Sets `master` and `width` for each instance. Returns the instances of each net that is small
# enough to draw its cells together.
proc read_instances {netlist lef} {
    global master width
    foreach {- cell microns} [regexp -all -inline {MACRO (\w+)\s+CLASS CORE ; SIZE (\S+)} [contents $lef]] {
        set size($cell) [expr {round(1000 * $microns)}]
    }
    foreach {- cell name pins} [regexp -all -inline {(\w+) +(\S+) +\((\s*\.[^;]*)\);} [contents $netlist]] {
        set master($name) $cell
        set width($name) $size($cell)
        foreach {- net} [regexp -all -inline {\.\w+\(([^)]+)\)} $pins] {dict lappend nets $net $name}
    }
    lmap names [dict values $nets] {if {[llength $names] == 1 || [llength $names] > 30} continue; set names}
}

# Moves each instance to the mean of the centres of its nets.
proc contract {nets} {
    global x y
    foreach names $nets {
        lassign {0.0 0.0} sum_x sum_y
        foreach name $names {
            set sum_x [expr {$sum_x + $x($name)}]
            set sum_y [expr {$sum_y + $y($name)}]
        }
        foreach name $names {
            lappend xs($name) [expr {$sum_x / [llength $names]}]
            lappend ys($name) [expr {$sum_y / [llength $names]}]
        }
    }
    foreach name [array names xs] {
        set x($name) [expr {[tcl::mathop::+ {*}$xs($name)] / [llength $xs($name)]}]
        set y($name) [expr {[tcl::mathop::+ {*}$ys($name)] / [llength $ys($name)]}]
    }
}

proc sorted_by {coordinates names} {
    upvar #0 $coordinates at
    lmap pair [lsort -real -index 1 [lmap name $names {list $name $at($name)}]] {lindex $pair 0}
}

# Spreads the instances evenly over the rows, and keeps their order in both directions.
proc legalise {names rows total} {
    global x y width row_height site utilisation
    set used 0
    foreach name [sorted_by y $names] {
        dict lappend members [expr {$used * $rows / $total}] $name
        incr used $width($name)
    }
    dict for {row own} $members {
        set used 0
        foreach name [sorted_by x $own] {
            set x($name) [expr {int($used / $utilisation / $site) * $site}]
            set y($name) [expr {$row * $row_height}]
            incr used $width($name)
        }
    }
}

# A rail on every other edge of a row, and two stripes that a pin feeds from below.
proc supply_net {net use first_edge stripes rows right} {
    set top [expr {$rows * $::row_height}]
    foreach stripe $stripes {lappend wires "metal2 1600 ( $stripe -4000 ) ( * $top )"}
    for {set edge $first_edge} {$edge <= $rows} {incr edge 2} {
        set y [expr {$edge * $::row_height}]
        lappend wires "metal1 400 ( 0 $y ) ( $right * )"
        foreach stripe $stripes {lappend wires "metal1 0 ( $stripe $y ) double"}
    }
    set ports [lmap stripe $stripes {string cat "+ PORT + LAYER metal2 ( -800 -1000 ) ( 800 0 ) + FIXED ( $stripe -4000 ) N"}]
    list "- $net + NET $net + USE $use\n  [join $ports "\n  "] ;" "- $net + USE $use\n  + ROUTED [join $wires "\n  NEW "] ;"
}

proc write_layout {path names rows} {
    global x y width master row_height
    set right [tcl::mathfunc::max {*}[lmap name $names {expr {$x($name) + $width($name)}}]]
    set stripes [list [expr {$right / 4000 * 1000}] [expr {$right / 4000 * 3000}]]
    lassign [supply_net VSS GROUND 0 $stripes $rows $right] ground_pin ground
    lassign [supply_net VDD POWER 1 [lmap stripe $stripes {expr {$stripe + 3000}}] $rows $right] power_pin power
    set channel [open $path w]
    puts $channel "VERSION 5.8 ;\nDESIGN fir ;\nUNITS DISTANCE MICRONS 1000 ;"
    puts $channel "DIEAREA ( 0 -5000 ) ( $right [expr {$rows * $row_height + 1000}] ) ;\nCOMPONENTS [llength $names] ;"
    foreach name $names {
        puts $channel "- $name $master($name) + PLACED ( $x($name) $y($name) ) [lindex {N FS} [expr {$y($name) / $row_height % 2}]] ;"
    }
    puts $channel "END COMPONENTS\nPINS 2 ;\n$ground_pin\n$power_pin\nEND PINS"
    puts $channel "SPECIALNETS 2 ;\n$ground\n$power\nEND SPECIALNETS\nEND DESIGN"
    close $channel
}

file copy -force $here/cells.lib synthesis.lib
exec yosys -q -p "read_liberty -lib synthesis.lib; synth -flatten -top fir; dfflibmap -liberty synthesis.lib
    abc -liberty synthesis.lib; opt_clean -purge; rename -hide t:CLKBUF; rename -enumerate -pattern u% c:*
    write_verilog -noattr synthesised.v" $here/rtl.v 2>@1
read_liberty $here/cells.lib
read_verilog synthesised.v
insert_scan -n 4
write_verilog fir.v -flat
file delete synthesis.lib synthesised.v

set nets [read_instances fir.v $here/cells.lef]
set names [lsort -dictionary [array names master]]
set total [tcl::mathop::+ {*}[dict values [array get width]]]
set rows [expr {round(sqrt($total / $utilisation / $row_height))}]
expr {srand(1)}
foreach name $names {lassign [list [expr {rand()}] [expr {rand()}]] x($name) y($name)}
for {set round 0} {$round < 20} {incr round} {
    foreach - {1 2 3 4} {contract $nets}
    legalise $names $rows $total
}
write_layout fir.def $names $rows
