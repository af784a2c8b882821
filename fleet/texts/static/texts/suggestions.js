// Offers codes for the description that is being typed. Without a connection the form works as before.
{
  const PAUSE_MS = 700, LONGEST_TEXT = 600;
  const box = document.querySelector("[data-suggestions]"), { elements } = box.closest("form");
  let timer, asked = "";

  function button({ field, label, sentence, token }) {
    const offer = Object.assign(document.createElement("button"), { type: "button", textContent: sentence });
    offer.addEventListener("click", () => {
      elements[`suggested-${field}`].value = token;
      elements[field].value = label;
      elements[field].dispatchEvent(new Event("input", { bubbles: true }));
      offer.remove();
    });
    return offer;
  }

  async function ask() {
    const text = (asked = elements.description.value.trim().slice(0, LONGEST_TEXT));
    if (!text) return box.replaceChildren();
    const response = await fetch(`${box.dataset.suggestions}?${new URLSearchParams({ text })}`, { redirect: "error" });
    const { suggestions } = await response.json();
    const isOpen = ({ field }) => !elements[field].value || (field === "cause" && elements.cause.value.startsWith("000"));
    if (text === asked) box.replaceChildren(...suggestions.filter(isOpen).map(button));
  }

  const tryAsking = () => ask().catch(() => box.replaceChildren());
  elements.description.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(tryAsking, PAUSE_MS);
  });
  tryAsking();
}
