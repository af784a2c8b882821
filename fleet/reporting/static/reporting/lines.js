// Typing into a report or an act: lines that are added and removed, the grid's keys, and folds that hold an error.
const form = document.querySelector("form.draft");

export function addLine(lines, index) {
  const pattern = lines.querySelector("template");
  pattern.insertAdjacentHTML("beforebegin", pattern.innerHTML.replaceAll("-INDEX", `-${index}`));
  return pattern.previousElementSibling;
}

export function unfold(field) {
  for (let fold = field?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

form.addEventListener("input", ({ target }) => {
  if (target.hasAttribute("aria-invalid")) target.closest(".field, .hours-row")?.querySelector(".errorlist")?.remove();
  target.removeAttribute("aria-invalid");
});

form.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add]")) {
    const lines = target.closest("[data-lines]");
    const indexes = [...lines.querySelectorAll("[data-row]")].map((row) => Number(row.dataset.row.split("-")[1]));
    addLine(lines, Math.max(-1, ...indexes) + 1).querySelector("input").focus();
  } else if (target.matches("[data-remove]")) {
    target.closest("[data-row]").remove();
    form.dispatchEvent(new Event("input"));
  }
});

// Enter goes down a column of the grid, as in a spreadsheet.
form.querySelector(".hours")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  const column = [...event.currentTarget.querySelectorAll(`[name$="-${event.target.name.split("-").pop()}"]`)];
  column[column.indexOf(event.target) + 1]?.focus();
});

for (const link of document.querySelectorAll(".notes a[href^='#']")) {
  link.addEventListener("click", () => unfold(document.getElementById(link.hash.slice(1))));
}
form.querySelectorAll("[aria-invalid]").forEach(unfold);
