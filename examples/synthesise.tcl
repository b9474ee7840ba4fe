# Synthesis with Yosys for the osu018 cells, which the flows from RTL share.

set latch_map [file join [file dirname [file normalize [info script]]] rtl osu018_latch.v]

# Flip-flops are named after their registers, as in count[3]_reg, so that an SDC file can find them.
# Any further arguments are the Liberty files of macros.
proc synthesise {rtl top liberty netlist args} {
    exec yosys -q -p "
        [join [lmap library [list $liberty {*}$args] {string cat "read_liberty -lib \"$library\""}] \n]
        synth -top $top
        rename -wire -suffix _reg t:*DFF*
        dfflibmap -liberty $liberty
        techmap -map \"$::latch_map\"
        techmap
        abc -liberty $liberty
        opt_clean -purge
        write_verilog -noattr $netlist" $rtl 2>@1
}
