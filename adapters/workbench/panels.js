// The panels beside the charts: the indices, the doubts, the selected stretch and the changes.

const SMALLEST_STRETCH = 12;
const DONE = { add: "a beat was added", delete: "a beat was deleted", qrs_onset: "the QRS onset moved by", t_end: "the T end moved by" };
let atDoubt = -1, shownStretch = null;

function numberText(value) {
  return value === null ? "–" : value.toFixed(Math.abs(value) >= 1000 ? 0 : Math.abs(value) >= 100 ? 1 : 2);
}

function openPanel(name) {
  for (const button of document.querySelectorAll("[data-panel]")) button.setAttribute("aria-pressed", button.dataset.panel === name);
  for (const panel of document.querySelectorAll(".panel")) panel.hidden = panel.id !== `panel-${name}`;
}

// A row of a file may have a clock time, or no time at all.
function momentText(moment, open) {
  return typeof moment === "number" ? clockText(moment) : moment ?? open;
}

function showButton(start, stop) {
  const first = Math.min(intervalAt(start ?? 0), time.length - 1);
  const own = { first, stop: Math.max(typeof stop === "number" ? intervalAt(stop) : 0, first + 1) };
  return typeof start === "string" ? "" : element("button", "Show", () => goTo(own));
}

function showPanels() {
  byId("indices").replaceChildren(...current.indices.map(({ feature, label, meaning, values }) => {
    const row = Object.assign(document.createElement("tr"), { title: meaning, id: feature });
    const [before, now] = values.map((value) => Object.assign(element("td", numberText(value)), { className: "n" }));
    now.classList.toggle("moved", before.textContent !== now.textContent);
    row.append(element("td", label), before, now);
    return row;
  }));
  byId("corrections").replaceChildren(...current.changes.map(({ start, stop, label, ms }, place) => {
    const when = label === "add" || label === "delete" ? momentText(start) : `${momentText(start, "the start")} to ${momentText(stop, "the end")}`;
    const item = element("li", `${when}: ${DONE[label] ?? label}${ms ? ` ${ms} ms` : ""}`);
    item.append(showButton(start, stop), element("button", "Remove", () => back(place)));
    return item;
  }));
  byId("periods").replaceChildren(...current.periods.map(({ name, start, stop }) => {
    const item = element("li", `${name}: ${momentText(start, "the start")} to ${momentText(stop, "the end")}`);
    item.append(showButton(start, stop), element("button", "Remove", () => change(() => ({ dropPeriod: name }))));
    return item;
  }));
  showDoubts();
  if (data.templates.length) drawTemplate();
}

function showDoubts() {
  const left = current.doubts.filter(({ done }) => !done).length;
  byId("doubts-left").textContent = current.doubts.length ? `${left} of the ${current.doubts.length} most doubtful places are left.` : "No place stands out.";
  byId("doubts").replaceChildren(...current.doubts.map(({ time: at, why, done }, place) => {
    const item = element("li", ""), button = element("button", `${clockText(at)}: ${why}`, () => goToDoubt(place));
    button.classList.toggle("settled", done);
    button.setAttribute("aria-pressed", place === atDoubt);
    item.append(button);
    return item;
  }));
  byId("accept").disabled = current.doubts[atDoubt]?.done ?? true;
  byId("next-doubt").disabled = byId("previous-doubt").disabled = left === 0;
}

function goToDoubt(place) {
  atDoubt = place;
  goTo(aroundBeat(nearestBeat(current.doubts[place].time)));
  openPanel("doubts");
  showDoubts();
}

function nextDoubt(direction) {
  const count = current.doubts.length, from = atDoubt < 0 && direction < 0 ? 0 : atDoubt;
  const places = current.doubts.map((_, k) => (from + direction * (k + 1) + 2 * count) % count);
  const place = places.find((own) => !current.doubts[own].done);
  if (place !== undefined) goToDoubt(place);
}

// Accepting makes the interval's label your own, so that it is not doubted again.
function acceptDoubt() {
  const k = nearestBeat(current.doubts[atDoubt].time), row = labelRow({ first: k, stop: k + 1 }, data.labels[codes[k]].name);
  change(() => ({ corrections: [row] }));
  nextDoubt(1);
}

async function followSelection() {
  const own = state.selection, isStretch = Boolean(own) && own.stop - own.first >= SMALLEST_STRETCH;
  const wanted = isStretch ? `${own.first} ${own.stop} ${current.version}` : "";
  if (wanted === shownStretch) return;
  shownStretch = wanted;
  byId("stretch").hidden = !isStretch;
  byId("stretch-about").textContent = isStretch ? stretchText(own) : "Press “selects” above the chart, and drag over the intervals to see the indices of that stretch.";
  if (!isStretch) return;
  const found = await ask(address(`${RECORD}/stretch`, { start: edgeBefore(own.first), stop: edgeBefore(own.stop) }));
  if (!found || wanted !== shownStretch) return;
  openPanel("stretch");
  byId("stretch-indices").replaceChildren(...found.indices.flatMap(({ label, values }) => [element("span", label), element("b", numberText(values[0]))]));
  if (!found.spectrum[0].length) byId("stretch-about").append(". The patterns and the spectrum need about two minutes of normal intervals.");
  drawStretch(found);
}

function drawStretch({ pairs, spectrum, bands }) {
  const axis = (text, more) => ({ title: { text, standoff: 2 }, zeroline: false, nticks: 4, ...more });
  const layout = (xaxis, yaxis, shapes) => ({ margin: { l: 44, r: 4, t: 4, b: 32 }, font: { ...FONT, size: 10 }, height: 150, width: 158, xaxis, yaxis, shapes });
  const config = { ...CONFIG, staticPlot: true, responsive: false }, range = [Math.min(...pairs.flat()) - 20, Math.max(...pairs.flat()) + 20];
  const cloud = { x: pairs[0], y: pairs[1], mode: "markers", marker: { size: 3, color: data.labels[0].colour, opacity: 0.5 } };
  Plotly.react("poincare", [cloud], layout(axis("RR (ms)", { range }), axis("Next RR (ms)", { range })), config);
  // The slowest waves are far larger than the rest, so the scale follows the two bands.
  const highest = Math.max(...spectrum[1].filter((_, k) => spectrum[0][k] >= bands[0][0]), 1);
  const line = { x: spectrum[0], y: spectrum[1], mode: "lines", line: { width: 1.2, color: "#1c2128" } };
  const shades = bands.map((own, k) => band(...own, k ? "#E6EBF2" : "#FBE9C6", { label: { text: k ? "HF" : "LF", textposition: "top center" } }));
  Plotly.react("spectrum", [line], layout(axis("Hz", { range: [0, 0.45] }), axis("ms²/Hz", { range: [0, 1.3 * highest] }), shades), config);
}

function listenToPanels() {
  for (const button of document.querySelectorAll("[data-panel]")) button.onclick = () => openPanel(button.dataset.panel);
  byId("next-doubt").onclick = () => nextDoubt(1);
  byId("previous-doubt").onclick = () => nextDoubt(-1);
  byId("accept").onclick = acceptDoubt;
  byId("name-period").onsubmit = (event) => {
    event.preventDefault();
    const { start, stop } = labelRow(state.selection), period = byId("period").value;
    byId("period").value = "";
    byId("period").blur();
    change(() => ({ period, start, stop }));
  };
  openPanel("doubts");
}
