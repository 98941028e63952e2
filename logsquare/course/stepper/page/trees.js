// The tree T(G,H), and the tree of calls.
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


// Each live call, beside the calls that its caller has finished and forgotten.
function showCalls({ top }) {
  $("calls-panel").hidden = run.nodes.length > 0 || !run.nested;
  if ($("calls-panel").hidden) return;
  const svg = $("calls"), live = [], named = ({ listing }) => run.listings[listing]?.[0] ?? "";
  for (let call = top; call.below; call = call.below) live.unshift(call);
  const rows = [...live.map((call) => [call.below.last, call]), [top.last, null]].filter(([done, call]) => done || call);
  const first = Math.max(0, rows.length - 9);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 380 ${Math.max(26 * (rows.length - first) + 4, 60)}`);
  let parent = null;
  rows.slice(first).forEach(([done, call], depth) => {
    const y = 14 + 26 * depth, earlier = [];
    for (let each = done; each && earlier.length < 4; each = each.before) earlier.unshift(each);
    const node = (x, kind, title) => {
      const group = add(svg, "g", null, { class: kind });
      if (parent) add(group, "line", null, { x1: parent[0], y1: parent[1] + 9, x2: x, y2: y - 9 });
      add(group, "circle", null, { cx: x, cy: y, r: 9 });
      add(group, "title", title);
      return group;
    };
    if (done?.count > earlier.length) add(svg, "text", `+${done.count - earlier.length}`, { x: 0, y: y + 4, class: "more" });
    earlier.forEach(({ call, answer }, k) => {
      const x = 130 - 22 * (earlier.length - k), text = { yes: "✓", no: "✗" }[answer] ?? (answer.length < 3 ? answer : "·");
      add(node(x, "forgotten", `${named(call)}(${call.asked}) answered ${answer}`), "text", text, { x, y: y + 4 });
    });
    if (call) {
      const text = `${named(call)}(${call.asked.replaceAll(" = ", "=")})`;
      add(node(130, "held", text), "text", text.length > 36 ? `${text.slice(0, 35)}…` : text, { x: 144, y: y + 4, class: "more" });
      parent = [130, y];
    }
  });
}
