# Small netlists with scan compression, written by hand, and ways to run their tests in Icarus.

source [file join [file dirname [info script]] tester_support.tcl]

# Models of their cells that owe nothing to lcpsh.
set codec_models {
    module \$_DFF_P_ (input C, D, output reg Q); always @(posedge C) Q <= D; endmodule
    module \$_DFF_PN0_ (input C, R, D, output reg Q);
        always @(posedge C or negedge R) Q <= R ? D : 0;
    endmodule
}

# A register of the codec, whose output is the net `name`.
proc codec_register {name data {clock clk} {reset_n {}}} {
    set cell [expr {$reset_n eq "" ? {\$_DFF_P_} : {\$_DFF_PN0_}}]
    set reset [expr {$reset_n eq "" ? "" : ".R($reset_n), "}]
    return "wire ${name}_d = $data; $cell ${name}_reg (.C($clock), $reset.D(${name}_d), .Q($name));\n"
}

# A module with four chains, of 4, 4, 3 and 2 cells, round a little logic. The link into the third
# cell of the second inverts. `codec` drives head0 to head3 and the scan outputs, from the further
# `inputs`, the nets `wires`, and tail0 to tail3.
proc codec_netlist {inputs outputs wires codec} {
    set text "module top (clk, scan_en, a, b, [join $inputs {, }], y, [join $outputs {, }]);
        input clk, scan_en, a, b, [join $inputs {, }];
        output y, [join $outputs {, }];
        wire [join [concat $wires {head0 head1 head2 head3 tail0 tail1 tail2 tail3}] {, }];
        wire q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12;
        assign y = q3 & q9 | a;\n"
    set cell 0
    foreach chain {0 1 2 3} length {4 4 3 2} {
        set from head$chain
        for {set place 0} {$place < $length} {incr place; incr cell} {
            set data "(q[expr {($cell + 5) % 13}] [lindex {& | ^} [expr {$cell % 3}]]\
                q[expr {(3 * $cell + 1) % 13}]) ^ [lindex {a b} [expr {$cell % 2}]]"
            append text [codec_register q$cell "scan_en ? [expr {$cell == 6 ? "~" : ""}]$from : $data"]
            set from q$cell
        }
        append text "assign tail$chain = $from;\n"
    }
    append text $codec "\nendmodule\n"
}

# Four registers with feedback, into which two channels inject. `next` has the text that each takes,
# with @ for what it does while shifting.
proc codec_lfsr {next args} {
    foreach name {r0 r1 r2 r3} data {{r3 ^ si0} {r0 ^ r3} {r1 ^ si1} r2} {
        append text [codec_register $name [string map [list @ "($data)"] $next] {*}$args]
    }
    append text {
        assign head0 = r0 ^ r2, head1 = r1 ^ r3, head2 = r2 ^ r3, head3 = r0 ^ r1;
        assign so0 = tail0 ^ tail2, so1 = tail1 ^ tail3;
    }
}

# The Verilog of each, by name. In `multiplexers`, test_mode selects a bypass at 0.
set codec_designs [dict create \
    broadcast [codec_netlist si0 {so0 so1 so2 so3} {} {
        assign head0 = si0, head1 = si0, head2 = ~si0, head3 = si0;
        assign so0 = tail0, so1 = tail1, so2 = tail2, so3 = ~tail3;
    }] \
    multiplexers [codec_netlist {si0 si1 si2 test_mode} {so0 so1} {} {
        assign head0 = si0, head1 = si1;
        assign head2 = test_mode ? (si2 ? si1 : si0) : tail0;
        assign head3 = test_mode ? (si2 ? si0 : si1) : tail1;
        assign so0 = test_mode ? tail0 ^ tail2 ^ tail3 : tail2;
        assign so1 = test_mode ? tail1 ^ tail3 : tail3;
    }] \
    pipelines [codec_netlist {si0 si1} so0 {p0 p1 p2 o0 o1} [string cat \
        [codec_register p0 si0] [codec_register p1 p0] [codec_register p2 si1] \
        [codec_register o0 {tail0 ^ tail1 ^ tail2 ^ tail3}] [codec_register o1 o0] {
        assign head0 = p1, head1 = p2, head2 = p1 ^ p2, head3 = p0;
        assign so0 = o1;
    }]] \
    update [codec_netlist {si0 si1 update lfsr_clk} {so0 so1} {r0 r1 r2 r3} \
        [codec_lfsr {@ & ~update} lfsr_clk]] \
    reset [codec_netlist {si0 si1} {so0 so1} {r0 r1 r2 r3} [codec_lfsr @ clk scan_en]]]

# `multiplexers` with two non-scan cells in a row, for which patterns need early cycles.
dict set codec_designs deep [string map {{assign y = q3 & q9 | a;} {wire h0, h1;
    \$_DFF_P_ h0_reg (.C(clk), .D(h1 ^ a & q2), .Q(h0));
    \$_DFF_P_ h1_reg (.C(clk), .D(b & q4), .Q(h1));
    assign y = h0 & h1;}} [dict get $codec_designs multiplexers]]

# Reads one of those, or `own` or `bypass`: the ALU with our hardware, in either mode. Returns the
# Verilog files that simulate it.
proc load_compressed {name} {
    set_seed 1
    if {$name ni {own bypass}} {
        load_verilog [dict get $::codec_designs $name]
        return [list [scratch_path design.v] [write_scratch models.v $::codec_models]]
    }
    read_bench [example_design alu]
    insert_scan -n 6 -channels 2
    write_verilog [scratch_path own.v]
    if {$name eq "bypass"} {set_dft_signal -type test_mode -active_state 1 test_bypass}
    list [scratch_path own.v]
}
