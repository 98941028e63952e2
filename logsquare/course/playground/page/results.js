// Drawing Python's answers. A program can forge them, so each is set as text, or in a sandboxed frame.
export const $ = (id) => document.getElementById(id);
const number = (value) => Number(value).toLocaleString("en");
const counted = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const COLOURS = ["#0072b2", "#b34700", "#00704f", "#6a3d9a", "#8a6d00", "#1a1a1a"];

export function add(parent, tag, text, attributes = {}) {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const child = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  if (text !== null) child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

export function clear() {
  for (const panel of document.querySelectorAll("[id$=-panel]")) {
    panel.hidden = true;
    panel.replaceChildren();
  }
}

function panel(kind, title, good) {
  const section = $(`${kind}-panel`);
  section.hidden = false;
  section.replaceChildren();
  section.classList.toggle("good", good === true);
  section.classList.toggle("bad", good === false);
  if (title) add(section, "h2", title);
  return section;
}

function table(parent, rows, summary) {
  if (summary) add((parent = add(parent, "details", null)), "summary", summary);
  const drawn = add(parent, "table", null);
  rows.forEach((row, k) => {
    const line = add(drawn, "tr", null);
    for (const cell of row) add(line, summary && !k ? "th" : "td", cell);
  });
}

// A point is [n, bits, the proof's number or null]. n is logarithmic, so O(log n) is a straight line.
function plot(parent, curves) {
  const svg = add(parent, "svg", null, { viewBox: "0 0 560 235", role: "img", "aria-label": "Peak bits against n; the table below has the numbers" });
  const points = Object.values(curves).flat(), sizes = [...new Set(points.map(([n]) => Math.max(n, 1)))].sort((a, b) => a - b);
  const most = Math.max(1, ...points.map((point) => point[1])), ceiling = Math.max(...points.map((point) => point[2] ?? 0));
  const top = ceiling <= 6 * most ? Math.max(most, ceiling) : most;
  const x = (n) => 76 + 350 * Math.log(Math.max(n, 1) / sizes[0]) / (Math.log(sizes.at(-1) / sizes[0]) || 1), y = (bits) => 190 - 175 * bits / top;
  for (const bits of new Set([0, Math.round(top / 2), top])) {
    add(svg, "path", null, { d: `M66 ${y(bits)}H436`, stroke: bits ? "#dde1e7" : "#595959" });
    add(svg, "text", number(bits), { x: 61, y: y(bits) + 4, "text-anchor": "end" });
  }
  let right = 0, below = 0;
  for (const n of sizes.filter((n) => x(n) > right && (right = x(n) + 52))) add(svg, "text", number(n), { x: x(n), y: 208, "text-anchor": "middle" });
  add(svg, "text", "n, on a logarithmic scale", { x: 251, y: 229, "text-anchor": "middle", fill: "#595959" });
  const lines = Object.entries(curves).flatMap(([name, each], k) => {
    const colour = COLOURS[k % COLOURS.length], proved = each.filter((point) => point[2] && ceiling <= top).map(([n, , bits]) => [n, bits]);
    return [{ name, colour, each }, { name: "proved ceiling", colour, each: proved, dashed: true }];
  });
  for (const { name, colour, each, dashed } of lines.filter((line) => line.each.length).sort((a, b) => b.each.at(-1)[1] - a.each.at(-1)[1])) {
    add(svg, "polyline", null, { points: each.map(([n, bits]) => `${x(n)},${y(bits)}`).join(" "), fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": dashed ? "5 4" : "" });
    for (const [n, bits] of dashed ? [] : each) add(svg, "circle", null, { cx: x(n), cy: y(bits), r: 3.5, fill: colour });
    add(svg, "text", name, { x: 440, y: (below = Math.max(below + 16, y(each.at(-1)[1]) + 4)), fill: colour });
  }
}

const frame = (parent, title, html, sandbox) => add(parent, "iframe", null, { title, sandbox, srcdoc: html });

export const show = {
  error: ({ text }) => add(panel("error", "It stopped", false), "p", text),
  grade: ({ text, passed }) => add(panel("grade", "Grade", passed === true), "p", text),
  proof: ({ text, proved }) => add(panel("proof", "Proof", proved || undefined), "pre", text),
  drawing: ({ html }) => frame(panel("drawing"), "A drawing of the result", `<body style="font: 15px system-ui, sans-serif">${html}`, ""),
  stepper: ({ html }) => frame(panel("stepper", "Step through it"), "The stepper", html, "allow-scripts"),
  printed({ text }) {
    ($("printed-panel").querySelector("pre") ?? add(panel("printed", "Output"), "pre", null, { tabindex: 0 })).append(String(text));
  },
  decision: ({ text, dual, rows }) => table(panel("decision", text, dual === true), rows),
  bits({ value, bits, extra, reads, steps, rows }) {
    const section = panel("bits"), line = add(section, "p", null);
    add(line, "b", `${number(bits)} bits`, { class: "large", id: "peak" });
    line.append(` at the peak${extra === null ? "" : `, ${number(extra)} beyond the input`}; ${counted(reads, "read")}, ${counted(steps, "step")}`);
    add(add(section, "p", "Answer: "), "code", value);
    table(section, rows, "Who held them");
  },
  curve({ curves, rows, lines }) {
    const section = panel("curve", "Peak bits as n grows");
    plot(section, curves);
    for (const line of lines) add(section, "p", line, { class: "verdict" });
    table(section, rows, "The numbers");
  },
};
