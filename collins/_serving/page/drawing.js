// The three views of a tree. Words only ever enter the page as text nodes.
//
// Each node that is drawn has data-start and data-end, its words, and data-node, its number in the
// server's search: parents first, counting tags and words.

const DOUBTFUL = 0.8; // a phrase with less confidence is shaded
const [ROW, GAP, MARGIN, ARC_ROW] = [36, 12, 14, 24]; // pixels
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "14px system-ui, sans-serif";

export function html(name, attributes, ...children) {
  return filled(document.createElement(name), attributes, children);
}

function svg(name, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A tree's nodes, parents first, so that a node's number is its place in the list.
export function nodesOf(tree, { isSure, hasFunctions = true }) {
  const nodes = [];
  const add = (parent, node) => {
    Object.assign(node, { number: nodes.length, parent, children: [], marks: [] });
    parent?.children.push(node);
    nodes.push(node);
    return node;
  };
  const waiting = [...tree.phrases];
  let open = add(null, { kind: "root", text: "TOP", start: 0, end: tree.words.length });
  tree.words.forEach((word, start) => {
    while (open.end <= start) open = open.parent;
    while (waiting[0]?.span[0] === start) {
      const { label, span, head, confidence, functions } = waiting.shift();
      const text = [label, ...(hasFunctions ? functions : [])].join("-");
      open = add(open, { kind: "phrase", text, label, start, end: span[1], head, confidence });
      if (isSure(open)) open.confidence = null;
      if (isDoubtful(open)) open.marks.push("doubtful");
    }
    const place = { start, end: start + 1, head: start };
    const tag = add(open, { kind: "tag", text: tree.tags[start], label: tree.tags[start], ...place });
    add(tag, { kind: "word", text: word, ...place });
  });
  return nodes;
}

const isDoubtful = (node) => node.kind === "phrase" && (node.confidence ?? 1) < DOUBTFUL;
export const percent = (node) => `${Math.floor(100 * node.confidence)}%`;
const widthOf = (text) => ruler.measureText(text).width;
const labelWidth = (node) => (node.kind === "phrase" ? 1.12 : 1) * widthOf(node.text) + 28 * isDoubtful(node);
const under = (node) => [node, ...node.children.flatMap(under)];

function attributesOf(node) {
  return {
    class: [node.kind === "root" ? "phrase" : node.kind, ...node.marks].join(" "),
    "data-node": node.number,
    "data-start": node.start,
    "data-end": node.end,
  };
}

function image(width, height, label, parts) {
  const element = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...parts);
  element.style.setProperty("--width", `${width}px`);
  return element;
}

// A drawing as a file of its own, on white.
export function standalone(drawing) {
  const [, , width, height] = drawing.getAttribute("viewBox").split(" ");
  const looks = {
    path: { fill: "none", stroke: "#8a8f98" },
    ".head": { stroke: "#b3401a", "stroke-width": 2.2 },
    ".arrow": { fill: "#8a8f98" },
    rect: { fill: "none" },
    ".relation rect": { fill: "white" },
    ".phrase text, .relation text": { "font-weight": "bold", fill: "#17407a" },
    ".tag text, .relation text": { "font-size": 12 },
  };
  for (const [selector, look] of Object.entries(looks)) {
    for (const element of drawing.querySelectorAll(selector)) filled(element, look, []);
  }
  drawing.prepend(svg("rect", { width: "100%", height: "100%", fill: "white" }));
  drawing.removeAttribute("style");
  filled(drawing, { width, height, "font-family": "system-ui, sans-serif", "font-size": 14, "text-anchor": "middle" }, []);
  // XML can hold no control character.
  return `${new XMLSerializer().serializeToString(drawing).replace(/[\0-\x08\x0b\x0c\x0e-\x1f]/g, "\ufffd")}\n`;
}

function boxed(attributes, text, x, y, width) {
  const box = svg("rect", { x: x - width / 2 - 4, y: y - 15, width: width + 8, height: 20, rx: 5 });
  return svg("g", attributes, box, svg("text", { x, y }, text));
}

function drawLabel(node, x, y) {
  const label = boxed(attributesOf(node), node.text, x, y, labelWidth(node));
  if (isDoubtful(node)) label.lastChild.append(svg("tspan", { class: "percent" }, ` ${percent(node)}`));
  if (node.confidence != null) label.append(svg("title", {}, `confidence ${percent(node)}`));
  return label;
}

// The words stand in one row, and each phrase one row above its highest child.
export function drawTree(top) {
  const places = new Map();
  let right = MARGIN;
  const place = (node, room) => {
    if (node.end === node.start + 1) room = Math.max(room, labelWidth(node));
    const below = node.children.map((child) => place(child, room));
    const own = below.length
      ? { x: (below[0].x + below.at(-1).x) / 2, level: 1 + Math.max(...below.map((each) => each.level)) }
      : { x: (right += room + GAP) - (room + GAP) / 2, level: 0 };
    places.set(node, own);
    return own;
  };
  const levels = place(top, 0).level;
  const x = (node) => places.get(node).x;
  const y = (node) => 20 + (levels - places.get(node).level) * ROW - (node.kind === "word" ? ROW - 20 : 0);
  // A slant to the row below and then a drop, so that no two edges cross.
  const edge = (node, child) => `M${x(node)} ${y(node) + 5}L${x(child)} ${y(node) + ROW - 15}V${y(child) - 15}`;
  const shade = (node) => {
    const [first, last] = [node.children[0], node.children.at(-1)];
    return svg("path", { d: `M${x(node)} ${y(node) + 5}L${x(first)} ${y(node) + ROW - 15}H${x(last)}Z`, class: "shade" });
  };
  const nodes = under(top);
  const edges = nodes
    .filter((node) => node !== top && node.kind !== "word")
    .map((node) => svg("path", { d: edge(node.parent, node), class: node.head === node.parent.head ? "head" : "" }));
  const parts = [...nodes.filter(isDoubtful).map(shade), ...edges, ...nodes.map((n) => drawLabel(n, x(n), y(n)))];
  return image(right + MARGIN, 12 + levels * ROW, bracketed(top), parts);
}

function bracketed(node) {
  return node.children.length ? `(${node.text} ${node.children.map(bracketed).join(" ")})` : node.text;
}

// Indented, with the words wrapping as text does: for long sentences and narrow screens.
export function drawOutline(node) {
  const label = html("span", attributesOf(node), node.text);
  if (node.kind === "word") return label;
  if (node.kind === "tag") return html("span", {}, drawOutline(node.children[0]), label);
  if (isDoubtful(node)) label.append(html("span", { class: "percent" }, `\u00a0${percent(node)}`));
  return html("div", { class: "branch" }, label, ...node.children.map(drawOutline));
}

// An arc runs from each word's head to the word, one row above the arcs that it spans.
export function drawDependencies(nodes, dependencies) {
  const words = nodes.filter((node) => node.kind === "word");
  let right = MARGIN;
  const xs = words.map((word, index) => {
    const room = Math.max(widthOf(word.text), labelWidth(word.parent), widthOf(dependencies[index].relation) + GAP) + 2 * GAP;
    return (right += room) - room / 2;
  });
  const arcs = dependencies
    .filter(({ head }) => head >= 0)
    .map((each) => ({ ...each, low: Math.min(each.head, each.position), high: Math.max(each.head, each.position) }))
    .sort((a, b) => a.high - a.low - (b.high - b.low));
  arcs.forEach((arc, index) => {
    const crossed = arcs.slice(0, index).filter((other) => other.low < arc.high && arc.low < other.high);
    arc.level = 1 + Math.max(0, ...crossed.map((other) => other.level));
  });
  const levels = 1 + Math.max(0, ...arcs.map((arc) => arc.level));
  const floor = 14 + levels * ARC_ROW;
  const [lines, labels] = [[], []];
  const root = dependencies.find(({ head }) => head < 0);
  for (const { head, position, relation, level = levels } of [...arcs, root].filter(Boolean)) {
    const [to, y] = [xs[position], floor - level * ARC_ROW];
    const side = head < 0 ? 0 : Math.sign(position - head);
    const from = head < 0 ? to : xs[head] + side * (4 + 10 / level);
    const rise = `M${from} ${floor}V${y + 8}q0 -8 ${8 * side} -8H${to - 8 * side}q${8 * side} 0 ${8 * side} 8`;
    lines.push(svg("path", { d: `${side ? rise : `M${to} ${y}`}V${floor}` }));
    lines.push(svg("path", { d: `M${to} ${floor}l-3 -6h6z`, class: "arrow" }));
    labels.push(boxed({ class: "relation" }, relation, (from + to) / 2, y + 4, widthOf(relation) * 0.9 - 4));
  }
  for (const [index, word] of words.entries()) {
    labels.push(drawLabel(word, xs[index], floor + 18), drawLabel(word.parent, xs[index], floor + 38));
  }
  const spoken = dependencies.map((each) => `${words[each.position].text}: ${each.relation} of ${words[each.head]?.text ?? "all"}`);
  return image(right + MARGIN, floor + 48, spoken.join("; "), [...lines, ...labels]);
}
