# usage: expect terminal.tcl LCPSH SCRIPT
#
# Starts lcpsh on a pseudo-terminal, and prints the result of SCRIPT, which talks to it.

log_user 0
match_max -d 100000
set timeout 300 ;# only so that a hang ends as a failure
set env(TERM) dumb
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

lassign $argv lcpsh script
spawn -noecho $lcpsh
await {lcpsh% }
puts [eval $script]
