# What the tests of the defect-aware fills share.

source [file join [file dirname [info script]] method_support.tcl]

# Every way to fill a cube.
proc completions {cube} {
    set place [string first X $cube]
    if {$place < 0} {return [list $cube]}
    concat {*}[lmap bit {0 1} {completions [string replace $cube $place $place $bit]}]
}
