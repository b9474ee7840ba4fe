# What the tests and the benchmark of the voltage drop share. It needs nothing of tcltest.

proc highest {figures} {
    tcl::mathfunc::max 0 {*}$figures
}

# How many of the program's whole microvolts are not those of a recount.
proc differences {ours theirs} {
    llength [lmap a $ours b $theirs {if {abs($a - $b) <= 0.51} continue}]
}

proc mean {figures} {
    expr {[tcl::mathop::+ 0.0 {*}$figures] / [llength $figures]}
}

proc covariance {xs ys} {
    expr {[mean [lmap x $xs y $ys {expr {double($x) * $y}}]] - [mean $xs] * [mean $ys]}
}

# Pearson's.
proc correlation {xs ys} {
    expr {[covariance $xs $ys] / sqrt([covariance $xs $xs] * [covariance $ys $ys])}
}

# What ngspice prints for a deck. Its status says little, so the caller must look for its figures.
proc ngspice {path {seconds 120}} {
    catch {exec timeout $seconds ngspice -b $path 2>@1} output
    return $output
}

# The worst drop of a deck of write_spice, in microvolts.
proc ngspice_drop {path} {
    set output [ngspice $path]
    if {![regexp {worst_drop = (\S+)} $output -> volts]} {error "ngspice found no drop: [string range $output end-500 end]"}
    expr {1e6 * $volts}
}
