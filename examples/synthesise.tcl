# Synthesis with Yosys for the osu018 cells, which the flows from RTL share.

set latch_map [file join [file dirname [file normalize [info script]]] rtl osu018_latch.v]

proc synthesise {rtl top liberty netlist} {
    exec yosys -q -p "
        synth -top $top
        dfflibmap -liberty $liberty
        techmap -map \"$::latch_map\"
        techmap
        abc -liberty $liberty
        opt_clean -purge
        write_verilog -noattr $netlist" $rtl 2>@1
}
