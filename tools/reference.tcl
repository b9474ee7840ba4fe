# usage: lcpsh reference.tcl > docs/reference/commands.md
#
# Prints the command reference, from the command table. `make reference` runs it.

proc table_row {args} {
    puts "| [join [lmap cell $args {string map {| \\|} $cell}] { | }] |"
}

proc print_command {name command} {
    dict with command {}
    puts "\n### $name\n\n```\n[string trimright [lcpsh::wrap "$name " [lcpsh::synopsis $command]]]\n```"
    puts "\n[lcpsh::wrap "" [split [string trimright "$summary. $details"]]]"
    if {[llength $options]} {
        puts "\n| Option | Meaning |\n|---|---|"
        dict for {form text} [lcpsh::explanations $command] {table_row `$form` $text}
    }
    if {$returns ne ""} {
        puts "\n[lcpsh::wrap "" [split "**Returns.** $returns"]]"
    }
    set lines [lmap line [lcpsh::examples $name $command] {lcpsh::fold_script "" $line}]
    puts "\n```tcl\n[join $lines \n]\n```"
}

set lcpsh::width 100
puts {<!-- Generated from the command table by `make reference`. -->
# Commands

A command that does work prints a summary and returns a dict, which the prompt does not echo. `get_*`
commands print nothing. `report_*` commands print, and take `> FILE` and `>> FILE`. A script must spell
options in full, and `--` ends them. Fault counts are uncollapsed unless you ask otherwise.
[Terms](terms.md) defines the words that are used here.

A command that fails changes nothing. Its `errorCode` is `LCPSH`, a kind and [an id](messages.md).

Each line of an example runs by itself after `read_bench design.bench; atpg -loc`. Its files are from
`examples/designs`: `design.bench`, `design.v` and `run.vcd` are the counter's, `top.v` is
`counter_pair.v`, and `cells.lib` is itself.

| Command | Purpose |
|---|---|}
dict for {name command} [lcpsh::table] {
    table_row "\[`$name`\](#$name)" [dict get $command summary]
}
set title ""
dict for {name command} [lcpsh::table] {
    if {[dict get $command group] ne $title} {
        puts "\n## [set title [dict get $command group]]"
    }
    print_command $name $command
}
