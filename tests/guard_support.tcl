# Exhaustive search for the tests of the power guards. Source support.tcl first.

source [file join $source_root tests scenarios.tcl]
source [file join $source_root tests metric_oracle.tcl]

# The oracle's outcome of trying every legal pattern of the scenario: a dict from each testable fault
# to the lowest power of its tests.
proc lowest_powers {metric} {
    set patterns [lmap pattern [oracle::all_patterns $::circuit $::protocol] {
        if {[obeys_constraints $pattern]} {set pattern} else continue
    }]
    set order [lsort -integer -indices [scenario_power $patterns $metric]]
    set patterns [lmap index $order {lindex $patterns $index}]
    set powers [scenario_power $patterns $metric]
    dict map {fault mask} [oracle::detections [simulate $patterns]] {
        if {!$mask} continue
        lindex $powers [oracle::mask_size [expr {($mask & -$mask) - 1}]]
    }
}

proc scenario_power {patterns metric} {
    if {$metric eq "glitch"} {oracle::glitch [simulate $patterns]} else {power_of $patterns $metric}
}

proc faults_within {lowest limit} {
    dict keys [dict filter $lowest script {_ power} {expr {$power <= $limit}}]
}

# Loads every pattern of the design. It is for designs that are too wide for the
# oracle: our own simulation then judges, and that has nothing to do with the searches.
proc load_all_patterns {} {
    set inputs [expr {[llength [get_ports -inputs]] * (1 + [dict get [get_protocol] pi_changes])}]
    set width [expr {$inputs + [llength [get_cells]]}]
    set text ""
    for {set number 0} {$number < 1 << $width} {incr number} {append text [format %0*b\n $width $number]}
    read_pattern_text $text
}

# Runs power_guard under the limits in force, and checks it against the current patterns, which
# must be all that there are. Returns how many faults it proves to have no safe test.
proc must_match_all_patterns {} {
    set testable [get_faults -status detected]
    set unsafe [get_faults -status unsafe]
    if {[llength $unsafe] == [llength $testable]} {
        set message [failure power_guard]
        if {![string match "no * can keep to *" $message]} {error $message}
        return 0
    }
    set result [power_guard]
    must_equal outliers [dict get $result outliers] 0
    must_equal proven [get_faults -status proven_unsafe] $unsafe
    must_equal detected [dict get $result detected] [expr {[llength $testable] - [llength $unsafe]}]
    must_equal counts [list [dict get $result proven_faults] [dict get $result unresolved_faults]] \
        [list [llength $unsafe] 0]
    llength $unsafe
}
