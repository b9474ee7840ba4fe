# What Tab offers at the prompt, from the command table and the design.

# The unfinished commands and lists of a line, outermost first. Each is a dict of its `opener`, its
# whole `words`, and the `word` in progress, without backslashes.
proc ::lcpsh::open_frames {line} {
    set outer {}
    set frame {opener {} words {} word {}}
    # A bus index is one token, so that it does not open a command.
    foreach token [regexp -all -inline {\\.|\[[\d*?:]+\]?|[^][\\\{\}"\s;]+|.} $line] {
        dict with frame {}
        if {$token eq "\[" && [regexp {\w$} $word]} {set token {\[}}
        if {$token eq [string map [list \{ \} \[ \]] $opener]} {
            set inside [join [list {*}$words $word]]
            set frame [lindex $outer end]
            set outer [lrange $outer 0 end-1]
            dict append frame word [expr {$inside eq "" ? "{}" : $inside}]
        } elseif {$token in {\[ \{ \"}} {
            lappend outer $frame
            set frame [dict create opener $token words {} word {}]
        } elseif {$token in {; \n}} {
            set frame [dict replace $frame words {} word {}]
        } elseif {[string is space $token] && $opener ne "\""} {
            if {$word ne ""} {set frame [dict replace $frame words [lappend words $word] word {}]}
        } else {
            dict append frame word [regsub {^\\(.)} $token {\1}]
        }
    }
    lappend outer $frame
}

proc ::lcpsh::starting_with {prefix words} {
    lmap word $words {if {$prefix ne "" && [string first $prefix $word] != 0} continue; set word}
}

# The one of `names` that a word is, or is a unique prefix of; or nothing.
proc ::lcpsh::resolve {word names} {
    if {$word in $names} {return $word}
    set matches [starting_with $word $names]
    expr {[llength $matches] == 1 ? [lindex $matches 0] : ""}
}

# A dict from each flag of a command to its option.
proc ::lcpsh::flags {command} {
    set flags {}
    foreach option [dict get $command options] {
        foreach form [forms $option] {
            if {[string match -* $form]} {dict set flags [lindex [split $form] 0] $option}
        }
    }
    return $flags
}

# The option whose value comes after some arguments, or nothing.
proc ::lcpsh::next_option {command arguments} {
    set flags [flags $command]
    set positions [lmap option [dict get $command options] {
        if {[string match -* [lindex [forms $option] 0]]} continue
        set option
    }]
    set waiting {}
    foreach word $arguments {
        if {$waiting ne ""} {
            set waiting {}
        } elseif {$word in {> >>}} {
            set waiting {name FILE value {} type text}
        } elseif {[string match -* $word]} {
            set flag [resolve $word [dict keys $flags]]
            if {$flag ne "" && [dict get $flags $flag type] ni {flag switch}} {
                set waiting [dict get $flags $flag]
            }
        } elseif {[llength $positions] && ![dict get [lindex $positions 0] repeats]} {
            set positions [lrange $positions 1 end]
        }
    }
    expr {$waiting ne "" ? $waiting : [lindex $positions 0]}
}

proc ::lcpsh::placeholder {option} {
    dict with option {}
    string trimright [expr {$value eq "" ? $name : $value}] .
}

# Directories end in a slash. Hidden files are offered only after a dot.
proc ::lcpsh::file_names {word} {
    regexp {^(.*/)?(.*)$} $word -> folder start
    set pattern [regsub -all {[][\\*?\{\}~]} $start {\\&}]*
    if {[catch {glob -nocomplain -tails -directory $folder. -- $pattern} tails]} return
    lmap tail $tails {
        set path $folder[regsub {^\./} $tail {}]
        if {$tail in {. ..}} continue
        string cat $path [expr {[file isdirectory [expr {$folder eq "" ? "./$path" : $path}]] ? "/" : ""}]
    }
}

# The kinds of lcpsh::names that a command's placeholder stands for.
proc ::lcpsh::name_kinds {name placeholder} {
    switch -glob -- "$name $placeholder" {
        {get_ports PATTERN} - {* PORT} - {* PORTS} {return {inputs outputs}}
        {get_cells PATTERN} - {* CELL} - {* CELLS} {return cells}
        {* INPUTS} - {* CLOCK*} - {set_protocol DICT} {return inputs}
        {* OUTPUTS} {return outputs}
        {* NET} - {* NETS} {return nets}
        {*_fault* PATTERN} - {* FAULT} - {* FAULTS} - {* LINE} {return lines}
        {* MODULE} - {* PATH} {return modules}
        {* SNAPSHOT*} {return snapshots}
    }
}

proc ::lcpsh::option_values {name option word} {
    set placeholder [placeholder $option]
    if {[regexp FILE|DIRECTORY $placeholder]} {return [file_names $word]}
    switch -glob -- "[dict get $option type] $placeholder" {
        {choice *} {set values [dict keys [dict get $option choices]]}
        {boolean *} {set values {on off}}
        {* TOPIC} {set values [dict keys [table]]}
        {* ID} {set values [dict keys [messages]]}
        {* CLASSES} {set values {DT UD AU ND}}
        {* FAULT} - {* FAULTS} {set values {str stf sa0 sa1}}
        default {set values {}}
    }
    set values [starting_with $word $values]
    foreach kind [name_kinds $name $placeholder] {lappend values {*}[names $kind $word]}
    return $values
}

# A dict of `word`, the one in progress; `values`, what it may become; whether those are `files`;
# and whether they are `bare`, or else stand in braces or are Tcl's own.
proc ::lcpsh::offers {line} {
    set frames [open_frames $line]
    set word [dict get [lindex $frames end] word]
    set offer [dict create word $word files 0 bare 1]
    if {[regexp {\$([\w:]*)$} $word -> start]} {
        return [dict replace $offer word $start bare 0 values [starting_with $start [info globals]]]
    }
    set table [table]
    # Braces or quotes hold a value if they are given to a command of ours, and otherwise a script.
    set level [expr {[llength $frames] - 1}]
    while {[dict get [lindex $frames $level] opener] in {\{ \"}} {incr level -1}
    foreach frame [lrange $frames $level end] {
        set arguments [lassign [dict get $frame words] first]
        set name [expr {[llength [info commands ::$first]] ? $first : [resolve $first [dict keys $table]]}]
        if {![dict exists $table $name]} continue
        set option [next_option [dict get $table $name] $arguments]
        if {$option eq "" || [placeholder $option] ne "SCRIPT" || $frame eq [lindex $frames end]} break
    }
    dict set offer bare [expr {$frame eq [lindex $frames end] || [dict get [lindex $frames end] opener] eq "\""}]
    if {$first eq ""} {
        set commands [expr {$word eq "" ? [dict keys $table] : [uplevel #0 {info commands}]}]
        return [dict set offer values [starting_with $word $commands]]
    }
    if {![dict exists $table $name]} {return [dict replace $offer files 1 values [file_names $word]]}
    if {[string match -* $word] || $option eq ""} {
        return [dict set offer values [starting_with $word [list {*}[dict keys [flags [dict get $table $name]]] -help]]]
    }
    dict replace $offer files [regexp FILE|DIRECTORY [placeholder $option]] \
        values [option_values $name $option $word]
}

# For the line up to the cursor, returns whether files are offered, and the replacements for `text`,
# which is the line's end from its last white space.
proc ::lcpsh::complete {line text} {
    set offer [offers $line]
    dict with offer {}
    list $files [lmap value $values {
        set rest [string range $value [string length $word] end]
        if {$bare && [regexp {[][\\$\{\}"; \x00-\x1f]} [regsub -all {\[\d+\]} $value {}]]} {
            set rest [escape $rest]
        }
        string cat $text $rest
    }]
}
