// The list of records: adding some, answering the readers' questions, and running the study.

const byId = (id) => document.getElementById(id);
const QUESTIONS = JSON.parse(byId("data").textContent), POLL_MS = 400;
let polling = null, awaitsReport = false, shownRecords = "";

function made(tag, properties, ...children) {
  const own = Object.assign(document.createElement(tag), properties);
  own.append(...children);
  return own;
}

async function send(path, body) {
  clearTimeout(polling);
  const state = await ask(address(path), body);
  if (state) show(state);
  else if (body) send("/records");
  return state;
}

function questionForm({ doubt, option, ask: question }) {
  const answer = made("input", { type: "text", name: option, required: true, ariaLabel: question });
  const onsubmit = (event) => {
    event.preventDefault();
    send("/options", { [option]: answer.value });
  };
  const line = made("div", { className: "bar" }, made("strong", {}, question), answer, made("button", {}, "Answer"));
  const hint = made("p", { className: "aside" }, "The answer applies to all records.");
  return made("form", { className: "question", onsubmit }, made("p", {}, doubt), line, hint);
}

function recordRow({ id, record, group, done, ownStart, survey }) {
  const mark = (change) => send(`/record/${id}/mark`, change);
  const isDone = made("input", { type: "checkbox", checked: done, ariaLabel: "Done", onchange: () => mark({ done: isDone.checked }) });
  const start = made("input", { type: "text", size: 13, value: ownStart ?? "", placeholder: survey?.start ?? "When? HH:MM", ariaLabel: "Start time" });
  start.onchange = () => mark({ start: start.value });
  const name = survey?.error ? record : made("a", { href: address(`/record/${id}`) }, record);
  const why = survey ? survey.why ?? (survey.questions.length ? "Answer the question above, so that this record can be read." : `It cannot be read: ${survey.error}`) : "It is being read.";
  const cells = [isDone, name, group, survey?.hours?.toFixed(1) ?? "", start, why];
  return made("tr", { className: done ? "done" : "" }, ...cells.map((cell, k) => made("td", { className: k === 3 ? "n" : "" }, cell)));
}

function showRecords(records) {
  // What is being typed must not vanish when the list is drawn again.
  const isTyping = document.activeElement.matches("#records input[type=text], #questions input") && document.activeElement.value !== "";
  if (JSON.stringify(records) === shownRecords || (isTyping && records.some(({ survey }) => !survey) && polling)) return;
  shownRecords = JSON.stringify(records);
  byId("records").replaceChildren(...records.map(recordRow));
  const questions = new Map(records.flatMap(({ survey }) => survey?.questions ?? []).map((own) => [own.option, own]));
  byId("questions").replaceChildren(...[...questions.values()].map(questionForm));
}

function showOptions(options) {
  byId("qt").checked = Boolean(options.qt);
  byId("detect").checked = options.annotator === "detect";
  const answered = Object.keys(QUESTIONS).filter((name) => options[name] !== null && options[name] !== "detect");
  byId("answers").replaceChildren(...answered.flatMap((name) =>
    [` ${name.replace("_", " ")}: ${options[name]} `, made("button", { onclick: () => send("/options", { [name]: "" }) }, "Remove")]));
}

function showStudy(study, hasReport) {
  byId("run").disabled = Boolean(study?.running);
  byId("progress").hidden = !study?.running;
  if (study?.share == null) byId("progress").removeAttribute("value");
  else byId("progress").value = study.share;
  byId("step").textContent = study?.running ? study.step : study?.error ? `The study stopped: ${study.error}` : "";
  byId("report").hidden = !hasReport || Boolean(study?.running);
  if (awaitsReport && !study.running) {
    awaitsReport = false;
    if (hasReport && !study.error) location.assign(address("/report"));
  }
}

function show({ records, notes, options, command, study, hasReport }) {
  byId("listed").hidden = records.length === 0;
  byId("notes").hidden = notes.length === 0;
  byId("notes").replaceChildren(...notes.map((note) => made("li", {}, note)));
  byId("command").textContent = command;
  showRecords(records);
  showOptions(options);
  showStudy(study, hasReport);
  clearTimeout(polling);
  polling = study?.running || records.some(({ survey }) => !survey) ? setTimeout(() => send("/records"), POLL_MS) : null;
}

function upload(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  if (files.length) send("/upload", form);
}

byId("add").onsubmit = async (event) => {
  event.preventDefault();
  if (await send("/sources", { source: byId("source").value })) byId("source").value = "";
};
byId("files").onchange = (event) => upload(event.target.files);
byId("qt").onchange = (event) => send("/options", { qt: event.target.checked });
byId("detect").onchange = (event) => send("/options", { annotator: event.target.checked ? "detect" : "" });
byId("run").onclick = async () => (awaitsReport = Boolean(await send("/study", {})));
addEventListener("dragover", (event) => event.preventDefault() ?? byId("drop").classList.add("over"));
addEventListener("dragleave", () => byId("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) say("A folder cannot be dropped. Type its path below, or drop its files.");
  else upload(event.dataTransfer.files);
});
addEventListener("pageshow", () => send("/records"));
