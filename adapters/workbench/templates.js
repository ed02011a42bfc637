// A template with its QRS onset and T end, which can be dragged. Times on it are in ms from the R peak.

const TEMPLATE_MS = [-200, 700], TEMPLATE_WIDTH = 320, TEMPLATE_TOP = 22, TEMPLATE_HEIGHT = 160;
const MARKS = [{ label: "qrs_onset", name: "QRS onset" }, { label: "t_end", name: "T end" }];
let atTemplate = 0;

const xOfMs = (ms) => (TEMPLATE_WIDTH * (ms - TEMPLATE_MS[0])) / (TEMPLATE_MS[1] - TEMPLATE_MS[0]);

function drawTemplate(marks = current.marks[atTemplate]) {
  const strip = unpackedStrip(data.templates[atTemplate].strip), height = TEMPLATE_HEIGHT / strip.leads.length;
  const lines = strip.leads.map((lead, number) => {
    const [low, high] = quantiles(lead, [0, 1]);
    const yOf = (value) => TEMPLATE_TOP + height * (number + (0.95 * (high - value)) / (high - low || 1));
    const points = Array.from(lead, (value, k) => (Number.isFinite(value) ? `${xOfMs(1000 * (strip.start + k / strip.fs)).toFixed(1)},${yOf(value).toFixed(1)}` : ""));
    return `<polyline points="${points.join(" ")}" fill="none" stroke="#1c2128" stroke-width="1.2"/>`;
  });
  const handles = (marks ?? []).map((ms, k) => `<g class="mark" data-mark="${k}" transform="translate(${xOfMs(ms)})">
    <rect x="-8" width="16" height="185" fill="transparent"/><path d="M0 15V185" stroke="#009E73" stroke-width="2"/>
    <text y="11" text-anchor="middle" font-size="11" fill="#00694c">${MARKS[k].name}</text></g>`);
  const ticks = [0, 200, 400, 600].map((ms) => `<text x="${xOfMs(ms)}" y="197" text-anchor="middle" font-size="10" fill="#4b5563">${ms} ms</text>`);
  byId("template").innerHTML = [...lines, ...handles, ...ticks].join("");
  const about = marks ? `QT ${(marks[1] - marks[0]).toFixed(0)} ms` : "no QT";
  byId("template-about").textContent = `From ${clockText(data.templates[atTemplate].time)}: ${about}`;
  byId("earlier-template").disabled = atTemplate === 0;
  byId("later-template").disabled = atTemplate === data.templates.length - 1;
}

function turnTemplate(direction) {
  atTemplate += direction;
  drawTemplate();
  goTo(aroundBeat(nearestBeat(data.templates[atTemplate].time)));
}

// A template stands for the beats from its own first one until the next template's. The outer two reach the ends.
function beatsOfTemplate() {
  const edge = (place) => (place > 0 && place < data.templates.length ? data.templates[place].time - 0.1 : null);
  return byId("all-templates").checked ? { start: null, stop: null } : { start: edge(atTemplate), stop: edge(atTemplate + 1) };
}

function listenToTemplate() {
  const picture = byId("template");
  let dragged = null;
  const shiftOf = (event) => Math.round(((event.clientX - dragged.x) * (TEMPLATE_MS[1] - TEMPLATE_MS[0])) / picture.getBoundingClientRect().width);
  picture.onpointerdown = (event) => {
    const mark = event.target.closest(".mark");
    dragged = mark && { mark: Number(mark.dataset.mark), x: event.clientX };
    picture.setPointerCapture(event.pointerId);
  };
  picture.onpointermove = (event) => {
    if (dragged) drawTemplate(current.marks[atTemplate].map((ms, k) => ms + (k === dragged.mark) * shiftOf(event)));
  };
  picture.onpointerup = (event) => {
    const row = dragged && { ...beatsOfTemplate(), label: MARKS[dragged.mark].label, ms: shiftOf(event) };
    dragged = null;
    if (row?.ms) change(() => ({ corrections: [row] }));
  };
  byId("earlier-template").onclick = () => turnTemplate(-1);
  byId("later-template").onclick = () => turnTemplate(1);
}
