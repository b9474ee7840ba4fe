# Seeded random designs, and random commands to run on them. Source oracle.tcl and clock_oracle.tcl
# first. The files go in the current directory.

namespace eval sequence {
    namespace path ::oracle

    # A weight and a template for each kind of step. <a|b> is one of its parts, and @name the result
    # of the procedure sequence::name.
    variable templates {
        10 {atpg <-loc|-loc|-los|-stuck> <|||-compact none|-compact static> <||||-fill none|-fill none|-fill @method> @effort}
        4 {atpg -append <||-fill none|-fill @method> <||-ndetect 2|-faults @faults>}
        2 {atpg <-loc|-stuck> <-max_patterns 2|-coverage 30|-ndetect 3|-faults @faults> <|-fill none>}
        5 {xid <||-balance|-ndetect 2>}
        4 {fill -@method <||-limited>}
        3 {fill -mfa <||-p 20|-published -candidates 3|-effort low>}
        2 {fill -best}
        3 {compact <|-method coloring>}
        4 {compact_clique <||-published -budget 1000|-effort high>}
        5 {synth_safe <||-published|-effort high>}
        4 {power_guard <|-ratio 0.5|-ratio 0.8> <||-metric @metric> <||-effort high|-published -samples 200>}
        6 {group_chains -n <1|2|2|3> <|-effort low|-effort low|-random|-published -iterations 3|-tie {@cells}>}
        3 {set_power_limit <-wsa <0|8|15|25|40|60>|-toggles <0|1|2|30%|60%>|-glitch <3|8|14>|-energy <4|12|18>fJ> @part}
        3 {set_power_limit -shift <0|20|35|60>%}
        1 {set_power_limit -functional <0.6|1> @part}
        2 {set_power_limit -none <||@part>}
        5 {mark_unsafe <|-@metric <0.4|0.7|0.9> @part|-@metric <0.6|0.8>>}
        1 {functional_power -cycles 20 -metric @metric}
        1 {sweep_power <|-loc|-stuck> -ratios {0.5 0.8} <|-metric @metric>}
        3 {set_protocol <-pi_changes|-observe_po> <on|on|off>}
        2 {set_protocol <-hold @inputs|-constrain {@input <0|1>}|-mask_cells @cells|-mask_outputs @outputs>}
        1 {set_protocol <-hold|-constrain|-mask_cells|-mask_outputs> {}}
        3 {set_scan_chains -n <1|2|3>}
        1 {insert_scan -n <1|2>}
        1 {set_dft_signal -type <test_mode -active_state <0|1>|data> @input}
        2 {read_sdc design.sdc <||-setup>}
        1 {remove_sdc}
        1 {set_clock_domains @clocks}
        1 {set_tester_timing <-default|-shift_period 50|-at_speed_period 20|-setup {{@input 0}}>}
        2 {exclude_faults <-faults @faults|*1*|-none>}
        1 {write_faults kept.faults <|-class DT|-collapsed>}
        1 {read_faults kept.faults <|-exclude>}
        4 {snapshot save <a|a|b>}
        4 {snapshot restore <a|a|b>}
        4 {write_patterns kept.<lcp|lcp|bits|stil>}
        4 {read_patterns kept.<lcp|lcp|bits|stil> <|||-stuck|-append>}
        2 {set_patterns <||-append|-append|-stuck|-loc> @rows}
        1 {verify_patterns}
        2 {save_session kept.session}
        2 {restore_session kept.session}
        2 {atpg <-loc|-stuck|-append> <-shards 2|-shards 3|-checkpoint kept.checkpoint <|-resume>> <||-fill none>}
        1 {set_seed <2|3|4>}
        1 {read_spf kept.stil}
        1 {<write_verilog out.v|write_bench out.bench|write_testbench out.v|write_guard out.v -samples 200>}
        1 {write_report out.html}
        1 {fault_sim <-loc|-stuck|-loc -shards 2|-bridging -pairs 20>}
        1 {compare_fills -pairs 20}
        1 {<explain_fault @fault|explain_pattern <0|1>> @format}
        3 {report_<design|chains|clocks|power|power -per_pattern|coverage|faults|patterns> @format}
        1 {<check_scan|get_coverage|get_module_power|get_deviations|get_clock_domains|get_dft_signals>}
        1 {<get_bridging_faults -pairs 5|get_faults -status unsafe -power|get_power -metric shift -percent>}
    }
}

proc sequence::expand {template} {
    while {[regexp -indices {<[^<>]*>} $template place]} {
        set choices [string range [string range $template {*}$place] 1 end-1]
        set template [string replace $template {*}$place [pick [split $choices |]]]
    }
    while {[regexp -indices {@\w+} $template place]} {
        set name [string range [string range $template {*}$place] 1 end]
        set template [string replace $template {*}$place [$name]]
    }
    return $template
}

# The words of a command.
proc sequence::random_step {} {
    variable templates
    set ticket [random [tcl::mathop::+ {*}[lmap {weight -} $templates {set weight}]]]
    foreach {weight template} $templates {
        if {[incr ticket -$weight] < 0} {return [list {*}[expand $template]]}
    }
}

proc sequence::some {items count} {list [lrange [shuffle $items] 0 $count-1]}
proc sequence::one {items} {list [lindex [shuffle $items] 0]}

proc sequence::method {} {pick {jp lcp preferred adjacent mfa random zero one best}}
proc sequence::metric {} {pick {wsa wsa toggles glitch energy}}
proc sequence::effort {} {expand {<|||-effort low|-effort high>}}
proc sequence::format {} {expand {<||-format json>}}
proc sequence::faults {} {some [session get_faults] 12}
proc sequence::fault {} {one [session get_faults]}
proc sequence::cells {} {some [session get_cells] 2}
proc sequence::inputs {} {some [session get_ports -inputs] 2}
proc sequence::input {} {one [session get_ports -inputs]}
proc sequence::outputs {} {some [session get_ports -outputs] 1}
proc sequence::part {} {expand {<|||-instances {g1* q0 f0 *low* ra*}|-module u0>}}

proc sequence::clocks {} {
    set clocks [concat {*}[lmap domain [session get_clock_domains] {dict get $domain clocks}]]
    if {[random 2]} {list $clocks} else {set clocks}
}

# Some of the current patterns, or all, with a few bits changed.
proc sequence::rows {} {
    if {[catch {session get_patterns} rows]} {set rows {}}
    list [lmap row [lrange $rows 0 [pick {1 end}]] {
        regsub -start [random 8] {[01X]} $row [pick {0 1 X}]
    }]
}

# Writes a design and its SDC, and returns the commands that read it. For a .bench design,
# `circuit_name` is set to the oracle's circuit, and otherwise to "".
proc sequence::random_design {seed circuit_name} {
    upvar 1 $circuit_name circuit
    set circuit {}
    set designs [file join $::source_root examples designs]
    set steps [list [list read_liberty $designs/cells.lib]]
    set sdc {set_false_path -from [lindex [all_registers] 0] -to [lindex [all_registers] end]}
    switch [expr {$seed % 6}] {
        0 - 2 - 4 {
            set circuit [oracle::circuit $seed {*}[lindex {
                {} {-inputs 2 -cells 7 -gates 26} {-cells 6 -gates 20} {-inputs 5 -cells 0} {-cells 5}
            } [expr {$seed % 5}]]]
            write_scratch design.bench [oracle::bench $circuit]
            set steps {{read_bench design.bench}}
        }
        1 - 3 {
            set features [lrange [shuffle {two_clocks falling through hold {} {}}] 0 2]
            set design [clocked::design $seed $features]
            write_scratch design.v [dict get $design verilog]
            set sdc [dict get $design sdc]
            lappend steps {read_verilog design.v}
            if {[random 2]} {lappend steps {insert_scan -n 2}}
        }
        5 {
            lappend steps [list read_verilog {*}[pick [list \
                [list $designs/counter.v $designs/counter_pair.v] \
                [list $::source_root/tests/data/chains.v] \
                [list $::source_root/tests/data/gated_cells.v]]]]
        }
    }
    write_scratch design.sdc $sdc\n
    return $steps
}
