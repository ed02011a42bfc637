// Changes to a record in the workbench. The server saves each one, and answers with the record as it then stands.

const RECORD = `/record/${data.id}`, MOST_STRIPS = 12, SNAP_S = 0.05, NUDGE_S = 0.004;
let current = data, waiting = Promise.resolve();

// One change at a time. `message` is made only when its turn comes, so that it sees what the last change did.
function change(message, selectAt) {
  waiting = waiting.then(async () => {
    const body = message();
    if (!body) return;
    document.body.ariaBusy = true;
    const changed = await ask(address(`${RECORD}/state`), body), next = changed ?? (await ask(address(`${RECORD}/state`)));
    if (next) showState(next, changed ? selectAt?.() : undefined);
    document.body.ariaBusy = false;
  });
  return waiting;
}

// Adding or deleting a beat renumbers the others, so the selection is found again by its times.
function showState(next, selectAt) {
  const old = state.selection, ends = old && [edgeBefore(old.first), edgeBefore(old.stop)], beatAt = selectAt ?? (old?.isBeat ? time[old.first] : null);
  loadBeats((current = next));
  const again = beatAt !== null ? aroundBeat(nearestBeat(beatAt)) : ends && { first: intervalAt(ends[0]), stop: intervalAt(ends[1]) };
  state.selection = again && again.first < again.stop ? again : null;
  state.cursor = null;
  byId("undo").disabled = !current.canUndo;
  byId("redo").disabled = !current.canRedo;
  byId("done").checked = current.done;
  showPanels();
  // The numbers are shown first, since the charts of a day take a moment.
  if (next === data) drawLabels();
  else requestAnimationFrame(() => setTimeout(drawLabels));
}

function labelRow({ first, stop }, label) {
  return { start: edgeBefore(first), stop: edgeBefore(stop), label };
}

// The point near this time that lies furthest from the baseline, over all leads.
function nearestPeak(at) {
  const leads = leadsBetween(at - 1, at + 1);
  if (!leads) return at;
  const baselines = leads.map(({ y }) => quantiles(Float32Array.from(y), [0.5])[0]);
  const heights = leads[0].x.map((own, k) => (Math.abs(own - at) <= SNAP_S ? leads.reduce((sum, { y }, lead) => sum + ((y[k] - baselines[lead]) ** 2 || 0), 0) : 0));
  const highest = Math.max(...heights);
  return highest > 0 ? leads[0].x[heights.indexOf(highest)] : at;
}

function addBeat() {
  let at = state.cursor === null ? null : nearestPeak(state.cursor);
  change(() => {
    const k = state.selection?.first;
    at ??= k === undefined ? null : time[k] - rr[k] / 2000;
    return at !== null && { corrections: [{ start: at, label: "add" }] };
  }, () => at);
}

function moveBeat(fromAndTo) {
  let to;
  change(() => {
    const [from] = ([, to] = fromAndTo() ?? []);
    return from !== undefined && { corrections: [{ start: from, label: "delete" }, { start: to, label: "add" }] };
  }, () => to);
}

const pickedTime = () => (state.selection?.isBeat ? time[state.selection.first] : null);
const nudge = (seconds) => moveBeat(() => (pickedTime() === null ? null : [pickedTime(), pickedTime() + seconds]));
const back = (how) => change(() => ({ back: how, version: current.version }));

// The ECG is read as it is needed, with some more on both sides so that scrolling need not wait.
let reading = false, noEcgFrom = Infinity;
async function readEcg() {
  const [from, to] = ecgView(), room = (to - from) / 2;
  const isHere = strips.some((own) => own.start <= Math.max(from - room, 0) && own.wantedStop >= to + room);
  if (!byId("ecg") || reading || isHere || from >= noEcgFrom) return;
  reading = true;
  const start = Math.max(0, from - 30), stop = to + 30, answer = await ask(address(`${RECORD}/ecg`, { start, stop }));
  if (answer?.strip) strips.push({ ...unpackedStrip(answer.strip), wantedStop: stop });
  else if (answer) noEcgFrom = start;
  if (strips.length > MOST_STRIPS) strips.shift();
  reading = false;
  if (answer) redraw();
}

function start() {
  Object.assign(keeper, {
    label(name) {
      const row = state.selection && labelRow(state.selection, name);
      change(() => row && { corrections: [row] });
    },
    undo: () => back("undo"),
    redo: () => back("redo"),
    move(k, to) {
      const from = time[k];
      moveBeat(() => [from, to]);
    },
    drawn() {
      readEcg();
      followSelection();
    },
    withoutEcg: "There is no ECG to show here yet.",
    keys: { "Shift+ArrowLeft": () => nudge(-NUDGE_S), "Shift+ArrowRight": () => nudge(NUDGE_S) },
  });
  byId("add").onclick = addBeat;
  byId("delete").onclick = () => {
    const at = pickedTime();
    change(() => ({ corrections: [{ start: at, label: "delete" }] }));
  };
  byId("done").onchange = (event) => ask(address(`${RECORD}/mark`), { done: event.target.checked });
  listenToPanels();
  if (data.templates.length) listenToTemplate();
  showState(data);
  listen();
  // Another tab may have changed the record meanwhile.
  addEventListener("focus", () => (waiting = waiting.then(async () => {
    const next = await ask(address(`${RECORD}/state`));
    if (next && next.version !== current.version) showState(next);
  })));
}
