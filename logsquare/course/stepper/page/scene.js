// The problem as a person draws it. scenes/ decides what is drawn and marked.
let sceneParts = [], sceneView = null;

function drawScene() {
  $("scene-panel").hidden = !page.drawing;
  if (!page.drawing) return;
  const svg = $("scene");
  svg.setAttribute("viewBox", `0 0 380 ${page.drawing.height + 2}`);
  const shapes = add(svg, "g", null), tags = add(svg, "g", null);
  sceneParts = page.drawing.parts.map((part) => {
    const { shape, x, y, w, h, r } = part, group = add(shapes, "g", null, { "data-shape": shape });
    let text = null, tag = null;
    if (shape === "label") text = add(group, "text", null, { x, y });
    else if (shape === "band") {
      const points = part.corners.join(" "), hue = (part.colour * 137.5 + 20) % 360;
      if (part.corners.length) add(group, "polygon", null, { points, style: `color: hsl(${hue} 75% 38%)` });
    } else if (shape === "arrow" || shape === "line") {
      const [dx, dy] = [part.to[0] - x, part.to[1] - y], k = (r + 1) / Math.hypot(dx, dy);
      const end = { x2: part.to[0] - k * dx, y2: part.to[1] - k * dy };
      add(group, "line", null, { x1: x + k * dx, y1: y + k * dy, ...end, ...(shape === "arrow" && { "marker-end": "url(#head)" }) });
    } else {
      const round = shape === "dot", [cx, cy] = round ? [x, y] : [x + w / 2, y + h / 2];
      add(group, round ? "circle" : "rect", null, round ? { cx, cy, r } : { x, y, width: w, height: h, rx: 2 });
      const size = Math.min(12, round ? 3.1 * r / Math.max(part.text.length, 2.4) : 0.85 * h);
      text = add(group, "text", null, { x: cx, y: cy + 0.36 * size, "font-size": size });
      if (round || h > 15) tag = add(tags, "text", null, { x: Math.min(Math.max(cx, 22), 358), y: (round ? y - r : y) - 3, class: "tag" });
    }
    return { part, group, text, tag };
  });
}

function showScene() {
  const view = run.views[run.viewed[at]];
  if (!view || view === sceneView) return;
  const [caption, roles, texts, tags] = (sceneView = view), roleOf = new Map();
  for (const [role, numbers] of Object.entries(roles)) for (const k of numbers) roleOf.set(k, role);
  $("caption").textContent = caption;
  sceneParts.forEach(({ part, group, text, tag }, k) => {
    group.setAttribute("class", roleOf.get(k) ?? part.role ?? "");
    if (text) text.textContent = texts[k] ?? part.text;
    if (tag) tag.textContent = tags[k] ?? "";
  });
}
