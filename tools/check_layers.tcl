# Checks the layout that docs/contributing/architecture.md describes. It prints each breach, and fails if there is one.
#
# usage: tclsh8.6 check_layers.tcl SOURCE_DIRECTORY

set layers {base design dft procedure fault model sim power sat atpg methods interp io session commands shell}

# Where frames and columns may be numbered. All other code asks the procedure or the model.
set numbering {src/procedure/* include/lcpsh/procedure/* src/model/* include/lcpsh/model/*
               src/sim/kernel.c src/sim/block_sim.c src/sim/vector_sim.c}
set count {[\w.>-]*(input|output)_count}
set column {procedure_\w*(column|width)\([^()]*\)}
set arithmetic [list {\m(frame_size|fault_frame)\M} "$column \[-+\] " "\[-+\] $column" \
    "$count \\+ \[\\w.>-\]*(cell|column)" "(column|cell_count|cell) \[-+\] $count" \
    "(masked|response|row|pattern|values) \\+ $count"]

# The netlist numbers its sources in the same way, but they are no columns.
lappend numbering include/lcpsh/design/netlist.h

proc sources {directory} {
    concat [glob -nocomplain -directory $directory *.c *.cc *.h] \
        {*}[lmap inner [glob -nocomplain -types d -directory $directory *] {sources $inner}]
}

proc layer_of {path} {
    lindex [file split $path] [expr {[string match include/* $path] ? 2 : 1}]
}

proc breach {text} {
    puts $text
    incr ::breaches
}

proc resolve {path name} {
    if {[string match lcpsh/* $name]} {return include/$name}
    string range [file normalize [file join [file dirname $path] $name]] [string length [pwd]/] end
}

# A module is a header and the source of the same name in its layer.
proc module_of {path} {
    return [layer_of $path]/[file rootname [file tail $path]]
}

proc check_include {path place name} {
    set included [resolve $path $name]
    lassign [list [layer_of $path] [layer_of $included]] from to
    if {[lsearch $::layers $to] > [lsearch $::layers $from] || $to ni $::layers} {
        breach "$place: $from includes $included, from a layer above it"
    } elseif {$from ne $to && ![string match include/* $included]} {
        breach "$place: $included is private to $to"
    } elseif {[string match include/* $path] && ![string match include/* $included]} {
        breach "$place: a public header includes $included, which is private"
    }
    if {[module_of $path] ne [module_of $included]} {
        dict set ::uses [module_of $path] [module_of $included] {}
    }
}

proc check_file {path} {
    set file [open $path]
    set may_number [llength [lmap glob $::numbering {if {![string match $glob $path]} continue}]]
    for {set number 1} {[gets $file line] >= 0} {incr number} {
        if {[regexp {^#include "(.*)"} $line -> name]} {check_include $path $path:$number $name}
        foreach expression $::arithmetic {
            if {!$may_number && [regexp -- $expression $line]} {
                breach "$path:$number: frame or column arithmetic: [string trim $line]"
                break
            }
        }
    }
    close $file
}

proc find_circles {module trail} {
    if {$module in $trail} {
        breach "these include each other: [lrange $trail [lsearch -exact $trail $module] end]"
    } elseif {![info exists ::visited($module)] && [dict exists $::uses $module]} {
        set ::visited($module) {}
        foreach used [dict keys [dict get $::uses $module]] {find_circles $used [list {*}$trail $module]}
    }
}

cd [lindex $argv 0]
set breaches 0
set uses {}
foreach path [lsort [concat [sources src] [sources include]]] {check_file $path}
foreach module [dict keys $uses] {find_circles $module {}}
exit [expr {$breaches > 0}]
