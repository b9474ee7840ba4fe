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
// describe(point) is the text for the point that is nearest to the pointer.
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

  const svg = element("svg", {viewBox: `0 0 ${width} ${height}`, role: "img",
                              "aria-label": `${y.title} against ${x.title}`},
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

  const readout = element("output", {}, "\u00a0");
  const readable = series.filter(one => one.colour !== "before").flatMap(one => one.points);
  svg.onpointermove = event => {
    const frame = svg.getBoundingClientRect();
    const scale = width / frame.width;
    const distance = point => Math.hypot(px(point[0]) - (event.clientX - frame.left) * scale,
                                         (py(point[1]) - (event.clientY - frame.top) * scale) / 4);
    if (readable.length > 0)
      readout.value = describe(readable.reduce((a, b) => distance(b) < distance(a) ? b : a));
  };
  svg.onpointerleave = () => { readout.value = "\u00a0"; };
  host.replaceChildren(element("div", {class: "legend"}, ...legend, readout), svg);
}

// Does `text` hold the parts in order? They are what stands between a search's asterisks.
function matches(text, parts) {
  let place = 0;
  return parts.every(part => {
    const found = text.indexOf(part, place);
    place = found + part.length;
    return found >= 0;
  });
}

function tableCell(column, row) {
  const value = column.get(row);
  const shown = value === undefined ? "\u2013" : column.text ? value : (column.show ?? count)(value);
  const cell = element("td", {}, shown);
  cell.classList.toggle("text", !!column.text);
  cell.classList.toggle("bad", !!column.bad?.(row));
  cell.classList.toggle("share", !!column.bar);
  if (column.bar) cell.style.setProperty("--share", `${value}%`);
  return cell;
}

// A sortable table that holds one page of rows at a time. columns: [{title, get(row), and
// optionally show(value), text, bad(row), bar}]. Returns a function that replaces the rows.
function table(host, columns, {rows = [], pageSize = 10, search = false, empty = ""}) {
  const collator = new Intl.Collator("en", {numeric: true});
  const box = element("input", {type: "search", "aria-label": "Search",
                                placeholder: "Search; * is a wildcard"});
  const heads = columns.map(column => element("th", {class: column.text ? "text" : ""},
                                              element("button", {}, column.title)));
  const body = element("tbody");
  const range = element("span");
  const [back, next] = ["Previous", "Next"].map(title => element("button", {}, title));
  const controls = element("div", {class: "controls"}, range, back, next);
  let sorted = rows, found = rows, order = null, page = 0;

  function show(newPage) {
    page = newPage;
    const first = page * pageSize;
    const shown = found.slice(first, first + pageSize);
    body.replaceChildren(...shown.map(row =>
      element("tr", {}, ...columns.map(column => tableCell(column, row)))));
    range.textContent = shown.length > 0
      ? `${count(first + 1)}\u2013${count(first + shown.length)} of ${count(found.length)}`
      : rows.length > 0 ? "Nothing matches." : empty;
    back.disabled = page === 0;
    next.disabled = first + pageSize >= found.length;
    back.hidden = next.hidden = found.length <= pageSize;
    controls.hidden = !box.value && rows.length > 0 && rows.length <= pageSize;
  }

  function filter() {
    const words = box.value.toLowerCase().split(/\s+/).filter(Boolean).map(word => word.split("*"));
    const texts = columns.filter(column => column.text);
    found = sorted.filter(row => words.every(parts =>
      texts.some(column => matches((column.get(row) ?? "").toLowerCase(), parts))));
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
  back.onclick = () => show(page - 1);
  next.onclick = () => show(page + 1);
  box.hidden = !search;
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  host.append(box, element("div", {class: "scroll"}, grid), controls);
  show(0);
  return newRows => { rows = newRows; sort(); };
}
