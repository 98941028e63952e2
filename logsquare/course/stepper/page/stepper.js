// The input tape, the work tape and the controls.
function drawTapes() {
  $("tapes").replaceChildren(run.matrices.length ? "" : "This run reads none of its input.");
  cells = run.matrices.map(({ name, labels, rows }) => {
    const box = add($("tapes"), "div", null), long = rows.length > 24;
    add(box, "strong", name + (long ? `: ${rows.length} rows, which scroll` : ""));
    const table = add(add(box, "div", null, { class: long ? "table long" : "table" }), "table", null, { class: rows[0]?.length > 12 ? "dense" : "" });
    if (labels.length) {
      const head = add(table, "tr", null);
      for (const label of ["", ...labels]) add(head, "th", label, { class: label.length > 2 ? "long" : "" });
    }
    return rows.map((row, r) => {
      const line = add(table, "tr", null);
      add(line, "th", r);
      return [...row].map((bit) => add(line, "td", bit, { class: bit === "1" ? "one" : "" }));
    });
  });
}

function showRead([kind, , , , , tape, position]) {
  for (const cell of document.querySelectorAll("td.read")) cell.classList.remove("read");
  if (kind !== READ) return;
  const [matrix, stride, mode] = run.heads[tape], rows = cells[matrix];
  if (!rows) return;
  const read = mode === "rows" ? rows[position] : mode === "columns" ? rows.map((row) => row[position])
    : [rows[Math.floor(position / stride)]?.[position % stride]].filter(Boolean);
  for (const cell of read) cell.classList.add("read");
  if (read.length) reveal(read[0].closest(".table"), read[0]);
}

// Scrolls a panel, and never the page, so that an element of it can be seen.
function reveal(panel, element) {
  const outer = panel.getBoundingClientRect(), inner = element.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) panel.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.left < outer.left || inner.right > outer.right) panel.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function showStack(event, { top, kept, returned }) {
  const panel = $("stack"), [kind, , , , , a, , , d] = event;
  panel.replaceChildren();
  const chip = (parent, [name, value, bits], changed) => {
    const box = add(parent, "span", value === "" || value === "stored" ? name : `${name} = ${value}`,
      { class: changed ? "register changed" : "register", "data-name": name, "data-bits": bits });
    add(box, "i", bits + (page.unit ? ` ${page.unit}` : "b"));
  };
  const live = kept.filter((r) => r[3]), levels = [...new Set(live.map((r) => r[0]))].sort((x, y) => x - y);
  if (live.length) add(add(panel, "div", null, { class: "stage" }), "h3", "Lists and other stored values");
  for (const level of levels) {
    const row = add(panel.lastChild, "div", `level ${level}`, { class: "call", "data-call": "" });
    for (const r of live.filter((r) => r[0] === level)) chip(row, r.slice(1), kind === KEEP && d === level && r[1] === run.words[a]);
  }
  const calls = [];
  for (let call = top; call; call = call.below) if (call.bits || call.registers.length) calls.unshift(call);
  calls.forEach((call, k) => {
    if (page.unit) add(panel, "div", null, { class: "stage" });
    else if (call.level !== calls[k - 1]?.level) {
      add(add(panel, "div", null, { class: "stage" }), "h3", call.level ? `Stage ${call.level}` : "Outermost calls");
    }
    const name = run.listings[call.listing]?.[0] ?? "";
    const row = add(panel.lastChild, "div", null, { class: "call", "data-call": name });
    if (call.bits) {
      add(row, "span", `↓ ${name}(${call.asked})`, { class: "name" });
      chip(row, ["call", "", call.bits], false);
    }
    for (const r of call.registers) chip(row, r, kind === SET && call === top && r[0] === run.words[a]);
  });
  if (returned) add(panel, "div", `↑ ${run.listings[returned.listing][0]} answers ${run.words[a]}`, { class: "answer" });
  panel.scrollTop = panel.scrollHeight;
  $("above").hidden = !panel.classList.toggle("scrolled", panel.scrollTop > 4);
}

function show(step) {
  if (!run.events.length) return;
  at = Math.max(0, Math.min(step, run.events.length - 1));
  const event = run.events[at], [, listing, line, live, reads] = event, last = at === run.events.length - 1;
  $("scrub").value = at;
  $("count").textContent = page.unit ? `after ${number(at)} of ${number(run.reads)} steps`
    : `step ${number(at + 1)} of ${number(run.events.length)} · ${number(reads)} read${reads === 1 ? "" : "s"}`;
  $("sentence").textContent = (run.sentences?.[at] ?? sentence(event, states[at])) + (last ? ` End of the trace; ${run.result}.` : "");
  $("live").textContent = live;
  $("code").replaceChildren();
  const lines = (run.listings[listing]?.[2] ?? []).map((text, k) => add($("code"), "li", text.trimStart(),
    { class: k === line ? "now" : "", style: `padding-left: ${text.search(/\S/) + 4.5}ch` }));
  if (lines[line]) reveal($("code"), lines[line]);
  showRead(event);
  showStack(event, states[at]);
  showTree(states[at]);
  showCalls(states[at]);
  showScene();
  showTour();
  cursorLine.setAttribute("d", `M${chartX(at)} 2V148`);
  if (last && timer) play();
}

function seek(direction, wanted) {
  let step = at + direction;
  while (step > 0 && step < states.length - 1 && !wanted(step)) step += direction;
  show(step);
}

function play() {
  timer = timer ? clearInterval(timer) : setInterval(() => show(at + 1), 250);
  $("play").textContent = timer ? "Pause" : "Play";
}

function peakStep() {
  return Math.max(0, run.events.findIndex((event) => event[3] === run.peak));
}

function choose(k) {
  if (!runs[k]) return;
  if (run) run.at = at;
  run = runs[k];
  states = run.states ??= replay(run);
  run.nested ??= states.some(({ top }) => top.depth > 1);
  [...$("runs").children].forEach((button, j) => button.setAttribute("aria-pressed", j === k));
  $("notice").textContent = run.notice;
  $("peak-bits").textContent = run.peak;
  $("scrub").max = run.events.length - 1;
  drawTapes();
  drawTree();
  drawChart();
  show(run.at ?? 0);
}

function showTour() {
  const [k, step, text] = page.tour[stop] ?? [], there = runs[k] === run && step === at;
  $("tour-text").textContent = there ? text : "";
  $("tour").textContent = stop < 0 ? "Take the tour" : `Tour ${stop + 1} of ${page.tour.length} ${stop + 1 < page.tour.length ? "→" : "↺"}`;
  $("tour-back").disabled = stop < 1;
}

function travel(next) {
  if (!page.tour.length) return;
  stop = Math.max(next, 0) % page.tour.length;
  if (runs[page.tour[stop][0]] !== run) choose(page.tour[stop][0]);
  show(page.tour[stop][1]);
}

const depth = (step) => states[step].top.depth;
const actions = {
  tour: ["t", () => travel(stop + 1)],
  "tour-back": ["r", () => travel(stop - 1)],
  start: ["Home", () => show(0)],
  "back-over": ["ArrowUp", () => seek(-1, (step) => depth(step) <= depth(at))],
  back: ["ArrowLeft", () => show(at - 1)],
  play: [" ", play],
  into: ["ArrowRight", () => show(at + 1)],
  over: ["ArrowDown", () => seek(1, (step) => depth(step) <= depth(at))],
  out: ["o", () => seek(1, (step) => depth(step) < depth(at))],
  node: ["n", () => seek(1, (step) => states[step].node > states[at].node)],
  peak: ["p", () => show(peakStep())],
  end: ["End", () => show(Infinity)],
};
for (const [id, [, act]] of Object.entries(actions)) $(id).onclick = act;
document.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const action = Object.values(actions).find(([key]) => key.toLowerCase() === event.key.toLowerCase());
  if (action) {
    event.preventDefault();
    action[1]();
  } else if (/^[1-9]$/.test(event.key)) choose(event.key - 1);
};
$("scrub").oninput = () => show(+$("scrub").value);
$("chart").onclick = (event) => {
  const box = $("chart").getBoundingClientRect();
  show(Math.round(((event.clientX - box.left) / box.width * 500 - 44) / 450 * (run.events.length - 1)));
};
runs.forEach((each, k) => {
  const button = add($("runs"), "button", null);
  add(button, "b", each.name);
  add(button, "small", `${number(each.peak)} ${page.unit ?? "bits"} · ${number(each.reads)} ${page.unit ? "steps" : "reads"}`);
  add(button.lastChild, "span", ` · ${each.result}`);
  button.onclick = () => choose(k);
});
$("about").open = matchMedia("(min-width: 951px)").matches;
// A Turing machine is measured in cells, and has no calls.
if (page.unit) {
  for (const each of document.querySelectorAll(".unit")) each.textContent = page.unit;
  for (const id of ["tapes-panel", "tour", "tour-back", "back-over", "over", "out", "node"]) $(id).style.display = "none";
  $("code-panel").firstChild.textContent = "Rules";
  $("tapes-panel").after($("code-panel"));
}
drawScene();
drawGrowths();
choose(page.main);
