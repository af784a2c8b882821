// Keeps the ship's pages on the device, with all that they load, for worker.js to give out when there is no link.
import { KEPT, user } from "../web/outbox.js";

const note = document.getElementById("offline");
const FRESH_MS = 24 * 3600 * 1000;
const show = (state) => note.querySelectorAll("[data-state]").forEach((text) => (text.hidden = text.dataset.state !== state));

// A copy says that it is one, and repeats no message such as "The act is sent".
function asCopy(page, headers) {
  page.querySelectorAll("main > .notice[role=status]").forEach((message) => message.remove());
  page.querySelector("main").prepend(Object.assign(page.createElement("p"), { className: "notice warn", textContent: note.dataset.copy }));
  const kept = [...headers].filter(([name]) => !["content-encoding", "content-length"].includes(name));
  return new Response(`<!DOCTYPE html>${page.documentElement.outerHTML}`, { headers: kept });
}

async function keep() {
  await navigator.serviceWorker.register(note.dataset.worker);
  const kept = await caches.match("/kept-for").then((answer) => answer?.json());
  const wanted = `${document.documentElement.lang} ${note.dataset.pages}`;
  if (kept?.user === user && (!navigator.onLine || (kept.wanted === wanted && Date.now() - kept.at < FRESH_MS))) return;
  const answers = new Map(), urls = new Set(note.dataset.pages.split(" "));
  for (const url of urls) {
    const answer = await fetch(url, { redirect: "error", headers: { "X-Keep": "1" } });
    if (!answer.ok) throw new Error(url);
    answers.set(url, answer);
    if (!answer.headers.get("Content-Type").includes("html")) continue;
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    answers.set(url, asCopy(page, answer.headers));
    for (const part of page.querySelectorAll("script[src], link[href], [data-codes]")) {
      urls.add(part.getAttribute("src") ?? part.getAttribute("href") ?? part.dataset.codes);
    }
  }
  await caches.delete(KEPT);
  const cache = await caches.open(KEPT);
  for (const [url, answer] of answers) await cache.put(url, answer);
  await cache.put("/kept-for", Response.json({ user, wanted, at: Date.now(), act: note.dataset.act }));
  navigator.storage?.persist?.();
}

if (!navigator.serviceWorker) show("forbidden");
else keep().then(() => navigator.serviceWorker.ready).then(() => show("ready"), () => show("incomplete"));
