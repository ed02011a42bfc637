// The controls that the review page and the workbench share: what is in view, and what is selected.
// Each page then sets `keeper`, which says how a change is made and kept.

const NARROWEST_S = 3, STRIP_S = 10, WIDEST_ECG_S = 30, NEAR_PIXELS = 9;
const byId = (id) => document.getElementById(id);
// `focus` is the middle of the ECG while the view is wide. `cursor` is a time in the ECG at which there is no beat.
const state = { view: [...span], focus: span[0] + STRIP_S / 2, selection: null, cursor: null, mode: "zoom" };
const keeper = { label(name) {}, undo() {}, redo() {}, move: null, drawn() {}, withoutEcg: "", keys: {} };

function element(tag, text, onClick) {
  return Object.assign(document.createElement(tag), { textContent: text, onclick: onClick ?? null });
}

function stretchText({ first, stop }) {
  const count = stop - first;
  return `${clockText(time[first])} to ${clockText(time[stop - 1])}, ${count.toLocaleString("en")} interval${count > 1 ? "s" : ""}`;
}

// However fast the wheel turns, the charts are drawn once for each frame.
let drawing = false;
function redraw() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    drawView();
  });
}

function ecgView() {
  const { view, focus } = state;
  return view[1] - view[0] <= WIDEST_ECG_S ? view : [focus - STRIP_S / 2, focus + STRIP_S / 2];
}

function drawView() {
  const { view, selection } = state, hasEcg = Boolean(byId("ecg"));
  drawSeries(view, selection, state.mode, hasEcg && ecgView() !== view ? ecgView() : null);
  const inView = view[1] - view[0] < span[1] - span[0] ? [band(...view, "rgba(36, 70, 107, 0.15)", { layer: "above", line: { width: 1.5, color: "#24466B" } })] : [];
  Plotly.relayout("overview", { shapes: [...nights(span), ...inView] });
  showSelection();
  if (hasEcg) {
    const about = `The ECG from ${clockText(Math.max(0, ecgView()[0]))}${ecgView() === view ? "" : ", at the orange mark"}. Its intervals are in ms${qt ? ", and QT is shaded" : ""}. Click a ring to select that beat.`;
    byId("ecg-caption").textContent = drawEcg(ecgView(), selection, state.cursor) ? about : keeper.withoutEcg;
  }
  keeper.drawn();
}

function showSelection() {
  const { selection, cursor } = state;
  byId("selection").textContent = selection ? `Selected: ${stretchText(selection)}` : "Nothing is selected.";
  for (const button of document.querySelectorAll("[data-label]")) button.disabled = !selection;
  if (!keeper.move) return;
  byId("add").disabled = cursor === null && !selection?.isBeat;
  byId("delete").disabled = !selection?.isBeat;
}

function drawLabels() {
  const counts = data.labels.map(() => 0);
  for (const code of codes) counts[code]++;
  byId("shares").replaceChildren(...data.labels.flatMap(({ name, colour }, code) => {
    const share = counts[code] < codes.length / 1000 ? counts[code] : `${((100 * counts[code]) / codes.length).toFixed(1)} %`;
    const entry = element("span", `${share} ${name}`);
    entry.prepend(Object.assign(element("span", ""), { className: "dot", style: `background: ${colour}` }));
    return counts[code] ? [entry, " "] : [];
  }));
  drawnSeries = null;
  drawOverview();
  drawView();
}

function setView(from, to) {
  const width = Math.min(Math.max(to - from, NARROWEST_S), span[1] - span[0]);
  const begins = Math.min(Math.max((from + to - width) / 2, span[0]), span[1] - width);
  state.view = [begins, begins + width];
  if (state.focus < begins || state.focus > begins + width) state.focus = begins + width / 2;
  redraw();
}

function zoom(factor, about = (state.view[0] + state.view[1]) / 2) {
  setView(...state.view.map((end) => about + (end - about) * factor));
}

// Moves the ECG by so many seconds. The view follows where it must.
function scroll(seconds) {
  const { view } = state, focus = Math.min(Math.max(state.focus + seconds, span[0]), span[1]);
  if (ecgView() === view || focus < view[0] || focus > view[1]) setView(view[0] + seconds, view[1] + seconds);
  state.focus = focus;
  redraw();
}

function select(selection) {
  state.selection = selection && selection.first < selection.stop ? selection : null;
  state.cursor = null;
  const at = time[state.selection?.first], [from, to] = ecgView();
  if (at < from || at > to) scroll(at - (from + to) / 2);
  redraw();
}

function goTo(selection) {
  const room = Math.max(20, 0.2 * (time[selection.stop - 1] - time[selection.first]));
  setView(time[selection.first] - room, time[selection.stop - 1] + room);
  state.focus = time[selection.first];
  select(selection);
  byId("overview").scrollIntoView({ block: "nearest" });
}

function step(beats) {
  const now = state.selection?.first ?? nearestBeat(state.focus);
  select(aroundBeat(Math.min(Math.max(now + beats, 0), time.length - 1)));
}

function secondsPerPixel(chart, [from, to]) {
  return (to - from) / (chart.getBoundingClientRect().width - MARGIN.l - MARGIN.r);
}

function timeUnder(event, chart, view) {
  return view[0] + (event.clientX - chart.getBoundingClientRect().left - MARGIN.l) * secondsPerPixel(chart, view);
}

function listenToSeries(series) {
  series.on("plotly_relayout", (change) => "xaxis.range[0]" in change && setView(change["xaxis.range[0]"], change["xaxis.range[1]"]));
  series.on("plotly_selected", (event) => {
    if (event?.range) select({ first: intervalAt(Math.min(...event.range.x)), stop: intervalAt(Math.max(...event.range.x)) });
  });
  series.addEventListener("click", (event) => select(aroundBeat(nearestBeat(timeUnder(event, series, state.view)))));
  series.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 150) * 0.003), timeUnder(event, series, state.view));
  }, { passive: false });
}

// A click picks the beat there. Where beats can be changed, it else sets the cursor, and a beat can be dragged.
function listenToEcg(ecg) {
  let dragged = null;
  const under = (event) => timeUnder(event, ecg, ecgView());
  ecg.onpointerdown = (event) => {
    const at = under(event), k = nearestBeat(at), isNear = Math.abs(time[k] - at) < NEAR_PIXELS * secondsPerPixel(ecg, ecgView());
    select(isNear || !keeper.move ? aroundBeat(k) : null);
    if (!state.selection) state.cursor = at;
    dragged = isNear && keeper.move ? { k, x: event.clientX } : null;
    ecg.setPointerCapture(event.pointerId);
  };
  ecg.onpointermove = (event) => {
    if (!dragged || Math.abs(event.clientX - dragged.x) < 4) return;
    state.cursor = under(event);
    redraw();
  };
  ecg.onpointerup = (event) => {
    if (dragged && state.cursor !== null) keeper.move(dragged.k, under(event));
    dragged = null;
  };
  ecg.addEventListener("wheel", (event) => {
    if (!keeper.move) return;
    event.preventDefault();
    scroll(Math.max(-150, Math.min(event.deltaX || event.deltaY, 150)) / 50);
  }, { passive: false });
}

function onKey(event) {
  if (event.target.matches("input[type=text], select") || (event.target.matches("button, a") && ["Enter", " "].includes(event.key))) return;
  showSelection(); // a quick key may come before the next frame has enabled its button
  const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.shiftKey && event.key.startsWith("Arrow") ? "Shift+" : "") + event.key;
  const button = document.querySelector(`[data-key~="${CSS.escape(key)}"]`), width = ecgView()[1] - ecgView()[0];
  const action = keeper.keys[key] ?? (button && (() => button.click())) ?? {
    ArrowLeft: () => step(-1), ArrowRight: () => step(1), Escape: () => select(null),
    PageUp: () => scroll(-0.9 * width), PageDown: () => scroll(0.9 * width),
  }[key];
  if (!action || event.altKey) return;
  event.preventDefault();
  action();
}

// After the charts have been drawn once.
function listen() {
  listenToSeries(byId("series"));
  if (byId("ecg")) listenToEcg(byId("ecg"));
  byId("overview").onclick = (event) => {
    const at = timeUnder(event, byId("overview"), span), half = Math.min(state.view[1] - state.view[0], (span[1] - span[0]) / 8) / 2;
    state.focus = at;
    setView(at - half, at + half);
  };
  const modes = ["zoom", "pan", "select"];
  for (const mode of modes) {
    byId(`mode-${mode}`).onclick = () => {
      for (const other of modes) byId(`mode-${other}`).setAttribute("aria-pressed", other === mode);
      state.mode = mode;
      drawView();
    };
  }
  for (const button of document.querySelectorAll("[data-label]")) button.onclick = () => keeper.label(button.dataset.label);
  byId("zoom-in").onclick = () => zoom(1 / 3, state.focus);
  byId("zoom-out").onclick = () => zoom(3);
  byId("whole").onclick = () => setView(...span);
  byId("undo").onclick = () => keeper.undo();
  byId("redo").onclick = () => keeper.redo();
  addEventListener("keydown", onKey);
  // A button that the mouse pressed gives the keys back, so that Enter does not press it again.
  addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
}
