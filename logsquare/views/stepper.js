"use strict";
// Replays the events of views/trace.py. Users' text is only ever set as text.
const [CALL, RETURN, SET, KEEP, RELEASE, READ, NODE, SNAPSHOT] = [0, 1, 2, 3, 4, 5, 6, 7];
const CALL_BITS = 8;
const $ = (id) => document.getElementById(id);
const runs = JSON.parse($("data").textContent).runs;
const number = (value) => value.toLocaleString("en");
const pathText = (path) => path.join(".") || "root";
let run, states, cells, treeParts, cursorLine, at = 0, timer = null;

function add(parent, tag, text, attributes = {}) {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const child = drawn ? document.createElementNS($("chart").namespaceURI, tag) : document.createElement(tag);
  if (text !== null) child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function replaced(list, same, entry) {
  const k = list.findIndex(same);
  return k < 0 ? [...list, entry] : list.map((old, j) => (j === k ? entry : old));
}

// The state after each event. Calls form a linked list, so that states share what is unchanged.
function replay({ events, words }) {
  let top = { below: null, depth: 0, listing: -1, level: 0, asked: "", bits: 0, registers: [] };
  let kept = [], node = -1;
  return events.map((event) => {
    const [kind, , , , , a, b, c, d] = event;
    let returned = null;
    if (kind === CALL) {
      top = { below: top, depth: top.depth + 1, listing: a, level: b, asked: words[c], bits: CALL_BITS, registers: [] };
    } else if (kind === RETURN) {
      [returned, top] = [top, top.below];
    } else if (kind === SET) {
      top = { ...top, registers: replaced(top.registers, (r) => r[0] === words[a], [words[a], words[b], c]).filter((r) => r[2]) };
    } else if (kind === KEEP) {
      kept = replaced(kept, (r) => r[0] === d && r[1] === words[a], [d, words[a], words[b], c]);
    } else if (kind === RELEASE) {
      kept = kept.filter((r) => r[0] !== a);
    } else if (kind === NODE) {
      node = a;
    } else if (kind === SNAPSHOT) {
      top = a.reduce((below, [listing, level, asked, bits, registers], depth) =>
        ({ below, depth, listing, level, asked, bits, registers }), null);
      [kept, node] = [b, c];
    }
    return { top, kept, node, returned };
  });
}

function sentence(event, state) {
  const [kind, listing, , live, , a, b, c, d] = event;
  const words = run.words, [, about] = run.listings[listing] ?? ["", ""];
  const aim = about && ` — ${about}`;
  const visit = ([path, mark]) => `node ${pathText(path)} ` + {
    nil: "is an inner node, so the enumerator goes down to its first child.",
    done: "is a leaf marked done, so the enumerator forgets it and moves on.",
    fail: "is a leaf marked fail: it holds a new transversal, and the search ends.",
  }[mark];
  switch (kind) {
    case CALL: return `↓ Ask ${run.listings[a][0]}${words[c] && ` with ${words[c]}`}${aim}`;
    case RETURN: return `↑ ${run.listings[state.returned.listing][0]} answers ${words[a]}, and its registers are freed.`;
    case SET: return !c ? `Register ${words[a]} is free again${aim}` : words[b] === "" ? `Register ${words[a]} takes ${c} bits${aim}`
      : words[b] === "stored" ? `Store ${words[a]}, which takes ${c} bits${aim}` : `Register ${words[a]} now holds ${words[b]}${aim}`;
    case KEEP: return c ? `Level ${d} keeps ${words[a]}${words[b] && ` (${words[b]})`} in ${c} bits.` : `Level ${d} no longer keeps ${words[a]}.`;
    case RELEASE: return `Level ${a} is forgotten, and its bits are free for the next node.`;
    case NODE: return `The ${visit(run.nodes[a])}`;
    case SNAPSHOT: return live === run.peak ? `Folded to step ${number(d)}: the peak, with ${live} bits live.`
      : `Folded to step ${number(d)}: ${visit(run.nodes[c])}`;
    default: {
      const [matrix, stride, mode] = run.heads[a], { name, labels } = run.matrices[matrix];
      if (mode === "bit") return `Read bit ${b} of ${name}, which is ${c}${aim}`;
      if (mode !== "cell") return `Read the whole of ${mode.slice(0, -1)} ${b} of ${name}${aim}`;
      const column = b % stride, label = labels.length ? ` (vertex “${labels[column]}”)` : "";
      return `Read row ${Math.floor(b / stride)}, column ${column}${label} of ${name}, which is ${c}${aim}`;
    }
  }
}

function drawTapes() {
  $("tapes").replaceChildren();
  cells = run.matrices.map(({ name, labels, rows }) => {
    const table = add($("tapes"), "table", null, { class: rows[0]?.length > 16 ? "dense" : "" });
    add(table, "caption", name);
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
  const read = mode === "rows" ? rows[position] : mode === "columns" ? rows.map((row) => row[position])
    : [rows[Math.floor(position / stride)]?.[position % stride]].filter(Boolean);
  for (const cell of read) cell.classList.add("read");
  if (read.length) reveal($("tapes"), read[0]);
}

// Scrolls a panel, and never the page, so that an element of it can be seen.
function reveal(panel, element) {
  const outer = panel.getBoundingClientRect(), inner = element.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) panel.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.left < outer.left || inner.right > outer.right) panel.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function drawTree() {
  $("tree").replaceChildren();
  $("tree-panel").hidden = $("node").hidden = !run.nodes.length;
  const places = new Map();
  let leaves = 0, deepest = 0;
  run.nodes.forEach(([path], k) => {
    deepest = Math.max(deepest, path.length);
    if (run.nodes[k + 1]?.[0].length > path.length) return;
    for (let d = 0; d <= path.length; d++) {
      const key = pathText(path.slice(0, d));
      places.set(key, [places.get(key)?.[0] ?? leaves, leaves]);
    }
    leaves++;
  });
  const gap = Math.max(28, Math.min(64, 300 / leaves));
  const point = (path) => {
    const [first, last] = places.get(pathText(path));
    return [gap * (first + last + 1) / 2, 18 + 52 * path.length];
  };
  const svg = add($("tree"), "svg", null, { width: gap * leaves || 0, height: 36 + 52 * deepest });
  const [links, dots] = [add(svg, "g", null), add(svg, "g", null)];
  treeParts = run.nodes.map(([path, mark]) => {
    const [x, y] = point(path), [px, py] = point(path.slice(0, -1));
    const [link, dot] = [add(links, "g", null), add(dots, "g", null)];
    add(link, "line", null, { x1: px, y1: py, x2: x, y2: y });
    add(dot, "title", `${pathText(path)}: ${mark}`);
    add(dot, "circle", null, { cx: x, cy: y, r: 12 });
    add(dot, "text", { done: "✓", fail: "✗" }[mark] ?? path.at(-1) ?? "", { x, y: y + 5 });
    return [link, dot];
  });
}

function showTree({ kept, node }) {
  const descriptor = kept.filter((r) => r[3] && ["descriptor", "enumerator.path"].includes(r[1]))
    .sort((a, b) => a[0] - b[0]).flatMap((r) => r[2].match(/\d+/g) ?? []).map(Number);
  $("descriptor").textContent = pathText(descriptor);
  let current = null;
  run.nodes.forEach(([path], k) => {
    // `stored` also holds the siblings of each node on the path.
    const shared = run.name === "stored" && path.length <= descriptor.length ? path.slice(0, -1) : path;
    const held = shared.every((index, d) => index === descriptor[d]);
    for (const part of treeParts[k]) part.setAttribute("class", held ? "held" : k <= node ? "forgotten" : "ahead");
    if (pathText(path) === pathText(descriptor)) current = treeParts[k][1];
  });
  if (current) reveal($("tree"), current);
}

const chartX = (step) => 44 + 450 * step / Math.max(run.events.length - 1, 1);

function drawChart() {
  const chart = $("chart"), top = 1.15 * Math.max(run.peak, run.bound?.[1] ?? 1, 1);
  const y = (bits) => 148 - 144 * bits / top;
  chart.replaceChildren();
  const highest = new Map();
  run.events.forEach((event, k) => {
    const x = Math.round(chartX(k));
    highest.set(x, Math.max(highest.get(x) ?? 0, event[3]));
  });
  const outline = [...highest].map(([x, bits]) => `H${x}V${y(bits).toFixed(1)}`).join("");
  add(chart, "path", null, { d: `M44 148${outline}V148Z`, fill: "#bcd9ec", stroke: "#0072b2" });
  if (run.bound) {
    const [name, bits] = run.bound;
    add(chart, "path", null, { d: `M44 ${y(bits)}H494`, stroke: "#1a1a1a", "stroke-dasharray": "6 4" });
    add(chart, "text", `${name} = ${bits.toFixed(1)}, n = ${run.n}`, { x: 490, y: y(bits) - 4, "text-anchor": "end" });
  }
  for (const bits of [0, run.peak]) add(chart, "text", bits, { x: 40, y: y(bits) + 4, "text-anchor": "end" });
  add(chart, "text", "steps →", { x: 269, y: 165, "text-anchor": "middle" });
  add(chart, "circle", null, { cx: chartX(peakStep()), cy: y(run.peak), r: 4, fill: "#b34700" });
  cursorLine = add(chart, "path", null, { stroke: "#b34700", "stroke-width": 2 });
}

function showStack(event, { top, kept, returned }) {
  const panel = $("stack"), [kind, , , , , a, , , d] = event;
  panel.replaceChildren();
  const chip = (parent, [name, value, bits], changed) => {
    const box = add(parent, "span", value === "" || value === "stored" ? name : `${name} = ${value}`,
      { class: changed ? "register changed" : "register", "data-name": name, "data-bits": bits });
    add(box, "i", `${bits}b`);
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
    if (call.level !== calls[k - 1]?.level) {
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
}

function show(step) {
  if (!run.events.length) return;
  at = Math.max(0, Math.min(step, run.events.length - 1));
  const event = run.events[at], [, listing, line, live, reads] = event, last = at === run.events.length - 1;
  $("scrub").value = at;
  $("count").textContent = `step ${number(at + 1)} of ${number(run.events.length)} · ${number(reads)} reads`;
  $("sentence").textContent = sentence(event, states[at]) + (last ? ` End of the trace; ${run.result}.` : "");
  $("live").textContent = live;
  $("code").replaceChildren();
  const lines = (run.listings[listing]?.[2] ?? []).map((text, k) => add($("code"), "li", text.trimStart(),
    { class: k === line ? "now" : "", style: `padding-left: ${text.search(/\S/) + 4.5}ch` }));
  if (lines[line]) reveal($("code"), lines[line]);
  showRead(event);
  showStack(event, states[at]);
  showTree(states[at]);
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
  [...$("runs").children].forEach((button, j) => button.setAttribute("aria-pressed", j === k));
  $("notice").textContent = run.notice;
  $("peak-bits").textContent = run.peak;
  $("scrub").max = run.events.length - 1;
  drawTapes();
  drawTree();
  drawChart();
  show(run.at ?? 0);
}

const depth = (step) => states[step].top.depth;
const actions = {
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
  add(button, "small", `${number(each.peak)} bits · ${number(each.reads)} reads · ${each.result}`);
  button.onclick = () => choose(k);
});
choose(0);
