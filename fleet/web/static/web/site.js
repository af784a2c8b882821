// Menus are <details> elements, so they work without this; it only closes them as people expect.
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".bar details[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));
