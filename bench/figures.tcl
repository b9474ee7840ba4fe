# Measures the tables of docs/figures.md again, and rewrites them in the page.

set usage {usage: lcpsh figures.tcl ?OPTION VALUE...? ?TABLE...?
tables:  %s
options: -referee PATH  -atalanta PATH  -netlists DIRECTORY  -models DIRECTORY  -page FILE}

set root [file dirname [file dirname [file normalize [info script]]]]
source $root/examples/papers.tcl
source $root/bench/measure.tcl

set ten {s5378 s9234 s13207 s15850 s35932 s38417 s38584 b14 b15 b17}
set six {s5378 s9234 s13207 s15850 s38417 s38584}

# For each table, the `suite` of run.tcl or the `example` that prints it, with its `circuits`. It may
# have the options that it `needs`, the `sections` of the output to keep, and columns to go `without`.
set tables [subst {
    cores {suite cores}
    core_threads {suite core_threads circuits {picorv32 aes b17 ri5cy_stuck}}
    hard_cores {suite hard_cores circuits {divider ibex_latches} without Program}
    drop {suite drop}
    drop_time {suite drop_time}
    drop_scale {suite drop_scale without {{Of which*}}}
    drop_spice {suite drop_spice}
    compressed_core {suite compressed_core}
    compression {suite compression without {Detected *coverage*}}
    shuttle {suite shuttle needs {-netlists -models} sections Summary}
    transition {suite transition circuits {$ten} needs -referee without {{Compacted, ?} {Limited, ?} MB}}
    stuck {suite stuck circuits {$ten} needs {-referee -atalanta} without MB}
    smallest {suite smallest circuits {$six} without {Aborted MB}}
    launch {suite launch circuits {$six} without *mean*}
    shift {suite shift circuits {$six} without {*peak {*, s}}}
    scale {suite scale circuits {w100000.bench w1000000.bench}}
    shards {suite shards circuits {s38417 w1000000.bench} without Detected*}
    synthesis {example published_flow circuits {$ten} sections {{Unsafe faults*} Clique* {The stages*}}}
    fills {example defect_aware_fill circuits {$six} sections {Shift* {Transition coverage, *} Bridging*}}
    guards {example power_guard circuits {c1355 c1908 c3540 c5315 c6288 c7552}
        sections {{`power_guard -published`*} `power_guard`*} without {Mean Peak Its*}}
    grouping {example chain_grouping circuits {s838.1 s953 s1196 s1238 s1423 s9234 s13207}
        sections {{*: test time saved, %} {`group_chains`: power saved against one*}}}
}]

proc matches_any {patterns text} {
    expr {[llength [lmap pattern $patterns {if {![string match $pattern $text]} continue}]] > 0}
}

proc keep_sections {text patterns} {
    join [lmap section [lrange [split [string map {"\n### " \0} \n$text] \0] 1 end] {
        if {![matches_any $patterns [lindex [split $section \n] 0]]} continue
        string cat "#### " [string trim $section]
    }] \n\n
}

proc drop_columns {text patterns} {
    join [lmap line [split $text \n] {
        if {![string match |* $line]} {
            unset -nocomplain headings
            set line
        } else {
            set cells [split $line |]
            if {![info exists headings]} {set headings $cells}
            join [lmap cell $cells heading $headings {
                if {[matches_any $patterns [string trim $heading]]} continue
                set cell
            }] |
        }
    }] \n
}

# A circuit such as w100000.bench is that many gates of three cores, wired together.
proc make_wired {circuits} {
    foreach circuit $circuits {
        if {![regexp {^w(\d+)\.bench$} $circuit -> gates] || [file exists $circuit]} continue
        exec [info nameofexecutable] $::root/bench/wire_cores.tcl $circuit $gates 1 \
            {*}[dict values [papers::circuits {s38417 s38584 b14}]] 2>@ stderr
    }
}

proc measure {table} {
    dict with table {}
    make_wired $circuits
    set words [expr {[dict exists $table suite] ? [list $::root/bench/run.tcl $suite] : [list $::root/examples/$example.tcl]}]
    foreach name $needs {lappend words $name $::option($name)}
    exec [info nameofexecutable] {*}$words {*}$circuits > table.md 2>@ stderr
    set text [read_text table.md]
    if {[llength $sections]} {set text [keep_sections $text $sections]}
    string trim [drop_columns $text $without]
}

# The first and the last character of what stands between a table's two marks.
proc place_of {page name} {
    if {![regexp -indices "<!-- begin $name -->(.*)<!-- end $name -->" $page -> place]} {
        error "$::option(-page) has no marks for the table $name"
    }
    return $place
}

array set option [list -referee "" -atalanta "" -netlists "" -models "" -page $root/docs/figures.md]
set names $argv
while {[llength $names] > 1 && [info exists option([lindex $names 0])]} {
    set names [lassign $names name value]
    set option($name) [file normalize $value]
}
if {![info exists env(LCPSH_DATA)] || [llength [lmap name $names {if {[dict exists $tables $name]} continue}]]} {
    puts stderr "[format $usage [dict keys $tables]]\nLCPSH_DATA names the directory of the public data."
    exit 2
}
set env(LCPSH_DATA) [file normalize $env(LCPSH_DATA)]

set failures 0
in_scratch_directory {
    foreach name [expr {[llength $names] ? $names : [dict keys $tables]}] {
        set table [dict merge {circuits {} needs {} sections {} without {}} [dict get $tables $name]]
        try {
            place_of [read_text $option(-page)] $name
            foreach peer [dict get $table needs] {if {$option($peer) eq ""} {error "it needs $peer"}}
            set text [measure $table]
            set page [string trimright [read_text $option(-page)] \n]
            write_text $option(-page) [string replace $page {*}[place_of $page $name] \n\n$text\n\n]
            puts "renewed $name"
        } on error message {
            puts stderr "kept $name as it was: $message"
            incr failures
        }
    }
}
exit [expr {$failures > 0}]
