// Documents whose Send was pressed, kept on the device with their files until the server has them.
// Every page has it, because any page may send them, and signing out anywhere clears the device.
// The server knows a document by its key and editor, so sending one twice does no harm.
const box = document.getElementById("outbox");
const RETRY_MS = 15000, SIGNED_OUT_RETRY_MS = 600000, PATIENCE_MS = 180000, SLOWEST_BYTES_PER_MS = 2;
export const KEPT = "fleet-aboard"; // the cache of pages that open with no connection
export const user = box.dataset.user;
const otherTabs = new BroadcastChannel("fleet-outbox");
const announce = (detail) => dispatchEvent(new CustomEvent("outbox", { detail }));
let turn = Promise.resolve();

const asPromise = (request) => new Promise((resolve, reject) => {
  request.onsuccess = request.oncomplete = () => resolve(request.result);
  request.onerror = request.onabort = () => reject(request.error);
});

async function inStore(work) {
  const opening = indexedDB.open("fleet-outbox");
  opening.onupgradeneeded = () => opening.result.createObjectStore("letters", { keyPath: "id" });
  const database = await asPromise(opening);
  try {
    const transaction = database.transaction("letters", "readwrite", { durability: "strict" });
    const request = work(transaction.objectStore("letters"));
    await asPromise(transaction);
    return request.result;
  } finally {
    database.close();
  }
}

// In the order of sending: a report is refused until the acts of its forced stops have arrived.
const own = (all) => all.filter((letter) => letter.user === user).sort((a, b) => a.at - b.at);
export const letters = () => inStore((store) => store.getAll()).then(own, () => []);
export const put = (letter) => inStore((store) => store.put({ ...letter, user })).then(draw);
export const remove = (id) => inStore((store) => store.delete(id)).then(draw, () => {});
// Signing in again changes the token, so a page's own may be stale.
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];

async function draw() {
  const all = await letters();
  box.hidden = !all.length;
  box.querySelector("ul").replaceChildren(...all.map((letter) => {
    const line = box.querySelector("template").content.cloneNode(true);
    Object.assign(line.querySelector("a"), { textContent: letter.title, href: `${letter.url}?outbox=${letter.id}` });
    for (const text of line.querySelectorAll("[data-state]")) text.hidden = text.dataset.state !== letter.state;
    line.querySelector("button").addEventListener("click", ({ target }) => confirm(target.dataset.question) && remove(letter.id));
    return line;
  }));
}

async function deliver(letter) {
  // Each try uploads the photos, so with the same dead login it is seldom made.
  if (letter.state === "expired" && letter.token === csrfToken() && Date.now() < letter.retryAt) return null;
  const body = new FormData();
  for (const [name, text] of letter.fields) body.append(name, text);
  for (const file of letter.files) body.append("files", file);
  body.set("do", "send");
  const headers = { "X-Outbox": user, "X-CSRFToken": csrfToken() };
  const patience = letter.files.reduce((sum, { size }) => sum + Math.round(size / SLOWEST_BYTES_PER_MS), PATIENCE_MS);
  try {
    const response = await fetch(letter.url, { method: "POST", body, headers, redirect: "manual", signal: AbortSignal.timeout(patience) });
    if (response.type === "opaqueredirect" || response.status === 403) return { state: "expired" };
    if ([400, 404, 413].includes(response.status)) return { state: "returned" };
    return response.ok ? await response.json() : { state: "offline" };
  } catch {
    return { state: "offline" };
  }
}

async function deliverAll() {
  const outcomes = {};
  for (const letter of await letters()) {
    if (letter.state === "returned") continue;
    const tried = { token: csrfToken(), retryAt: Date.now() + SIGNED_OUT_RETRY_MS };
    const outcome = await deliver(letter);
    if (!outcome) continue;
    outcomes[letter.id] = outcome;
    if (outcome.state === "sent") await remove(letter.id);
    else if ((await letters()).some(({ id }) => id === letter.id)) await put({ ...letter, ...tried, state: outcome.state });
    announce({ id: letter.id, ...outcome });
    otherTabs.postMessage({ id: letter.id, ...outcome });
  }
  return outcomes;
}

const inOneTabAtATime = () => navigator.locks?.request("fleet-outbox", deliverAll) ?? deliverAll();

// Tries each waiting letter, and gives what became of it by its id.
export const flush = () => (turn = turn.then(inOneTabAtATime).catch(() => ({})));

// A device may be shared, so signing out leaves nothing of this user on it.
document.getElementById("sign-out").addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const unsent = await letters(), drafts = Object.keys(localStorage).filter((key) => key.startsWith(`draft:${user}:`));
    if (unsent.length + drafts.length && !confirm(box.dataset.warning)) return;
    drafts.forEach((key) => localStorage.removeItem(key));
    for (const { id } of unsent) await remove(id);
    await window.caches?.delete(KEPT);
  } catch {
    // Storage that cannot be read holds nothing.
  }
  event.target.elements.csrfmiddlewaretoken.value = csrfToken();
  event.target.submit();
});

// Pages kept for one user are not shown to the next.
window.caches?.match("/kept-for").then(async (kept) => kept && (await kept.json()).user !== user && caches.delete(KEPT));

otherTabs.addEventListener("message", ({ data }) => (draw(), announce(data)));
addEventListener("online", flush);
addEventListener("focus", flush);
setInterval(flush, RETRY_MS);
export const started = draw().then(flush);
