# Watching a test from outside, in Icarus Verilog: a tester that plays STIL, and a probe on the
# design's pins. Neither reads the testbench's own variables.

source [file join [file dirname [info script]] cell_support.tcl]

# The named blocks directly inside `text`, whose braces happen to suit Tcl.
proc stil_block {text keyword} {
    regexp -indices -line "^$keyword \[^\{\n\]*" $text at
    set rest [string range $text [lindex $at 1]+1 end]
    string range $rest 1 [string first "\n\}" $rest]
}

# Its words. A quoted name or a block is one, and semicolons and labels are dropped.
proc stil_words {text} {
    regsub -all {"[^"\n]*": } $text {} text
    while {[regexp -indices {\\r(\d+) (.)} $text all count letter]} {
        set text [string replace $text {*}$all \
            [string repeat [string range $text {*}$letter] [string range $text {*}$count]]]
    }
    string map {; { } = { } ' {}} $text
}

proc stil_has_data {} {
    expr {[llength [concat {*}[dict values [array get ::player data,*]]]] > 0}
}

# Adds one cycle to the Verilog in `code`.
proc stil_cycle {} {
    upvar #0 player p
    set events {}
    set edges {}
    dict for {signal letter} $p(state) {
        foreach {time event} $p(wave,$p(table),$signal,$letter) {
            set pin $p(pin,$signal)
            set seen [string map {force_io io} $pin]
            set statement [dict get [dict create D "$pin = 0;" N "$pin = 0;" U "$pin = 1;" X {} \
                Z "$pin = 1'bz;" L "compare($seen, 0);" H "compare($seen, 1);"] $event]
            dict append events [expr {round([string trimright $time ns] * 1000)}] $statement
            if {$letter eq "P" && $time ne "0ns"} {lappend edges [expr {round([string trimright $time ns] * 1000)}]}
        }
    }
    foreach {flag is_on} [list launching $p(launches) shifting $p(shifts)] {
        if {!$is_on || ![llength $edges]} continue
        dict append events [expr {[tcl::mathfunc::min {*}$edges] - 1}] "shifts_on = [stil_has_data]; $flag = 1;"
        dict append events [tcl::mathfunc::max {*}$edges] "$flag = 0;"
    }
    set now 0
    foreach time [lsort -integer [dict keys $events]] {
        append p(code) "#[expr {$time - $now}] begin [dict get $events $time] end\n"
        set now $time
    }
    append p(code) "#[expr {round($p(period,$p(table)) * 1000) - $now}];\n"
}

# Calls `body` with each signal of each assignment, and its letters.
proc stil_each {assignments body} {
    upvar #0 player p
    upvar 1 signal signal letters letters
    foreach {target data} $assignments {
        set members $p(group,$target)
        for {set i 0} {$i < [llength $members]} {incr i} {
            set signal [lindex $members $i]
            set letters {}
            for {set at $i} {$at < [string length $data]} {incr at [llength $members]} {
                lappend letters [string index $data $at]
            }
            uplevel 1 $body
        }
    }
}

# A short load is padded at its start.
proc stil_pad_loads {} {
    upvar #0 player p
    set longest [tcl::mathfunc::max {*}[lmap {- data} [array get p data,*] {llength $data}]]
    foreach signal $p(group,_pi) {
        set short [expr {$longest - [llength $p(data,$signal)]}]
        if {$short < $longest} {set p(data,$signal) [concat [lrepeat $short 0] $p(data,$signal)]}
    }
}

proc stil_run {words} {
    upvar #0 player p
    while {[llength $words]} {
        set words [lassign $words keyword operand]
        switch $keyword {
            W {set p(table) $operand}
            V - C {
                stil_each $operand {
                    if {[lindex $letters 0] eq "#"} {
                        set p(data,$signal) [lassign $p(data,$signal) letters]
                        if {$letters eq ""} {set letters [expr {$p(pin,$signal) in $p(in) ? 0 : "X"}]}
                    }
                    dict set p(state) $signal [lindex $letters 0]
                }
                if {$keyword eq "V"} stil_cycle
            }
            Loop {
                set words [lassign $words body]
                for {set i 0} {$i < $operand} {incr i} {stil_run $body}
            }
            Shift {
                stil_pad_loads
                set p(shifts) 1
                while {[stil_has_data]} {stil_run $operand}
                set p(shifts) 0
            }
            Macro {stil_run $p(routine,$operand)}
            Call {
                set words [lassign $words arguments]
                stil_each $arguments {set p(data,$signal) $letters}
                set saved $p(state)
                set p(launches) [string match $p(launch) $operand]
                stil_run $p(routine,$operand)
                set p(state) $saved
            }
            default {error "unknown statement $keyword"}
        }
    }
}

proc stil_load_timing {text} {
    upvar #0 player p
    foreach {- table body} [stil_words [stil_block $text Timing]] {
        set p(period,$table) [string trimright [dict get $body Period] ns]
        foreach {target waves} [dict get $body Waveforms] {
            foreach signal $p(group,$target) {
                foreach {letters events} $waves {
                    for {set i 0} {$i < [string length $letters]} {incr i} {
                        set p(wave,$table,$signal,[string index $letters $i]) [lmap word $events {
                            expr {[string match */* $word] ? [lindex [split $word /] $i] : $word}
                        }]
                    }
                }
            }
        }
    }
}

# The testbench's instance of the design, with the inputs, outputs and pads each numbered in turn.
proc stil_wiring {testbench} {
    regexp {\n[^\n]* dut \([^;]*;} $testbench rest
    set wiring ""
    while {[regexp {^(.*?[(\{ ])(pi\[\d+\]|po\[\d+\]|pad_\d+|fast_\d+)([,)\}].*)$} $rest - before net rest]} {
        set vector [dict get {pi pi po po pa io fa pi} [string range $net 0 1]]
        append wiring $before "$vector\[[expr {[incr count($vector)] - 1}]\]"
    }
    return $wiring$rest
}

# Verilog that does what a STIL file of ours says. It takes only the wiring from `testbench`. Its
# `launching` is 1 from just before each pulse that the power limits are about until its end.
# So is `shifting` for those of a load, when `shifts_on` says whether another follows.
proc stil_as_verilog {text testbench} {
    upvar #0 player p
    array unset p
    array set p {state {} code {} in {} launches 0 shifts 0}
    set p(launch) [expr {[string match *_launch* $text] ? "*_launch" : "*_capture"}]
    foreach {- group members} [regexp -all -inline {"(_\w+)" = '([^']*)'} $text] {
        set p(group,$group) [lsearch -all -inline -not -exact $members +]
    }
    lappend p(group,_io)
    foreach {group vector} {_pi drive _po po _io force_io} {
        set bit -1
        foreach signal $p(group,$group) {
            set p(group,$signal) [list $signal]
            set p(data,$signal) {}
            set p(pin,$signal) "$vector\[[incr bit]\]"
            if {$group eq "_pi"} {lappend p(in) $p(pin,$signal)}
        }
    }
    stil_load_timing $text
    foreach {name body} [stil_words [stil_block $text Procedures][stil_block $text MacroDefs]] {
        set p(routine,$name) $body
    }
    stil_run [stil_words [stil_block $text Pattern]]
    return "`timescale 1ps / 1ps
        module lcpsh_testbench;
          reg \[0:[llength $p(group,_pi)] - 1\] drive;
          wire \[0:[llength $p(group,_pi)] - 1\] pi = drive;
          wire \[0:[llength $p(group,_po)] - 1\] po;
          reg \[0:[llength $p(group,_io)]\] force_io;
          wire \[0:[llength $p(group,_io)]\] io = force_io;
          integer compared = 0, wrong = 0;
          reg launching = 0, shifting = 0, shifts_on = 0;
          task compare(input got, expected);
            begin compared = compared + 1; wrong = wrong + (got !== expected); end
          endtask
          [stil_wiring $testbench]
          initial begin
            $p(code)
            \$display(\"%0s: %0d values compared\", wrong ? \"FAIL\" : \"PASS\", compared);
            \$finish(0);
          end
        endmodule\n"
}

# Simulates `files` beside a module with `body`. The first file is the tester. Returns a dict of its
# `verdict`, the values that it `compared`, and the module's `lines`, which must start with "@".
proc watch {body files} {
    set probe "`timescale 1ns / 1ps\nmodule probe;\n$body\nendmodule\n"
    set program [scratch_path watched.vvp]
    exec iverilog -gspecify -Ttyp -s lcpsh_testbench -s probe -o $program [lindex $files 0] \
        [write_scratch probe.v [string map {dut. lcpsh_testbench.dut.} $probe]] \
        {*}[lrange $files 1 end] 2>@1
    set output [exec vvp -n $program 2>@1]
    regexp -line {^(PASS|FAIL):.* (\d+) values compared} $output - verdict compared
    dict create verdict $verdict compared $compared \
        lines [lmap {- line} [regexp -all -inline -line {^@(.*)$} $output] {set line}]
}

# The same for the session's testbench and then for its STIL, on `netlists`.
proc watch_both {body netlists} {
    write_testbench [scratch_path testbench.v]
    write_patterns [scratch_path tests.stil]
    set played [stil_as_verilog [read_bytes [scratch_path tests.stil]] \
        [read_bytes [scratch_path testbench.v]]]
    list [watch $body [list [scratch_path testbench.v] {*}$netlists]] \
        [watch $body [list [write_scratch played.v $played] {*}$netlists]]
}
