// Requests to the workbench's own server. Each carries the token of the page's address.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const address = (path, more = {}) => `${path}?${new URLSearchParams({ token: TOKEN, ...more })}`;

function say(text) {
  Object.assign(document.getElementById("message"), { textContent: text, onclick: () => say("") });
}

// With a `body` it is a change. Gives the answer; or null, after it has shown what went wrong.
async function ask(url, body) {
  const isFiles = body instanceof FormData;
  const change = body && { method: "POST", body: isFiles ? body : JSON.stringify(body), headers: isFiles ? {} : { "Content-Type": "application/json" } };
  try {
    const answer = await fetch(url, change);
    if (!answer.ok) say(await answer.text());
    else if (body) say("");
    return answer.ok ? await answer.json() : null;
  } catch {
    say(`The workbench does not answer${body ? ", so this change was not saved" : ""}. Start it again; all earlier changes are saved.`);
    return null;
  }
}
