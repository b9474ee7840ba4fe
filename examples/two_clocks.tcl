# At-speed patterns for a design with two unrelated clocks, a falling-edge register and a multicycle
# path. Icarus Verilog checks them with gate delays, under several skews between the clocks. The
# same flow then fails without the timing exceptions, and with the clocks taken as synchronous.
#
# usage: lcpsh two_clocks.tcl DIRECTORY ?SKEW...?
#
# A skew is the delay of clk_port against clk_core, in nanoseconds.

set here [file dirname [file normalize [info script]]]
set osu018 /usr/share/qflow/tech/osu018/osu018_stdcells
source $here/synthesise.tcl
set skews [lassign $argv directory]
if {$directory eq ""} {error "usage: lcpsh two_clocks.tcl DIRECTORY ?SKEW...?"}
if {$skews eq ""} {set skews {-3 -0.7 0 0.7 3}}
file mkdir $directory
cd $directory

synthesise $here/rtl/two_clocks.v two_clocks $osu018.lib synthesised.v
read_liberty $osu018.lib
read_verilog synthesised.v
insert_scan -n 2
write_verilog scanned.v

# The netlist with a pure delay in place of one clock's root buffer.
proc write_skewed {skew} {
    set channel [open scanned.v]
    set netlist [read $channel]
    close $channel
    set root [expr {$skew < 0 ? "core_root" : "port_root"}]
    if {![regsub "CLKBUF1 +$root" $netlist "skew $root" netlist]} {error "there is no $root"}
    set channel [open skewed.v w]
    puts $channel "`timescale 1ns / 1ps\n$netlist"
    puts $channel "module skew(input A, output reg Y); always @(A) Y <= #([expr {0.17 + abs($skew)}]) A; endmodule"
    close $channel
}

# Generates patterns, and prints the testbench's verdict under each skew.
proc check {title} {
    atpg -loc
    report_clocks
    write_testbench testbench.v
    foreach skew $::skews {
        write_skewed $skew
        exec iverilog -gspecify -Ttyp -o test.vvp testbench.v skewed.v $::osu018.v 2>@1
        puts "$title, skew $skew ns: [lindex [split [exec vvp -n test.vvp] \n] end]"
    }
}

read_sdc $here/rtl/two_clocks.sdc
check "With the SDC"
write_patterns two_clocks.stil

set_clock_domains {clk_core clk_port}
check "As one domain"

# The clocks keep their periods.
remove_sdc
check "Without the SDC"
