# Running testbenches in Icarus Verilog. Source support.tcl first.

# The first word of the last line that a testbench prints: PASS or FAIL.
proc icarus_verdict {args} {
    exec iverilog -gspecify -Ttyp -o [scratch_path simulation.vvp] {*}$args 2>@1
    set output [exec vvp -n [scratch_path simulation.vvp] 2>@1]
    regexp -inline {^\w*} [lindex [split $output \n] end]
}
