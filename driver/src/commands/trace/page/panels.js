// The panels beside the chart. All text goes into text nodes, never into markup.

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

// Descriptions quote code in backticks.
const prose = text => text.split(/`([^`]+)`/).map((part, index) => index % 2 ? element("code", "", part) : part);

function showStep(row) {
  const { event } = row, MOST_PHRASES = 50;
  const phrase = effect => {
    const message = run.messages[effect.message - 1];
    if (effect.effect === "spawn") return [`spawns process ${effect.process}`];
    if (effect.effect === "wake") return [`wakes process ${effect.process}`];
    if (effect.effect === "print") return ["prints ", element("code", "print", effect.text)];
    const text = element("code", "message", effect.text ?? "a message");
    if (effect.effect === "send") {
      const fate = message.to ? `received in step ${number(message.to.step)}` : "never received";
      return ["sends ", text, ` on #${effect.channel}, ${fate}`];
    }
    return ["receives ", text, ` on #${effect.channel}`, effect.from === null ? "" : ` from process ${effect.from}`];
  };
  const phrases = (event.effects ?? []).slice(0, MOST_PHRASES).map(phrase);
  if (event.effects?.length > MOST_PHRASES) phrases.push([`${number(event.effects.length - MOST_PHRASES)} more`]);
  const fate = { finishes: "finishes", halts: "ends the run", fails: "fails" }[event.fate];
  if (fate) phrases.push([fate]);
  for (const problem of event.problems ?? []) phrases.push(prose(problem.message));
  const title = event.event === "step" ? prose(`Process ${event.process}: ${row.at.action}`)
    : [event.event === "start" ? "Start" : element("span", event.status, `End: ${event.status}`)];
  const details = phrases.flatMap((parts, index) => index ? ["; ", ...parts] : parts);
  byId("step").replaceChildren(element("p", "", ...title), element("p", "", ...details));
}

const sourceLines = trace.source.split("\n");

// Columns count characters, and JavaScript counts the halves of some.
function columnIndex(line, column) {
  if (!/[\ud800-\udbff]/.test(line)) return column - 1;
  let index = 0;
  for (; column > 1; column--) index += line.codePointAt(index) > 0xffff ? 2 : 1;
  return index;
}

function showProgram(at) {
  const LINES_AROUND = 100, CHARACTERS_AROUND = 300;
  const panel = byId("program"), here = at?.line ?? 0, rows = [];
  byId("position").textContent = here ? `line ${here}, column ${at.column}` : "";
  for (let line = Math.max(1, here - LINES_AROUND); line <= Math.min(sourceLines.length, here + LINES_AROUND); line++) {
    const text = sourceLines[line - 1];
    const start = line === here ? columnIndex(text, at.column) : 0;
    const from = Math.max(0, start - CHARACTERS_AROUND), to = Math.min(text.length, start + CHARACTERS_AROUND);
    const row = element("div", line === here ? "here" : "", element("span", "number", line), from ? "…" : "");
    if (line === here) {
      const end = Math.min(to, at.end_line === here ? columnIndex(text, at.end_column) : to);
      row.append(text.slice(from, start), element("mark", "", text.slice(start, end)), text.slice(end, to));
    } else {
      row.append(text.slice(0, to));
    }
    row.append(to < text.length ? "…" : "");
    rows.push(row);
  }
  panel.replaceChildren(...rows);
  const mark = panel.querySelector("mark");
  if (!mark) return;
  const line = mark.parentNode;
  panel.scrollTop = line.offsetTop - Math.floor(panel.clientHeight / 2 / line.offsetHeight) * line.offsetHeight;
  panel.scrollLeft = mark.offsetLeft + Math.min(mark.offsetWidth + 10, panel.clientWidth / 2) - panel.clientWidth;
}

function highlightSkel(text) {
  const token = /(\(\*[^]*?\*\)|"(?:\\.|[^"\\])*"|[A-Za-z_][\w']*)/;
  const keyword = /^(val|let|in|match|with|branch|or|end|type)$/;
  return text.split(token).map((part, index) => {
    const kind = index % 2 === 0 ? "" : part.startsWith("(*") ? "comment"
      : keyword.test(part) ? "keyword" : /^[A-Z]/.test(part) ? "constructor" : "";
    return kind ? element("span", kind, part) : part;
  });
}

function showRules(row) {
  const rules = rulesOf(row);
  byId("rule-names").textContent = rules.length > 1 ? rules.map(rule => rule.name).join(", ") : "";
  byId("rules").replaceChildren(...rules.flatMap(rule => [
    element("h3", "", rule.name, element("span", "", `${rule.file}:${rule.line}`)),
    element("pre", "", ...highlightSkel(rule.text)),
  ]));
  if (!rules.length && row.process) byId("rules").append(element("span", "local", "No named rule fired."));
}

const processList = (() => {
  const ROW = 22, panel = byId("processes"), list = byId("process-rows");
  let alive = [];
  const stateOf = process => process.history[historyIndex(process, cursor)];

  function draw() {
    const first = Math.floor(panel.scrollTop / ROW), count = Math.ceil(panel.clientHeight / ROW) + 1;
    list.style.paddingTop = `${first * ROW}px`;
    list.replaceChildren(...alive.slice(first, first + count).map(process => {
      const { state, at } = stateOf(process);
      const goesOn = state !== "finished" && state !== "error";
      const row = element("div", process === run.rows[cursor].process ? "process here" : "process",
        element("b", "", process.name), element("span", `state ${state}`, state),
        element("span", "action", ...prose(goesOn ? at.action : "")),
        element("span", "local", goesOn && at.line ? `${at.line}:${at.column}` : ""));
      row.title = "Go to its next step, or else its last";
      row.onclick = () => goTo(process.steps[lastUpTo(process.steps, cursor) + 1] ?? process.steps.at(-1));
      return row;
    }));
  }

  function show(row) {
    alive = run.processes.filter(process => isAlive(process, cursor));
    const counts = {};
    for (const { state } of alive.map(stateOf)) counts[state] = (counts[state] ?? 0) + 1;
    byId("census").textContent = Object.keys(counts).sort().map(state => `${number(counts[state])} ${state}`).join(", ");
    list.style.paddingTop = 0;
    list.style.height = `${alive.length * ROW}px`;
    const offset = alive.indexOf(row.process) * ROW;
    if (offset >= 0 && (offset < panel.scrollTop || offset + ROW > panel.scrollTop + panel.clientHeight)) {
      panel.scrollTop = offset - (panel.clientHeight - ROW) / 2;
    }
    draw();
  }

  panel.addEventListener("scroll", draw);
  addEventListener("resize", draw);
  return { show };
})();

function showOutput() {
  const MOST_LINES = 500, panel = byId("output");
  const count = lastUpTo(run.output, cursor, line => line.row) + 1, hidden = Math.max(0, count - MOST_LINES);
  const lines = run.output.slice(hidden, count).map(line => line.text);
  panel.textContent = (hidden ? `… ${number(hidden)} earlier lines\n` : "") + lines.join("\n");
  panel.scrollTop = panel.scrollHeight;
}
