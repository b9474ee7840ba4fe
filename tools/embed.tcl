# usage: tclsh embed.tcl ?-as NAME? FILE... > file.c
#
# Prints the files as one C string, lcpsh_scripts by default, so that the extension needs no other
# file at run time.

set name lcpsh_scripts
if {[lindex $argv 0] eq "-as"} {
    set argv [lassign $argv - name]
}
puts "const unsigned char $name\[\] = \{"
foreach path $argv {
    set channel [open $path rb]
    while {[binary scan [read $channel 20] cu* bytes] && [llength $bytes]} {
        puts "[join $bytes ,],"
    }
    close $channel
}
puts "0\};"
