# The table of Gulve and Singh, "ATPG Power Guards: On Limiting the Test Power below Threshold": test
# generation at 80% and 70% of the unguarded peak, through their guard and then exactly.
#
#   lcpsh power_guard.tcl ?-metric METRIC? ?CIRCUIT_NAME_OR_BENCH_FILE...?
#
# Without circuits it takes the paper's six from $LCPSH_DATA. The paper's figures are in brackets.

source [file join [file dirname [info script]] papers.tcl]

# Table I, in place of the other papers' figures.
unset papers::figures
papers::record {unguarded patterns_80 outliers_80 patterns_70 outliers_70} {
    c1355  75  86  2  89 3
    c1908  87 101  1 109 1
    c3540  84 328  0 346 0
    c5315 244 238  0 261 0
    c6288 166 181 19 190 1
    c7552 225 243  6 237 0
}

proc power_figures {metric suffix} {
    set powers [get_power -metric $metric]
    if {![llength $powers]} {set powers 0}
    list mean_$suffix [format %.0f [expr {double([tcl::mathop::+ {*}$powers]) / [llength $powers]}]] \
        peak_$suffix [tcl::mathfunc::max {*}$powers]
}

# A row of the table, from the snapshot `unguarded`.
proc guard_at_both_limits {metric options} {
    snapshot restore unguarded
    set start [get_stats]
    set row [list unguarded [dict get $start patterns] {*}[power_figures $metric 100]]
    foreach percent {80 70} {
        snapshot restore unguarded
        try {
            set result [power_guard -metric $metric -ratio 0.$percent {*}$options]
        } trap {LCPSH STATE E381} {} {
            # The linear model lets no vector pair through.
            foreach column {patterns mean peak outliers lost} {lappend row ${column}_$percent -}
            continue
        }
        lappend row patterns_$percent [dict get $result patterns] {*}[power_figures $metric $percent] \
            outliers_$percent [dict get $result outliers] \
            lost_$percent [dict get $result unsafe_faults]
    }
    if {[dict exists $result model_error]} {
        lappend row error [format %.1f [dict get $result model_error]] \
            bias [format %+.1f [dict get $result model_bias]]
    }
    return $row
}

proc mean_growth {results} {
    set ratios [concat {*}[lmap row [dict values $results] {
        lmap percent {80 70} {
            expr {double([dict get $row patterns_$percent]) / max(1, [dict get $row unguarded])}
        }
    }]]
    format %.2f [expr {[tcl::mathop::+ {*}$ratios] / [llength $ratios]}]
}

set metric wsa
if {[lindex $argv 0] eq "-metric"} {set argv [lassign $argv _ metric]}

set published [set compacted [set exact {}]]
dict for {circuit path} [papers::circuits $argv] {
    puts stderr "running $circuit"
    papers::quietly {
        read_bench $path
        atpg -loc -compact none
        snapshot save unguarded
        dict set published $circuit [guard_at_both_limits $metric -published]
        set_power_limit -none
        atpg -loc
        snapshot save unguarded
        dict set compacted $circuit [guard_at_both_limits $metric {-published -compact}]
        dict set exact $circuit [guard_at_both_limits $metric {}]
    }
}

set columns {unguarded "Unguarded: patterns" mean_100 Mean peak_100 Peak}
foreach percent {80 70} {
    lappend columns patterns_$percent "$percent%: patterns" mean_$percent Mean peak_$percent Peak \
        outliers_$percent Outliers lost_$percent "Faults lost"
}
set errors {error "Model's error, %" bias "Its bias at 70%, %"}
foreach {command results more} [list "power_guard -published" $published $errors \
                                    "power_guard -published -compact" $compacted $errors \
                                    power_guard $exact {}] {
    if {![dict size $results]} continue
    puts "### `$command`, under `$metric`: [mean_growth $results] times the unguarded patterns\n"
    papers::table $results [concat $columns $more]
    puts ""
}
