# Measures lcpsh, beside any peer whose path is given, and prints Markdown tables.
# docs/figures.md explains the peers, and figures.tcl renews that page.

set usage {usage: lcpsh run.tcl SUITE ?OPTION VALUE...? ?CIRCUIT_NAME_OR_BENCH_FILE...?
suites:  %s
options: -referee PATH  -atalanta PATH  -fsim PATH  -release PATH  -repeat N
         -netlists DIRECTORY  -models DIRECTORY}

set here [file dirname [file normalize [info script]]]
source [file join $here .. examples papers.tcl]
source [file join $here measure.tcl]
foreach file [glob -directory $here *suites.tcl] {source $file}

set circuits [lassign $argv suite]
array set option {-referee "" -atalanta "" -fsim "" -release "" -netlists "" -models "" -repeat 3}
while {[llength $circuits] > 1 && [info exists option([lindex $circuits 0])]} {
    set circuits [lassign $circuits name value]
    set option($name) [expr {$name eq "-repeat" ? $value : [file normalize $value]}]
}
if {[list ::suite::$suite] ni [info procs ::suite::*] || [lsearch $circuits -*] >= 0
    || ![string is digit -strict $option(-repeat)] || $option(-repeat) < 1} {
    puts stderr [format $usage [lsort [namespace eval suite {info procs}]]]
    exit 2
}

if {$suite in $netlist_suites} {
    if {$option(-netlists) eq "" || ![info exists env(LCPSH_DATA)]} {
        puts stderr "suite $suite needs LCPSH_DATA and -netlists"
        exit 2
    }
    set env(LCPSH_DATA) [file normalize $env(LCPSH_DATA)]
    set circuits [find_netlists $option(-netlists) $circuits]
} elseif {![info exists suite_jobs($suite)]} {
    set circuits [dict map {name path} [papers::circuits $circuits] {file normalize $path}]
} elseif {[info exists env(LCPSH_DATA)] && ![llength [lmap name $circuits {
    if {$name in $suite_jobs($suite)} continue
}]]} {
    set env(LCPSH_DATA) [file normalize $env(LCPSH_DATA)]
    set circuits [dict filter $core_jobs key {*}[expr {[llength $circuits] ? $circuits : $suite_jobs($suite)}]]
} else {
    puts stderr "suite $suite needs LCPSH_DATA, and takes only these names: $suite_jobs($suite)"
    exit 2
}
in_scratch_directory {
    set rows [dict map {name path} $circuits {
        puts stderr "running $name"
        suite::$suite $name $path
    }]
}
if {$suite in $suites_of_several_rows} {set rows [concat {*}[dict values $rows]]}
print_table $rows
if {[info procs ::summary::$suite] ne ""} {summary::$suite $rows}
