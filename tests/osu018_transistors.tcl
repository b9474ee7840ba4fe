# The charge of launches in a netlist of osu018 cells, from a simulation of their transistors.
# Source osu018_oracle.tcl first.

namespace eval transistors {
    # The library has no models. These are BSIM3's defaults, with the oxide, thresholds and overlaps
    # that are usual at 0.18 um. A micron of width then conducts 0.51 mA, or 0.26 mA in a pfet.
    variable models {
        .model nfet nmos level=8 version=3.3.0 tox=4.1n vth0=0.4 cgso=0.7n cgdo=0.7n
        .model pfet pmos level=8 version=3.3.0 tox=4.1n vth0=-0.4 cgso=0.7n cgdo=0.7n
    }

    # Each launch has a slot, with these times in nanoseconds. The state is first forced on the
    # flip-flops' inputs and clocked in. Then the logic settles, and the launch follows.
    variable slot 9
    variable forced {0 1 1.8 0}
    variable clock {1 1 1.6 0 4 1 7 0}
    variable window {3.9 6.9 8.9}

    proc node {net} {
        string map {[ _ ] _} $net
    }

    # A source with a list of times and bits for each slot.
    proc wave {net slots} {
        variable slot
        set points {}
        set level 0
        set start -$slot
        foreach changes $slots {
            incr start $slot
            foreach {time bit} $changes {
                lappend points [expr {$start + $time}]n $level [expr {$start + $time + 0.15}]n [set level [expr {$bit * $::osu018::volts}]]
            }
        }
        return "V[node $net] [node $net] 0 pwl($points)"
    }

    proc cells {instances} {
        foreach {- type pins} [regexp -all -inline -line {^\.subckt (\w+) (.*)} [read_bytes [osu018_file sp]]] {set order($type) $pins}
        lmap {name instance} $instances {
            lassign $instance type nets
            concat X$name [lmap pin $order($type) {node [dict get [list vdd vdd gnd 0 {*}$nets] $pin]}] $type
        }
    }

    proc stimuli {instances inputs launches} {
        variable forced
        variable clock
        set deck [list "Vvdd vdd 0 $::osu018::volts" [wave clk [lrepeat [llength $launches] $clock]] \
            [wave forced [lrepeat [llength $launches] $forced]] ".model forcer sw vt=0.9 ron=20 roff=1e9"]
        foreach net $inputs {lappend deck [wave $net [lmap launch $launches {list 0 [dict get $launch before $net]}]]}
        dict for {name instance} $instances {
            lassign $instance type pins
            if {![string match DFF* $type]} continue
            lappend deck [wave $name [lmap launch $launches {list 0 [dict get $launch before [dict get $pins Q]]}]] \
                "S$name $name [node [dict get $pins D]] forced 0 forcer"
        }
        return $deck
    }

    # In picocoulombs, for each of osu018::launches: what the supply gives in it, and the clock's source
    # while it is high. It is an error if a flip-flop ends otherwise than in Icarus.
    proc charges {instances inputs launches} {
        variable models
        variable slot
        variable window
        set outputs [osu018::flop_nets $instances Q]
        set table [scratch_path charges.txt]
        file delete $table
        set output [ngspice [write_scratch launches.sp [join [list "* Launches" ".include [osu018_file sp]" $models \
            {*}[cells $instances] {*}[stimuli $instances $inputs $launches] .control "set num_threads = 1" \
            "tran 0.1n [expr {$slot * [llength $launches]}]n" "let supplied = integ(i(Vvdd))" "let clocked = integ(i(Vclk))" \
            "linearize supplied clocked [lmap net $outputs {node $net}]" "set wr_singlescale" \
            "wrdata $table supplied clocked [lmap net $outputs {node $net}]" quit .endc .end] \n]] 300]
        if {![file exists $table]} {error $output}
        set rows [split [string trim [read_bytes $table]] \n]
        set start -$slot
        lmap launch $launches {
            incr start $slot
            lassign [lmap time $window {lindex $rows [expr {round(10 * ($start + $time))}]}] first high last
            foreach net $outputs volts [lrange $last 3 end] {
                if {($volts > $::osu018::volts / 2) != [dict get $launch after $net]} {error "$net is $volts V after $start ns"}
            }
            expr {1e12 * ([lindex $first 1] - [lindex $last 1] + [lindex $first 2] - [lindex $high 2])}
        }
    }
}
