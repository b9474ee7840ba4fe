# A flat netlist of osu018 cells, worked out without the program: its values by Icarus, its charges
# by the manual's rules from the library and the DEF, and its voltages by ngspice. Its clock is `clk`.
# Source cell_support.tcl and drop_support.tcl first.

namespace eval osu018 {
    variable volts 1.8

    # A dict by instance of its type, and of a dict from its pins to their nets. Fillers are left out.
    proc instances {path} {
        foreach {- type name pins} [regexp -all -inline -line {^ *(\w+) +(\S+) +\( *(\..*)\);$} [read_bytes $path]] {
            dict set found $name [list $type [concat {*}[lmap {- pin net} [regexp -all -inline {\.(\w+)\(([^)]*)\)} $pins] {
                list $pin $net
            }]]]
        }
        return $found
    }

    proc nets {instances} {
        lsort -unique [concat {*}[lmap instance [dict values $instances] {dict values [lindex $instance 1]}]]
    }

    # The nets on one pin of the flip-flops.
    proc flop_nets {instances pin} {
        lsort -unique [lmap instance [dict values $instances] {
            if {[string match DFF* [lindex $instance 0]]} {dict get [lindex $instance 1] $pin} else continue
        }]
    }

    # A net, and those that follow it through gates.
    proc cone {instances net} {
        concat [list $net] {*}[lmap instance [dict values $instances] {
            set pins [lindex $instance 1]
            if {![dict exists $pins Y] || $net ni [dict values [dict remove $pins Y]]} continue
            cone $instances [dict get $pins Y]
        }]
    }

    # Runs a testbench of write_testbench, with the flip-flops at 0 before its first pulse. Gives a dict
    # for each pulse of `clk`: the number of the latest `load`, whether it `shifts`, and the settled
    # values of the nets `before` and `after` it.
    proc pulses {testbench netlist} {
        set instances [instances $netlist]
        set nets [nets $instances]
        set bench lcpsh_testbench
        set values "{[join [lmap net $nets {string cat $bench.dut. $net}] ,]}"
        set inputs [flop_nets $instances D]
        set monitor [write_scratch monitor.v "`timescale 1ns / 1ps
            module monitor;
              initial begin
                [join [lmap net [list clk {*}$inputs] {string cat "force $bench.dut.$net = 0;"}]]
                #20 force $bench.dut.clk = 1;
                #10 [join [lmap net [list clk {*}$inputs] {string cat "release $bench.dut.$net;"}]]
                #10 forever @(posedge $bench.dut.clk) begin
                  \$write(\"pulse %0d %b %b\", $bench.load_unload.number, $bench.load_unload.shift < $bench.SHIFTS, $values);
                  #($bench.AT_SPEED_PERIOD / 2) \$display(\" %b\", $values);
                end
              end
            endmodule\n"]
        set output [icarus_output $testbench $netlist [osu018_file v] $monitor]
        if {![regexp -line ^PASS $output]} {error "$testbench does not pass"}
        lmap {- load shifts before after} [regexp -all -inline -line {^pulse (\S+) (.) (\w+) (\w+)$} $output] {
            dict create load $load shifts $shifts before [by_net $nets $before] after [by_net $nets $after]
        }
    }

    # The first pulse after each load.
    proc launches {pulses} {
        lmap pulse [lrange $pulses 1 end] previous [lrange $pulses 0 end-1] {
            if {[dict get $previous shifts] && ![dict get $pulse shifts]} {set pulse} else continue
        }
    }

    # The shift pulses. The change of the scan inputs counts with the pulse before it.
    proc shifts {pulses} {
        lmap pulse $pulses next [lrange $pulses 1 end] {
            if {![dict get $pulse shifts]} continue
            set goes_on [expr {$next ne "" && [dict get $next shifts] && [dict get $next load] == [dict get $pulse load]}]
            expr {$goes_on ? [dict replace $pulse after [dict get $next before]] : $pulse}
        }
    }

    # A dict from nets to their transitions in a pulse. An X counts as one.
    proc transitions {clock_nets pulse} {
        dict map {net before} [dict get $pulse before] {
            expr {$net in $clock_nets ? 2 : $before ne [dict get $pulse after $net] || $before eq "x"}
        }
    }

    proc by_net {nets bits} {
        concat {*}[lmap net $nets bit [split $bits {}] {list $net $bit}]
    }

    # The statements of a Liberty group that have a name, as pairs of their arguments and their own statements.
    proc named {statements name} {
        concat {*}[lmap {own arguments body} $statements {if {$own eq $name} {list $arguments $body} else continue}]
    }

    proc attribute {statements name} {
        lindex [named $statements $name] 0
    }

    # A dict from cells to dicts from their pins to statements.
    proc library {} {
        set text [string map {\\\n {} \" {} , { } \\ {}} [regsub -all {/\*.*?\*/} [read_bytes [osu018_file lib]] {}]]
        regsub -all -line {^\s*(\w+) *: *(.*);} $text {\1 {\2} {}} text
        regsub -all -line {^\s*(\w+) *\((.*)\) *;} $text {\1 {\2} {}} text
        regsub -all -line {^\s*(\w+) *\((.*)\) *\{} $text "\\1 {\\2} \{" text
        dict map {- cell} [named [lindex $text 2] cell] {named $cell pin}
    }

    # A table's picojoules at a load and at its middle transition time. Only an output's has loads.
    proc look_up {table picofarads} {
        set values [attribute $table values]
        set times [llength [attribute $table index_2]]
        if {!$times} {return [lindex $values [expr {([llength $values] - 1) / 2}]]}
        set loads [attribute $table index_1]
        set row [expr {min(max([lsearch -real -bisect $loads $picofarads], 0), [llength $loads] - 2)}]
        lassign [lrange $loads $row end] near far
        lassign [lmap at [list $row [expr {$row + 1}]] {lindex $values [expr {$at * $times + ($times - 1) / 2}]}] low high
        expr {$low + ($high - $low) * ($picofarads - $near) / ($far - $near)}
    }

    proc internal_picojoules {pin picofarads} {
        set energies [lmap {- group} [named $pin internal_power] {
            mean [lmap {name - table} $group {if {[string match *power $name]} {look_up $table $picofarads} else continue}]
        }]
        expr {[llength $energies] ? max([mean $energies], 0) : 0}
    }

    # A dict from nets to the places, in microns, of the middles of their cells and of their ports.
    proc places {instances def} {
        set text [read_bytes $def]
        regexp {DISTANCE MICRONS (\d+)} $text -> units
        foreach {- type width height} [regexp -all -inline {MACRO (\w+)\s[^Z]*SIZE (\S+) BY (\S+)} [read_bytes [osu018_file lef]]] {
            set size($type) [list $width $height]
        }
        foreach {- name x y} [regexp -all -inline {\n- (\S+) [^;]*PLACED \( (\S+) (\S+) \)} $text] {
            set at($name) [list [expr {double($x) / $units}] [expr {double($y) / $units}]]
        }
        dict for {name instance} $instances {
            lassign $instance type pins
            set middle [lmap corner $at($name) length $size($type) {expr {$corner + $length / 2}}]
            foreach net [dict values $pins] {dict lappend places $net $middle}
        }
        foreach {- port} [regexp -all -inline -line {^- (\S+) \+ NET} $text] {
            dict lappend places [string map {< [ > ]} $port] $at($port)
        }
        return $places
    }

    # Half the perimeter, or a tree's length, at the mean of the LEF's metal2 and metal3.
    proc wire_picofarads {places} {
        lassign [lmap axis {0 1} {
            set sorted [lsort -real -index $axis $places]
            expr {[lindex $sorted end $axis] - [lindex $sorted 0 $axis]}
        }] width height
        set tree [expr {[llength $places] > 3 ? 0.7 * sqrt([llength $places] * $width * $height) + ($width + $height) / 2 : 0}]
        expr {max($width + $height, $tree) * (0.3 * (1.9e-5 + 1.3e-5) / 2 + 6e-5 + 5.4e-5)}
    }

    # A dict from nets to pairs of an instance and the picocoulombs that it draws for one transition.
    proc charges {instances def} {
        variable volts
        set library [library]
        set loads [dict map {- places} [places $instances $def] {wire_picofarads $places}]
        dict for {name instance} $instances {
            dict for {pin net} [lindex $instance 1] {
                set statements [dict get $library [lindex $instance 0] $pin]
                dict lappend ends $net $name $statements
                dict set loads $net [expr {[dict get $loads $net] + [attribute $statements capacitance]}]
            }
        }
        dict map {net pins} $ends {
            concat {*}[lmap {name pin} $pins {
                set drives [expr {[attribute $pin direction] eq "output"}]
                set load [expr {$drives ? [dict get $loads $net] : $net eq "clk" ? [attribute $pin capacitance] : 0}]
                list $name [expr {$load * $volts / 2 + [internal_picojoules $pin $load] / $volts}]
            }]
        }
    }

    # The worst drop in each cycle, in microvolts. A cycle is a dict from nets to their transitions.
    # Of `grid`, a deck of write_spice, only the resistors and the cells' nodes are used.
    proc drops {grid charges nanoseconds cycles} {
        variable volts
        set text [read_bytes $grid]
        set deck [list "* A sweep over the cycles" "Vcycle cycle 0 0" {*}[regexp -all -inline -line {^[RV].*} $text]]
        set drawn [lmap cycle $cycles {drawn $charges $cycle}]
        foreach {- name power ground} [regexp -all -inline {\* (\S+) at [^\n]*\nI\d+ (\S+) (\S+)} $text] {
            set cycle -1
            set points [lmap charge $drawn {
                string cat [incr cycle] , [expr {[dict exists $charge $name] ? 1e-3 * [dict get $charge $name] / $nanoseconds : 0}]
            }]
            lappend deck "B$name $power $ground I = pwl(v(cycle), [join $points ,])"
            lappend across "v($power,$ground)"
        }
        set table [scratch_path across.txt]
        file delete $table
        lappend deck .control "dc Vcycle 0 $cycle 1" "set wr_singlescale" "wrdata $table $across" quit .endc .end
        set output [ngspice [write_scratch cycles.sp [join $deck \n]]]
        if {![file exists $table]} {error $output}
        lmap row [split [string trim [read_bytes $table]] \n] {expr {1e6 * ($volts - [tcl::mathfunc::min {*}[lrange $row 1 end]])}}
    }

    proc drawn {charges cycle} {
        set drawn {}
        dict for {net transitions} $cycle {
            foreach {name charge} [dict get $charges $net] {dict lappend drawn $name [expr {$transitions * $charge}]}
        }
        dict map {- parts} $drawn {tcl::mathop::+ {*}$parts}
    }
}
