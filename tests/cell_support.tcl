# Helpers for the tests of libraries, scan insertion and the netlist writers.

source [file join [file dirname [info script]] command_support.tcl]
source [file join [file dirname [info script]] icarus.tcl]

# Yosys's models of its own cells.
set simcells [file join [file dirname [file dirname [lindex [auto_execok yosys] 0]]] \
    share yosys simcells.v]
testConstraint simcells [file exists $simcells]

proc load_cells {cells {header {}}} {
    read_liberty [write_scratch cells.lib "library (test) {\n$header\n$cells\n}\n"]
}

proc load_verilog {text args} {
    read_verilog [write_scratch design.v $text] {*}$args
}

# A Liberty cell. `outputs` maps each output to its function.
proc cell_text {name inputs outputs {more {}}} {
    set text "cell ($name) \{\n$more\n"
    foreach pin $inputs {append text "pin ($pin) { direction : input; }\n"}
    dict for {pin function} $outputs {
        append text "pin ($pin) { direction : output; function : \"$function\"; }\n"
    }
    append text "\}\n"
}

# What write_verilog or write_bench writes.
proc written {command} {
    $command [scratch_path $command]
    read_bytes [scratch_path $command]
}

# Each instance of the design, with its type.
proc instance_types {} {
    set types {}
    foreach {- type name} [regexp -all -inline -line {^  (\S+) +(\S+) +\(.*\);$} \
            [written write_verilog]] {
        dict set types $name $type
    }
    return $types
}

# The outputs and then the next state, for each stuck-at pattern.
proc responses {patterns} {
    load_patterns $patterns -stuck
    write_patterns [scratch_path responses.lcp]
    lmap {- bits} [regexp -all -inline -line {^pattern .* expect (.*)$} \
            [read_bytes [scratch_path responses.lcp]]] {
        regsub -all {[^01X]} $bits {}
    }
}

proc every_pattern {width} {
    for {set row 0} {$row < 1 << $width} {incr row} {lappend rows [format %0${width}b $row]}
    return $rows
}

proc run_yosys {script} {
    run_program yosys -q -q -s [write_scratch script.ys $script]
}

# Does Yosys prove the module `top` the same after each of two scripts? It pairs nets by name, and
# models clocks and asynchronous pins as they are. `adjust` changes the second design. Nets inside
# modules and cells are paired only if `deep`.
proc proven_equal {top first second {adjust {}} {deep 0}} {
    set flatten "hierarchy -check -top $top; proc; flatten; hierarchy -purge_lib -top $top"
    lassign [run_yosys "
        $first; $flatten; design -stash first
        $second; $flatten; cd $top; $adjust; cd; design -stash second
        design -copy-from first -as first $top
        design -copy-from second -as second $top
        [expr {$deep ? {} : {rename -hide a:hdlname;}}] opt_expr; opt_clean; clk2fflogic
        equiv_make first second both; hierarchy -top both
        select -assert-min 1 t:\$equiv
        equiv_induct -seq 2; equiv_status -assert"] status output errors
    if {$status != 0 && ![string match {*unproven $equiv cells*} $output$errors]} {
        error $output$errors
    }
    expr {$status == 0}
}

# A script for Yosys that reads models of the plain gates and flip-flops of chip_cells.v.
proc yosys_chip_cells {} {
    set gates [regexp -all -inline -line {^module (?:BUF|INV|AND2|OR2|XOR2|MUX2|S?DFF)\(.*} \
        [read_bytes $::source_root/tests/data/chip_cells.v]]
    return "read_verilog [write_scratch plain_cells.v "[join $gates \n]
        module DFFR(input D, CK, RN, output reg Q);
          always @(posedge CK or negedge RN) if (!RN) Q <= 0; else Q <= D;
        endmodule
        module SDFFR(input D, CK, RN, SI, SE, output Q); DFFR f(SE ? SI : D, CK, RN, Q); endmodule"]"
}

# Is the scanned design, with scan enable at `level`, proven the same as the file `original`?
proc same_with_enable {level top models original} {
    write_verilog [scratch_path scanned.v]
    proven_equal $top "$models; read_verilog $original" \
        "$models; read_verilog -overwrite [scratch_path scanned.v]" \
        "delete -port w:test_s*; connect -nounset -set test_se 1'b$level"
}

# A module `top` with an instance of each cell. A cell is its type, its inputs and its outputs. The
# nth input of each is the port i<n>, unless `ports` maps its name to another.
proc one_of_each {cells {ports {}}} {
    set inputs {}
    set outputs {}
    set body ""
    foreach cell $cells {
        lassign $cell type cell_inputs cell_outputs
        set connections {}
        foreach pin $cell_inputs {
            set port i[llength $connections]
            if {[dict exists $ports $pin]} {set port [dict get $ports $pin]}
            dict set inputs $port 1
            lappend connections ".${pin}($port)"
        }
        foreach pin $cell_outputs {
            lappend outputs o[llength $outputs]
            lappend connections ".${pin}([lindex $outputs end])"
        }
        append body "\\$type u[incr count] ([join $connections {, }]);\n"
    }
    set inputs [join [dict keys $inputs] {, }]
    return "module top (input $inputs, output [join $outputs {, }]);\n${body}endmodule\n"
}

# Yosys's cells whose names match, as one_of_each takes them.
proc yosys_cells {pattern} {
    set cells {}
    foreach {- type pins} [regexp -all -inline -line {^module \\(\S+) \((.*)\);} \
            [read_bytes $::simcells]] {
        set pins [string map {, {}} $pins]
        if {[regexp $pattern $type]} {
            lappend cells [list $type [lrange $pins 0 end-1] [lindex $pins end]]
        }
    }
    return $cells
}

# The sky130 library, unpacked for Yosys.
proc sky130_library {} {
    set path [scratch_path sky130.lib]
    if {![file exists $path]} {
        exec gzip -dc [public_data designs/sky130/sky130hd_tt.lib.gz] > $path
    }
    return $path
}

# PASS or FAIL, from Icarus, for fresh stuck-at patterns on these Verilog files.
proc testbench_verdict {args} {
    atpg -stuck
    write_testbench [scratch_path testbench.v]
    icarus_verdict [scratch_path testbench.v] {*}$args
}

set cells_driver [file join [file dirname [info nameofexecutable]] tests cells_driver]
testConstraint cellsDriver [file executable $cells_driver]

# What a reader makes of each cell or instance; see cells_driver.c.
proc described {format args} {
    exec $::cells_driver $format {*}$args
}

# The value of one of those functions, or 0 if it is absent. `values` maps names to 0 and 1.
proc function_value {type key values} {
    if {![dict exists $type $key]} {return 0}
    expr [regsub -all {[A-Za-z]\w*} [dict get $type $key] {[dict get $values &]}]
}
