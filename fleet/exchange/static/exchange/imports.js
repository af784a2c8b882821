// While a job works on an import, show its progress; when it is done, show the result.
const working = document.querySelector("[data-progress]");

async function follow() {
  try {
    const response = await fetch(working.dataset.progress, { cache: "no-store" });
    const state = response.ok && !response.redirected ? await response.json() : { working: false };
    if (!state.working) return location.reload();
    if (state.message) working.textContent = state.message;
  } catch {
    // The server may be restarting; the job goes on when it is back.
  }
  setTimeout(follow, 1500);
}

if (working) setTimeout(follow, 700);
