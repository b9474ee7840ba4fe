# Running testbenches in Icarus Verilog. Source support.tcl first.

# What a simulation of these files prints.
proc icarus_output {args} {
    exec iverilog -gspecify -Ttyp -o [scratch_path simulation.vvp] {*}$args 2>@1
    exec vvp -n [scratch_path simulation.vvp] 2>@1
}

# The first word of the last line that a testbench prints: PASS or FAIL.
proc icarus_verdict {args} {
    regexp -inline {^\w*} [lindex [split [icarus_output {*}$args] \n] end]
}
