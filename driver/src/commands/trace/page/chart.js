// The message sequence chart. Only what is in view is drawn, so its size does not matter.

const chart = (() => {
  const HEAD = 40, MARGIN = 150, SPARE = 80, EVENT_ROW = 26, QUIET_ROW = 7, CHARACTER = 6.7;
  const view = byId("chart"), drawing = byId("drawing");
  let height = HEAD + 6, laneWidth = 0, left = 0, top = 0;
  // Steps that nobody else sees take little room, unless the run is short.
  const quietRow = run.rows.length <= 24 ? EVENT_ROW : QUIET_ROW;
  for (const row of run.rows) {
    row.top = height;
    row.height = row.isEvent ? EVENT_ROW : quietRow;
    height += row.height;
  }

  const x = process => MARGIN + (process.lane + 0.5) * laneWidth - left;
  const y = row => row.top + row.height / 2 - top;
  const rowAt = offset => Math.max(0, lastUpTo(run.rows, offset, row => row.top));
  const shorten = (text, width) => {
    const most = Math.max(4, Math.floor(width / CHARACTER));
    return text.length > most ? text.slice(0, most - 1) + "…" : text;
  };

  function add(parent, tag, attributes, text) {
    const node = document.createElementNS(drawing.namespaceURI, tag);
    for (const name in attributes) node.setAttribute(name, attributes[name]);
    if (text !== undefined) node.textContent = text;
    return parent.appendChild(node);
  }

  const group = (kind, row) => add(drawing, "g", { class: row.index > cursor ? `${kind} future` : kind });

  function arrow(parent, x1, y1, x2, y2, style = "") {
    // A message to oneself bulges out to the right.
    const bulge = x1 === x2 ? 44 : 0;
    const angle = bulge ? Math.PI : Math.atan2(y2 - y1, x2 - x1);
    const [tipX, tipY] = [x2 - 5 * Math.cos(angle), y2 - 5 * Math.sin(angle)];
    const curve = bulge ? `C${x1 + bulge} ${y1 - 12} ${x2 + bulge} ${y2 + 4}` : "L";
    add(parent, "path", { class: style, d: `M${x1} ${y1}${curve} ${tipX} ${tipY}` });
    add(parent, "polygon", { points: "0,0 -8,-3.5 -8,3.5", transform: `translate(${tipX} ${tipY}) rotate(${angle * 180 / Math.PI})` });
  }

  function drawLifeline(process, first, last) {
    const { history } = process, end = Math.min(process.died, last);
    let index = Math.max(0, historyIndex(process, first));
    while (index < history.length && history[index].row <= end) {
      const { row, state } = history[index];
      while (history[index]?.state === state && history[index].row <= end) index++;
      const from = run.rows[Math.max(row, first)], to = run.rows[Math.min(history[index]?.row ?? end, end)];
      add(drawing, "path", { class: `life ${state}`, d: `M${x(process)} ${y(from)}V${y(to)}` });
    }
  }

  function drawMessage(message) {
    const { from, to } = message;
    const sender = from.process ?? to?.process;
    if (!sender) return;
    const isNow = from.index === cursor || to?.index === cursor;
    const parent = group(isNow ? "message now" : "message", isNow ? run.rows[cursor] : to ?? from);
    if (to?.process) return arrow(parent, x(sender), y(from), x(to.process), y(to));
    add(parent, "path", { d: `M${x(sender)} ${y(from)}h-22` });
    add(parent, "circle", { class: "hollow", cx: x(sender) - 25, cy: y(from), r: 3.5 });
  }

  function drawSpawns(row, isInView) {
    const parent = group("local", row), children = row.children.filter(isInView);
    for (const child of children) {
      if (row.process) arrow(parent, x(row.process), y(row), x(child) - 10 * Math.sign(x(child) - x(row.process)), y(row), "spawn");
    }
    for (const child of children) {
      const half = 7 + 3.5 * String(child.name).length;
      add(parent, "rect", { class: "chip", x: x(child) - half, y: y(row) - 8, width: 2 * half, height: 16, rx: 8 });
      add(parent, "text", { x: x(child), y: y(row), "text-anchor": "middle", "font-size": 11 }, child.name);
    }
  }

  function drawStep(row) {
    const { effects, fate } = row.event, [cx, cy] = [x(row.process), y(row)];
    const printed = effects.find(one => one.effect === "print"), sent = effects.find(one => one.effect === "send");
    const kind = fate === "fails" ? "error" : printed ? "print" : row.messages.length ? "message" : "local";
    const parent = group(kind, row);
    add(parent, "circle", { cx, cy, r: row.isEvent ? 4 : 2.2 });
    if (fate !== "continues") add(parent, "path", { d: `M${cx - 7} ${cy + 7}h14` });
    const text = printed ? `» ${printed.text}` : sent?.text;
    if (text) add(parent, "text", { class: "label", x: cx + 11, y: cy - 8 }, shorten(text, Math.max(laneWidth * 1.5, 130)));
  }

  function drawMargin(rows, width) {
    add(drawing, "rect", { class: "margin", width: MARGIN, height: "100%" });
    const now = run.rows[cursor];
    const isCovered = row => row !== now && Math.abs(y(row) - y(now)) < 15;
    for (const row of rows.filter(row => (row.height === EVENT_ROW || row === now) && !isCovered(row))) {
      const parent = group(row === now ? "ready" : "local", row), { event, status } = row.event;
      if (event === "step") add(parent, "text", { x: 44, y: y(row), "text-anchor": "end" }, row.step);
      const name = event === "step" ? rulesOf(row)[0]?.name ?? "" : event;
      add(parent, "text", { x: 54, y: y(row) }, shorten(name, MARGIN - 58));
      if (event !== "end") continue;
      const ending = group(status, row);
      add(ending, "path", { d: `M${MARGIN} ${y(row)}H${width}` });
      add(ending, "text", { class: "label", x: MARGIN + 10, y: y(row) - 8 }, status);
    }
  }

  function drawHead(lanes, width) {
    add(drawing, "rect", { class: "margin", width, height: HEAD });
    for (const occupants of lanes) {
      const process = occupants.find(one => isAlive(one, cursor)) ?? occupants[0];
      if (!process) continue;
      const parent = add(drawing, "g", { class: isAlive(process, cursor) ? "" : "future" });
      const half = Math.min(laneWidth / 2 - 4, 48), name = laneWidth >= 92 ? `process ${process.name}` : process.name;
      const style = process === run.rows[cursor].process ? "chip now" : "chip";
      add(parent, "rect", { class: style, x: x(process) - half, y: 8, width: 2 * half, height: 24, rx: 6 });
      add(parent, "text", { x: x(process), y: 20, "text-anchor": "middle" }, name);
    }
    add(drawing, "rect", { class: "margin", width: MARGIN, height: HEAD });
    add(drawing, "text", { class: "local", x: 44, y: 20, "text-anchor": "end" }, "step");
    add(drawing, "text", { class: "local", x: 54, y: 20 }, "rule");
    add(drawing, "path", { class: "rule", d: `M0 ${HEAD}H${width}M${MARGIN} 0V${view.clientHeight}` });
  }

  function measure() {
    byId("extent").style.height = `${height + 20}px`;
    const room = view.clientWidth - MARGIN - SPARE;
    laneWidth = Math.max(58, Math.min(190, Math.floor(room / Math.max(1, run.lanes.length))));
    byId("extent").style.width = `${MARGIN + run.lanes.length * laneWidth + SPARE}px`;
  }

  function draw() {
    const width = view.clientWidth, now = run.rows[cursor];
    [left, top] = [view.scrollLeft, view.scrollTop];
    drawing.setAttribute("width", width);
    drawing.setAttribute("height", view.clientHeight);
    drawing.replaceChildren();
    const first = rowAt(top), last = Math.min(rowAt(top + view.clientHeight) + 1, run.rows.length - 1);
    const firstLane = Math.max(0, Math.floor(left / laneWidth) - 1), lastLane = Math.ceil((left + width) / laneWidth);
    const isInView = process => firstLane <= process.lane && process.lane <= lastLane;
    const rows = run.rows.slice(first, last + 1);
    const lanes = run.lanes.slice(firstLane, lastLane + 1).map(lane => lane.filter(one => one.born <= last && one.died >= first));

    add(drawing, "rect", { class: "cursor", y: y(now) - 11, width, height: 22 });
    for (const process of lanes.flat()) drawLifeline(process, first, last);
    for (const message of new Set(rows.flatMap(row => row.messages))) drawMessage(message);
    for (const row of rows) {
      if (row.children.length) drawSpawns(row, child => isInView(child) || row.children.length < 20);
      if (row.process && isInView(row.process)) drawStep(row);
    }
    if (now.process) add(drawing, "circle", { class: "ring", cx: x(now.process), cy: y(now), r: 8 });
    drawMargin(rows, width);
    drawHead(lanes, width);
  }

  // Scrolls to the cursor if it is near the edge or beyond.
  function reveal() {
    const row = run.rows[cursor], edge = Math.min(90, view.clientHeight / 4);
    const down = row.top - view.scrollTop;
    if (down < HEAD || down > view.clientHeight) view.scrollTop = row.top - view.clientHeight / 2;
    else if (down < HEAD + edge) view.scrollTop = row.top - HEAD - edge;
    else if (down > view.clientHeight - edge) view.scrollTop = row.top - view.clientHeight + edge;
    if (row.process) {
      const across = (row.process.lane + 0.5) * laneWidth, room = view.clientWidth - MARGIN;
      if (across < view.scrollLeft + 20 || across > view.scrollLeft + room - 40) view.scrollLeft = across - room / 2;
    }
    draw();
  }

  view.addEventListener("scroll", draw);
  new ResizeObserver(() => { measure(); draw(); }).observe(view);
  measure();
  return { reveal, rowUnder: click => rowAt(click.clientY - drawing.getBoundingClientRect().top + top) };
})();
