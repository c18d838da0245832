// The run, indexed so that any moment of it can be shown without replaying the steps before.
// A row is a moment: the start of a phase, a step, or the end of a phase.

const byId = id => document.getElementById(id);
const trace = JSON.parse(byId("trace").textContent);
const number = n => n.toLocaleString("en");

// The last index whose `key` is at most `value`, or -1.
function lastUpTo(items, value, key = item => item) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle + 1; else high = middle;
  }
  return low - 1;
}

function indexRun(events) {
  // With more processes than this, a new one takes the lane of one that has finished.
  const MOST_OWN_LANES = 12;
  const run = { rows: [], processes: [], lanes: [], messages: [], output: [], steps: 0 };
  const spawns = events.flatMap(event => event.effects ?? []).filter(one => one.effect === "spawn");
  let alive = new Map(), freeLanes = [], lanesUsed = 0;

  const become = (process, state, at) => process?.history.push({ row: run.rows.length - 1, state, at });

  function carryOut(row, effect) {
    if (effect.effect === "spawn") {
      const lane = freeLanes.pop() ?? lanesUsed++;
      const child = { name: effect.process, lane, born: row.index, died: Infinity, history: [], steps: [] };
      become(child, "ready", trace.descriptions[effect.next]);
      alive.set(child.name, child);
      run.processes.push(child);
      (run.lanes[lane] ??= []).push(child);
      row.children.push(child);
    } else if (effect.effect === "wake") {
      const process = alive.get(effect.process);
      become(process, "ready", process?.history.at(-1).at);
    } else if (effect.effect === "print") {
      run.output.push({ row: row.index, text: effect.text });
    } else if (effect.effect === "send") {
      const message = run.messages[effect.message - 1] = { text: effect.text, from: row, to: null };
      row.messages.push(message);
    } else if (effect.message) {
      const message = run.messages[effect.message - 1];
      message.to = row;
      row.messages.push(message);
    }
  }

  function step(row, event) {
    const process = row.process = alive.get(event.process);
    run.steps = row.step = event.step;
    row.at = trace.descriptions[event.at];
    row.isEvent = event.fate !== "continues" || event.effects.some(one => one.effect !== "wake");
    process.steps.push(row.index);
    if (event.fate === "continues") return become(process, "ready", trace.descriptions[event.next]);
    become(process, event.fate === "fails" ? "error" : "finished", row.at);
    process.died = row.index;
    alive.delete(process.name);
    if (spawns.length > MOST_OWN_LANES) freeLanes.push(process.lane);
  }

  function end(row, event) {
    for (const text of event.output) run.output.push({ row: row.index, text });
    for (const process of alive.values()) process.died = row.index;
    row.at = event.problems.find(problem => problem.line);
    alive = new Map();
    freeLanes = [];
    lanesUsed = 0;
  }

  for (const event of events) {
    if (event.event === "wait") {
      become(alive.get(event.process), event.idle ? "idle" : "waiting", trace.descriptions[event.at]);
      continue;
    }
    const row = { index: run.rows.length, event, step: run.steps, isEvent: true, children: [], messages: [] };
    run.rows.push(row);
    for (const effect of event.effects ?? []) carryOut(row, effect);
    if (event.event === "step") step(row, event);
    if (event.event === "start") row.at = row.children[0]?.history[0].at;
    if (event.event === "end") end(row, event);
  }
  return run;
}

const NOTHING_TO_RUN = { event: "end", status: "finished", output: [], problems: [] };
const run = indexRun(trace.events.length ? trace.events : [NOTHING_TO_RUN]);
const isAlive = (process, row) => process.born <= row && row <= process.died;
const historyIndex = (process, row) => lastUpTo(process.history, row, entry => entry.row);

// Of the rules of a step, the one that fires least often in the run says most, so it comes first.
const firings = trace.rules.map(() => 0);
for (const event of trace.events) event.rules?.forEach(index => firings[index]++);
const rulesOf = row => [...row.event.rules ?? []].sort((a, b) => firings[a] - firings[b]).map(index => trace.rules[index]);

// The row that is shown. The processes and the output are as they are after it.
let cursor = 0;
