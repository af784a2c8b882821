// A table's pick list copies its value into the field above it.
for (const lookup of document.querySelectorAll("[data-fills]")) {
  const field = document.getElementById(lookup.dataset.fills);
  lookup.addEventListener("change", () => {
    if (lookup.value) field.value = lookup.value;
  });
  field.addEventListener("input", () => (lookup.selectedIndex = 0));
}

// A block's form shows only the fields that its kind uses.
const kind = document.querySelector("#block [name=kind]");
function showFieldsOfKind() {
  for (const input of document.querySelectorAll("#block [data-kinds]")) {
    input.disabled = input.closest(".field").hidden = !input.dataset.kinds.split(" ").includes(kind.value);
  }
}
if (kind) {
  kind.addEventListener("change", showFieldsOfKind);
  showFieldsOfKind();
}

document.querySelector("#block [data-confirm]")?.addEventListener("click", (event) => {
  if (!confirm(event.currentTarget.dataset.confirm)) event.preventDefault();
});
