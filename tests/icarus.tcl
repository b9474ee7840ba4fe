# Running testbenches in Icarus Verilog. Source support.tcl first.

# The last line that a testbench prints.
proc icarus_verdict {args} {
    exec iverilog -gspecify -Ttyp -o [scratch_path simulation.vvp] {*}$args 2>@1
    lindex [split [exec vvp -n [scratch_path simulation.vvp] 2>@1] \n] end
}
