// Draws the graph, and shows one state with the way to it.

// With more edges than this, only those near the open state have labels.
const MOST_LABELS = 60, LONGEST_LABEL = 26;

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { vertices, edges } = data;

// The edges from the start to the chosen state, and how many of them have been stepped through.
let way = [], position = 0;
// The state that was chosen, if no edge leads to it.
let origin = 0;
let marked = [];

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function draw() {
  const svg = byId("graph");
  for (const [name, value] of Object.entries(layOut(data))) svg.setAttribute(name, value);
  const arrow = { id: "arrow", refX: 8, refY: 4, markerWidth: 8, markerHeight: 8, orient: "auto", markerUnits: "userSpaceOnUse" };
  add(add(svg, "marker", arrow), "path", { d: "M0 0L8 4L0 8z" });
  for (const vertex of vertices) {
    const twins = new Map();
    for (const edge of vertex.exits) {
      edge.route = route(vertex, vertices[edge.to], twins.get(edge.to) ?? 0);
      twins.set(edge.to, (twins.get(edge.to) ?? 0) + 1);
      edge.element = add(svg, "path", { class: "edge", d: edge.route.path });
    }
  }
  add(svg, "g", { id: "labels" });
  for (const vertex of vertices) {
    const { x, y, width, index, status } = vertex;
    vertex.element = add(svg, "g", { class: `vertex ${status ?? ""}`, "data-state": index });
    add(vertex.element, "rect", { x: x - width / 2, y: y - HEIGHT / 2, width, height: HEIGHT, rx: status ? 12 : 5 });
    add(vertex.element, "text", { x, y }, vertex.caption);
    vertex.element.onclick = () => choose(index);
  }
}

function wayTo(index) {
  const found = [];
  for (let edge = vertices[index].via; edge; edge = vertices[edge.from].via) found.push(edge);
  return found.reverse();
}

function choose(index) {
  way = wayTo(index);
  origin = way.length > 0 ? 0 : index;
  go(way.length);
}

function follow(edge) {
  way = [...way.slice(0, position), edge];
  go(way.length);
}

function row(list, title, detail, action) {
  const button = add(list, "button", {}, title);
  if (detail) add(button, "small", {}, detail);
  button.onclick = action;
  return button;
}

function edgeRow(list, prefix, edge, action) {
  const { step } = edge;
  const detail = step && `${step.place ? step.place + ": " : ""}process ${step.process} goes on to ${step.action}`;
  return row(list, `${prefix}${edge.label || "no process steps"}`, detail, action);
}

function mark(item, name) {
  item.element.classList.add(name);
  marked.push([item.element, name]);
}

function showInGraph(here) {
  marked.splice(0).forEach(([element, name]) => element.classList.remove(name));
  way.forEach(edge => [edge, vertices[edge.to]].forEach(item => mark(item, "way")));
  here.exits.forEach(edge => mark(edge, "near"));
  mark(here, "here");
  byId("labels").replaceChildren();
  for (const { label, route } of edges.length <= MOST_LABELS ? edges : new Set([...way, ...here.exits])) {
    const text = label.length > LONGEST_LABEL ? label.slice(0, LONGEST_LABEL) + "…" : label;
    add(byId("labels"), "text", { class: "label", x: route.x, y: route.y }, text);
  }
  here.element.scrollIntoView({ block: "nearest", inline: "center" });
}

function go(to) {
  position = Math.max(0, Math.min(way.length, to));
  const last = way[position - 1], here = vertices[last ? last.to : origin];
  showInGraph(here);
  byId("counter").textContent = `step ${position} of ${way.length}`;
  byId("number").textContent = here.index;
  const printed = way.slice(0, position).flatMap(edge => edge.output).map(line => `\n| ${line}`);
  byId("state").textContent = here.text + printed.join("");
  for (const id of ["next", "way", "rules"]) byId(id).replaceChildren();
  here.exits.forEach(edge => edgeRow(byId("next"), "", edge, () => follow(edge)));
  way.forEach((edge, index) => {
    const button = edgeRow(byId("way"), `${index + 1}. `, edge, () => go(index + 1));
    if (index + 1 !== position) return;
    button.className = "here";
    byId("way").scrollTop = button.offsetTop - 40;
  });
  for (const rule of (last?.rules ?? []).map(index => data.rules[index]).filter(Boolean)) {
    add(add(byId("rules"), "h3", {}, rule.name), "span", {}, rule.place);
    add(byId("rules"), "pre", {}, rule.text);
  }
  history.replaceState(null, "", `#state=${here.index}`);
}

const moves = {
  first: ["Home", () => go(0)],
  back: ["ArrowLeft", () => go(position - 1)],
  forward: ["ArrowRight", () => go(position + 1)],
  last: ["End", () => go(way.length)],
};

byId("file").textContent = data.file;
byId("summary").textContent = data.summary;
draw();
for (const vertex of vertices.filter(it => it.status)) {
  const output = wayTo(vertex.index).flatMap(edge => edge.output).join(" | ");
  row(byId("outcomes"), vertex.status, output, () => choose(vertex.index)).className = vertex.status;
}
for (const [id, [, action]] of Object.entries(moves)) byId(id).onclick = action;
document.onkeydown = event => {
  const move = Object.values(moves).find(([key]) => key === event.key);
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move[1]();
};
const asked = Number(location.hash.match(/^#state=(\d+)$/)?.[1] ?? 0);
if (vertices.length > 0) choose(asked < vertices.length ? asked : 0);
