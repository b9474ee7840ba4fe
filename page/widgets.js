// Charts and tables. Users' text only ever becomes text nodes, never markup.
"use strict";

function element(tag, attributes = {}, ...children) {
  const drawn = ["svg", "path", "text", "rect", "title"].includes(tag);
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag)
                     : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const numberFormat = new Intl.NumberFormat("en-US", {maximumFractionDigits: 1});
const count = number => numberFormat.format(number);
const highest = numbers => numbers.reduce((a, b) => Math.max(a, b), 0);
const lowest = numbers => numbers.reduce((a, b) => Math.min(a, b), Infinity);

// 1, 2 or 5 times a power of ten, at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map(factor => factor * power).find(step => step >= least);
}

// An axis that holds the values, with about `parts` intervals between round numbers.
function axis(values, parts, {from = lowest(values), finest = 1}) {
  const to = highest(values);
  const step = roundStep(Math.max((to - Math.min(from, to)) / parts, finest));
  const first = Math.floor(Math.min(from, to) / step);
  const steps = Math.max(Math.ceil(to / step) - first, 1);
  const ticks = Array.from({length: steps + 1}, (_, i) => (first + i) * step);
  return {ticks, share: value => (value - ticks[0]) / (steps * step)};
}

// A whole series is one path, so that tens of thousands of points stay quick.
function seriesPath(series, px, py) {
  const at = ([x, y]) => `${px(x).toFixed(1)} ${py(y).toFixed(1)}`;
  const {points, kind, colour} = series;
  if (kind === "bars") {
    const bar = ([x, y, end]) => `M${at([x, 0])}V${py(y)}H${px(end) - 1}V${py(0)}z`;
    return [element("path", {class: `bars ${colour}`, d: points.map(bar).join("")})];
  }
  const path = (d, width) => element("path", {class: colour, d, "stroke-width": width});
  const size = points.length > 2000 ? 2 : points.length > 300 ? 3.5 : 5.5;
  const dots = () => path(points.map(point => `M${at(point)}h0`).join(""), size);
  const line = () => path("M" + points.map(at).join("L"), 2);
  return kind === "dots" ? [dots()] : kind === "line" ? [line()] : [line(), dots()];
}

// series: [{name, colour, kind, points: [[x, y]]}], the main one last; kind is dots, line, both or
// bars, whose points are [start, y, end]. x and y: {title, show, from, to, finest, limit}.
// describe(point) is the text for the point that the pointer or the arrow keys choose.
function chart(host, {series, x, y, height = 220, describe}) {
  series = series.filter(one => one.points.length > 0);
  const width = Math.max(host.clientWidth, 280);
  const box = {left: 66, right: width - 24, top: 10, bottom: height - 36};
  const values = (side, index) => series
    .flatMap(one => one.points.map(point => point[index]))
    .concat(side.limit ?? [], side.to ?? []);
  const across = axis(values(x, 0), width / 90, x);
  const up = axis(values(y, 1), 5, y);
  const px = value => box.left + across.share(value) * (box.right - box.left);
  const py = value => box.bottom - up.share(value) * (box.bottom - box.top);
  const label = (text, atX, atY, anchor, more) =>
    element("text", {x: atX, y: atY, "text-anchor": anchor, ...more}, text);
  const level = value => `M${box.left} ${py(value)}H${box.right}`;

  const svg = element("svg", {viewBox: `0 0 ${width} ${height}`, role: "application", tabindex: 0,
                              "aria-label": `${y.title} against ${x.title}; the arrow keys read it`},
    element("path", {class: "grid", d: up.ticks.map(level).join("")}),
    ...up.ticks.map(tick => label(y.show(tick), box.left - 8, py(tick) + 4, "end")),
    ...across.ticks.map(tick => label(x.show(tick), px(tick), box.bottom + 16, "middle")),
    label(x.title, (box.left + box.right) / 2, height - 3, "middle"),
    label(y.title, -(box.top + box.bottom) / 2, 10, "middle", {transform: "rotate(-90)"}),
    ...series.flatMap(one => seriesPath(one, px, py)));
  const key = (colour, mark, name) => element("span", {class: colour}, mark, element("b", {}, name));
  const legend = series.filter(one => one.name).map(one => key(one.colour, "\u25cf ", one.name));
  for (const side of [x, y].filter(one => one.limit !== undefined)) {
    const d = side === y ? level(y.limit) : `M${px(x.limit)} ${box.top}V${box.bottom}`;
    svg.append(element("path", {class: "limit bad", "stroke-width": 1.5, d}));
    legend.push(key("bad", "\u2013 \u2013 ", `limit ${side.show(side.limit)}`));
  }

  const readout = addReadout(svg, series, {px, py, width}, describe);
  host.replaceChildren(element("div", {class: "legend"}, ...legend, readout), svg);
}

// How far a place in the chart is from a point. All of a bar counts, and of two bars the shorter.
function distanceTo({kind}, point, {px, py}, [x, y]) {
  if (kind !== "bars") return Math.hypot(px(point[0]) - x, py(point[1]) - y);
  const aside = Math.max(px(point[0]) - x, x - px(point[2]), 0);
  const below = y - py(point[1]);
  return 1e6 * aside + (below >= 0 ? below : 1e3 - below);
}

// Makes the points readable by pointer and by keyboard, and returns the element that shows them.
// Left and right go along a series, and up and down to another.
function addReadout(svg, series, scales, describe) {
  const readout = element("output", {}, "\u00a0");
  const cursor = svg.appendChild(element("path", {class: "cursor", "stroke-width": 1.5}));
  let chosen = null;
  function choose(which, index) {
    chosen = {which, index};
    const {name, points, kind} = series[which];
    const [x, y, end] = points[index];
    readout.value = (name ? `${name}, ` : "") + describe(points[index]);
    cursor.setAttribute("d", `M${scales.px(kind === "bars" ? (x + end) / 2 : x) - 5} ${scales.py(y)}` +
                             "a5 5 0 1 0 10 0a5 5 0 1 0 -10 0");
  }
  svg.onpointermove = event => {
    const frame = svg.getBoundingClientRect();
    const place = [event.clientX - frame.left, event.clientY - frame.top]
      .map(offset => offset * scales.width / frame.width);
    let best = {distance: Infinity};
    series.forEach((one, which) => one.points.forEach((point, index) => {
      const distance = distanceTo(one, point, scales, place);
      if (distance <= best.distance) best = {distance, which, index};
    }));
    if (series.length > 0) choose(best.which, best.index);
  };
  svg.onkeydown = event => {
    const along = {ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity}[event.key];
    const across = {ArrowUp: -1, ArrowDown: 1}[event.key];
    if (!(along || across) || series.length === 0) return;
    event.preventDefault();
    const from = chosen ?? {which: series.length - 1, index: -1};
    const which = (from.which + (across ?? 0) + series.length) % series.length;
    choose(which, Math.max(Math.min(from.index + (along ?? 0), series[which].points.length - 1), 0));
  };
  svg.onpointerleave = svg.onblur = () => {
    chosen = null;
    readout.value = "\u00a0";
    cursor.removeAttribute("d");
  };
  return readout;
}

// The rule of the shell's wildcards: the whole name must match, and only * and ? are special. Both
// are arrays of characters. Going back only to the latest star keeps it quick.
function wildcardMatches(pattern, name) {
  let [at, place, afterStar, retry] = [0, 0, -1, 0];
  while (place < name.length) {
    if (pattern[at] === "*") [afterStar, retry] = [++at, place];
    else if (pattern[at] === "?" || pattern[at] === name[place]) [at, place] = [at + 1, place + 1];
    else if (afterStar >= 0) [at, place] = [afterStar, ++retry];
    else return false;
  }
  return pattern.slice(at).every(character => character === "*");
}

// A test of a text for one word of a search. One without wildcards may stand anywhere, in any case.
function wordTest(word) {
  const [pattern, lower] = [[...word], word.toLowerCase()];
  return /[*?]/.test(word) ? text => wildcardMatches(pattern, [...text])
                           : text => text.toLowerCase().includes(lower);
}

function tableCell(column, row) {
  const value = column.get(row);
  const shown = value === undefined ? "\u2013" : column.text ? value : (column.show ?? count)(value, row);
  const cell = element("td", {}, shown);
  cell.classList.toggle("text", !!column.text);
  cell.classList.toggle("bad", !!column.bad?.(row));
  cell.classList.toggle("share", !!column.bar);
  if (column.bar) cell.style.setProperty("--share", `${value}%`);
  return cell;
}

// A sortable table that holds one page of rows at a time. columns: [{title, get(row), and
// optionally show(value, row), text, bad(row), bar}]. A `sieve` is {box, hides(row), hint}: the checkbox
// that hides some rows, and what to say of those that match a search.
function table(host, columns, {rows, pageSize = 10, search = false, empty = "", sieve}) {
  const collator = new Intl.Collator("en", {numeric: true});
  const box = element("input", {type: "search", "aria-label": "Search", autocomplete: "off",
                                placeholder: "Search; * and ? are wildcards"});
  const heads = columns.map(column => element("th", {class: column.text ? "text" : ""},
                                              element("button", {}, column.title)));
  const body = element("tbody");
  const range = element("span");
  const [back, next] = ["Previous", "Next"].map(title => element("button", {}, title));
  const controls = element("div", {class: "controls"}, range, back, next);
  const hint = element("p", {class: "note hint", role: "status"});
  let sorted = rows, found = rows, order = null, page = 0;

  function show(newPage) {
    page = newPage;
    const first = page * pageSize;
    const shown = found.slice(first, first + pageSize);
    body.replaceChildren(...shown.map(row =>
      element("tr", {}, ...columns.map(column => tableCell(column, row)))));
    range.textContent = shown.length > 0
      ? `${count(first + 1)}\u2013${count(first + shown.length)} of ${count(found.length)}`
      : box.value ? "Nothing shown matches." : empty;
    back.disabled = page === 0;
    next.disabled = first + pageSize >= found.length;
    back.hidden = next.hidden = found.length <= pageSize;
    controls.hidden = !box.value && found.length > 0 && found.length <= pageSize;
  }

  function filter() {
    const tests = box.value.split(/\s+/).filter(Boolean).map(wordTest);
    const texts = columns.filter(column => column.text);
    const matching = sorted.filter(row => tests.every(test => texts.some(column => test(column.get(row) ?? ""))));
    found = matching.filter(row => !sieve?.hides(row));
    hint.hidden = tests.length === 0 || found.length === matching.length;
    hint.textContent = hint.hidden ? "" : sieve.hint(matching.length - found.length);
    show(0);
  }

  function sort() {
    const {column, sign} = order ?? {};
    const compare = column?.text ? (a = "", b = "") => collator.compare(a, b)
                                 : (a = Number.MAX_VALUE, b = Number.MAX_VALUE) => a - b;
    sorted = order ? [...rows].sort((a, b) => sign * compare(column.get(a), column.get(b))) : rows;
    filter();
  }

  heads.forEach((head, index) => head.onclick = () => {
    const column = columns[index];
    order = {column, sign: order?.column === column ? -order.sign : column.text ? 1 : -1};
    heads.forEach(other => other.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    sort();
  });
  box.oninput = filter;
  if (sieve) sieve.box.onchange = filter;
  back.onclick = () => show(page - 1);
  next.onclick = () => show(page + 1);
  box.hidden = !search;
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  host.append(box, element("div", {class: "scroll"}, grid), controls, hint);
  filter();
}
