# Copies of a placed design side by side, as one netlist and one DEF with one supply grid.
# The DEF must be as OpenROAD writes it: a statement starts a line, and no point has a "*".

namespace eval tiling {
    # The netlist, and a module `tiles` of `count` instances. They share only the port `clock`.
    proc verilog {text count clock} {
        regexp {module (\S+)} $text -> module
        set ports [regexp -all -inline -line {^(input|output) \\?(\S+) *;} $text]
        set declarations [list "input $clock"]
        for {set tile 0} {$tile < $count} {incr tile} {
            set connections [lmap {- direction port} $ports {
                if {$port ne $clock} {lappend declarations "$direction \\t${tile}_$port "}
                string cat ".\\$port (" [expr {$port eq $clock ? $clock : "\\t${tile}_$port "}] )
            }]
            append body "$module t$tile ([join $connections {, }]);\n"
        }
        return "$text\nmodule tiles ([join $declarations {, }]);\n${body}endmodule\n"
    }

    proc section {text name} {
        set start [string first ";" $text [string first "\n$name " $text]]
        string range $text $start+1 [string first "\nEND $name" $text]
    }

    proc counted {name body} {
        return "$name [regexp -all -line {^ *- } $body] ;$body\nEND $name\n"
    }

    # Moves each point that follows `keyword`, an expression without groups.
    proc moved {text keyword offset} {
        lassign $offset dx dy
        set parts [split [regsub -all "($keyword) \\( (-?\\d+) (-?\\d+) \\)" $text "\\1\0\\2\0\\3\0"] \0]
        foreach {before x y} [lrange $parts 0 end-1] {append moved "$before ( [expr {$x + $dx}] [expr {$y + $dy}] )"}
        append moved [lindex $parts end]
    }

    # Wires that continue each of a net's wires, along one axis, to its copy `pitch` further on.
    proc jumpers {routes axis pitch} {
        join [lmap {- layer width x1 y1 x2 y2} [regexp -all -inline -line {(\S+) (\d+) \+ SHAPE \w+ \( (\d+) (\d+) \) \( (\d+) (\d+) \)} $routes] {
            lassign [lsort -integer -index $axis [list [list $x1 $y1] [list $x2 $y2]]] low high
            if {[lindex $low $axis] == [lindex $high $axis]} continue
            lset low $axis [expr {[lindex $low $axis] + $pitch}]
            string cat "\n NEW $layer $width + SHAPE STRIPE ( $high ) ( $low )"
        }] {}
    }

    proc special_nets {text offsets size} {
        foreach {- head routes} [regexp -all -inline {(- [^\n]*)\s+\+ ROUTED([^;]*);} [section $text SPECIALNETS]] {
            set copies [lmap offset $offsets {
                set own $routes
                foreach axis {0 1} pitch $size last [lindex $offsets end] {
                    if {[lindex $offset $axis] < $last} {append own [jumpers $routes $axis $pitch]}
                }
                moved $own {} $offset
            }]
            append body "\n$head\n + ROUTED[join $copies "\n NEW"] ;"
        }
        counted SPECIALNETS $body
    }

    # Each copy has its own supply pins, and its rails and stripes are joined to its neighbours'.
    proc def {text columns rows} {
        set size [lrange [regexp -inline {DIEAREA \( 0 0 \) \( (\d+) (\d+) \)} $text] 1 end]
        lassign $size width height
        for {set tile 0} {$tile < $columns * $rows} {incr tile} {
            lappend offsets [set offset [list [expr {$tile % $columns * $width}] [expr {$tile / $columns * $height}]]]
            append components [moved [string map [list " - " " - t$tile/"] [section $text COMPONENTS]] PLACED|FIXED $offset]
            set own [regsub -all -line {^( *- )(\S+ \+ NET )(?!\S+ \+ SPECIAL)} [section $text PINS] "\\1\\2t${tile}_"]
            append pins [moved [string map [list " - " " - t${tile}_"] $own] PLACED|FIXED $offset]
            append nets [string map [list " - " " - t$tile/" "( PIN " "( PIN t${tile}_" "( " "( t$tile/"] [section $text NETS]]
        }
        string cat "VERSION 5.8 ;\nDESIGN tiles ;\n[lindex [regexp -inline -line {^UNITS.*} $text] 0]\n" \
            "DIEAREA ( 0 0 ) ( [expr {$columns * $width}] [expr {$rows * $height}] ) ;\n" [counted VIAS [section $text VIAS]] \
            [counted COMPONENTS $components] [counted PINS $pins] [special_nets $text $offsets $size] [counted NETS $nets] "END DESIGN\n"
    }
}
