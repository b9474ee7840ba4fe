# usage: lcpsh messages.tcl catalogue | page
#
# Prints src/commands/messages.def, gathered from the calls in the sources; or docs/reference/messages.md, from
# the catalogue that is built in. `make messages` renews both. It fails if one id has two texts, or if
# an id that was dropped is used again.

set root [file dirname [file dirname [file normalize [info script]]]]
set string_literal {"(?:[^"\\]|\\.)*"}

proc read_text {path} {
    set channel [open $path]
    try {read $channel} finally {close $channel}
}

proc sources {directory} {
    concat [lsort [glob -nocomplain -directory $directory *.c]] \
        {*}[lmap inner [lsort [glob -nocomplain -types d -directory $directory *]] {sources $inner}]
}

# The C file's tokens, without comments.
proc tokens_of {path} {
    set pattern [string cat {/\*(?:[^*]|\*+[^*/])*\*+/|} $::string_literal {|'(?:[^'\\]|\\.)+'|\w+|\.\.\.|\S}]
    lsearch -all -inline -not -glob [regexp -all -inline $pattern [read_text $path]] {/\**}
}

# The text of the format that starts at an index, with * for what varies.
proc text_at {tokens index} {
    for {set format ""} {[regexp {^("|[A-Z_]+$|PRI)} [set token [lindex $tokens $index]]]} {incr index} {
        append format [expr {[string match \"* $token] ? [unquote $token] : [string match PRI* $token] ? "d" : "%s"}]
    }
    regsub {^%s:%ld: } $format {} format
    regsub -all {%[-+ #0]*[\d*]*(?:\.[\d*]+)?[lhz]*[a-zA-Z]} [string map {%% \0} $format] * format
    expr {[regexp {[a-z]} $format] ? [regsub -all {\*+} [string map {\0 %} $format] *] : "*"}
}

proc unquote {literal} {
    subst -nocommands -novariables [string range $literal 1 end-1]
}

# An error is about a file's content, unless its call names another kind.
proc kind_at {tokens index} {
    switch -glob -- [lindex $tokens $index] {
        {"W*} {return WARNING}
        {"N*} {return NOTE}
    }
    expr {[regexp {^ERROR_(\w+)$} [lindex $tokens $index-2] -> kind] ? $kind : "FORMAT"}
}

proc letter_of {kind} {
    expr {$kind in {WARNING NOTE} ? [string index $kind 0] : "E"}
}

# A dict from ids to kinds and texts. `found` starts with the entries that fit any text.
proc messages_in_sources {found} {
    foreach path [sources $::root/src] {
        set tokens [tokens_of $path]
        foreach index [lsearch -all -regexp $tokens {^"[EWN]\d+"$}] {
            set id [unquote [lindex $tokens $index]]
            set message [list [kind_at $tokens $index] [text_at $tokens [expr {$index + 2}]]]
            if {[dict exists $found $id] && [dict get $found $id] ne $message} {
                error "$id is both {[dict get $found $id]} and, in [file tail $path], {$message}"
            }
            dict set found $id $message
        }
    }
    return $found
}

proc print_catalogue {} {
    set old [read_text $::root/src/commands/messages.def]
    regexp {next free ids: E(\d+), W(\d+), N(\d+)} $old -> free(E) free(W) free(N)
    array set next [array get free]
    set known [set general {}]
    foreach line [regexp -all -inline -line {^\{.*} $old] {
        lassign [lmap literal [regexp -all -inline $::string_literal $line] {unquote $literal}] id kind text advice
        dict set known $id $advice
        if {$text eq "*"} {dict set general $id [list $kind $text]}
    }
    set rows [lmap {id message} [lsort -dictionary -stride 2 [messages_in_sources $general]] {
        regexp {(.)(\d+)} $id -> letter number
        if {$number < $free($letter) && ![dict exists $known $id]} {error "$id was used before"}
        set next($letter) [expr {max($next($letter), $number + 1)}]
        set fields [list $id {*}$message [expr {[dict exists $known $id] ? [dict get $known $id] : ""}]]
        string cat "\{\"" [join [lmap field $fields {string map {\\ \\\\ \" \\\" \n \\n} $field}] {", "}] "\"\},"
    }]
    puts "/* The entries of messages.h. `make messages` renews all but the advice, which is written by hand."
    puts " * The next free ids: E$next(E), W$next(W), N$next(N). */"
    puts [join $rows \n]
}

proc print_page {} {
    puts {<!-- Generated from src/commands/messages.def by `make messages`. -->
# Messages

Each error, warning and note ends with its id, in brackets. An id stays the same from version to
version. `help ID` explains one, and `suppress_message ID` silences it. Below, `*` stands for a name or
a number, and the file and line that start many messages are left out. The first entry of each kind
serves the messages that have no id of their own.}
    dict for {kind about} $::lcpsh::message_kinds {
        lassign $about title general
        set entries [dict filter [lcpsh::messages] script {id entry} {expr {[dict get $entry kind] eq $kind}}]
        if {[letter_of $kind] eq "E"} {append general " Its `errorCode` is `LCPSH $kind` and the id."}
        puts "\n## ${title}s\n\n[lcpsh::wrap "" [split $general]]\n\n| Id | Message |\n|---|---|"
        dict for {id entry} $entries {
            dict with entry {}
            set code [expr {[string first ` $text] < 0 ? "`$text`" : "`` $text ``"}]
            puts "| $id | [string map {| \\|} [string trim "$code $advice"]] |"
        }
    }
}

set lcpsh::width 100
switch -- $argv {
    catalogue print_catalogue
    page print_page
    default {
        puts stderr "usage: lcpsh messages.tcl catalogue | page"
        exit 2
    }
}
