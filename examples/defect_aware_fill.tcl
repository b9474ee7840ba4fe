# Repeats the experiments of Balatsouka, Tenentes, Kavousianos and Chakrabarty, "Defect Aware
# X-Filling for Low-Power Scan Testing", with plain `fill -mfa` beside their fills, and prints the
# paper's tables in Markdown. As in the paper, s9234 gets the sweep of the limit and the
# ramp-up, and s38417 the sweep of P; a design of your own gets all three. Progress goes to stderr.
#
# usage: LCPSH_DATA=DIRECTORY lcpsh defect_aware_fill.tcl ?CIRCUIT_NAME_OR_BENCH_FILE...?

source [file join [file dirname [info script]] papers.tcl]

set circuits {s5378 s9234 s13207 s15850 s38417 s38584}
set methods {
    fa adjacent  fa_limited {adjacent -limited}  mfa {mfa -published}
    mfa10 {mfa -p 10 -published}  mfa20 {mfa -p 20 -published}  ours mfa
}
set headings {random Random fa FA fa_limited FA* mfa MFA mfa10 MFA+10 mfa20 MFA+20 ours "`-mfa`"}

# The paper's Table III, then the three parts of its Table IV.
papers::record {cubes saved_fa saved_fa_limited saved_mfa saved_mfa10 saved_mfa20} {
    s5378  134 51.39 37.68 45.93 30.30 25.74
    s9234  166 36.96 33.91 34.64 31.36 27.11
    s13207 269 43.63 41.11 42.20 39.99 37.41
    s15850 162 49.97 49.86 49.93 45.55 41.90
    s38417 143 55.31 55.47 54.94 51.21 48.02
    s38584 185 49.50 49.08 49.29 45.21 40.94
}
foreach {key rows} {
    transition_coverage {
        s5378  61.47 55.48 55.18 56.95 61.34 61.81
        s9234  41.47 40.82 41.01 43.26 44.04 48.32
        s13207 62.29 60.31 61.00 64.05 65.43 65.90
        s15850 51.53 51.05 50.33 52.51 52.56 54.03
        s38417 79.53 76.20 76.22 78.48 79.09 80.38
        s38584 61.80 61.07 60.83 61.67 62.17 62.08
    }
    bce_plus {
        s5378  95.20 93.81 93.55 94.00 94.14 94.26
        s9234  87.51 87.12 87.28 87.28 87.44 87.42
        s13207 92.77 92.71 92.16 92.93 93.02 93.11
        s15850 94.24 94.09 93.84 93.82 93.91 93.98
        s38417 98.20 97.56 97.62 97.75 97.83 97.85
        s38584 90.31 90.10 89.53 89.80 89.85 89.91
    }
    bridging_coverage {
        s5378  94.27 92.19 92.08 92.54 92.79 92.91
        s9234  86.38 85.49 85.77 86.00 86.24 86.34
        s13207 91.97 91.30 91.14 91.73 91.80 92.06
        s15850 93.52 93.11 93.00 93.03 93.15 93.29
        s38417 97.16 96.28 96.32 96.60 96.68 96.73
        s38584 89.86 89.58 89.29 89.50 89.55 89.56
    }
} {
    papers::record [lmap method {random fa fa_limited mfa mfa10 mfa20} {string cat ${key}_$method}] $rows
}

proc mean {numbers} {
    expr {[tcl::mathop::+ {*}$numbers] / double([llength $numbers])}
}

# A row of compare_fills for random fill of the current cubes, as the mean of five seeds. It leaves
# the seed at 1.
proc random_reference {} {
    set rows [lmap seed {5 4 3 2 1} {
        set_seed $seed
        dict get [compare_fills -fills random] random
    }]
    dict map {key _} [lindex $rows 0] {mean [lmap row $rows {dict get $row $key}]}
}

# The percentage of one row's mean shift power that another saves.
proc shift_saved {row reference} {
    set whole [dict get $reference shift_mean]
    expr {$whole > 0 ? 100 * (1 - [dict get $row shift_mean] / $whole) : 0.0}
}

proc make_cubes {percent} {
    set_power_limit -toggles $percent%
    atpg -stuck -fill none
}

proc two_decimals {number} {
    format %.2f $number
}

# One circuit's figures, by KEY_METHOD.
proc compare_methods {random} {
    set table [compare_fills -fills [dict values $::methods]]
    set rows [dict map {method fill} $::methods {dict get $table $fill}]
    set figures [list cubes [dict get [get_stats] patterns]]
    dict for {method row} [dict replace $rows random $random] {
        dict set figures saved_$method [two_decimals [shift_saved $row $random]]
        dict set figures unsafe_$method [expr {round([dict get $row unsafe_patterns])}]
        foreach key {transition_coverage bridging_coverage bce_plus} {
            dict set figures ${key}_$method [two_decimals [dict get $row $key]]
        }
    }
    return $figures
}

# Transition coverage with the cells in a random order. It leaves the state as it was.
proc with_cells_shuffled {} {
    snapshot save declared
    set_scan_chains -n 1 -shuffle
    set methods [dict filter $::methods key fa mfa mfa20 ours]
    set table [compare_fills -pairs 1 -fills [dict values $methods]]
    snapshot restore declared
    concat {*}[lmap {method fill} $methods {
        list shuffled_$method [two_decimals [dict get $table $fill transition_coverage]]
    }]
}

# Each sweep returns the rows of a table, the headings first.

proc sweep_p {random} {
    set rows [list {P "Published: shift saved, %" "Transition, %" "Bridging, %"
                    "`-mfa`: shift saved, %" "Transition, %" "Bridging, %"}]
    for {set p 0} {$p <= 100} {incr p 10} {
        set cells $p
        dict for {_ row} [compare_fills -fills [list "mfa -p $p -published" "mfa -p $p"]] {
            lappend cells {*}[lmap figure [list [shift_saved $row $random] \
                [dict get $row transition_coverage] [dict get $row bridging_coverage]] {two_decimals $figure}]
        }
        lappend rows $cells
    }
    return $rows
}

proc sweep_limit {} {
    set methods {fa_limited mfa mfa20 ours}
    set rows [list [list "Limit, %" Cubes {*}[lmap method $methods {dict get $::headings $method}]]]
    for {set percent 15} {$percent <= 45} {incr percent 5} {
        set cells [list $percent [dict get [make_cubes $percent] patterns]]
        dict for {_ row} [compare_fills -pairs 1 -fills [lmap method $methods {dict get $::methods $method}]] {
            set unsafe [dict get $row unsafe_patterns]
            lappend cells [two_decimals [dict get $row transition_coverage]][expr {$unsafe ? ", $unsafe unsafe" : ""}]
        }
        lappend rows $cells
    }
    return $rows
}

proc coverage_of {patterns} {
    set channel [file tempfile path]
    try {
        puts $channel [join $patterns \n]
        close $channel
        read_patterns $path -format bits -stuck
    } finally {
        file delete $path
    }
    two_decimals [dict get [fault_sim -loc] fault_coverage]
}

proc ramp_up {} {
    set methods {random fa_limited mfa mfa20 ours}
    snapshot save cubes
    set sets [lmap method $methods {
        snapshot restore cubes
        fill {*}-[dict get [dict replace $::methods random random] $method]
        get_patterns
    }]
    set rows [list [list Patterns {*}[lmap method $methods {dict get $::headings $method}]]]
    foreach share {0.1 0.25 0.5 0.75 1} {
        set count [expr {int(ceil($share * [llength [lindex $sets 0]]))}]
        lappend rows [list $count {*}[lmap patterns $sets {coverage_of [lrange $patterns 0 $count-1]}]]
    }
    return $rows
}

proc print_sweep {title rows} {
    puts "### $title\n\n| [join [lindex $rows 0] { | }] |"
    puts |[string repeat ---:| [llength [lindex $rows 0]]]
    foreach row [lrange $rows 1 end] {puts "| [join $row { | }] |"}
    puts ""
}

# Adds the mean of each column, ours and the paper's.
proc with_mean {results} {
    set circuits [dict keys $results]
    foreach column [dict keys [lindex $results 1]] {
        dict set results Mean $column \
            [two_decimals [mean [lmap circuit $circuits {dict get $results $circuit $column}]]]
        set theirs [lmap circuit $circuits {papers::figure $circuit $column}]
        if {"" ni $theirs} {papers::record $column "Mean [two_decimals [mean $theirs]]"}
    }
    return $results
}

set results {}
set sweeps {}
dict for {circuit path} [papers::circuits [expr {[llength $argv] ? $argv : $circuits}]] {
    puts stderr "running $circuit"
    set own [expr {$circuit ni $circuits}]
    papers::quietly {
        read_bench $path
        make_cubes 30
        set random [random_reference]
        dict set results $circuit [concat [compare_methods $random] [with_cells_shuffled]]
        if {$own || $circuit eq "s38417"} {
            lappend sweeps "The sweep of P on $circuit (Figure 3)" [sweep_p $random]
        }
        if {$own || $circuit eq "s9234"} {
            lappend sweeps "Transition coverage of the first patterns on $circuit, % (Figure 4)" [ramp_up] \
                "Transition coverage by limit on $circuit, % (Figure 2)" [sweep_limit]
        }
    }
}

set results [with_mean $results]
foreach {key title} {
    saved "Shift power saved against random fill, % (Table III)"
    transition_coverage "Transition coverage, % (Table IV)"
    bridging_coverage "Bridging coverage, % (Table IV)"
    bce_plus "BCE+, % (Table IV)"
    unsafe "Patterns above the limit"
} {
    set columns [dict map {column heading} $headings {
        set column ${key}_$column
        set heading
    }]
    if {$key eq "saved"} {set columns [list cubes Cubes {*}[dict remove $columns saved_random]]}
    puts "### $title\n"
    papers::table $results $columns
    puts ""
}
puts "### Transition coverage with the cells shuffled, %\n"
papers::table $results [list transition_coverage_random Random {*}[concat {*}[lmap method {fa mfa mfa20 ours} {
    list shuffled_$method [dict get $headings $method]
}]]]
puts ""
foreach {title rows} $sweeps {print_sweep $title $rows}
