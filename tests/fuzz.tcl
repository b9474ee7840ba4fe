# The fuzzed parsers, for fuzz.c. Each has three scripts, which run in a session:
#   prepare   loads what the parser needs
#   seed      writes examples of the format, with names that start with "seed"
#   read      reads the file "input", and uses what was read
# `files` are more examples, and `input` is another name for that file. An `archive` is fuzzed without
# its length and checksum, which are then put right.
# tools/fuzz.sh finds the names here.

proc parser {name args} {
    dict set ::parsers $name [dict merge {prepare {} seed {} files {} input input archive 0} $args]
}

parser verilog files {examples/designs/*.v examples/rtl/*.v tests/data/*.v} prepare {
    read_liberty cells.lib
} seed {
    read_bench sample.bench; insert_scan -n 2; write_verilog seed.v
} read {
    read_verilog input -black_box RAM; check_scan; get_stats
}

parser session archive 1 files tests/data/*.session seed {
    read_bench sample.bench; atpg -loc -fill none; snapshot save cubes; save_session seed.session
    read_liberty wide_cells.lib; save_session seed-wide.session
    read_liberty cells.lib; read_verilog placed.v; read_lef cells.lef; read_def placed.def; read_spef placed.spef
    set_supply -pads {{VDD 2 5}}; set_power_limit -drop 5% -shift_drop 5%; atpg -loc; save_session seed-placed.session
} read {
    restore_session input; get_stats; report_chains; report_clocks
}

parser stil files tests/data/*.stil prepare {
    read_verilog chains.v
} seed {
    foreach model {loc stuck} {atpg -$model -max_patterns 2; write_patterns seed-$model.stil}
} read {
    set_protocol -pi_changes off -observe_po off
    read_patterns input -format stil; verify_patterns
}

parser liberty files {examples/designs/*.lib tests/data/*.lib} read {
    read_liberty input; read_verilog counter.v; get_stats
}

parser spf files {tests/data/*.spf tests/data/*.stil} prepare {
    read_verilog chains.v
} seed {
    set_tester_timing -setup {{rst_n 0} {3 rst_n 1 clk P}}
    atpg -loc -max_patterns 1; write_patterns seed.stil
    set channel [open seed.stil]
    set text [string map [list "Procedures \{" "Procedures \{ nothing {}" \
        "Waveforms \{" "Waveforms \{ clk {\"\" {'0ns' D;}}"] [read $channel]]
    close $channel
    redirect seed-empty.stil {puts $text}
} read {
    read_spf input
}

parser sdc files {examples/rtl/*.sdc tests/data/*.sdc} prepare {
    read_liberty cells.lib; read_verilog two_clock_cells.v
} read {
    remove_sdc; read_sdc input; get_stats
}

parser lef files examples/designs/*.lef prepare {
    read_liberty cells.lib; read_verilog placed.v; read_lef cells.lef
} read {
    read_lef input; read_def placed.def
}

parser def files examples/designs/*.def prepare {
    read_liberty cells.lib; read_verilog placed.v; read_lef cells.lef; atpg -loc
} read {
    read_def input; get_power -metric drop
}

parser spef files examples/designs/*.spef prepare {
    read_liberty cells.lib; read_verilog placed.v; read_lef cells.lef; read_def placed.def; atpg -loc
} read {
    read_spef input; get_power -metric drop
}

parser vcd files examples/designs/*.vcd prepare {
    read_bench counter.bench
} read {
    functional_power -vcd input
}

parser lcp files tests/data/*.lcp prepare {
    read_liberty cells.lib; read_verilog two_clock_cells.v
} seed {
    atpg -stuck -max_patterns 3; write_patterns seed-plain.lcp; write_patterns seed.lcp.gz
    read_sdc two_clock_cells.sdc; atpg -loc -max_patterns 3; write_patterns seed-timed.lcp
    remove_sdc; group_chains -n 2; write_patterns seed-grouped.lcp
} read {
    remove_sdc; read_patterns input -format lcp; get_stats; report_chains
}

# There are no results, so the job's command is never run.
parser job archive 1 input job seed {
    read_bench sample.bench; set_power_limit -wsa 9; write_shards . -n 2 {atpg -loc}; file rename job seed.job
} read {
    merge_shards .
}

parser shard archive 1 input shard-0.result prepare {
    read_bench sample.bench; set_power_limit -wsa 9; write_shards . -n 1 {atpg -loc}
} seed {
    run_shard . 0; file copy shard-0.result seed.result
} read {
    merge_shards .
}

# The seeds are from all through a run with a limit, and one without. A stream gets them one after another.
parser checkpoint archive 1 prepare {
    read_bench counter.bench; snapshot save plain
    set_power_limit -wsa 50; snapshot save limited
    proc generate {start args} {snapshot restore $start; atpg -loc -effort low -checkpoint {*}$args}
} seed {
    set pipe [open {|cat > all} w]
    foreach start {plain limited} {generate $start /dev/fd/[string range $pipe 4 end] -interval 0}
    close $pipe
    set channel [open all rb]
    set heading "lcpsh checkpoint 1\n"
    foreach content [lrange [split [string map [list $heading \u100] [read $channel]] \u100] 1 end] {
        set seed [open seed[incr count].checkpoint wb]
        puts -nonewline $seed $heading$content
        close $seed
    }
    close $channel
} read {
    try {generate plain input -resume} trap {LCPSH STATE} {} {generate limited input -resume}
}

parser bench files {examples/designs/counter.bench tests/data/*.bench} read {
    read_bench input; get_stats
}

parser faults prepare {
    read_bench sample.bench
} seed {
    atpg -loc; write_faults seed.faults
} read {
    read_faults input
}

parser bits prepare {
    read_bench sample.bench
} seed {
    atpg -loc -fill none; write_patterns seed.bits
} read {
    read_patterns input -format bits; get_stats
}

parser bridges prepare {
    read_bench sample.bench; atpg -stuck
} seed {
    redirect seed.txt {foreach fault [get_bridging_faults -pairs 3] {puts [join [lrange $fault 0 1]]}}
} read {
    fault_sim -bridging -file input
}

set root $env(LCPSH_FUZZ_SOURCE)
set parser [dict get $parsers $env(LCPSH_FUZZ_PARSER)]

proc new_session {} {
    if {[interp exists session]} {interp delete session}
    interp create session
    load {} Lcpsh session
    session eval "set_threads 1; [dict get $::parser prepare]"
    set ::uses 0
}

# A refusal must be one of ours. A session is renewed now and then, since its journal grows. SDC is
# Tcl and may loop for ever, so its interpreter inherits a time limit.
proc try_input {bytes} {
    if {[incr ::uses] > 200} new_session
    if {[dict get $::parser archive]} {
        append bytes [binary format w [string length $bytes]]
        append bytes [binary format i [zlib crc32 $bytes]]
    }
    file delete [dict get $::parser input] ;# ext4 would flush one that is truncated and rewritten
    set channel [open [dict get $::parser input] wb]
    puts -nonewline $channel $bytes
    close $channel
    set limited [expr {$::env(LCPSH_FUZZ_PARSER) eq "sdc"}]
    if {$limited} {interp limit session time -seconds [expr {[clock seconds] + 2}]}
    try {
        session eval [dict get $::parser read]
    } trap LCPSH {} {} trap {TCL LIMIT} {} {}
}

file copy -force {*}[glob -directory $root examples/designs/{cells.l*,counter.*,placed.*} tests/data/*] .
new_session
session eval [dict get $parser seed]
file mkdir seeds
file copy -force {*}[glob -nocomplain seed*.*] \
    {*}[glob -nocomplain -directory $root -- none {*}[dict get $parser files]] seeds
foreach path [expr {[dict get $parser archive] ? [glob seeds/*] : {}}] {
    set channel [open $path r+]
    chan truncate $channel [expr {[file size $path] - 12}]
    close $channel
}
new_session
