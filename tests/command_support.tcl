# Helpers for the tests of the commands and the shell.

source [file join [file dirname [info script]] support.tcl]

set lcpsh [info nameofexecutable]

# Two flip-flops, small enough to work out by hand. Its WSA weights are 1 + sinks: 3 for each of
# enable, q0, q1 and c0, and 2 for each of d0, d1 and carry.
set two_bits {
    INPUT(enable)
    OUTPUT(carry)
    q0 = DFF(d0)
    q1 = DFF(d1)
    d0 = XOR(q0, enable)
    c0 = AND(q0, enable)
    d1 = XOR(q1, c0)
    carry = AND(q1, c0)
}

proc load_design {text} {
    read_bench [write_scratch design.bench $text]
}

proc load_patterns {patterns args} {
    read_patterns [write_scratch patterns.bits [join $patterns \n]] {*}$args
}

# The ALU, with transition patterns made from the default seed.
proc generate_alu {args} {
    set_seed 1
    read_bench [example_design alu]
    atpg -loc {*}$args
}

# The values of some keys of a dict.
proc pick {dict args} {
    lmap key $args {dict get $dict $key}
}

# All that a user can see of the session.
proc visible_state {} {
    list [get_stats] [get_patterns] [get_protocol] [get_chains] [get_power_limit] \
        [get_faults -status undetected]
}

# The kind and the message of the error that a command must raise without changing anything.
proc refusal {args} {
    set before [visible_state]
    if {![catch {{*}$args} message options]} {
        error "\"$args\" succeeded"
    }
    if {[visible_state] ne $before} {
        error "\"$args\" failed, but changed the state"
    }
    return "[lindex [dict get $options -errorcode] 1] $message"
}

# Runs a script in an interpreter with a session of its own.
proc in_new_session {script} {
    set child [interp create]
    try {
        load {} Lcpsh $child
        $child eval $script
    } finally {
        interp delete $child
    }
}

# Runs a program; returns its exit status, its output and its error output.
proc run_program {args} {
    set out [scratch_path stdout]
    set err [scratch_path stderr]
    set status 0
    try {
        exec {*}$args > $out 2> $err
    } trap CHILDSTATUS {- options} {
        set status [lindex [dict get $options -errorcode] 2]
    }
    list $status [string trimright [read_bytes $out]] [string trimright [read_bytes $err]]
}

# A sanitized extension needs its run-time library loaded first, which a plain tclsh does not do.
proc tclsh {script} {
    set preload [regexp -inline {/\S*libasan\S*} [exec ldd $::lcpsh]]
    exec env LD_PRELOAD=[lindex $preload 0] TCLLIBPATH=[list [file dirname $::lcpsh]] \
        tclsh8.6 [write_scratch script.tcl $script]
}
