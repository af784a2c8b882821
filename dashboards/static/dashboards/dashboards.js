function show(address) {
  history.pushState({}, "", address);
  window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
}

window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  fleet: {
    applyFilters(values, ids) {
      const changed = window.dash_clientside.callback_context.triggered;
      // Drawing the bar reports all of its controls at once; a person changes one.
      if (changed.length !== 1 || ids.length === 0) return;
      const name = window.dash_clientside.callback_context.triggered_id.filter;
      const chosen = [values[ids.findIndex((id) => id.filter === name)]].flat().filter(Boolean);
      // Another data set has other ships and models, so its filters start afresh.
      const query = new URLSearchParams(name === "dataset" ? "" : location.search);
      if (String(new URLSearchParams(location.search).getAll(name)) === String(chosen)) return;
      query.delete(name);
      [...query.keys()].filter((key) => key.endsWith("-page")).forEach((key) => query.delete(key));
      // Groups named for one kind of comparison mean nothing in another.
      if (name === "by") ["first", "second", "subject"].forEach((group) => query.delete(group));
      chosen.forEach((value) => query.append(name, value));
      show(`${location.pathname}?${query}`);
    },
    openRecords() {
      const url = window.dash_clientside.callback_context.triggered[0]?.value?.points?.[0]?.customdata;
      if (typeof url === "string" && url.startsWith("/")) location.assign(url);
    },
  },
});

// An expired login must not leave old figures on screen.
const fetchAsBrowser = window.fetch;
window.fetch = async (...request) => {
  const response = await fetchAsBrowser(...request);
  if (response.status !== 401) return response;
  location.reload();
  return new Promise(() => {}); // Dash would report the answer as an error while the page is leaving.
};

// Dash gives each list a tab stop that screen readers cannot see. Its own button is the better one.
function mendTabStops() {
  for (const standIn of document.querySelectorAll(".dash-dropdown-focus-target:not([hidden])")) {
    standIn.hidden = true;
    standIn.nextElementSibling.tabIndex = 0;
  }
}

// Pages change without loading, so the window's title and the bar must follow them.
const productName = document.title.split(" · ").pop();
const entries = document.querySelectorAll('.bar a[href^="/dashboards/"]');
function followPage() {
  const heading = document.querySelector("#page h1");
  if (!heading) return;
  const title = `${heading.textContent} · ${productName}`;
  if (document.title !== title) document.title = title;
  for (const marked of document.querySelectorAll(".bar .current")) marked.classList.remove("current");
  for (const entry of entries) {
    entry.search = heading.dataset.selection;
    if (entry.pathname !== location.pathname) continue;
    entry.classList.add("current");
    entry.closest("details")?.querySelector("summary").classList.add("current");
  }
}

for (const entry of entries) {
  entry.addEventListener("click", (event) => {
    // What Django wrote above the dashboard is about this address, and goes only with a new load.
    const framed = [...document.querySelectorAll("main > :not(#react-entry-point)")].some((part) => part.offsetHeight);
    if (event.ctrlKey || event.metaKey || event.shiftKey || framed || !document.querySelector("#page h1")) return;
    event.preventDefault();
    closeMenus(null);
    document.querySelector(".bar .unfold").setAttribute("aria-expanded", "false");
    entry.closest("details")?.querySelector("summary").focus();
    show(entry.href);
  });
}

new MutationObserver(() => {
  mendTabStops();
  followPage();
}).observe(document.documentElement, { childList: true, characterData: true, attributeFilter: ["data-selection"], subtree: true });
