# What a shift limit costs, and how a long dump is read.

namespace eval suite {}

# The highest scan-in power of the patterns in patterns.bits, through one chain, as a percentage.
proc recount_shift {} {
    set peak 0
    foreach {_ cells} [regexp -all -inline -line {^[01]+ ([01]+)} [read_text patterns.bits]] {
        set length [string length $cells]
        set sum 0
        foreach pair [regexp -all -inline -indices {0(?=1)|1(?=0)} $cells] {
            incr sum [expr {[lindex $pair 0] + 1}]
        }
        set peak [expr {max($peak, 200.0 * $sum / max($length * ($length - 1), 1))}]
    }
    return $peak
}

proc suite::shift {name path} {
    set row {}
    set launch [limit_command $name $path]
    foreach {title percent} {Launch 100 25% 25 15% 15} {
        set run [quickest {run_lcpsh $path "$launch; set_power_limit -shift $percent%; atpg -loc"}]
        confirm $path $run
        set peak [recount_shift]
        if {$peak > $percent || [dict get $run unsafe_patterns]} {error "$name: a limit is broken"}
        dict with run {}
        lappend row "$title: patterns" $patterns "$title: peak" [format %.1f%% $peak] \
            "$title: lost" [expr {$faults - $untestable - $detected}] "$title, s" [seconds_of $run]
    }
    return $row
}

# Has Icarus simulate design.v with random inputs, and dump all its nets to short.vcd.
proc dump_in_icarus {cycles} {
    set design [string map {"reg Q;" "reg Q = 0;"} [read_text design.v]]
    regexp {module (\S+)} $design _ top
    set links {}
    foreach {_ input} [regexp -all -inline -line {^  input (.*);$} [lindex [regexp -inline {.*?endmodule} $design] 0]] {
        lappend links ".${input}([expr {$input eq "CK" ? "clock" : "free\[[llength $links]\]"}])"
    }
    write_text run.v "$design
        module tb; reg clock = 0; reg \[[llength $links]:0\] free = 0;
        $top dut([join $links ,]);
        initial begin \$dumpfile(\"short.vcd\"); \$dumpvars(0, dut);
          repeat ($cycles) begin
            #5 clock = 1; #5 clock = 0; free = {[join [lrepeat [expr {[llength $links] / 32 + 1}] {$random}] ,]};
          end end endmodule"
    exec iverilog -o run.vvp run.v
    exec vvp -n run.vvp
}

# Writes short.vcd's changes again and again, later each time, until long.vcd has `bytes`.
proc lengthen_dump {bytes} {
    set steps [lassign [split [string map {"\n#" "\n\0"} [read_text short.vcd]] \0] head start]
    set steps [concat {*}[lmap step $steps {
        set end [string first \n $step]
        list [string range $step 0 $end-1] [encoding convertto ascii [string range $step $end end]]
    }]]
    set channel [open long.vcd wb]
    try {
        puts -nonewline $channel $head#$start
        for {set offset 0} {[tell $channel] < $bytes} {incr offset [lindex $steps end-1]} {
            foreach {time changes} $steps {
                puts -nonewline $channel #[expr {$offset + $time}]
                puts -nonewline $channel $changes
            }
        }
    } finally {close $channel}
}

proc suite::dump {name path} {
    papers::quietly {
        read_bench $path
        write_verilog design.v
    }
    dump_in_icarus 300
    papers::quietly {
        read_verilog design.v
        set short [dict get [functional_power -vcd short.vcd -per_cycle] power]
        set simulated [dict get [functional_power -vcd short.vcd -per_cycle -inputs_only] power]
    }
    if {$short ne $simulated} {error "$name: Icarus's dump and our simulation differ"}
    lengthen_dump [expr {1 << 30}]
    set run [run_program [info nameofexecutable] -c {
        set_threads 1
        read_verilog design.v
        puts [functional_power -vcd long.vcd]}]
    set size [expr {[file size long.vcd] / 1048576.0}]
    file delete long.vcd
    list "Cycles equal" [llength $short] "Dump, MB" [format %.0f $size] \
        Cycles [dict get [lindex [split [dict get $run output] \n] end] cycles] \
        Seconds [seconds_of $run] MB/s [significant [expr {$size / [dict get $run seconds]}]] \
        "Memory, MB" [format %.0f [dict get $run megabytes]]
}
