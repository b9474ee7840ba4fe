// Runs after the report's own script, and answers the questions of report_page.test through the
// page's controls, as a user would.

const answers = [];
const answer = (key, value) => answers.push(`${key}=${encodeURIComponent(value)}`);
const all = selector => [...document.querySelectorAll(selector)];
const texts = selector => all(selector).map(node => node.textContent).join("\n");
const points = selector => all(selector).map(node => node.getAttribute("d").split("M").length - 1);

function type(selector, text) {
  document.querySelector(selector).value = text;
  document.querySelector(selector).dispatchEvent(new Event("input"));
}

answer("title", document.title);
answer("verdict", texts("#verdict"));
answer("tiles", texts(".tile strong"));
answer("sections", all("section").filter(node => node.offsetHeight > 0).map(node => node.id).join(" "));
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
all("#power svg")[0].dispatchEvent(new PointerEvent("pointermove", {clientX: 0, clientY: 0}));
answer("pointed", texts("#power output"));

answer("lost", texts("#faults .controls span"));
all("#untestable")[0].click();
answer("undetected", texts("#faults .controls span"));
const lines = [];
const next = all("#faults .controls button")[1];
for (let more = true; more && lines.length < 20; next.click()) {
  lines.push(texts("#faults td:nth-child(2)"));
  more = !next.disabled;
}
answer("lines", lines.join("\n"));
type("#faults input[type=search]", decodeURIComponent(location.hash.slice(1)));
answer("found", texts("#faults td:nth-child(2)"));
answer("scripts", all("script").length);
document.body.replaceChildren(`ANSWERS ${answers.join(" ")} END`);
