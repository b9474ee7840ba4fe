# A Slurm of our own: one node, on loopback and free ports, with its own configuration and state.

namespace eval slurm {}

proc slurm::daemon {name} {
    lindex [concat [auto_execok $name] [glob -nocomplain /usr/sbin/$name]] 0
}

# The daemons listen on the address of the host's name, so that must be a loopback one.
proc slurm::available {} {
    if {"" in [list [daemon slurmctld] [daemon slurmd] [auto_execok sbatch]]} {return 0}
    expr {![catch {exec getent ahostsv4 [exec uname -n]} addresses] && ![regexp -line {^(?!127\.)\d} $addresses]}
}

proc slurm::free_ports {} {
    lmap server [lmap _ {1 2} {socket -server {} -myaddr 127.0.0.1 0}] {
        try {lindex [chan configure $server -sockname] 2} finally {close $server}
    }
}

proc slurm::configuration {home extra} {
    variable ports [free_ports]
    set host [lindex [split [exec uname -n] .] 0]
    join [list ClusterName=private "SlurmctldHost=${host}(127.0.0.1)" \
        SlurmctldPort=[lindex $ports 0] SlurmdPort=[lindex $ports 1] \
        SlurmUser=$::tcl_platform(user) SlurmdUser=$::tcl_platform(user) \
        AuthType=auth/none CredType=cred/none ProctrackType=proctrack/linuxproc TaskPlugin=task/none \
        CommunicationParameters=NoInAddrAny,NoCtldInAddrAny MpiDefault=none MailProg=/bin/true \
        StateSaveLocation=$home/state SlurmdSpoolDir=$home/spool PlugStackConfig=$home/none \
        SlurmctldPidFile=$home/slurmctld.pid SlurmdPidFile=$home/slurmd.pid \
        SlurmctldLogFile=$home/slurmctld.log SlurmdLogFile=$home/slurmd.log \
        SelectType=select/cons_tres SelectTypeParameters=CR_CPU SlurmdParameters=config_overrides \
        SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1 \
        ReturnToService=2 KillWait=2 {*}$extra \
        "NodeName=$host NodeAddr=127.0.0.1 CPUs=8" "PartitionName=main Nodes=$host Default=YES" ""] \n
}

# The shell that starts the daemons stops them when its input ends, as it does if we are killed. Jobs
# end first, since a job's slurmstepd outlives its daemon. Any that is left has our log open.
set slurm::keeper {
    home=$3
    finish() {
        timeout 5 scancel --partition=main
        for _ in $(seq 50); do
            [ -n "$(timeout 1 squeue --noheader)" ] || break
            sleep 0.1
        done
        kill -9 $node $controller
        wait
        kill -9 $(find /proc/[0-9]*/fd -lname "$home/slurmd.log" | cut -d/ -f3)
        rm -rf "$home"
    }
    trap '' INT HUP
    "$1" -D -c & controller=$!
    "$2" -D -c & node=$!
    trap finish EXIT
    trap exit TERM
    read -r line
}

# Slurm's commands then reach this cluster alone. `extra` has more lines of slurm.conf.
proc slurm::start {{extra {}}} {
    variable keeper
    variable home [exec mktemp -d /tmp/lcpsh-slurm.XXXXXX] ;# short, for the paths of its sockets
    file mkdir $home/state $home/spool
    set channel [open $home/slurm.conf w]
    puts $channel [configuration $home $extra]
    close $channel
    foreach name [array names ::env -regexp {^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)_}] {unset ::env($name)}
    set ::env(SLURM_CONF) $home/slurm.conf
    variable pipe [open |[list sh -c $keeper sh [daemon slurmctld] [daemon slurmd] $home >& /dev/null] w]
    after 200
    if {![await {expr {![catch {exec sinfo -h -o %t 2> /dev/null} state] && $state eq "idle"}}]} {
        catch {exec tail -n 5 $home/slurmctld.log $home/slurmd.log} logs
        stop
        error "the private Slurm did not start: $logs"
    }
}

# SLURM_CONF goes on naming the file that is now gone, so that no command looks for another cluster.
proc slurm::stop {} {
    variable pipe
    catch {close $pipe}
}

# Returns whether a script gave true within half a minute.
proc slurm::await {script} {
    for {set end [expr {[clock seconds] + 30}]} {[clock seconds] < $end} {after 50} {
        if {[uplevel 1 $script]} {return 1}
    }
    return 0
}
