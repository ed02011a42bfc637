// The review page's controls: what is in view, what is selected, and the corrections with their history.

const NARROWEST_S = 3, STRIP_S = 10, WIDEST_ECG_S = 30;
const byId = (id) => document.getElementById(id);
const state = { view: [...span], focus: time[(data.doubtful[0] ?? data.ordinary[0]).interval], selection: null, mode: "zoom", history: [data.corrections] };
let saved = state.history[0];
const corrections = () => state.history.at(-1);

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

function drawView() {
  const { view, selection } = state, width = view[1] - view[0];
  drawSeries(view, selection, state.mode);
  const inView = width < span[1] - span[0] ? [band(...view, "rgba(36, 70, 107, 0.15)", { layer: "above", line: { width: 1.5, color: "#24466B" } })] : [];
  Plotly.relayout("overview", { shapes: [...nights(span), ...inView] });
  byId("selection").textContent = selection ? `Selected: ${stretchText(selection)}` : "Nothing is selected.";
  for (const button of document.querySelectorAll("[data-label]")) button.disabled = !selection;
  if (!strips.length) return;
  const shown = width <= WIDEST_ECG_S ? view : [state.focus - STRIP_S / 2, state.focus + STRIP_S / 2];
  const about = `ECG from ${clockText(Math.max(0, shown[0]))}, under its intervals in ms, coloured by label${qt ? ", with QT shaded" : ""}. A click on a ring picks that beat.`;
  byId("ecg-caption").textContent = drawEcg(shown, selection) ? about : "The page holds the ECG of a long record only at the places listed below.";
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

function select(selection) {
  state.selection = selection.first < selection.stop ? selection : null;
  if (state.selection) state.focus = time[selection.first];
  redraw();
}

function goTo(selection) {
  const room = Math.max(20, 0.2 * (time[selection.stop - 1] - time[selection.first]));
  setView(time[selection.first] - room, time[selection.stop - 1] + room);
  select(selection);
  byId("overview").scrollIntoView({ block: "nearest" });
}

function correct(next) {
  state.history.push(next);
  showLabels();
}

function showLabels() {
  applyCorrections(corrections());
  const counts = data.labels.map(() => 0);
  for (const code of codes) counts[code]++;
  byId("shares").replaceChildren(...data.labels.flatMap(({ name, colour }, code) => {
    const share = counts[code] < codes.length / 1000 ? counts[code] : `${((100 * counts[code]) / codes.length).toFixed(1)} %`;
    const entry = element("span", `${share} ${name}`);
    entry.prepend(Object.assign(element("span", ""), { className: "dot", style: `background: ${colour}` }));
    return counts[code] ? [entry, " "] : [];
  }));
  byId("corrections").replaceChildren(...corrections().map((own) => {
    const item = element("li", `${stretchText(own)}: ${data.labels[own.code].name}`);
    item.append(element("button", "Show", () => goTo(own)), element("button", "Remove", () => correct(corrections().filter((other) => other !== own))));
    return item;
  }));
  for (const kind of ["doubtful", "ordinary"]) {
    byId(kind).replaceChildren(...data[kind].map(({ interval, why }) => {
      const button = element("button", `${clockText(time[interval])}: ${why}`, () => goTo(aroundBeat(interval)));
      button.insertAdjacentHTML("beforeend", thumbnail(interval));
      return button;
    }));
  }
  byId("undo").disabled = state.history.length === 1;
  byId("save").disabled = corrections().length === 0 && state.history.length === 1;
  drawOverview();
  drawView();
}

function undo() {
  if (state.history.length > 1) state.history.pop();
  showLabels();
}

function save() {
  const file = new Blob([correctionsFile(corrections())], { type: "text/csv" });
  const download = `${data.name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}-corrections.csv`;
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
  saved = corrections();
}

function timeUnder(event, chart, [from, to]) {
  const box = chart.getBoundingClientRect();
  return from + ((event.clientX - box.left - MARGIN.l) / (box.width - MARGIN.l - MARGIN.r)) * (to - from);
}

showLabels();
if (data.medians.length) drawMedians();

const series = byId("series");
series.on("plotly_relayout", (change) => "xaxis.range[0]" in change && setView(change["xaxis.range[0]"], change["xaxis.range[1]"]));
series.on("plotly_selected", (event) => {
  if (event?.range) select({ first: intervalAt(Math.min(...event.range.x)), stop: intervalAt(Math.max(...event.range.x)) });
});
series.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 150) * 0.003), timeUnder(event, series, state.view));
}, { passive: false });
for (const chart of [series, byId("ecg")]) chart?.on("plotly_click", ({ points }) => select(aroundBeat(nearestBeat(points[0].x))));
byId("overview").onclick = (event) => {
  const at = timeUnder(event, byId("overview"), span), half = Math.min(state.view[1] - state.view[0], (span[1] - span[0]) / 8) / 2;
  setView(at - half, at + half);
};
for (const mode of ["zoom", "pan", "select"]) {
  byId(`mode-${mode}`).onclick = (event) => {
    for (const button of document.querySelectorAll("[aria-pressed]")) button.setAttribute("aria-pressed", button === event.target);
    state.mode = mode;
    drawView();
  };
}
for (const button of document.querySelectorAll("[data-label]")) {
  const code = data.labels.findIndex(({ name }) => name === button.dataset.label);
  button.onclick = () => correct([...corrections(), { ...state.selection, code }]);
}
byId("zoom-in").onclick = () => zoom(1 / 3);
byId("zoom-out").onclick = () => zoom(3);
byId("whole").onclick = () => setView(...span);
byId("undo").onclick = undo;
byId("save").onclick = save;
addEventListener("keydown", (event) => event.key === "z" && (event.ctrlKey || event.metaKey) && undo());
addEventListener("beforeunload", (event) => corrections() !== saved && event.preventDefault());
