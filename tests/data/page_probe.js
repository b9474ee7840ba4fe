// Runs after the report's own script. Each probe uses the page's controls as a user would, and
// answers the questions of a test.

const answers = [];
const hex = text => [...new TextEncoder().encode(text)].map(byte => byte.toString(16).padStart(2, "0")).join("");
const answer = (key, value) => answers.push(`${key}=${hex(value)}`);
const all = selector => [...document.querySelectorAll(selector)];
const shown = selector => all(selector).filter(node => node.getClientRects().length > 0);
const texts = selector => shown(selector).map(node => node.textContent).join("\n");
const points = selector => all(selector).map(node => node.getAttribute("d").split("M").length - 1);

// A probe that returns true has left the page, and runs again when it is back.
function runProbe(probe, argument) {
  addEventListener("pageshow", () => setTimeout(() => {
    try {
      if (probe(atob(argument))) return;
    } catch (error) {
      pageErrors.push(error.message);
    }
    answer("console", pageErrors.join("\n"));
    parent.postMessage(answers.join(" "), "*");
  }, 100));
}

function type(selector, text) {
  document.querySelector(selector).value = text;
  document.querySelector(selector).dispatchEvent(new Event("input"));
}

// One column of a table, over its first pages.
function column(section, number) {
  const lines = [];
  const next = all(`${section} .controls button`)[1];
  for (let more = true; more && lines.length < 40; next.click()) {
    lines.push(texts(`${section} td:nth-child(${number})`));
    more = !next.disabled;
  }
  return lines.join("\n");
}

// Moves the pointer to a place in a chart's own coordinates, and reads the chart.
function point(section, x, y) {
  const svg = document.querySelector(`${section} svg`);
  const place = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
  svg.dispatchEvent(new PointerEvent("pointermove", {clientX: place.x, clientY: place.y}));
  return texts(`${section} output`);
}

// The numbers of each shape of a path.
const shapes = selector => document.querySelector(selector).getAttribute("d").split("M").slice(1)
  .map(shape => shape.match(/[\d.]+/g).map(Number));

function overview(search) {
  answer("title", document.title);
  answer("verdict", texts("#verdict"));
  answer("tiles", texts(".tile strong"));
  answer("sections", shown("section").map(node => node.id).join(" "));
  answer("dots", ["before", "current", "bad:not(.limit)"].map(kind => points(`#power path.${kind}`)[0] ?? 0).join(" "));
  answer("limit", all("#power .limit").length);
  answer("snapshots", texts("#snapshots td"));
  answer("sweep", texts("#sweep td:nth-child(3)"));
  answer("modules", texts("#modules td:nth-child(odd)"));
  answer("nodes", all("*").length);
  answer("broken", /NaN|Infinity|undefined/.test(document.querySelector("main").innerHTML));

  all("#patterns th")[1].click();
  answer("highest", texts("#patterns td:nth-child(2)"));
  all("#patterns th")[1].click();
  answer("lowest", texts("#patterns td:nth-child(2)"));
  all("#by-power")[0].click();
  answer("pointed", point("#power", 0, 0));

  answer("lost", texts("#faults .controls span"));
  all("#untestable")[0].click();
  answer("undetected", texts("#faults .controls span"));
  answer("lines", column("#faults", 2));
  type("#faults input[type=search]", search);
  answer("found", texts("#faults td:nth-child(2)"));
  answer("scripts", all("script").length);
}

function plantError() {
  console.error("planted");
}

// The text of each group of elements, whose selectors come one to a line.
function read(selectors) {
  selectors.split("\n").forEach((selector, index) => answer(index, texts(selector)));
}

function layout() {
  all("#untestable")[0].click();
  const lineCount = cell => {
    const range = new Range();
    range.selectNodeContents(cell);
    return new Set([...range.getClientRects()].map(box => box.top)).size;
  };
  answer("split", shown("td").filter(cell => !/\s/.test(cell.textContent) && lineCount(cell) > 1).length);
  answer("overflows", document.documentElement.scrollWidth > innerWidth);
  answer("scrolls", all(".scroll").some(box => box.scrollWidth > box.clientWidth));
}

function pointing() {
  answer("dots", shapes("#power path.before").map(([x, y]) => point("#power", x, y)).join("\n"));
  answer("bars", shapes("#histogram path.current").sort((a, b) => a[0] - b[0])
    .map(([left, foot, , right]) => point("#histogram", (left + right) / 2, foot - 0.01)).join("\n"));
}

function keyboard() {
  const svg = all("#power svg")[0];
  answer("reachable", all(".chart svg").every(chart => chart.tabIndex === 0));
  answer("read", ["ArrowRight", "ArrowRight", "ArrowUp", "End"].map(key => {
    svg.dispatchEvent(new KeyboardEvent("keydown", {key}));
    return texts("#power output");
  }).join("\n"));
}

function goingBack() {
  if (window.name !== "left") {
    window.name = "left";
    all("#untestable")[0].click();
    location.href = "away.html";
    return true;
  }
  answer("ticked", all("#untestable")[0].checked);
  answer("listed", column("#faults", 3).includes("untestable"));
}

function searching(patterns) {
  patterns.split(" ").forEach((pattern, index) => {
    type("#faults input[type=search]", pattern);
    answer(`hint${index}`, texts("#faults .hint"));
    all("#untestable")[0].click();
    answer(`found${index}`, column("#faults", 2));
    all("#untestable")[0].click();
  });
}

function unsafeOnly() {
  all("#only-unsafe")[0].click();
  answer("mark", getComputedStyle(all("#patterns td.bad")[0], "::before").content);
  answer("why", texts("#patterns td:nth-child(5)"));
  answer("rows", column("#patterns", 1));
}
