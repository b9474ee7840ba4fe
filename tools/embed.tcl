# usage: tclsh embed.tcl FILE... > scripts.c
#
# Prints the files as one C string, so that the extension needs no Tcl file at run time.

puts "const unsigned char lcpsh_scripts\[\] = \{"
foreach path $argv {
    set channel [open $path rb]
    while {[binary scan [read $channel 20] cu* bytes] && [llength $bytes]} {
        puts "[join $bytes ,],"
    }
    close $channel
}
puts "0\};"
