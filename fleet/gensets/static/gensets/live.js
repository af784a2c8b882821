// Follows a running trial: what others enter appears without reloading the page.
const standing = document.getElementById("standing");
const EVERY_MILLISECONDS = 20000;
let shown = null;

async function follow() {
  if (document.hidden || standing.contains(document.activeElement)) return;
  // A lost connection or an ended session leaves the last figures; the next turn tries again.
  const answer = await fetch(standing.dataset.url, { redirect: "error" }).catch(() => null);
  if (!answer?.ok) return;
  const html = await answer.text();
  if (html !== shown) standing.innerHTML = shown = html;
}
setInterval(follow, EVERY_MILLISECONDS);
document.addEventListener("visibilitychange", follow);
