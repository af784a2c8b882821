// Keeps the ship's pages on the device, with all that they load, for worker.js to give out when there is no link.
import { user } from "./outbox.js";

const note = document.getElementById("offline");
const FRESH_MS = 24 * 3600 * 1000;
const show = (state) => note.querySelectorAll("[data-state]").forEach((text) => (text.hidden = text.dataset.state !== state));

async function keep() {
  await navigator.serviceWorker.register(note.dataset.worker);
  const kept = await caches.match("/kept-for").then((answer) => answer?.json());
  const wanted = `${document.documentElement.lang} ${note.dataset.pages}`;
  if (kept?.user === user && (!navigator.onLine || (kept.wanted === wanted && Date.now() - kept.at < FRESH_MS))) return;
  const answers = new Map(), urls = new Set(note.dataset.pages.split(" "));
  for (const url of urls) {
    const answer = await fetch(url, { redirect: "error" });
    if (!answer.ok) throw new Error(url);
    answers.set(url, answer.clone());
    if (!answer.headers.get("Content-Type").includes("html")) continue;
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    for (const part of page.querySelectorAll("script[src], link[href], [data-codes]")) {
      urls.add(part.getAttribute("src") ?? part.getAttribute("href") ?? part.dataset.codes);
    }
  }
  await caches.delete("fleet-aboard");
  const cache = await caches.open("fleet-aboard");
  for (const [url, answer] of answers) await cache.put(url, answer);
  await cache.put("/kept-for", Response.json({ user, wanted, at: Date.now(), act: note.dataset.act }));
  navigator.storage?.persist?.();
}

if (!navigator.serviceWorker) show("forbidden");
else keep().then(() => navigator.serviceWorker.ready).then(() => show("ready"), () => show("incomplete"));
