// The charts of the review page and of the workbench. No text of the user's is ever handed to Plotly, which would read it as markup.

const MOST_DOTS = 2000; // beyond these, beats are drawn by the pixels that they cover, which keeps zooming quick
const TICK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 3 * DAY, 10 * DAY, 60 * DAY];
const CONFIG = { displayModeBar: false, doubleClick: false, responsive: true, showTips: false };
const MARGIN = { l: 62, r: 12, t: 4, b: 40 };
const FONT = { family: "system-ui, sans-serif", size: 12 };
const KIND_NAMES = { V: " (it ends in a ventricular beat)", S: " (it ends in a supraventricular beat)" };
const QT_SHADE = "rgba(0, 158, 115, 0.16)";

function timeAxis([from, to], titled = true) {
  const most = Math.max(3, document.getElementById("series").clientWidth / (span[1] > 1.25 * DAY ? 130 : 100));
  const step = TICK_STEPS.find((seconds) => (to - from) / seconds <= most) ?? TICK_STEPS.at(-1);
  const offset = 3600 * (data.startHour ?? 0);
  const tickvals = [];
  for (let at = Math.ceil((from + offset) / step) * step - offset; at <= to; at += step) tickvals.push(at);
  const withSeconds = step < 60 || data.startHour === null;
  const text = data.startHour === null ? "Time from the start (the record has no clock)" : "Clock time (the night is shaded)";
  const ticktext = tickvals.map((at) => clockText(at, withSeconds));
  return { range: [from, to], tickvals, ticktext, zeroline: false, title: { text: titled ? text : "", standoff: 4 } };
}

function band(from, to, fillcolor, more = {}) {
  return { type: "rect", xref: "x", yref: "paper", x0: from, x1: to, y0: 0, y1: 1, fillcolor, line: { width: 0 }, layer: "below", ...more };
}

function nights([from, to]) {
  const bands = [];
  for (let at = (data.night[0] - data.startHour) * 3600 - DAY; data.startHour !== null && at < to; at += DAY) {
    if (at + data.night[1] * 3600 > from) bands.push(band(at, at + data.night[1] * 3600, "#E6EBF2"));
  }
  return bands;
}

function selectionBand(selection) {
  const outline = { line: { width: 1, color: "#24466B" }, layer: "above" };
  return selection ? [band(edgeBefore(selection.first), edgeBefore(selection.stop), "rgba(36, 70, 107, 0.12)", outline)] : [];
}

// Lost signal makes intervals of minutes. They are drawn at the edge, so that the others stay readable.
function rangeOf(values, first, stop) {
  const stride = Math.ceil((stop - first) / 5000) || 1;
  const some = Float32Array.from({ length: Math.ceil((stop - first) / stride) }, (_, k) => values[first + k * stride]);
  const [lowest, median, highest] = quantiles(some, stride > 1 ? [0.0005, 0.5, 0.9995] : [0, 0.5, 1]);
  const high = Math.min(highest, 3 * median), room = Math.max(0.07 * (high - lowest), 5);
  return [lowest - room, high + room];
}

// A trace for each label. Normal beats come first, so that the others lie on top.
function cloud(values, [from, to], [low, high], yaxis, rows, dotted = true) {
  const first = intervalAt(from), stop = intervalAt(to), inset = (high - low) / 60;
  const clipped = (k) => Math.min(Math.max(values[k], low + inset), high - inset);
  const members = data.labels.map(() => []);
  for (let k = first; k < stop; k++) if (Number.isFinite(values[k])) members[codes[k]].push(k);
  const few = dotted && stop - first <= MOST_DOTS;
  const traces = data.labels.map(({ name, colour }, code) => {
    const own = members[code];
    if (!few && (own.length > MOST_DOTS / 4 || !dotted)) {
      return { ...pixelRuns(own, clipped, [from, to], [low, high], rows), yaxis, mode: "lines", line: { color: colour, width: 2, simplify: false }, hoverinfo: "skip" };
    }
    const text = own.map((k) => `${clockText(time[k])}: ${values[k].toFixed(0)} ms, ${name}${KIND_NAMES[kindOf(k)] ?? ""}`);
    const marker = { color: colour, size: stop - first < 200 ? 8 : 4.5 };
    return { x: own.map((k) => time[k]), y: own.map(clipped), yaxis, mode: "markers", marker, text, hoverinfo: "text" };
  });
  const runs = dotted && stop - first < 400 ? unbrokenRuns(first, stop) : [], joined = runs.flat();
  const along = (valueOf) => runs.flatMap((run) => [...run.map(valueOf), null]);
  const line = { x: along((k) => time[k]), y: along(clipped), yaxis, mode: "lines", line: { color: "#bbb", width: 1 }, hoverinfo: "skip" };
  const lettered = values === rr ? joined.filter(kindOf) : [];
  const letters = { x: lettered.map((k) => time[k]), y: lettered.map(clipped), yaxis, mode: "text", text: lettered.map((k) => ` ${kindOf(k)}`), textposition: "middle right", textfont: { color: "#1c2128" }, hoverinfo: "skip" };
  return [line, ...traces, letters];
}

// One upright stroke for each run of covered cells in a column.
function pixelRuns(members, valueOf, [from, to], [low, high], rows) {
  const columns = 600, covered = new Uint8Array(columns * (rows + 1));
  for (const k of members) {
    const column = Math.floor(((time[k] - from) / (to - from)) * columns);
    covered[column * (rows + 1) + Math.floor(((valueOf(k) - low) / (high - low)) * rows)] = 1;
  }
  const x = [], y = [];
  for (let cell = 0; cell < covered.length; cell++) {
    if (!covered[cell]) continue;
    const at = from + ((Math.floor(cell / (rows + 1)) + 0.5) / columns) * (to - from), bottom = cell % (rows + 1);
    while (covered[cell + 1]) cell++;
    x.push(at, at, null);
    y.push(low + (bottom / rows) * (high - low), low + (((cell % (rows + 1)) + 1) / rows) * (high - low), null);
  }
  return { x, y };
}

function drawOverview() {
  const range = rangeOf(rr, 0, time.length);
  const layout = { margin: { ...MARGIN, b: 20 }, font: FONT, showlegend: false, xaxis: timeAxis(span, false), yaxis: { range, visible: false }, shapes: nights(span) };
  return Plotly.react("overview", cloud(rr, span, range, "y", 28, false), layout, { ...CONFIG, staticPlot: true });
}

// A day has too many beats to draw again for each step in the ECG, so only the bands move while the view stays.
let drawnSeries = null;
function drawSeries(view, selection, dragmode, ecgView) {
  const mark = { y1: 0.03, layer: "above", line: { width: 3, color: "#D55E00" } };
  const shapes = [...nights(view), ...selectionBand(selection), ...(ecgView ? [band(...ecgView, "#D55E00", mark)] : [])];
  if (drawnSeries?.view === view && drawnSeries.dragmode === dragmode && dragmode !== "select") return Plotly.relayout("series", { shapes });
  drawnSeries = { view, dragmode };
  const first = Math.max(0, intervalAt(view[0]) - 1), stop = Math.min(time.length, intervalAt(view[1]) + 1);
  const axis = (values, text, domain) => ({ range: rangeOf(values, first, stop), title: { text }, domain, fixedrange: true, zeroline: false });
  const layout = {
    margin: MARGIN, font: FONT, showlegend: false, dragmode, selectdirection: "h", hovermode: "closest", selections: [],
    xaxis: { ...timeAxis(view), anchor: qt ? "y2" : "y" }, yaxis: axis(rr, "RR (ms)", [qt ? 0.4 : 0, 1]),
    shapes,
  };
  const traces = cloud(rr, view, layout.yaxis.range, "y", 90);
  if (qt) {
    layout.yaxis2 = axis(qt, "QT (ms)", [0, 0.35]);
    traces.push(...cloud(qt, view, layout.yaxis2.range, "y2", 55));
  }
  return Plotly.react("series", traces, layout, CONFIG);
}

function drawEcg(view, selection, cursor) {
  const leads = leadsBetween(...view) ?? [];
  const shown = Array.from({ length: Math.min(intervalAt(view[1]) + 1, time.length) - intervalAt(view[0]) }, (_, k) => intervalAt(view[0]) + k);
  const traces = leads.map((lead) => ({ ...lead, mode: "lines", line: { color: "#1c2128", width: 1 }, hoverinfo: "skip" }));
  // Each interval is a stroke in its colour, from the beat that begins it to the one that ends it.
  for (const k of shown) {
    const line = { color: data.labels[codes[k]].colour, width: 5 };
    traces.push({ x: [time[k] - rr[k] / 1000, time[k]], y: [0.62, 0.62], mode: "lines", line, hoverinfo: "skip" });
  }
  const text = shown.map((k) => (rr[k] > 25 * (view[1] - view[0]) ? rr[k].toFixed(0) : ""));
  traces.push({ x: shown.map((k) => time[k] - rr[k] / 2000), y: shown.map(() => 0.77), mode: "text", text, textfont: { size: 11, color: "#1c2128" }, hoverinfo: "skip" });
  traces.push({ x: shown.map((k) => time[k]), y: shown.map(() => 0.62), mode: "markers", marker: { color: "#fff", size: 9, line: { color: "#1c2128", width: 1.5 } }, hoverinfo: "none" });
  traces.push({ x: shown.map((k) => time[k]), y: shown.map(() => 0.79), mode: "text", text: shown.map(kindOf), textfont: { size: 13, weight: "bold", color: "#1c2128" }, hoverinfo: "skip" });
  const bottom = 0.5 - Math.max(leads.length, 1);
  const marks = shown.filter((k) => qt && Number.isFinite(qt[k] + onset[k]))
    .map((k) => band(time[k] + onset[k] / 1000, time[k] + (onset[k] + qt[k]) / 1000, QT_SHADE, { yref: "y", y0: bottom, y1: 0.5 }));
  const yaxis = { range: [bottom, 0.9], fixedrange: true, zeroline: false, showgrid: false, tickvals: leads.map((_, k) => -k), ticktext: leads.map((_, k) => `lead ${k + 1}`) };
  const layout = { margin: { ...MARGIN, b: 22 }, font: FONT, showlegend: false, dragmode: false, xaxis: { ...timeAxis(view, false), fixedrange: true }, yaxis, shapes: [...marks, ...selectionBand(selection)] };
  if (cursor !== null) layout.shapes.push(band(cursor, cursor, "#D55E00", { type: "line", layer: "above", line: { width: 1.5, color: "#D55E00", dash: "dot" } }));
  Plotly.react("ecg", traces, layout, { ...CONFIG, staticPlot: true });
  return leads.length > 0;
}

// Side by side on one scale, so that a change of shape or size through the day shows.
function drawMedians() {
  const medians = data.medians.map((own) => ({ ...own, strip: unpackedStrip(own.strip) }));
  const heightOf = (lead) => { const [low, high] = quantiles(lead ?? new Float32Array(), [0, 1]); return high - low; };
  const traces = [], shapes = [], pitch = 1.15;
  medians.forEach(({ strip, onset: begins, qt: length }, place) => {
    strip.leads.forEach((lead, number) => {
      const height = Math.max(...medians.map((own) => heightOf(own.strip.leads[number]))) || 1;
      const x = Array.from(lead, (_, k) => pitch * place + strip.start + k / strip.fs);
      traces.push({ x, y: Array.from(lead, (value) => value / height - 1.1 * number), mode: "lines", line: { color: "#1c2128", width: 1 } });
    });
    if (length && begins) shapes.push(band(pitch * place + begins / 1000, pitch * place + (begins + length) / 1000, QT_SHADE));
  });
  const ticktext = medians.map((own) => clockText(own.time) + (own.qt ? `<br>QT ${own.qt.toFixed(0)} ms` : ""));
  const range = [-0.4, pitch * Math.max(medians.length, 6) - 0.35];
  const xaxis = { range, tickvals: medians.map((_, place) => pitch * place + 0.2), ticktext, showgrid: false, zeroline: false };
  Plotly.react("medians", traces, { margin: { ...MARGIN, l: 12 }, font: FONT, showlegend: false, xaxis, yaxis: { visible: false }, shapes }, { ...CONFIG, staticPlot: true });
}

// A small picture of a place: its first lead under its intervals, or its intervals where there is no ECG.
function thumbnail(k) {
  const lead = leadsBetween(time[k] - 3, time[k] + 3)?.[0], reach = lead ? 3 : 15;
  const first = intervalAt(time[k] - reach), stop = intervalAt(time[k] + reach), [low, high] = rangeOf(rr, first, stop);
  const xOf = (at) => (150 + (145 * (at - time[k])) / reach).toFixed(1);
  const yOf = (j) => (lead ? 6 : 66 - (62 * (Math.min(rr[j], high) - low)) / (high - low)).toFixed(1);
  const shown = Array.from({ length: stop - first }, (_, j) => first + j);
  const lines = lead
    ? [lead.x.flatMap((at, j) => (Number.isFinite(lead.y[j]) ? [`${xOf(at)},${(41 - 58 * lead.y[j]).toFixed(1)}`] : []))]
    : unbrokenRuns(first, stop).map((run) => run.map((j) => `${xOf(time[j])},${yOf(j)}`));
  const shades = shown.filter((j) => lead && qt && Number.isFinite(qt[j] + onset[j]))
    .map((j) => `<rect x="${xOf(time[j] + onset[j] / 1000)}" y="12" width="${(0.145 * qt[j]) / reach}" height="58" fill="${QT_SHADE}"/>`);
  const dots = shown.map((j) => {
    const { colour } = data.labels[codes[j]];
    return lead
      ? `<path d="M${xOf(time[j] - rr[j] / 1000 + 0.03)} 6H${xOf(time[j] - 0.03)}" stroke="${colour}" stroke-width="${j === k ? 7 : 2.5}"/>`
      : `<circle cx="${xOf(time[j])}" cy="${yOf(j)}" r="${j === k ? 4.5 : 2.5}" fill="${colour}"/>`;
  });
  const line = lines.map((points) => `<polyline points="${points.join(" ")}" fill="none" stroke="${lead ? "#1c2128" : "#bbb"}" stroke-width="0.8"/>`).join("");
  return `<svg viewBox="0 0 300 70" aria-hidden="true">${shades.join("")}${line}${dots.join("")}</svg>`;
}
