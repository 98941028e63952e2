// The live bits of this run, and the growth of space and time with n.
const chartX = (step) => 44 + 450 * step / Math.max(run.events.length - 1, 1);

function drawChart() {
  const chart = $("chart"), top = 1.15 * Math.max(run.peak, run.name === "stored" ? 1 : run.bound?.[1] ?? 1, 1);
  const y = (bits) => 148 - 144 * bits / top;
  chart.replaceChildren();
  const highest = new Map();
  run.events.forEach((event, k) => {
    const x = Math.round(chartX(k));
    highest.set(x, Math.max(highest.get(x) ?? 0, event[3]));
  });
  const outline = [...highest].map(([x, bits]) => `H${x}V${y(bits).toFixed(1)}`).join("");
  add(chart, "path", null, { d: `M44 148${outline}V148Z`, fill: "#bcd9ec", stroke: "#0072b2" });
  if (run.bound && run.name !== "stored") {
    const [name, bits] = run.bound;
    add(chart, "path", null, { d: `M44 ${y(bits)}H494`, stroke: "#1a1a1a", "stroke-dasharray": "6 4" });
    add(chart, "text", `${name} = ${bits.toFixed(1)}, n = ${run.n}`, { x: 490, y: y(bits) - 4, "text-anchor": "end" });
  }
  for (const bits of [0, run.peak]) add(chart, "text", bits, { x: 40, y: y(bits) + 4, "text-anchor": "end" });
  add(chart, "text", "steps →", { x: 269, y: 165, "text-anchor": "middle" });
  add(chart, "circle", null, { cx: chartX(peakStep()), cy: y(run.peak), r: 4, fill: "#b34700" });
  cursorLine = add(chart, "path", null, { stroke: "#b34700", "stroke-width": 2 });
}


const COLOURS = { stored: "#b34700", literal: "#6a3d9a" };
const brief = (value) => (value < 1e5 ? number(value) : value.toExponential(0).replace("e+", "e"));

// A cost is [n, bits, time, computed, borrowed]. Both axes are logarithmic.
function drawGrowth(svg, title, lines) {
  const { crossover, throughout } = page.growth, all = lines.flatMap(({ points, mine }) => (mine ? [...points, mine] : points));
  const scale = (values, from, to) => {
    const [low, high] = [Math.min(...values), Math.max(...values)].map((x) => Math.max(x, 1));
    return Object.assign((x) => from + (to - from) * Math.log(Math.max(x, 1) / low) / (Math.log(high / low) || 1), { ends: [low, high] });
  };
  const x = scale(all.map((p) => p[0]), 58, 296), y = scale(all.map((p) => p[1]), 146, 30);
  add(svg, "text", title, { x: 2, y: 13, "font-weight": "bold" });
  add(svg, "path", null, { d: "M50 22V154H304", class: "axis" });
  for (const n of x.ends) add(svg, "text", `n = ${brief(n)}`, { x: x(n), y: 168, "text-anchor": "middle" });
  for (const value of y.ends) add(svg, "text", brief(value), { x: 46, y: y(value) + 4, "text-anchor": "end" });
  if (throughout) {
    add(svg, "text", "no crossover: storing holds more throughout", { x: 177, y: 183, "text-anchor": "middle" });
  } else if (crossover) {
    add(svg, "path", null, { d: `M${x(crossover)} 22V172`, class: "crossover" });
    add(svg, "text", `crossover: n = ${brief(crossover)}`, { x: Math.max(x(crossover), 70), y: 183, "text-anchor": "middle" });
  }
  let free = 0;
  for (const { name, colour, points, mine, dashed } of lines.sort((a, b) => b.points.at(-1)[1] - a.points.at(-1)[1])) {
    const path = points.map(([n, value]) => `${x(n)},${y(value)}`).join(" ");
    add(svg, "polyline", null, { points: path, fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": dashed ? "4 3" : "" });
    for (const [n, value, computed] of points) add(svg, "circle", null, { cx: x(n), cy: y(value), r: 2.6, stroke: colour, fill: computed ? "#fff" : colour });
    if (mine) add(svg, "circle", null, { cx: x(mine[0]), cy: y(mine[1]), r: 7, stroke: colour, class: "here", "data-name": name, "data-value": mine[1] });
    free = Math.max(free + 13, y(points.at(-1)[1]) + 4);
    add(svg, "text", name, { x: 308, y: free, style: `fill: ${colour}` });
  }
}

function drawGrowths() {
  $("growth-panel").hidden = !page.growth;
  if (!page.growth) return;
  const { series, here, moral, time, family } = page.growth;
  const line = (name, field, label = name) => {
    const point = (cost) => cost && [cost[0], cost[field], cost[3]];
    return { name: label, colour: COLOURS[name] ?? "#0072b2", points: series[name].map(point), mine: point(here[name]), dashed: field === 4 };
  };
  const names = Object.keys(series), loans = names.filter((name) => series[name][0][4]);
  drawGrowth($("space"), "Space: peak bits", [...names.map((name) => line(name, 1)), ...loans.map((name) => line(name, 4, "borrowed"))]);
  drawGrowth($("time"), `Time: ${time}`, names.map((name) => line(name, 2)));
  $("moral").textContent = moral;
  $("family").textContent = family;
}
