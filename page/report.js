// Fills the page from the data that write_report.c writes.

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const {design, current, snapshots, sweep, limits} = data;
const metricTitles = {wsa: "WSA", toggles: "toggles", glitch: "transitions", shift: "scan-in power",
                      shift_toggles: "shift toggles", shift_drop: "shift drop"};
const metricTitle = metric => metricTitles[metric] ?? metric;
const several = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const percentOf = (part, whole) => whole > 0 ? 100 * part / whole : 100;
// Only a complete set shows 100%.
const percent = share => `${(share < 100 ? Math.min(share, 99.99) : share).toFixed(2)}%`;

// Energy comes in attojoules.
function powerText(metric, power) {
  if (metric === "shift") return `${Number(power.toFixed(2))}%`;
  if (metric.endsWith("drop")) return `${Number((power / 1000).toPrecision(5))} mV`;
  if (metric !== "energy") return count(power);
  const level = Math.min(Math.floor(Math.log10(Math.max(power, 1)) / 3), 4);
  return `${Number((power / 1000 ** level).toPrecision(4))} ${"afpn\u00b5"[level]}J`;
}
const power = value => powerText(data.metric, value);

current.name = "current";
current.unsafe_now = current.unsafe.length;
for (const run of [current, ...snapshots]) {
  run.patterns = run.power.length;
  run.peak = highest(run.power);
  run.mean = run.power.reduce((a, b) => a + b, 0) / Math.max(run.patterns, 1);
  run.coverage = percentOf(run.detected, run.faults - run.undetectable);
}
const unsafeRows = new Set(current.unsafe);
const limitTitle = ({metric, module, instances}) =>
  metricTitle(metric) + (module ?? instances ? ` in ${module ?? instances}` : "");
// For each unsafe pattern, what it breaks.
const breaches = new Map(current.unsafe.map(row => [row, []]));
for (const limit of limits)
  for (const [row, figure] of limit.above)
    breaches.get(row).push(`${limitTitle(limit)} ${powerText(limit.metric, figure)}`);
const brokenLimits = limits.filter(limit => limit.above.length > 0);
// Those above the limit on the power that the charts show.
const loudRows = new Set(limits.filter(limit => limit.metric === data.metric && !(limit.module ?? limit.instances))
  .flatMap(limit => limit.above.map(([row]) => row)));
const bounded = (run, text) => run.cubes > 0 ? `\u2264 ${text}` : text;
const baseline = () => snapshots[byId("baseline").value];

function note(id, text) {
  return byId(id).appendChild(element("p", {class: "note"}, text));
}

function compressionText({ inputs, outputs, shifts, bypass_shifts }) {
  return `. The chains are compressed, behind ${several(inputs, "scan input")} and ` +
    `${several(outputs, "scan output")}: a load takes ${several(shifts, "cycle")}, ` +
    `a gain of ${(bypass_shifts / shifts).toFixed(1)} over bypass.`;
}

function showSummary() {
  document.title = `${design.name}: lcpsh report`;
  byId("name").textContent = design.name;
  byId("about").textContent = `${several(design.gates, "gate")}, ` +
    `${several(design.cells, "scan cell")} in ${several(design.chains, "chain")}, ` +
    `${several(design.inputs, "input")} and ${several(design.outputs, "output")}` +
    (design.compression ? compressionText(design.compression) : "");
  byId("footer").textContent = `Written by lcpsh ${data.version}. Fault counts are uncollapsed.`;
  const [tone, verdict] =
    unsafeRows.size > 0 ? ["bad", `${several(unsafeRows.size, "pattern")} above the limit on ` +
                                  brokenLimits.map(limitTitle).join(", or ")]
    : current.cubes > 0 ? ["", `${several(current.cubes, "pattern")} not yet filled`]
    : current.limits ? ["good", "Every pattern is within the limit"] : ["", "No power limit"];
  byId("verdict").className = tone;
  byId("verdict").textContent = verdict;

  const tile = (title, figure, detail, bad) => byId("summary").append(element(
    "div", {class: "tile"}, title, element("strong", {class: bad ? "bad" : ""}, figure), detail));
  const undetected = current.faults - current.detected - current.untestable - current.unmodelled;
  tile("Test coverage", percent(current.coverage),
       `${count(current.detected)} of ${count(current.faults - current.undetectable)}` +
       (current.assumed > 0 ? `, ${count(current.assumed)} by an assumed chain test` : ""));
  tile("Patterns", count(current.patterns), `for ${current.model} faults`);
  tile("Fault coverage", percent(percentOf(current.detected, current.faults)),
       `${count(current.untestable)} untestable` +
       (current.unmodelled > 0 ? `, ${count(current.unmodelled)} unmodelled` : "") +
       (current.excluded > 0 ? `, ${count(current.excluded)} excluded` : ""));
  tile(`Peak ${metricTitle(data.metric)}`, bounded(current, power(current.peak)),
       current.cubes > 0 ? "a bound, until the patterns are filled"
       : current.limit !== undefined ? `limit ${power(current.limit)}` : `mean ${power(current.mean)}`,
       loudRows.size > 0);
  tile("Not detected (ND)", count(undetected), `${count(current.aborted)} of them aborted`, undetected > 0);
  if (current.limits)
    tile("Unsafe faults", count(current.unsafe_faults), "testable, but no safe pattern detects them",
         current.unsafe_faults > 0);
}

function showLimits() {
  const isBroken = limit => limit.above.length > 0;
  table(byId("limits"), [
    {title: "On", text: true, get: limitTitle, bad: isBroken},
    {title: "Limit", get: limit => limit.value, show: (value, limit) => powerText(limit.metric, value)},
    {title: "Peak", get: limit => current.cubes < current.patterns ? limit.peak : undefined, bad: isBroken,
     show: (value, limit) => powerText(limit.metric, value)},
    {title: "Patterns above", get: limit => limit.above.length, bad: isBroken},
  ], {rows: [...brokenLimits, ...limits.filter(limit => !isBroken(limit))]});
  if (current.cubes > 0) note("limits", "Patterns with X bits are left out, since their power depends on their fill.");
}

// Adds a chart that is drawn again when the window or a control changes.
const redraws = [];
function addChart(parent, describeChart) {
  const host = parent.appendChild(element("div", {class: "chart"}));
  redraws.push(() => chart(host, describeChart()));
}

// The baseline's series, if there is one, and then the current one.
function compared(kind, pointsOf, runs = [baseline(), current], nameOf = powerName) {
  return runs.filter(Boolean).map(run => ({
    name: nameOf(run), colour: run === current ? "current" : "before", kind, points: pointsOf(run)}));
}
const powerName = run => run.name + (run.cubes > 0 ? " (bounds)" : "");
const hasSameFaults = run => run.model === current.model && run.faults === current.faults;

function powerChart() {
  const ranked = byId("by-power").checked;
  const series = compared("dots", run => {
    const rows = [...run.power.keys()];
    if (ranked) rows.sort((a, b) => run.power[b] - run.power[a]);
    return rows.map((row, place) => [place, run.power[row], row]);
  });
  const all = series.at(-1).points;
  series.at(-1).points = all.filter(point => !loudRows.has(point[2]));
  series.push({name: "above the limit", colour: "bad", kind: "dots",
               points: all.filter(point => loudRows.has(point[2]))});
  return {series, height: 240,
          x: {title: ranked ? "rank" : "pattern", show: count, from: 0},
          y: {title: metricTitle(data.metric), show: power, from: 0, limit: current.limit},
          describe: ([, value, row]) => `pattern ${row}: ${power(value)}`};
}

function coverageChart() {
  const series = compared("line", run => {
    let detected = 0;
    return [[0, 0], ...run.new_faults.map((found, row) =>
      [row + 1, percentOf(detected += found, run.faults)])];
  }, [baseline(), current].filter(run => run && hasSameFaults(run)), run => run.name);
  return {series, x: {title: "patterns", show: count, from: 0},
          y: {title: "fault coverage", show: share => `${share}%`, from: 0, to: 100},
          describe: ([patterns, share]) => `${several(patterns, "pattern")}: ${percent(share)}`};
}

function histogramChart() {
  const all = current.power.concat(baseline()?.power ?? []);
  const width = roundStep(Math.max((highest(all) - lowest(all)) / 45, 1));
  // A bar ends at the limit, so that none is partly above it. The first also holds 0.
  const edge = Math.floor(current.limit ?? 0);
  const binOf = value => edge + (Math.ceil((Math.max(value, 1) - edge) / width) - 1) * width;
  const series = compared("bars", run => {
    const bins = new Map();
    for (const bin of run.power.map(binOf))
      bins.set(bin, (bins.get(bin) ?? 0) + 1);
    return [...bins].sort(([a], [b]) => a - b).map(([bin, patterns]) => [Math.max(bin, 0), patterns, bin + width]);
  });
  return {series,
          x: {title: metricTitle(data.metric), show: power, limit: current.limit,
              to: binOf(highest(all)) + width},
          y: {title: "patterns", show: count, from: 0},
          describe: ([, patterns, end]) => `up to ${power(end)}: ${several(patterns, "pattern")}`};
}

function showSnapshots() {
  const show = (value, run) => bounded(run, power(value));
  const judged = (run, limit, unsafe) => limit && run.cubes < run.patterns ? unsafe : undefined;
  snapshots.forEach((run, index) => byId("baseline").add(new Option(run.name, index)));
  byId("baseline").add(new Option("nothing", -1));
  table(byId("snapshots"), [
    {title: "Snapshot", text: true, get: run => run.name},
    {title: "Model", text: true, get: run => run.model},
    {title: "Limit", text: true, get: run => run.limits},
    {title: "Patterns", get: run => run.patterns},
    {title: "Detected", get: run => run.detected},
    {title: "Test coverage", get: run => run.coverage, show: percent},
    {title: `Mean ${metricTitle(data.metric)}`, get: run => run.mean, show},
    {title: "Peak", get: run => run.peak, show},
    {title: "Above its own limit", get: run => judged(run, run.limits, run.unsafe.length),
     bad: run => run.unsafe.length > 0},
    {title: "Above today's limit", get: run => judged(run, current.limits, run.unsafe_now),
     bad: run => run.unsafe_now > 0},
  ], {rows: [...snapshots, current]});
}

// Tiles above today's limit are outlined, so that colour is not the only sign.
function dieMap(run, shade) {
  const {x, y, step, columns, drops} = run.die;
  const rows = drops.length / columns;
  const worst = `${run.name}: at most ${powerText("drop", highest(drops))}`;
  const map = element("svg", {viewBox: `0 0 ${columns} ${rows}`, role: "img", "aria-label": worst});
  drops.forEach((drop, tile) => {
    const [column, row] = [tile % columns, Math.floor(tile / columns)];
    if (drop >= 0)
      map.append(element("rect", {x: column, y: rows - 1 - row, width: 1, height: 1,
                                  class: drop > current.die.limit ? "above" : "",
                                  fill: `hsl(${55 - 55 * shade(drop)} 90% ${88 - 53 * shade(drop)}%)`},
                         element("title", {}, `${powerText("drop", drop)} near (${count(x + (column + 0.5) * step)}, ` +
                                              `${count(y + (row + 0.5) * step)}) \u00b5m`)));
  });
  return element("figure", {}, map, element("figcaption", {}, worst));
}

function showDie() {
  const maps = byId("die").appendChild(element("div", {class: "maps"}));
  redraws.push(() => {
    const runs = [baseline(), current].filter(run => run?.die);
    const drops = runs.flatMap(run => run.die.drops).filter(drop => drop >= 0);
    const [least, span] = [lowest(drops), Math.max(highest(drops) - lowest(drops), 1)];
    maps.replaceChildren(...runs.map(run => dieMap(run, drop => (drop - least) / span)));
  });
  note("die", "Each tile has its worst cell in its worst launch. Darker is worse, on one scale for both maps." +
       (current.die.limit ? ` Tiles above the limit of ${powerText("drop", current.die.limit)} are outlined.` : ""));
}

function showSweep() {
  const show = value => powerText(sweep.metric, value);
  const limitOf = row => row.limit ?? row.peak;
  const rows = [...sweep.rows].sort((a, b) => limitOf(a) - limitOf(b));
  const pair = byId("sweep").appendChild(element("div", {class: "pair"}));
  const plot = (key, y) => addChart(pair, () => ({
    series: [{colour: "current", kind: "both", points: rows.map(row => [limitOf(row), row[key]])}],
    x: {title: `limit on ${metricTitle(sweep.metric)}`, show}, y, height: 190,
    describe: ([limit, value]) => `at ${show(limit)}: ${y.show(value)}`}));
  plot("patterns", {title: "patterns", show: count, from: 0});
  plot("coverage", {title: "test coverage", finest: 0.01,
                    from: Math.min(lowest(rows.map(row => row.coverage)), 99.9),
                    show: share => `${Number(share.toFixed(2))}%`});
  table(byId("sweep"), [
    {title: "Limit", get: row => row.limit, show},
    {title: "Peak", get: row => row.peak, show},
    {title: "Patterns", get: row => row.patterns},
    {title: "Detected", get: row => row.detected},
    {title: "Test coverage", get: row => row.coverage, show: percent},
    {title: "Unsafe faults", get: row => row.unsafe_faults, bad: row => row.unsafe_faults > 0},
  ], {rows: sweep.rows});
  note("sweep", `Each row is a run of its own for ${sweep.model} faults, under today's protocol. ` +
       `The first has no limit on ${metricTitle(sweep.metric)}. ` +
       (sweep.other_limits === undefined ? "The saved session does not say whether other limits held."
        : sweep.other_limits ? `Every run also kept to ${sweep.other_limits}.` : "There was no other limit."));
}

function showModules() {
  const whole = data.modules[0].mean;
  const show = value => bounded(current, power(value));
  const brokenIn = module => brokenLimits.filter(limit => limit.module === module.path);
  table(byId("modules"), [
    {title: "Module", text: true, get: module => module.path || "(all)",
     bad: module => brokenIn(module).length > 0},
    {title: `Mean ${metricTitle(data.metric)}`, get: module => module.mean, show},
    {title: "Peak", get: module => module.peak, show,
     bad: module => brokenIn(module).some(limit => limit.metric === data.metric)},
    {title: data.metric === "drop" ? "Of the worst" : "Share", bar: true,
     get: module => percentOf(module.mean, whole),
     show: share => `${share.toFixed(1)}%`},
  ], {rows: data.modules, search: data.modules.length > 10});
  note("modules", data.modules.length > 1 ? "A module includes those inside it."
                                          : "The design has no hierarchy.");
}

function showPatterns() {
  const box = byId("only-unsafe");
  const breaks = {title: "Unsafe by", text: true, get: row => breaches.get(row)?.join(", "),
                  bad: row => unsafeRows.has(row)};
  box.parentNode.hidden = unsafeRows.size === 0;
  table(byId("patterns"), [
    {title: "Pattern", get: row => row, show: String},
    {title: `Launch ${metricTitle(data.metric)}`, get: row => current.power[row],
     show: value => bounded(current, power(value)), bad: row => loudRows.has(row)},
    {title: "Shift transitions", get: row => current.shift?.[row]},
    {title: "New faults", get: row => current.new_faults[row]},
    ...unsafeRows.size > 0 ? [breaks] : [],
  ], {rows: [...current.power.keys()], empty: "None.",
      sieve: {box, hides: row => box.checked && !unsafeRows.has(row)}});
}

function showCauses() {
  table(byId("causes"), [
    {title: "Cause", text: true, get: row => row.cause},
    {title: "Faults", get: row => row.faults},
    {title: "Meaning", text: true, get: row => row.meaning},
    {title: "Most costly", text: true, get: row => row.culprit},
  ], {rows: data.causes, pageSize: 25, empty: "None."});
}

function showFaults() {
  const box = byId("untestable");
  const columns = ["Type", "Line", "Status", "Detected in snapshot"].map((title, index) =>
    ({title, text: true, get: fault => fault[index]}));
  table(byId("faults"), columns.slice(0, snapshots.length > 0 ? 4 : 3), {
    rows: data.faults, pageSize: 25, search: true, empty: "None.",
    sieve: {box, hides: fault => !box.checked && fault[2] === "untestable",
            hint: hidden => `Also matching: ${several(hidden, "untestable fault")}. Tick the box to list them.`}});
  note("faults", "Unsafe: testable, but no pattern of the set detects it within the limit. " +
       "Aborted: the search gave up. Missed: testable, or not searched for. " +
       "Unmodelled: behind something that lcpsh does not model. explain_fault says more about each.");
  if (data.faults_left_out > 0)
    note("faults", `${count(data.faults_left_out)} more are left out: see -max_faults.`);
}

showSummary();
byId("limits").hidden = limits.length === 0;
showLimits();
addChart(byId("power"), powerChart);
if (current.cubes > 0) note("power", "For a pattern with X bits, this is a bound that no fill exceeds.");
addChart(byId("coverage"), coverageChart);
const unlike = note("coverage", "The snapshot has other faults, so its curve is not drawn.");
redraws.push(() => unlike.hidden = !baseline() || hasSameFaults(baseline()));
addChart(byId("histogram"), histogramChart);
byId("snapshots").hidden = snapshots.length === 0;
showSnapshots();
byId("die").hidden = !current.die;
if (current.die) showDie();
byId("sweep").hidden = !sweep;
if (sweep) showSweep();
showModules();
showPatterns();
showCauses();
showFaults();

const redraw = () => redraws.forEach(draw => draw());
window.onresize = byId("baseline").onchange = byId("by-power").onchange = redraw;
redraw();
