// Places the vertices in rows by their distance from the start.

const ROW = 76, HEIGHT = 24, GAP = 26, MARGIN = 70, CHARACTER = 6.7, LONGEST_CAPTION = 48;

// The words in a vertex: a state that fits on a short line, or else its number.
function caption(vertex, index) {
  if (vertex.status) return vertex.status;
  const fits = !vertex.text.includes("\n") && vertex.text.length <= LONGEST_CAPTION;
  return fits ? vertex.text : String(index);
}

// Gives each vertex its edges, its place, and `via`: the last edge of a shortest way to it.
// Returns the size of the drawing.
function layOut({ vertices, edges }) {
  vertices.forEach((vertex, index) => {
    Object.assign(vertex, { index, exits: [], entries: [], caption: caption(vertex, index) });
    vertex.width = Math.max(34, vertex.caption.length * CHARACTER + 14);
  });
  for (const edge of edges) {
    vertices[edge.from].exits.push(edge);
    vertices[edge.to].entries.push(edge);
  }
  const rows = [];
  for (let row = vertices.slice(0, 1); row.length > 0; ) {
    row.forEach(vertex => (vertex.row = rows.length));
    rows.push(row);
    const next = [];
    for (const edge of row.flatMap(vertex => vertex.exits)) {
      const target = vertices[edge.to];
      if (target.row === undefined && !target.via) {
        target.via = edge;
        next.push(target);
      }
    }
    row = next;
  }
  // A search that was cut short may have found a state and not yet recorded the step to it.
  rows.push(vertices.filter(vertex => vertex.row === undefined));

  const widthOf = row => row.reduce((sum, vertex) => sum + vertex.width + GAP, -GAP);
  const width = rows.reduce((most, row) => Math.max(most, widthOf(row)), 0) + 2 * MARGIN;
  const spread = Math.max(width, 760);
  rows.forEach((row, depth) => {
    // Each vertex goes below the middle of those that lead to it, so that few edges cross.
    for (const vertex of row) {
      const above = vertex.entries.map(edge => vertices[edge.from]).filter(it => it.row === depth - 1);
      vertex.pull = above.reduce((sum, it) => sum + it.x, 0) / Math.max(1, above.length);
    }
    row.sort((left, right) => left.pull - right.pull);
    const extra = Math.min(130, (spread - 2 * MARGIN - widthOf(row)) / Math.max(1, row.length));
    let x = (spread - widthOf(row) - extra * (row.length - 1)) / 2;
    for (const vertex of row) {
      Object.assign(vertex, { x: x + vertex.width / 2, y: 30 + depth * ROW });
      x += vertex.width + GAP + extra;
    }
  });
  return { width: spread, height: rows.length * ROW };
}

// The curve of an edge, and the point for its label. `twin` counts earlier edges with the same ends.
function route(from, to, twin) {
  const top = to.y - HEIGHT / 2, bottom = from.y + HEIGHT / 2;
  let points;
  if (to.y > from.y) {
    const middle = (bottom + top) / 2, shift = 36 * twin;
    points = [from.x, bottom, from.x + shift, middle, to.x + shift, middle, to.x, top];
  } else if (to.y === from.y && to !== from) {
    const dip = bottom + 24 + 10 * twin;
    points = [from.x, bottom, from.x, dip, to.x, dip, to.x, bottom];
  } else {
    const [start, end] = [from.x + from.width / 2, to.x + to.width / 2];
    const side = Math.max(start, end) + 40 + 14 * twin + (from.y - to.y) / 12;
    points = [start, from.y + 6, side, from.y + 18, side, to.y - 18, end, to.y - 6];
  }
  const at = axis => (points[axis] + 3 * points[axis + 2] + 3 * points[axis + 4] + points[axis + 6]) / 8;
  return { path: `M${points.slice(0, 2)}C${points.slice(2)}`, x: at(0), y: at(1) + 11 * twin };
}
