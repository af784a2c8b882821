// A form that saves itself. Each change is kept on the device at once, and forgotten there only when the
// server has it. The server's half is fleet/reporting/onboard/drafts.py.
import * as outbox from "../web/outbox.js";
import { addLine, unfold } from "./lines.js";
import * as photos from "./photos.js";

const form = document.querySelector("form.draft");
const PAUSE_MS = 4000, RETRY_MS = 15000, PATIENCE_MS = 45000;
const UNKEPT = ["csrfmiddlewaretoken", "files"];
let changes = 0, savedChanges = 0, timer, queue = Promise.resolve(), kept = true, sending = false, queued = false;

const storageKey = () => `draft:${form.dataset.user}:${form.dataset.name}`;
const typed = () => [...new FormData(form)].filter(([name, text]) => text && !UNKEPT.includes(name));

function keep() {
  try {
    localStorage.setItem(storageKey(), JSON.stringify(typed()));
    kept = true;
  } catch {
    kept = false;
  }
}

function forget() {
  try {
    localStorage.removeItem(storageKey());
  } catch {
    kept = false;
  }
}

function show(state) {
  for (const text of form.querySelectorAll("[data-state]")) text.hidden = text.dataset.state !== state;
  return state;
}

function saveIn(milliseconds) {
  clearTimeout(timer);
  if (!("paused" in form.dataset)) timer = setTimeout(save, milliseconds);
}

// One request at a time, so that an older state never arrives after a newer one.
function save() {
  clearTimeout(timer);
  return (queue = queue.then(post));
}

async function post() {
  const sentChanges = changes;
  form.elements.csrfmiddlewaretoken.value = outbox.csrfToken() ?? form.elements.csrfmiddlewaretoken.value;
  const body = new URLSearchParams([...typed(), ["do", "autosave"]]);
  body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  let response, answer;
  try {
    response = await fetch(location.pathname, { method: "POST", body, redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.type === "opaqueredirect" || response.status === 403) {
      saveIn(RETRY_MS);
      return show("expired");
    }
    if (response.status === 404) return show("gone");
    answer = await response.json();
  } catch {
    saveIn(RETRY_MS);
    return show(kept ? "offline" : "unkept");
  }
  forget();
  if (answer.url) {
    form.dataset.name = answer.name;
    history.replaceState(null, "", answer.url);
  }
  if (!response.ok) {
    if (changes) keep();
    document.getElementById("reason").textContent = answer.message;
    return show("refused");
  }
  form.elements.version.value = answer.version;
  savedChanges = sentChanges;
  noteSaved().catch(() => {});
  for (const [id, text] of Object.entries(answer.shown ?? {})) document.getElementById(id).textContent = text;
  document.getElementById("forget").hidden = answer.whole;
  if (changes > savedChanges || !answer.whole) keep();
  return show(changes > savedChanges ? "waiting" : "saved");
}

// The device's copy of this page is renewed only daily, so what has been saved since is kept beside it.
const savedKey = () => `/saved-for${location.pathname}`;

async function noteSaved() {
  const fields = typed();
  if (await window.caches?.match(location.pathname, { ignoreVary: true })) {
    await (await caches.open(outbox.KEPT)).put(savedKey(), Response.json(fields));
  }
}

async function restoreSaved() {
  const saved = new Map(await (await window.caches?.match(savedKey()))?.json());
  if (Number(saved.get("version")) > Number(form.elements.version.value)) restore(saved);
}

function setQueued(state) {
  queued = state;
  document.getElementById("queued").hidden = !queued;
  // With no link, the server's refusal could be days away.
  const needed = JSON.parse(document.getElementById("needed")?.textContent ?? "{}")[form.elements.kind?.value] ?? {};
  const lacking = Object.keys(needed).filter((name) => !form.elements[name].value.trim());
  document.querySelector("#lacking span").textContent = lacking.map((name) => needed[name]).join(" ");
  document.getElementById("lacking").hidden = !(queued && lacking.length);
}

function changed() {
  if (queued) outbox.remove(form.elements.editor.value); // What is being changed must not go off by itself.
  setQueued(false);
  changes += 1;
  keep();
  if (!("paused" in form.dataset)) show("waiting");
  saveIn(PAUSE_MS);
}

function restore(copy) {
  for (const name of copy.keys()) {
    const [, section, index] = name.match(/^(\w+)-(\d+)-/) ?? [];
    const lines = section && form.querySelector(`[data-lines="${section}"]`);
    if (lines && !form.elements[name]) addLine(lines, index);
  }
  for (const field of form.querySelectorAll("input, select, textarea")) {
    if (UNKEPT.includes(field.name)) continue;
    if (field.type === "checkbox" || field.type === "radio") field.checked = copy.get(field.name) === field.value;
    else field.value = copy.get(field.name) ?? "";
    if (field.type === "text" && field.value !== field.defaultValue) unfold(field);
  }
}

function resume() {
  document.getElementById("restored").hidden = false;
  changes += 1;
  keep();
  save();
}

form.addEventListener("input", ({ target }) => (target.type !== "file" || queued) && changed());

async function saveAndLeave(submitter) {
  await photos.chosen();
  if (!["saved", "waiting", "refused"].includes(await save())) return;
  clearTimeout(timer);
  sending = true;
  form.requestSubmit(submitter);
  sending = false;
}

// False if this browser has no outbox.
async function send() {
  const files = await photos.chosen(), id = form.elements.editor.value;
  await queue;
  clearTimeout(timer); // Only now: a save that has just failed has asked for another.
  try {
    const title = document.querySelector("h1").textContent.trim();
    await outbox.put({ id, name: form.dataset.name, url: location.pathname, title, fields: typed(), files, state: "offline", at: Date.now() });
  } catch {
    return false;
  }
  forget();
  savedChanges = changes;
  setQueued(true);
  await outbox.flush();
  return true;
}

// What the server would not take is posted as an ordinary form, whose answer marks each cause.
addEventListener("outbox", async ({ detail }) => {
  if (!queued || detail.id !== form.elements.editor.value) return;
  if (detail.state === "sent") return location.assign(detail.url);
  if (detail.state !== "returned") return show(detail.state);
  setQueued(false);
  if (detail.attached) photos.choose([]);
  changes += 1;
  keep();
  await outbox.remove(detail.id);
  await saveAndLeave(form.querySelector("button[value=send]"));
});

// The page is left only once the server has answered, so a dead link or login never costs what is typed.
form.addEventListener("submit", async (event) => {
  if (sending) return;
  event.preventDefault();
  show("waiting");
  if (event.submitter?.value === "send" && (await send())) return;
  await saveAndLeave(event.submitter);
});

document.getElementById("forget").addEventListener("click", () => {
  forget();
  location.replace(location.pathname);
});

const catchUp = () => changes > savedChanges && saveIn(0);
addEventListener("online", catchUp);
addEventListener("focus", catchUp);
document.addEventListener("visibilitychange", catchUp);
addEventListener("beforeunload", (event) => changes > savedChanges && !kept && event.preventDefault());

// A page may come from the device's own copy, so what must differ each time is made here.
function beginAfresh() {
  const newKey = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  form.elements.editor.value = newKey();
  const blank = document.getElementById("blank-items");
  if (!blank) return;
  const id = location.pathname.split("/").at(-2), item = JSON.parse(blank.textContent)[id];
  form.hidden = !item;
  document.getElementById("unknown-item").hidden = Boolean(item);
  if (!item) return;
  const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60000).toISOString().slice(0, 10);
  const values = { key: newKey(), date: today, position: item.position, component: item.component };
  for (const [name, text] of Object.entries(values)) form.elements[name].value = text;
  document.title = document.querySelector("h1").textContent = item.title;
  form.dataset.name = `item-${id}`;
}

async function open() {
  if ("posted" in form.dataset) return;
  beginAfresh();
  let copy;
  try {
    copy = localStorage.getItem(storageKey());
  } catch {
    kept = false;
  }
  const asked = new URLSearchParams(location.search).get("outbox");
  if (copy && !asked) return restore(new Map(JSON.parse(copy))), resume();
  // A second act on an item is a new one; any other document has only one form.
  const isMine = ({ id, name }) => id === asked || (name === form.dataset.name && !name.startsWith("item-"));
  const waiting = (await outbox.letters()).find(isMine);
  if (!waiting) return restoreSaved().catch(() => {});
  restore(new Map(waiting.fields));
  photos.choose(waiting.files);
  const outcome = (await outbox.started)[waiting.id] ?? waiting;
  if (outcome.state === "sent") return location.replace(outcome.url);
  if (outcome.state !== "returned") return setQueued(true), show(outcome.state);
  document.getElementById("returned").hidden = false;
  resume();
  await outbox.remove(waiting.id);
}

open();
