"use strict";
// Replays the events of events.py. Users' text is only ever set as text.
const [CALL, RETURN, SET, KEEP, RELEASE, READ, NODE, SNAPSHOT, WRITE] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const CALL_BITS = 8;
const $ = (id) => document.getElementById(id);
const page = JSON.parse($("data").textContent), runs = page.runs;
const number = (value) => value.toLocaleString("en");
const pathText = (path) => path.join(".") || "root";
let run, states, cells, treeParts, cursorLine, at = 0, timer = null, stop = -1;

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
      top = { ...top, last: { call: returned, answer: words[a], before: top.last, count: (top.last?.count ?? 0) + 1 } };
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
    case SNAPSHOT: return `Folded to about step ${number(d)}: ` + (live === run.peak ? `the peak, with ${live} bits live.`
      : run.nodes[c] ? `the last node visited was ${pathText(run.nodes[c][0])}.` : `${live} bits are live.`);
    case WRITE: return `Write ${b} in cell ${a} of the borrowed tape${aim}`;
    default: {
      const [matrix, stride, mode] = run.heads[a], { name, labels } = run.matrices[matrix] ?? {};
      if (mode === "loan") return `Read cell ${b} of the borrowed tape, which is ${c}${aim}`;
      if (mode === "bit") return `Read cell ${b} of ${name}, which is ${c}${aim}`;
      if (mode !== "cell") return `Read the whole of ${mode.slice(0, -1)} ${b} of ${name}${aim}`;
      const column = b % stride, label = labels.length ? ` (vertex “${labels[column]}”)` : "";
      return `Read row ${Math.floor(b / stride)}, column ${column}${label} of ${name}, which is ${c}${aim}`;
    }
  }
}

