// The review page has no server. It keeps the labels that are set on it, and saves them as a file.

const versions = [data.corrections], undone = [];
let saved = versions[0];
const corrections = () => versions.at(-1);

function correct(next) {
  versions.push(next);
  undone.length = 0;
  showCorrections();
}

function showCorrections() {
  codes.set(uncorrected);
  for (const { first, stop, code } of corrections()) codes.fill(code, first, stop);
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
  byId("undo").disabled = versions.length === 1;
  byId("redo").disabled = undone.length === 0;
  byId("save").disabled = corrections().length === 0 && versions.length === 1;
  drawLabels();
}

function correctionsFile() {
  // A spreadsheet would run a name that begins like a formula.
  const name = `"${data.name.replace(/^(?=[\t\r']|\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  const own = corrections().map(({ first, stop, code }) => [edgeBefore(first).toFixed(4), edgeBefore(stop).toFixed(4), data.labels[code].name, null]);
  const rows = [...data.fixedRows, ...own].map((cells) => [name, ...cells, data.beatsFrom].join(","));
  return ["\ufeffrecord,start,stop,label,shift_ms,beats", ...rows, ""].join("\n");
}

byId("save").onclick = () => {
  const file = new Blob([correctionsFile()], { type: "text/csv" });
  const download = `${data.name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}-corrections.csv`;
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
  saved = corrections();
};

Object.assign(keeper, {
  label: (name) => correct([...corrections(), { ...state.selection, code: data.labels.findIndex((own) => own.name === name) }]),
  undo: () => showCorrections(undone.push(versions.pop())),
  redo: () => showCorrections(versions.push(undone.pop())),
  withoutEcg: "For a long record, this page has the ECG only at the places listed below.",
});
state.focus = time[(data.doubtful[0] ?? data.ordinary[0]).interval];
showCorrections();
if (data.medians.length) drawMedians();
listen();
addEventListener("beforeunload", (event) => corrections() !== saved && event.preventDefault());
