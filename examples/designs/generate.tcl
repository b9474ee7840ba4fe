# usage: tclsh generate.tcl ?DIRECTORY?
#
# Writes the example designs, by default beside this script.

set here [file dirname [file normalize [info script]]]
source [file join $here logic.tcl]
namespace import logic::*

# By `operation`: a + b, a - b, a & b, a | b, a ^ b, a << b, a >> b, and the product of the low
# halves. The shifts use only as many bits of b as can address a.
proc alu {operation a b} {
    set width [llength $a]
    set half [expr {$width / 2}]
    set subtract [lindex $operation 0]
    set sum [lrange [add $a [lmap net $b {xor $net $subtract}] $subtract] 0 end-1]
    set amount [lrange $b 0 [string length [format %b $width]]-2]
    select [decode $operation] [list $sum $sum \
        [bitwise and $a $b] [bitwise or $a $b] [bitwise xor $a $b] \
        [lreverse [shift_right [lreverse $a] $amount]] [shift_right $a $amount] \
        [multiply [lrange $a 0 $half-1] [lrange $b 0 $half-1]]]
}

proc register_names {count width} {
    lmap name [bus r $count] {bus [string map {[ "" ] ""} $name] $width}
}

proc write_registers {registers enable address value} {
    foreach word $registers line [decode $address] {
        register $word [choose [and $enable $line] $value $word]
    }
}

# The state of a CRC-32 (IEEE 802.3) after one more byte.
proc crc32_step {state byte} {
    foreach bit $byte {
        set feedback [xor [lindex $state 0] $bit]
        set state [lmap net [extend [lrange $state 1 end] 32] tap [constant 0xedb88320 32] {
            xor $net [and $tap $feedback]
        }]
    }
    return $state
}

proc crc32_unit {start valid byte} {
    set state [bus crc 32]
    register $state [lmap net [choose $valid [crc32_step $state $byte] $state] {or $start $net}]
    lmap net $state {not $net}
}

# Counts down; ticks at zero, and starts again from the period. Returns the count and the tick.
proc timer_unit {reset write value} {
    set period [bus period 16]
    set count [bus timer 16]
    set tick [nor {*}$count]
    register $period [clear $reset [choose $write $value $period]]
    register $count [clear $reset [choose $tick $period [step $count -1]]]
    list $count $tick
}

# Sends a start bit, the byte and a stop bit, one at each tick. Returns the line and "busy".
proc uart_unit {reset write byte tick} {
    set frame [bus frame 10]
    set line [bus tx 1]
    set shifted [choose $tick [extend [lrange $frame 1 end] 10] $frame]
    register $frame [clear $reset [choose $write [list 0 {*}$byte 1] $shifted]]
    set busy [or {*}$frame]
    register $line [list [or $reset {*}[choose [and $tick $busy] [lrange $frame 0 0] $line]]]
    list $line $busy
}

dict set designs counter [design {
    An 8-bit counter. At each clock: `reset` clears it, or else `load` sets it to `value`, or else
    `enable` adds one. `carry` says that adding one would wrap round.
} {
    lassign [list [input reset] [input load] [input enable] [input value 8]] reset load enable value
    set count [bus count 8]
    set sum [add $count [constant 0 8] $enable]
    register $count [clear $reset [choose $load $value [lrange $sum 0 7]]]
    output count $count
    output carry [lrange $sum 8 8]
}]

dict set designs alu [design {
    An 8-bit ALU with four registers. At each clock register `rd` takes `data` if `load` is set, and
    otherwise `result`, which is a function of registers `ra` and `rb`. By `op`, from 0 to 7: add,
    subtract, and, or, xor, shift left, shift right, and multiply the low four bits.
} {
    set operation [input op 3]
    set registers [register_names 4 8]
    set a [select [decode [input ra 2]] $registers]
    set b [select [decode [input rb 2]] $registers]
    set result [alu $operation $a $b]
    write_registers $registers 1 [input rd 2] [choose [input load] [input data 8] $result]
    output result $result
    output zero [list [nor {*}$result]]
}]

dict set designs crc [design {
    The CRC-32 of Ethernet and gzip, a byte at each clock. `start` begins a message, `valid` takes
    in `data`, and `checksum` is that of the bytes so far.
} {
    output checksum [crc32_unit [input start] [input valid] [input data 8]]
}]

dict set designs soc [design {
    A 16-bit microcontroller: eight registers, an ALU with a multiplier, general-purpose I/O, a
    timer, a CRC-32 unit and a serial transmitter. It fetches `instruction` from address `pc` at one
    clock and executes it at the next, so the instruction after a branch always runs.

      bits 15-12  11-9  8-6  5-3  2-0
      0 to 7      rd    ra   rb         rd = ra op rb, as in alu.bench
      8           rd    (7-0: value)    rd = value
      9           rd              port  rd = port
      10                ra        port  port = ra
      11                ra   offset     if ra is not 0, go to the next address + signed offset
      12 to 15                          nothing

      port  read                write
      0     gpio_in             gpio_out
      1     the timer's count   the timer's period; `tick` comes every period + 1 clocks
      2     checksum, low half  adds the low byte to the checksum
      3     checksum, top half  starts a new checksum
      4     is `tx` busy?       sends the low byte on `tx`, a bit at each tick
} {
    set reset [input reset]
    set ir [bus ir 16]
    set fetched [input instruction 16]
    register $ir [list {*}[lrange $fetched 0 13] {*}[lmap net [lrange $fetched 14 15] {
        or $reset $net
    }]]
    lassign [decode [lrange $ir 14 15]] _ _ special
    lassign [lmap line [decode [lrange $ir 12 13]] {and $special $line}] set in out branch
    set compute [not [lindex $ir 15]]

    set registers [register_names 8 16]
    set a [select [decode [lrange $ir 6 8]] $registers]
    set b [select [decode [lrange $ir 3 5]] $registers]

    set ports [lrange [decode [lrange $ir 0 2]] 0 4]
    lassign [lmap port $ports {and $out $port}] to_gpio to_timer to_crc new_crc to_uart
    set gpio [bus gpio_out 16]
    register $gpio [clear $reset [choose $to_gpio $a $gpio]]
    lassign [timer_unit $reset $to_timer $a] count tick
    set checksum [crc32_unit $new_crc $to_crc [lrange $a 0 7]]
    lassign [uart_unit $reset $to_uart [lrange $a 0 7] $tick] tx busy
    set port_value [select $ports [list [input gpio_in 16] $count [lrange $checksum 0 15] \
        [lrange $checksum 16 31] [extend [list $busy] 16]]]

    set result [select [list $compute $set $in] \
        [list [alu [lrange $ir 12 14] $a $b] [extend [lrange $ir 0 7] 16] $port_value]]
    write_registers $registers [or $compute $set $in] [lrange $ir 9 11] $result

    set pc [bus pc 12]
    set offset [extend [lrange $ir 0 5] 12 [lindex $ir 5]]
    set stride [choose [and $branch [or {*}$a]] $offset [constant 1 12]]
    register $pc [clear $reset [lrange [add $pc $stride] 0 end-1]]

    output pc $pc
    output gpio_out $gpio
    output tick [list $tick]
    output tx $tx
}]

dict for {name text} $designs {
    set channel [open [file join [expr {$argc ? [lindex $argv 0] : $here}] $name.bench] w]
    puts $channel $text
    close $channel
}
