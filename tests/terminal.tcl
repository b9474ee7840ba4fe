# usage: expect terminal.tcl LCPSH SCRIPT ?ARGUMENT...?
#
# Starts lcpsh on a pseudo-terminal, and prints the result of SCRIPT, which talks to it.

log_user 0
match_max -d 100000
set timeout 120 ;# only so that a hang ends as a failure
set env(TERM) dumb
set env(HOME) [pwd]
unset -nocomplain env(LCPSH_HISTORY)
set env(INPUTRC) /dev/null
set stty_init "cols 1000"

# Waits for a regular expression, and returns the output before it.
proc await {expression} {
    expect -re $expression {
        set text $expect_out(buffer)
        string map {\r {}} [string range $text 0 end-[string length $expect_out(0,string)]]
    } timeout {
        error "no \"$expression\" came"
    } eof {
        error "lcpsh ended before \"$expression\": $expect_out(buffer)"
    }
}

# Types a line, and returns what is printed between its echo and the next prompt.
proc type {line {prompt {lcpsh% }}} {
    send -- $line\r
    join [lrange [split [await $prompt] \n] 1 end-1] \n
}

# Sends keys that end the shell, and returns its exit status.
proc leave {keys} {
    send -- $keys
    expect eof
    lrange [wait] 3 end
}

# Types keys, and returns the line that they leave, without running it.
proc edited {keys} {
    send -- "$keys|\001puts \{<\005>\}\r"
    await {\n<}
    set line [await {\|>\r+\n}]
    await {lcpsh% }
    return $line
}

# Sends Ctrl-C, and returns what is printed before the prompt. `waited` gets the seconds.
proc interrupt {} {
    set start [clock microseconds]
    send \003
    set text [await {lcpsh% }]
    set ::waited [expr {([clock microseconds] - $start) / 1e6}]
    return $text
}

set arguments [lassign $argv lcpsh script]
spawn -noecho $lcpsh {*}$arguments
set greeting [await {lcpsh% }]
puts [eval $script]
