# Strict readers of JSON and CSV, which share nothing with the product. Source support.tcl first.

# The value as nested dicts and lists. Fails on anything that RFC 8259 does not allow, on a repeated
# key, and on characters outside ASCII, which we escape.
proc parse_json {text} {
    set token {"(?:[ !#-\[\]-~]|\\["\\/bfnrt]|\\u[0-9a-f]{4})*"|[][{}:,]|true|false|null}
    append token {|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?}
    set ::json_tokens [regexp -all -inline "$token|\[^ \n\]" $text]
    set ::json_next -1
    set value [json_value [json_take]]
    if {[json_take] ne ""} {error "more after the JSON value"}
    return $value
}

proc json_take {} {
    lindex $::json_tokens [incr ::json_next]
}

proc json_value {token} {
    if {[string match {"*"} $token]} {
        return [subst -nocommands -novariables [string range $token 1 end-1]]
    }
    if {[regexp {^(true|false|null)$|[0-9]$} $token]} {return $token}
    if {$token ni {\{ \[}} {error "unexpected \"$token\" in JSON"}
    set object [expr {$token eq "\{"}]
    set end [expr {$object ? "\}" : "\]"}]
    set items {}
    for {set token [json_take]} {$token ne $end} {set token [json_take]} {
        if {[llength $items] && $token ne ","} {error "no comma before \"$token\""}
        if {[llength $items]} {set token [json_take]}
        if {$object} {
            set key [json_value $token]
            if {[string index $token 0] ne "\"" || [json_take] ne ":" || [dict exists $items $key]} {
                error "bad or repeated key $token"
            }
            lappend items $key
            set token [json_take]
        }
        lappend items [json_value $token]
    }
    return $items
}

# A list of rows. Fails unless the text follows RFC 4180, with the same number of fields in each row.
proc parse_csv {text} {
    set rows {}
    set row {}
    set length 0
    foreach {whole field end} [regexp -all -inline {("(?:[^"]|"")*"|[^",\n]*)([,\n])} $text] {
        incr length [string length $whole]
        if {[string index $field 0] eq "\""} {
            set field [string map {\"\" \"} [string range $field 1 end-1]]
        }
        lappend row $field
        if {$end eq ","} continue
        lappend rows $row
        if {[llength $row] != [llength [lindex $rows 0]]} {error "a ragged row: $row"}
        set row {}
    }
    if {$length != [string length $text] || [llength $row]} {error "stray text in CSV"}
    return $rows
}

# What a report gives as JSON, and as CSV.
proc json_of {report args} {
    $report -format json > [scratch_path report.json] {*}$args
    parse_json [read_bytes [scratch_path report.json]]
}

proc csv_of {report args} {
    $report -format csv > [scratch_path report.csv] {*}$args
    parse_csv [read_bytes [scratch_path report.csv]]
}

# One column of a table of a parsed report.
proc column {report table key} {
    lmap row [dict get $report tables $table] {dict get $row $key}
}

# A design whose names mean something to HTML, spreadsheets, Tcl and JSON. Each is a scan cell.
set hostile_names {<script> </script><b> =1+1 [exit] @sum -2+3 a\"b,c <!-- \\u0041}
proc read_hostile_design {} {
    set text "module \\<i>top (clk, a, y);\ninput clk, a;\noutput y;\n"
    set last a
    foreach name $::hostile_names {
        set net n[incr number]
        append text "wire $net, d$net;\nxor (d$net, $last, $net);\n" \
            "DFF \\$name (.CK(clk), .D(d$net), .Q($net));\n"
        set last $net
    }
    read_liberty $::source_root/examples/designs/cells.lib
    read_verilog [write_scratch hostile.v "${text}part \\<u> (y, $last);\nendmodule
        module part (o, i); input i; output o; not (o, i); endmodule"]
}
