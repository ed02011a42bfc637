// The record on the review page and in the workbench: its arrays, its clock and its ECG. Times are in seconds.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const DAY = 86400;
const LOST_MS = 3000;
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

let time, rr, qt, onset, uncorrected, codes, kinds, span;
const strips = (data.strips ?? []).map(unpackedStrip);

// The workbench calls this again after each change.
function loadBeats(own) {
  time = unpacked(own.time, Float64Array);
  rr = unpacked(own.rr, Float32Array);
  qt = own.qt && unpacked(own.qt, Float32Array);
  onset = own.onset && unpacked(own.onset, Float32Array);
  uncorrected = unpacked(own.codes, Uint8Array);
  codes = uncorrected.slice();
  kinds = own.kinds;
  span = [Math.max(0, time[0] - rr[0] / 1000 - 0.5), time[time.length - 1] + 0.5];
}
loadBeats(data);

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

function beginsAtPrevious(k) {
  return k > 0 && k < time.length && Math.abs(time[k] - time[k - 1] - rr[k] / 1000) <= 0.15;
}

// A beat belongs to the interval that it ends and, unless a gap follows, to the next.
function aroundBeat(k) {
  return { first: k, stop: k + 1 + beginsAtPrevious(k + 1), isBeat: true };
}

// The intervals from first to stop, in lists that each have no gap and no lost signal.
function unbrokenRuns(first, stop) {
  const runs = [[]];
  for (let k = first; k < stop; k++) {
    if (!beginsAtPrevious(k) || rr[k] > LOST_MS || rr[k - 1] > LOST_MS) runs.push([]);
    runs.at(-1).push(k);
  }
  return runs;
}

// "V" for a ventricular beat, "S" for another premature beat, else "". A beat loses its kind when its label is changed.
function kindOf(k) {
  return codes[k] === uncorrected[k] ? (kinds[k] ?? "").trim() : "";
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

// The leads between two times, each about 0, of the same height, and the first on top. Null where there is no ECG.
function leadsBetween(from, to) {
  const middle = (from + to) / 2;
  const distance = (own) => (own.start <= from && own.stop >= to ? 0 : Math.abs((own.start + own.stop) / 2 - middle));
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
