// Menus are <details> elements, so they work without this; it closes them as people expect, and folds the bar on a phone.
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".bar details[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}
document.addEventListener("click", (event) => {
  closeMenus(event.target);
  const unfold = event.target.closest(".bar .unfold");
  unfold?.setAttribute("aria-expanded", unfold.getAttribute("aria-expanded") !== "true");
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  event.target.closest(".bar details[open]")?.querySelector("summary").focus();
  closeMenus(null);
});
