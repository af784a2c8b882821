// The server's answer whenever there is one; otherwise what offline.js has kept.
const PATIENCE_MS = 20000;
const kept = (request) => caches.match(request, { ignoreVary: true, ignoreSearch: true });

async function standIn(request) {
  const copy = await kept(request);
  if (copy || request.mode !== "navigate" || !/^\/acts\/new\/\d+\/$/.test(new URL(request.url).pathname)) return copy;
  const { act } = (await (await kept("/kept-for"))?.json()) ?? {};
  return act && kept(act);
}

async function answer(request) {
  const fresh = fetch(request), copy = await standIn(request);
  if (!copy) return fresh.catch(async () => (request.mode === "navigate" && (await kept("/")) ? Response.redirect("/") : Response.error()));
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, copy));
  return Promise.race([fresh.then((got) => (got.status >= 502 ? copy : got), () => copy), late]);
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  // offline.js must never be given its own old copy to keep.
  if (event.request.method === "GET" && !event.request.headers.has("X-Keep")) event.respondWith(answer(event.request));
});
