// The record on the review page: its arrays, its clock, and the corrections to its labels. Times are in seconds.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const DAY = 86400;
const NO_SAMPLE = -32768;

function unpacked(text, Type) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  return new Type(bytes.buffer);
}

function unpackedStrip(strip) {
  const leads = strip.leads.map((text, k) =>
    Float32Array.from(unpacked(text, Int16Array), (value) => (value === NO_SAMPLE ? NaN : value * strip.unit[k])));
  return { start: strip.start, stop: strip.start + leads[0].length / strip.fs, fs: strip.fs, leads };
}

const time = unpacked(data.time, Float64Array);
const rr = unpacked(data.rr, Float32Array);
const qt = data.qt && unpacked(data.qt, Float32Array);
const onset = data.onset && unpacked(data.onset, Float32Array);
const uncorrected = unpacked(data.codes, Uint8Array);
const codes = uncorrected.slice();
const strips = data.strips.map(unpackedStrip);
const span = [Math.max(0, time[0] - rr[0] / 1000), time[time.length - 1] + 0.5];

// The first interval that ends at or after this time.
function intervalAt(seconds) {
  let low = 0, high = time.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (time[middle] < seconds) low = middle + 1; else high = middle;
  }
  return low;
}

function nearestBeat(seconds) {
  const after = Math.min(intervalAt(seconds), time.length - 1);
  return after > 0 && seconds - time[after - 1] < time[after] - seconds ? after - 1 : after;
}

// A beat belongs to the interval that it ends and, unless a gap follows, to the next.
function aroundBeat(k) {
  const joined = k + 1 < time.length && Math.abs(time[k + 1] - time[k] - rr[k + 1] / 1000) <= 0.15;
  return { first: k, stop: k + 1 + joined };
}

// "V" for a ventricular beat, "S" for another premature beat, else "". A beat loses its kind when its label is changed.
function kindOf(k) {
  return codes[k] === uncorrected[k] ? (data.kinds[k] ?? "").trim() : "";
}

// The clock, or the time since the start where there is none.
function clockText(seconds, withSeconds = true) {
  const total = Math.floor(seconds + 3600 * (data.startHour ?? 0) + 1e-3);
  const hours = Math.floor(total / 3600);
  const parts = [data.startHour === null ? hours : hours % 24, Math.floor(total / 60) % 60, total % 60];
  const text = parts.slice(0, withSeconds ? 3 : 2).map((part) => String(part).padStart(2, "0")).join(":");
  return data.startHour !== null && span[1] > 1.25 * DAY ? `${text}, day ${Math.floor(total / DAY) + 1}` : text;
}

// Halfway between two beats, so that rounding cannot move an interval across.
function edgeBefore(k) {
  if (k === 0) return Math.max(0, time[0] - 0.1);
  return k === time.length ? time[k - 1] + 0.1 : (time[k - 1] + time[k]) / 2;
}

function applyCorrections(corrections) {
  codes.set(uncorrected);
  for (const { first, stop, code } of corrections) codes.fill(code, first, stop);
}

function correctionsFile(corrections) {
  // A spreadsheet would run a name that begins like a formula.
  const name = `"${data.name.replace(/^(?=[\t\r']|\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  const rows = corrections.map(({ first, stop, code }) =>
    [name, edgeBefore(first).toFixed(4), edgeBefore(stop).toFixed(4), data.labels[code].name].join(","));
  return ["\ufeffrecord,start,stop,label", ...rows, ""].join("\n");
}

// The leads between two times, each about 0, of the same height, and the first on top. Null where there is no ECG.
function leadsBetween(from, to) {
  const middle = (from + to) / 2;
  const distance = (own) => Math.abs((own.start + own.stop) / 2 - middle);
  const strip = strips.filter((own) => own.start < to && own.stop > from).sort((a, b) => distance(a) - distance(b))[0];
  if (!strip) return null;
  const first = Math.max(0, Math.floor((from - strip.start) * strip.fs));
  return strip.leads.map((lead, number) => {
    const values = lead.subarray(first, Math.ceil((to - strip.start) * strip.fs));
    const [low, centre, high] = quantiles(values, [0, 0.5, 1]);
    return {
      x: Array.from(values, (_, k) => strip.start + (first + k) / strip.fs),
      y: Array.from(values, (value) => (0.95 * (value - (low + high) / 2)) / (high - low || centre || 1) - number),
    };
  });
}

function quantiles(values, shares) {
  const sorted = values.filter(Number.isFinite).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0);
}
