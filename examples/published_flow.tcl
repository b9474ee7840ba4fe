# Repeats the experiments of Hosokawa et al. and of Ochi et al., and prints their tables in
# Markdown. Of the first paper's circuits, it compacts the four that the second paper does.
# Progress goes to stderr.
#
# usage: LCPSH_DATA=DIRECTORY lcpsh published_flow.tcl ?CIRCUIT_NAME_OR_BENCH_FILE...?

source [file join [file dirname [info script]] papers.tcl]

# The limit is the paper's own, or for another circuit 0.7 of the peak, as the paper chose it.
proc starting_set {circuit path} {
    read_bench $path
    atpg -loc -compact none
    compact -method double_detection -order power
    xid -balance
    snapshot save cubes
    fill -jp
    set limit [papers::figure $circuit limit]
    if {$limit eq ""} {mark_unsafe -wsa 0.7} else {set_power_limit -wsa $limit}
    set stats [get_stats]
    dict with stats {}
    list detected $detected peak $peak_wsa limit [format %.1f $limit] start $patterns \
        unsafe $unsafe_patterns unsafe_before $unsafe_faults
}

# Synthesis can leave far more patterns than the second paper starts from. This set has about as many.
proc small_safe_set {limit} {
    snapshot restore cubes
    set_power_limit -wsa $limit
    fill -best
    synth_safe
}

proc synthesis {start unsafe_before} {
    set result [synth_safe -published]
    dict with result {}
    set figures [list safe $safe added $added joined [expr {$safe + $added}] final $patterns \
        increase [papers::percent [expr {$patterns - $start}] $start] unsafe_after $unsafe_faults \
        reduction [papers::percent [expr {$unsafe_before - $unsafe_faults}] $unsafe_before] \
        tries $tries success [papers::percent $successes $tries]]
    foreach key {care_mean care_min care_max care_mode} {
        lappend figures $key [papers::percent [dict get $result $key] 1]
    }
    return $figures
}

# Both compactions start from one safe set. Their paper counts collapsed faults.
proc compaction {limit} {
    small_safe_set $limit
    set before [get_stats -collapsed]
    set start [dict get $before patterns]
    set figures [list clique_start $start collapsed [dict get $before detected] \
        coverage [papers::percent [dict get $before detected] [dict get $before faults]]]
    snapshot save safe_set

    set result [compact -method coloring]
    dict with result {}
    lappend figures colors $colors colored $patterns colored_unsafe $unsafe_patterns \
        colored_faults [expr {max(0, [dict get [get_stats -collapsed] unsafe_faults]
                                     - [dict get $before unsafe_faults])}]

    snapshot restore safe_set
    set result [compact_clique -published]
    dict with result {}
    lappend figures pairs $pairs safe_pairs $safe_pairs covered $covered clique_final $patterns \
        cliques $cliques[expr {$cut ? ", cut" : ""}] clique_unsafe $unsafe_patterns \
        clique_reduction [papers::percent [expr {$start - $patterns}] $start 1]
}

proc plain_commands {} {
    snapshot restore start
    set repaired [synth_safe]
    set compacted [compact_clique]
    list by_synthesis [dict get $repaired by_synthesis] left [dict get $repaired unsafe_faults] \
        repaired [dict get $repaired patterns] after_cliques [dict get $compacted after_cliques] \
        compacted [dict get $compacted patterns]
}

set results {}
dict for {circuit path} [papers::circuits $argv] {
    puts stderr "running $circuit"
    papers::quietly {
        set row [starting_set $circuit $path]
        snapshot save start
        lappend row {*}[synthesis [dict get $row start] [dict get $row unsafe_before]]
        lappend row {*}[plain_commands]
        if {[papers::figure $circuit limit] eq "" || [papers::figure $circuit colors] ne ""} {
            lappend row {*}[compaction [dict get $row limit]]
        }
        dict set results $circuit $row
    }
}

if {[dict size $results]} {
    foreach {title columns} {
        "The starting set (Hosokawa et al., Table 4)" {
            detected "Detected faults" peak "Peak WSA" limit Limit start Patterns safe Safe
            unsafe Unsafe
        }
        "Unsafe faults (Table 5)" {
            unsafe_before "Before synthesis" unsafe_after After reduction "Reduction, %"
        }
        "Patterns (Table 6)" {
            safe Safe added Added joined Together final "After double detection"
            increase "Increase on the start, %"
        }
        "Excitation cubes and synthesis (Table 7)" {
            care_mean "Care bits: mean, %" care_min "Min, %" care_max "Max, %" care_mode "Mode, %"
            tries Tries success "Success, %"
        }
        "The safe set, and colouring (Ochi et al., Tables 1 and 2)" {
            clique_start Patterns collapsed "Detected faults, collapsed" coverage "Coverage, %"
            colors "After colouring" colored "After double detection" colored_unsafe Unsafe
            colored_faults "New unsafe faults, collapsed"
        }
        "Clique compaction (Table 2)" {
            pairs Pairs safe_pairs "Safe pairs" cliques "Larger cliques tried"
            covered "After the cover" clique_final "After double detection" clique_unsafe Unsafe
            clique_reduction "Reduction, %"
        }
        "The stages of the plain commands" {
            by_synthesis "Faults saved by synthesis" left "Unsafe faults left" repaired Patterns
            after_cliques "After cliques" compacted "After moving faults"
        }
    } {
        puts "### $title\n"
        papers::table $results $columns
        puts ""
    }
}
