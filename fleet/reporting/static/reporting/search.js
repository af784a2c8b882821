// Finding an item, a symptom or a cause by typing any of its words, in either language.
const MOST_OFFERED = 8;
const plain = (text) => text.toLowerCase().replaceAll("ё", "е");
const wordsOf = (text) => plain(text).split(/\s+/).filter(Boolean);

document.getElementById("narrow")?.addEventListener("input", ({ target }) => {
  const words = wordsOf(target.value);
  for (const item of document.querySelectorAll(".items li")) {
    item.hidden = !words.every((word) => plain(`${item.textContent} ${item.dataset.also}`).includes(word));
  }
});

for (const box of document.querySelectorAll(".search")) {
  const input = box.querySelector("input"), offers = box.querySelector(".offers");
  const usualOffers = [...offers.children], usual = box.dataset.usual.split(" ");
  let codes;

  async function load() {
    const response = await fetch(box.dataset.codes, { redirect: "error" });
    const list = await response.json();
    codes = list.codes.map(([code, english, russian]) => ({
      label: `${code} ${(document.documentElement.lang === "ru" && russian) || english}`,
      name: plain(` ${code} ${english} ${russian}`),
      text: plain(` ${code} ${english} ${russian} ${list.words?.[code] ?? ""}`),
      rank: usual.includes(code) ? usual.indexOf(code) : usual.length,
    }));
    if (input.value) offer();
  }

  function offer() {
    const words = wordsOf(input.value);
    const found = (codes ?? []).filter(({ text }) => words.every((word) => text.includes(word)));
    const atWordStart = ({ text }) => words.every((word) => text.includes(` ${word}`));
    const byName = ({ name }) => words.every((word) => name.includes(word));
    found.sort((a, b) => a.rank - b.rank || atWordStart(b) - atWordStart(a) || byName(b) - byName(a) || a.label.length - b.label.length);
    const buttons = found.slice(0, MOST_OFFERED).map(({ label }) => Object.assign(document.createElement("button"), { type: "button", textContent: label }));
    const chosen = codes?.some(({ label }) => input.value.startsWith(label));
    offers.replaceChildren(...(chosen ? [] : words.length && codes ? buttons : usualOffers));
    box.querySelector("[data-none]").hidden = !codes || chosen || found.length > 0;
  }

  function choose(button) {
    input.value = button.textContent;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    offers.replaceChildren();
    box.querySelector("[data-none]").hidden = true;
  }

  // Without the list, the usual ones and a typed code still work, and the server suggests the rest.
  const tryLoading = () => codes || load().catch(() => {});
  tryLoading();
  if (input.value) offers.replaceChildren();
  input.addEventListener("focus", () => (input.select(), tryLoading()));
  input.addEventListener("input", offer);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    if (offers.firstElementChild && input.value) choose(offers.firstElementChild);
  });
  offers.addEventListener("click", (event) => {
    if (!event.target.matches("button")) return;
    choose(event.target);
    if (event.detail === 0) input.focus(); // By keyboard. After a tap it would only raise the phone's keys.
  });
}

const warranty = document.querySelector("[data-warranty]");
if (warranty) {
  const { elements } = warranty.closest("form");
  const offerClaim = () => (warranty.hidden = elements.date.value > warranty.dataset.warranty && !elements.warranty_claim.checked);
  elements.date.addEventListener("input", offerClaim);
  offerClaim();
}
