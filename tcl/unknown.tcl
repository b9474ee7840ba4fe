# What the shell does with a word that is not a command. Tcl's own `unknown` takes unique prefixes
# and the names of programs, at the prompt only.

proc ::lcpsh::unknown {name args} {
    if {![llength $args] && [regexp {^(-?\d+(:-?\d+)?|[\d*?]+)$} $name]} {
        return "\[$name\]" ;# the index of a bare bus name, such as a[3]
    }
    if {[catch {uplevel 1 [list ::unknown $name {*}$args]} result options] != 1} {
        return -options [dict incr options -level] $result
    }
    set code [dict get $options -errorcode]
    if {$code ne [list TCL LOOKUP COMMAND $name] && ![string match {ambiguous command*} $result]} {
        return -options [dict incr options -level] $result
    }
    if {[string match invalid* $result] && [nearest $name] ne ""} {
        append result ": did you mean [nearest $name]?"
    }
    return -code error -errorcode $code $result
}
