# Naive definitions of the glitch, energy and shift metrics, for the circuits of oracle.tcl, and a
# unit-delay run in Icarus.

# Adds `weight` to the total of each pattern in `mask`.
proc oracle::tally {totals mask weight} {
    if {!$mask} {return $totals}
    lmap total $totals bit [mask_bits $mask [llength $totals]] {expr {$total + $weight * $bit}}
}

# The patterns in which a net is not known to keep its value.
proc oracle::unsteady {before after} {
    expr {[lindex $before 0] & [lindex $after 1] | [lindex $before 1] & [lindex $after 0]}
}

# Steps every gate at once, until nothing moves. A gate moves if an input did a step earlier, unless
# it is known to keep its value. If `counted` is given, only the nets that are its keys count.
proc oracle::glitch {run {counted all}} {
    dict with run {}
    set totals [lrepeat $count 0]
    set values $first
    dict for {net value} $first {set moved($net) 0}
    foreach net [concat [dict get $circuit inputs] [dict keys [dict get $circuit cells]] \
                     [dict get $circuit undriven]] {
        dict set values $net [dict get $second $net]
        set moved($net) [unsteady [dict get $first $net] [dict get $second $net]]
    }
    while {[tcl::mathop::| {*}[dict values [array get moved]]]} {
        set earlier [array get moved]
        set before $values
        dict for {net mask} $earlier {
            if {$counted eq "all" || [dict exists $counted $net]} {set totals [tally $totals $mask 1]}
            set moved($net) 0
        }
        foreach gate [dict get $circuit gates] {
            lassign $gate net kind pins table
            set stirred [tcl::mathop::| {*}[lmap pin $pins {dict get $earlier $pin}]]
            set value [evaluate $kind $table [lmap pin $pins {dict get $before $pin}] $all]
            set moved($net) [expr {$stirred & [unsteady [dict get $before $net] $value]}]
            dict set values $net $value
        }
    }
    return $totals
}

# The sum of the weights, a dict by net, of the nets that toggle.
proc oracle::weighted_toggles {run weights} {
    dict with run {}
    set totals [lrepeat $count 0]
    dict for {net weight} $weights {
        set totals [tally $totals [unsteady [dict get $first $net] [dict get $second $net]] $weight]
    }
    return $totals
}

# Shifts `bits`, the first being nearest scan-in, into or out of a chain, and counts the toggles of
# the cells. The bit before them on the way in, or after them on the way out, is no different.
proc oracle::shift_toggles {bits way} {
    set length [llength $bits]
    set chain [expr {$way eq "in" ? [lrepeat $length [lindex $bits end]] : $bits}]
    set stream [expr {$way eq "in" ? [lreverse $bits] : [lrepeat $length [lindex $bits 0]]}]
    set toggles 0
    foreach bit $stream {
        set next [linsert [lrange $chain 0 end-1] 0 $bit]
        foreach old $chain new $next {incr toggles [expr {$old ne $new}]}
        set chain $next
    }
    return $toggles
}

# A path through every one of `depth` gates, so that waveforms take several words.
proc oracle::deep_circuit {seed depth} {
    seed $seed
    set nets {i0 i1 i2 q0 q1 q2}
    foreach net [numbered g $depth] {
        set kind [pick {XOR XOR XOR XOR XOR XOR XNOR XNOR NOT NOT BUF NAND}]
        set pins [lindex $nets end]
        if {$kind ni {NOT BUF}} {lappend pins [pick [lrange $nets 0 [pick {5 5 end}]]]}
        lappend gates [list $net $kind $pins {}]
        lappend nets $net
    }
    dict create inputs {i0 i1 i2} outputs [lindex $nets end] undriven {} gates $gates \
        cells [list q0 [lindex $nets end] q1 [pick $nets] q2 [pick $nets]]
}

# The circuit of a plain .bench file. Its gates are in the file's order.
proc oracle::parse_bench {text} {
    set circuit {inputs {} outputs {} cells {} gates {} undriven {}}
    set form {^(?:(\S+) = )?(\w+)\((.*)\)$}
    foreach {_ net kind pins} [regexp -all -inline -line $form $text] {
        set pins [string map {, " "} $pins]
        switch $kind {
            INPUT {dict lappend circuit inputs $pins}
            OUTPUT {dict lappend circuit outputs $pins}
            DFF {dict set circuit cells $net $pins}
            default {dict lappend circuit gates [list $net $kind $pins {}]}
        }
    }
    return $circuit
}

proc oracle::verilog_function {kind pins table} {
    set bus "{[join [lreverse $pins] ,]}"
    switch $kind {
        LUT {return "$table >> $bus"}
        MUX {return "[lindex $pins 0] ? [lindex $pins 2] : [lindex $pins 1]"}
        vdd {return 1}
        gnd {return 0}
    }
    return [dict get {AND & NAND ~& OR | NOR ~| XOR ^ XNOR ~^ NOT ~ BUF {} BUFF {}} $kind]$bus
}

# Each pattern's transitions in Icarus, with inputs that change. A delayed non-blocking assignment
# is a transport delay. It takes two ticks, and the nets are read at the odd ones, which leaves out
# the events of zero width.
proc oracle::icarus_glitch {circuit patterns} {
    dict with circuit {}
    set nets [concat $inputs [dict keys $cells] [lmap gate $gates {lindex $gate 0}]]
    set index -1
    foreach net $nets {set wire($net) n[incr index]}
    set wires {names {upvar 1 wire wire; lmap name $names {set wire($name)}}}
    set all [join [apply $wires $nets] ,]
    set text "module run;\nreg $all, start;\nreg \[$index:0\] last;\ninteger count, quiet, i;\n"
    foreach gate $gates {
        lassign $gate net kind pins table
        set pins [apply $wires $pins]
        append text "always @([join [list start {*}$pins] ,])\
            $wire($net) <= #2 [verilog_function $kind $pins $table];\n"
    }
    append text "task settle; begin count = 0; quiet = 0; #1;
        while (quiet < 2) begin
          quiet = last === {$all} ? quiet + 1 : 0;
          last = last ^ {$all};
          for (i = 0; i <= $index; i = i + 1) count = count + last\[i\];
          last = {$all}; #2;
        end #1; end endtask
        initial begin #2 start = 1;\n"
    set sources [join [apply $wires [concat $inputs [dict keys $cells]]] ,]
    set data [apply $wires [dict values $cells]]
    set width [expr {[llength $inputs] + [llength $data]}]
    foreach pattern $patterns {
        set next [list [llength $inputs]'b[string range $pattern $width end] {*}$data]
        append text "{$sources} <= $width'b[string range $pattern 0 $width-1]; settle;\n" \
            "{$sources} <= {[join $next ,]}; settle; \$display(\"%0d\", count);\n"
    }
    exec iverilog -o [scratch_path run.vvp] [write_scratch run.v "$text end endmodule\n"]
    split [exec vvp -n [scratch_path run.vvp]] \n
}
