// Moving through the run: keys, buttons, the slider, and `#step=N` in the address.

let player = null, addressTimer = null;

function goTo(index) {
  if (index === undefined) return;
  cursor = Math.max(0, Math.min(run.rows.length - 1, index));
  const row = run.rows[cursor];
  byId("slider").value = cursor;
  byId("counter").textContent = `step ${number(row.step)} of ${number(run.steps)}`;
  showStep(row);
  showProgram(row.at);
  showRules(row);
  processList.show(row);
  showOutput();
  chart.reveal();
  // Browsers refuse to change the address as often as a held key repeats.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#step=${row.step}`), 300);
}

function goToAddress() {
  const step = Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? 0);
  goTo(lastUpTo(run.rows, Math.min(step, run.steps) - 1, row => row.step) + 1);
}

function nextEvent(direction) {
  let index = cursor + direction;
  while (run.rows[index] && !run.rows[index].isEvent) index += direction;
  return index;
}

function sameProcess(direction) {
  const steps = run.rows[cursor].process?.steps;
  return steps?.[lastUpTo(steps, cursor) + direction];
}

function otherEnd() {
  const ends = run.rows[cursor].messages.flatMap(message => [message.from, message.to]);
  return ends.find(row => row && row.index !== cursor)?.index;
}

function setPlaying(isPlaying) {
  clearInterval(player);
  const advance = () => cursor === run.rows.length - 1 ? setPlaying(false) : goTo(nextEvent(1));
  player = isPlaying ? setInterval(advance, 450) : null;
  byId("play").textContent = isPlaying ? "Pause" : "Play";
}

const MOVES = new Map(Object.entries({
  ArrowRight: () => cursor + 1,
  ArrowLeft: () => cursor - 1,
  ArrowDown: () => nextEvent(1),
  ArrowUp: () => nextEvent(-1),
  PageDown: () => cursor + 100,
  PageUp: () => cursor - 100,
  Home: () => 0,
  End: () => run.rows.length - 1,
  n: () => sameProcess(1),
  p: () => sameProcess(-1),
  m: otherEnd,
}));

function move(key) {
  setPlaying(false);
  goTo(MOVES.get(key)());
}

addEventListener("keydown", event => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (MOVES.has(key)) move(key);
  else if (key === " " && event.target.tagName !== "BUTTON") setPlaying(!player);
  else return;
  event.preventDefault();
});
for (const [button, key] of Object.entries({ first: "Home", back: "ArrowLeft", forward: "ArrowRight", last: "End" })) {
  byId(button).onclick = () => move(key);
}
byId("play").onclick = () => setPlaying(!player);
byId("slider").max = run.rows.length - 1;
byId("slider").oninput = event => goTo(Number(event.target.value));
byId("drawing").onclick = click => goTo(chart.rowUnder(click));
addEventListener("hashchange", goToAddress);

const worstStatus = ["cut", "error", "deadlock", "finished"].find(status => run.rows.some(row => row.event.status === status));
document.title = `${trace.file} · skelgen trace`;
byId("file").textContent = trace.file;
byId("status").textContent = worstStatus;
byId("status").classList.add(worstStatus);
if (worstStatus === "cut") {
  byId("notice").textContent = `The run goes on: this trace was cut after ${number(run.steps)} steps. Raise --max-steps to see more.`;
  byId("notice").hidden = false;
}
goToAddress();
