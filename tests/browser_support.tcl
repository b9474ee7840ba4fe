# Report pages in headless Chromium and Firefox. Source support.tcl first.

testConstraint chromium [expr {[auto_execok chromium] ne ""}]
testConstraint firefox [expr {[auto_execok firefox-esr] ne ""}]

# Neither may reach the network. Chromium starts as root only without its sandbox.
proc browser_command {browser url} {
    set profile [scratch_path $browser]
    if {$browser eq "chromium"} {
        return [list chromium --headless --disable-gpu --disable-quic --no-first-run \
            --disable-background-networking --disable-component-update --disable-sync \
            {--host-resolver-rules=MAP * ~NOTFOUND} --user-data-dir=$profile \
            {*}[expr {[exec id -u] == 0 ? "--no-sandbox" : ""}] --enable-logging=stderr $url]
    }
    file mkdir $profile
    write_scratch $browser/user.js [join [lmap {name value} {
        devtools.console.stdout.content true network.dns.disabled true network.trr.mode 5
        network.captive-portal-service.enabled false network.connectivity-service.enabled false
        datareporting.policy.dataSubmissionEnabled false browser.shell.checkDefaultBrowser false
    } {string cat "user_pref(\"$name\", $value);"}] \n]
    list env HOME=$profile firefox-esr --headless --no-remote --offline --profile $profile $url
}

# Each visit is a page, a window's width, and the name of a probe of data/page_probe.js with its
# argument. Returns a dict of the probe's answers for each, with `console`: the page's errors.
proc browse {browser visits} {
    set data $::source_root/tests/data
    set frames [lmap visit $visits {
        lassign $visit page width probe argument
        set call "runProbe($probe, \"[binary encode base64 $argument]\");"
        set text [regsub {<head>} [read_bytes $page] "&<script>[read_bytes $data/page_errors.js]</script>"]
        write_scratch visit[incr number].html "$text<script>[read_bytes $data/page_probe.js]$call</script>"
        string cat "\[\"visit$number.html\", $width\]"
    }]
    write_scratch away.html {<script>onload = () => setTimeout(() => history.back(), 50);</script>}
    set driver [write_scratch driver.html "<body><script>const visits = \[[join $frames ,]\];
        [read_bytes $data/page_driver.js]</script>"]
    set pipe [open |[list timeout 240 {*}[browser_command $browser file://$driver] 2>@1]]
    set answers {}
    set log ""
    while {[llength $answers] < [llength $visits] && [gets $pipe line] >= 0} {
        append log $line\n
        if {![regexp {ANSWERS (.*) END} $line - words]} continue
        lappend answers [dict map {key value} [regsub -all = $words " ="] {
            encoding convertfrom utf-8 [binary decode hex [string range $value 1 end]]
        }]
    }
    catch {exec kill [pid $pipe]}
    catch {read $pipe}
    catch {close $pipe}
    file delete -force [scratch_path $browser]
    if {[llength $answers] < [llength $visits]} {error "$browser did not answer: $log"}
    return $answers
}
