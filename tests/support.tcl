# Every test file starts by sourcing this one, and ends with `cleanupTests`.

package require tcltest 2.5
namespace import ::tcltest::*
configure {*}$argv

set source_root [file dirname [file dirname [file normalize [info script]]]]

testConstraint publicData [expr {
    [info exists env(LCPSH_DATA)] && [file isdirectory $env(LCPSH_DATA)/benchmarks]
}]

# A long test needs this one if shorter tests already show its code to the sanitizers.
testConstraint unsanitized [expr {![string match *libasan* [exec ldd [info nameofexecutable]]]}]

# How many of its `count` random cases a test tries. LCPSH_TEST_ROUNDS multiplies them. Without it,
# a sanitized build, which is several times slower, tries a quarter.
proc rounds {count} {
    if {[info exists ::env(LCPSH_TEST_ROUNDS)]} {return [expr {$count * $::env(LCPSH_TEST_ROUNDS)}]}
    expr {[testConstraint unsanitized] ? $count : ($count + 3) / 4}
}

testConstraint icarus [expr {[auto_execok iverilog] ne "" && [auto_execok vvp] ne ""}]
testConstraint yosys [expr {[auto_execok yosys] ne ""}]
testConstraint ngspice [expr {[auto_execok ngspice] ne ""}]
testConstraint qflow [expr {[auto_execok qflow] ne ""}]

# The Liberty library or the Verilog models of Debian's qflow-tech-osu018.
proc osu018_file {extension} {
    return /usr/share/qflow/tech/osu018/osu018_stdcells.$extension
}
testConstraint osu018 [file exists [osu018_file lib]]

# The path of one of our own designs.
proc example_design {name} {
    file join $::source_root examples designs $name.bench
}

# A path under LCPSH_DATA. A test that calls it needs the constraint publicData.
proc public_data {path} {
    file join $::env(LCPSH_DATA) $path
}

# A path in the directory that the runner removes afterwards.
proc scratch_path {name} {
    file join [temporaryDirectory] $name
}

# Writes a scratch file, byte for byte, and returns its path.
proc write_scratch {name bytes} {
    set channel [open [scratch_path $name] wb]
    puts -nonewline $channel $bytes
    close $channel
    scratch_path $name
}

proc read_bytes {path} {
    set channel [open $path rb]
    try {read $channel} finally {close $channel}
}

# Runs a script in the caller's scope, and returns what it printed, warnings included. The ids that
# end messages are left out.
proc printed {script} {
    set ::captured {}
    foreach channel {stdout stderr} {chan push $channel capture_channel}
    try {
        uplevel 1 $script
    } finally {
        foreach channel {stdout stderr} {chan pop $channel}
    }
    regsub -all -line { \[[WN]\d+\]$} [encoding convertfrom [chan configure stdout -encoding] $::captured] {}
}

proc capture_channel {operation handle {bytes {}}} {
    switch $operation {
        initialize {return {initialize finalize write}}
        write {append ::captured $bytes}
    }
    return
}
