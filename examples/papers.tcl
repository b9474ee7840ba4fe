# What published_flow.tcl and capture_safe_flow.tcl share: the papers' figures, the search for their
# circuits, and Markdown output.

namespace eval papers {}

# Adds one of a paper's tables to `figures`, a dict of dicts by circuit and column.
proc papers::record {columns rows} {
    variable figures
    foreach row [split [string trim $rows] \n] {
        foreach column $columns value [lassign $row circuit] {
            dict set figures $circuit $column $value
        }
    }
}

# Hosokawa, Hirai, Yamauchi and Arai, "A Low Capture Power Test Generation Method Based on Capture
# Safe Test Vector Manipulation": Tables 4 and 5, then 6 and 7.
papers::record {detected peak limit start safe unsafe unsafe_before unsafe_after reduction} {
    s5378    6546  1588 1111.6  223  211  12  156   0 100.00
    s9234   13813  2513 1759.1  581  510  71  519  49  90.56
    s13207  19261  2742 1919.4  627  575  52  372   2  99.46
    s15850  20009  3218 2252.6  498  490   8  120   0 100.00
    s35932  49278 12486 8740.2  113   91  22 4922   0 100.00
    s38417  73736 11746 8222.2 1307 1261  46 2688   8  99.70
    s38584  50138  6428 4499.6 1820 1807  13 1448   0 100.00
    b14     40115 10623 7436.1 1696 1473 223 1551 182  88.27
    b15     34298  4777 3343.9 1644 1459 185 1565 519  66.84
    b17    119436 14093 9865.1 4936 4862  74  723   4  99.45
}
papers::record {added joined final increase care_mean care_min care_max care_mode tries success} {
    s5378    66  277  266  19.28  7.21 0.93 30.37  0.93   66 100.00
    s9234   159  669  635   9.29  8.59 0.40 24.70  8.50  228  69.74
    s13207  182  757  724  15.47  1.76 0.29  5.00  0.71  187  97.33
    s15850   28  518  506   1.61  5.39 0.33  8.84  8.84   28 100.00
    s35932 1305 1396 1094 868.14  0.39 0.11  1.30  0.40 1305 100.00
    s38417  939 2200 1958  49.81  0.45 0.06  3.25  0.12  964  97.41
    s38584  435 2242 2183  19.95  0.63 0.07  6.83  0.20  436  99.77
    b14     580 2053 1796   5.90 18.19 1.81 63.90 17.69  797  72.77
    b15     405 1864 1670   1.58 20.77 0.62 40.21 18.56 1009  40.14
    b17     356 5218 5023   1.76  6.68 0.21 17.15  0.34  382  93.19
}

# Ochi, Yamazaki, Hosokawa and Yoshimura, "A Static Test Compaction Method of Capture Safe Tests Set
# Using Don't Cares": Table 1, the baseline of Table 2, and its method, which has no s38584.
papers::record {clique_start coverage collapsed colors colored colored_unsafe colored_faults} {
    s5378   228 61.29  4315 204 201  0   0
    s15850  500 65.03 12386 282 281 14 138
    s35932  105 69.41 44076  77  77  3 339
    s38584 1857 71.56 43834 527 527 46 934
}
papers::record {covered clique_final clique_unsafe clique_reduction} {
    s5378  204 202 0 11.4
    s15850 296 296 0 40.8
    s35932  79  79 0 24.7
}

# A paper's figure, or "" if it has none.
proc papers::figure {circuit column} {
    variable figures
    if {[dict exists $figures $circuit $column]} {dict get $figures $circuit $column}
}

# A dict from circuit names to .bench files. Each argument is a file, or the name of a circuit under
# $LCPSH_DATA/benchmarks; no arguments mean the papers' ten. Says what it skips.
proc papers::circuits {arguments} {
    variable figures
    set found {}
    foreach name [expr {[llength $arguments] ? $arguments : [dict keys $figures]}] {
        set paths [expr {[file isfile $name] ? [list $name] : {}}]
        if {![llength $paths] && [info exists ::env(LCPSH_DATA)]} {
            set paths [glob -nocomplain -directory $::env(LCPSH_DATA) benchmarks/*/$name.bench]
        }
        if {[llength $paths]} {
            dict set found [regsub {\.bench(\.gz)?$} [file tail $name] ""] [lindex $paths 0]
        } elseif {[llength $arguments]} {
            error "$name is neither a file nor a circuit under \$LCPSH_DATA/benchmarks"
        } else {
            puts stderr "skipped $name: set LCPSH_DATA, or give .bench files as arguments"
        }
    }
    return $found
}

# Runs a script in the caller's scope, discarding the commands' summaries.
proc papers::quietly {script} {
    chan push stdout ::papers::discard
    try {uplevel 1 $script} finally {chan pop stdout}
}

proc papers::discard {operation args} {
    if {$operation eq "initialize"} {return {initialize finalize write}}
}

proc papers::percent {part whole {decimals 2}} {
    if {$whole == 0} {return -}
    format %.*f $decimals [expr {100.0 * $part / $whole}]
}

# Prints a Markdown table. `results` is a dict of dicts by circuit and column, and `columns` maps
# columns to headings. The paper's figure, where there is one, follows ours in brackets.
proc papers::table {results columns} {
    puts "| Circuit | [join [dict values $columns] { | }] |"
    puts "|---|[string repeat ---:| [dict size $columns]]"
    dict for {circuit ours} $results {
        if {![dict exists $ours [lindex $columns 0]]} continue
        set cells [lmap column [dict keys $columns] {
            set theirs [figure $circuit $column]
            string cat [dict get $ours $column] [expr {$theirs eq "" ? "" : " ($theirs)"}]
        }]
        puts "| $circuit | [join $cells { | }] |"
    }
}
