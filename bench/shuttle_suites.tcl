# Scan insertion on taped-out sky130 netlists, which -netlists names the directory of, and on a large
# design. -models names the directory of SkyWater's sky130_hd.v and sky130_hd_primitives.v.

set netlist_suites {shuttle handover}
namespace eval suite {}
namespace eval summary {}

# A dict from names to files, of those in the directory or two levels below it.
proc find_netlists {directory names} {
    set found {}
    foreach path [lsort [glob -nocomplain -directory $directory *.v */*.v */*/*.v]] {
        set name [file rootname [file tail $path]]
        set own [expr {[file dirname $path] eq $directory || [file tail [file dirname $path]] eq $name}]
        if {$own && (![llength $names] || $name in $names)} {dict set found $name $path}
    }
    return $found
}

proc sky130_liberty {} {
    if {![file exists sky130.lib]} {
        exec gzip -dc [file join $::env(LCPSH_DATA) designs sky130 sky130hd_tt.lib.gz] > sky130.lib
        papers::quietly {read_liberty sky130.lib}
    }
    return sky130.lib
}

# Reads a netlist, with any cell that the library lacks as a black box. Returns whether it has logic of
# the library, which an analog one has not.
proc read_taped_out {path} {
    sky130_liberty
    set text [read_text $path]
    if {![regexp {sky130_fd_sc_hd__(?!decap|fill|tap|diode)} $text]} {return 0}
    set macros {}
    foreach {- type} [regexp -all -inline -line {^ *(\w+) +\S+ +\(\.} $text] {
        if {![string match sky130_?f_sc_hd__* $type] && ![string match sky130_fd_sc_hd__* $type]
            && ![regexp "module +$type\\M" $text]} {dict set macros $type 1}
    }
    papers::quietly [list read_verilog $path -black_box [dict keys $macros]]
    return 1
}

# The dict of insert_scan, which is empty for a design that has nothing to scan.
proc insert_by_default {} {
    try {papers::quietly insert_scan} trap {LCPSH STATE E31} {} {return}
}

# Modules for the instances of a netlist that nothing else defines. Their outputs float.
proc stand_ins {netlist known} {
    set text ""
    foreach {- type pins} [regexp -all -inline -line {^  (\w+) \S+ +\((.*)\);$} $netlist] {
        if {[regexp "module +$type\\M" $text] || [info exists seen($type)]} continue
        set seen($type) 1
        if {[regexp "(module|cell \\(\")\\s*$type\\M" $known]} continue
        set names [lmap {- name} [regexp -all -inline {\.(\w+)\(} $pins] {set name}]
        append text "module $type ([expr {[llength $names] ? {inout [63:0]} : {}}] [join $names {, }]); endmodule\n"
    }
    return $text
}

proc first_patterns_in_icarus {} {
    set models [glob -directory $::option(-models) sky130_hd.v sky130_hd_primitives.v]
    papers::quietly {write_verilog scanned.v}
    papers::quietly [list write_testbench testbench.v -patterns [list 0 [expr {min([llength [get_patterns]], 3) - 1}]]]
    set netlist [read_text scanned.v]
    write_text others.v [stand_ins $netlist [join [lmap file $models {read_text $file}]]$netlist]
    exec iverilog -DFUNCTIONAL -DUSE_POWER_PINS -DUNIT_DELAY=#0.1 -s lcpsh_testbench -o testbench.vvp \
        testbench.v scanned.v others.v {*}$models 2> errors.txt
    regexp -inline {^\w+} [lindex [split [exec vvp -n testbench.vvp] \n] end]
}

# `insert_scan` and `atpg -stuck`, both without options.
proc suite::shuttle {name path} {
    if {![read_taped_out $path]} {return -code continue}
    set insertion [dict merge {area 0 added {}} [insert_by_default]]
    set figures [papers::quietly {atpg -stuck}]
    set fixes [dict remove [dict get $insertion added] scan_cells ports buffering]
    set causes [lsort -stride 2 -index 1 -integer -decreasing [dict remove [dict get [get_coverage] causes] redundant]]
    list Cells [llength [get_cells]] Faults [dict get $figures faults] \
        "Test coverage" [format %.2f [expr {floor(100 * [dict get $figures test_coverage]) / 100}]] \
        "Added area" [format %.0f [dict get $insertion area]] "Added for" [join [dict keys $fixes] ", "] \
        "Chief cause" [lindex $causes 0] Icarus [expr {$::option(-models) eq "" ? "" : [first_patterns_in_icarus]}]
}

proc summary::shuttle {rows} {
    set coverages [lmap row [dict values $rows] {dict get $row "Test coverage"}]
    foreach goal {99 95} {
        dict set counts "Reach $goal% test coverage" [llength [lmap coverage $coverages {if {$coverage < $goal} continue}]]
    }
    dict set counts "Pass in Icarus" [llength [lmap row [dict values $rows] {if {[dict get $row Icarus] ne {PASS}} continue}]]
    puts "\n### Summary\n\n| Of [dict size $rows] digital netlists | Designs | Share, % |\n|---|---:|---:|"
    dict for {title count} $counts {puts "| $title | $count | [papers::percent $count [dict size $rows] 1] |"}
}

# Yosys's and OpenSTA's cells have no power pins, and the library lacks the physical cells.
proc logic_only {text} {
    regsub -all {\m(sky130_ef_sc_hd__\w+|sky130_fd_sc_hd__(decap|fill|tap|diode)\w*) [^;]*;} $text {} text
    regsub -all {\.V(PWR|GND|PB|NB)\(\w*\),?\s*} $text {} text
    regsub -all {,\s*\);} $text {);}
}

# Nets are paired by name, and clocks and asynchronous pins are modelled as they are.
proc yosys_proves_equal {top original added} {
    write_text gold.v [logic_only [read_text $original]]
    write_text gate.v [logic_only [read_text scanned.v]]
    set off [lmap port [lsearch -all -inline -regexp $added {^test_(se|mode)$}] {string cat "connect -nounset -set $port 1'b0"}]
    write_text gates.v [join [lmap drive {1 2 4} {string cat "module sky130_fd_sc_hd__dlclkp_$drive" \
        { (input CLK, GATE, output GCLK); reg on; always @* if (!CLK) on = GATE; assign GCLK = CLK & on; endmodule}}] \n]
    set script "read_liberty -ignore_miss_func [sky130_liberty]; read_verilog -overwrite gates.v; design -save cells\n"
    foreach side {gold gate} adjust [list {} [join [concat [lmap port $added {string cat "delete -port w:$port"}] $off] \n]] {
        append script "design -load cells; read_verilog $side.v; hierarchy -check -top $top; proc; flatten
            hierarchy -purge_lib -top $top; cd $top\n$adjust\ncd; design -stash $side\n"
    }
    write_text proof.ys "$script
        design -copy-from gold -as gold $top; design -copy-from gate -as gate $top
        rename -hide a:hdlname; opt_expr; opt_clean; clk2fflogic; equiv_make gold gate both; hierarchy -top both
        select -assert-min 1 t:\$equiv; equiv_simple -short; equiv_induct -seq 2; equiv_status -assert"
    expr {[catch {exec yosys -q -q -s proof.ys 2> errors.txt}] ? "not proven" : "equal"}
}

# Does it link the netlist and read the constraints, without a warning?
proc opensta_reads {top mode} {
    papers::quietly [list write_sdc $mode.sdc -mode $mode]
    write_text timing.tcl "read_liberty [sky130_liberty]; read_verilog gate.v; puts \"linked \[link_design $top\]\"
        read_sdc $mode.sdc; puts \"clocks \[llength \[all_clocks\]\]\"; report_checks"
    set output [exec sta -no_splash -no_init -exit timing.tcl 2>@1]
    expr {[regexp -nocase {warning|error} $output] || ![regexp {linked 1\nclocks [1-9]} $output] ? "fails" : "reads"}
}

proc suite::handover {name path} {
    if {![read_taped_out $path] || [set insertion [insert_by_default]] eq ""} {return -code continue}
    papers::quietly {write_verilog scanned.v}
    if {[stand_ins [logic_only [read_text scanned.v]] [read_text [sky130_liberty]][read_text scanned.v]] ne ""} {
        return -code continue ;# neither judge has a model of its macro
    }
    set top [dict get $insertion design]
    list Cells [dict get $insertion cells] \
        "Added for" [join [dict keys [dict remove [dict get $insertion added] scan_cells ports buffering]] ", "] \
        Yosys [yosys_proves_equal $top $path [dict get $insertion new_ports]] \
        "OpenSTA, shift" [opensta_reads $top shift] "OpenSTA, capture" [opensta_reads $top capture]
}

# Copies of a core in one module, until there are a million gates.
proc write_large_netlist {job} {
    set read [namespace eval reader [lindex $job 0]]
    set core [papers::quietly "$read"]
    papers::quietly {write_verilog core.v -flat}
    set inputs [lmap {- name} [regexp -all -inline -line {^  input (?:\[\S+\] )?(\w+);} [read_text core.v]] {set name}]
    set declared [regexp -all -inline -line {^  input .*} [read_text core.v]]
    set text "module large ([join $inputs {, }]);\n[join $declared \n]\n"
    for {set copy 0} {$copy * [dict get $core gates] < 1000000} {incr copy} {
        append text "  [dict get $core design] core$copy ([join [lmap name $inputs {string cat .$name ($name)}] {, }]);\n"
    }
    write_text large.v "${text}endmodule\n"
    return "[lindex [split $read \;] 0]; read_verilog core.v large.v"
}

set suite_jobs(insertion) {picorv32}

# The CPU time of `insert_scan -n 32`, and that and the memory of the process that also reads and writes.
proc suite::insertion {name job} {
    set script "set_threads 1; set design \[[write_large_netlist $job]\]
        set seconds \[cpu_of {insert_scan -n 32}\]; write_verilog scanned.v
        list gates \[dict get \$design gates\] inserting \$seconds"
    set row {}
    foreach title {"" "Release: "} program [list [info nameofexecutable] $::option(-release)] {
        if {$program eq ""} continue
        set run [quickest {run_script $script $program}]
        lappend row ${title}Gates [dict get $run gates] "${title}Inserting, s" [significant [dict get $run inserting]] \
            "${title}In all, s" [seconds_of $run] ${title}MB [megabytes_of $run]
    }
    return $row
}
