// Shrinks chosen photos before they cross the link, and shows them.
const LONGEST_SIDE = 1600, QUALITY = 0.8, SMALL_BYTES = 300_000;
const input = document.getElementById("files"), previews = document.getElementById("previews");
let work = Promise.resolve(), held = [];

async function shrunk(file) {
  if (!/^image\/(jpeg|png|webp)$/.test(file.type) || file.size < SMALL_BYTES) return file;
  try {
    const image = await createImageBitmap(file);
    const scale = Math.min(1, LONGEST_SIDE / Math.max(image.width, image.height));
    const canvas = Object.assign(document.createElement("canvas"), { width: Math.round(image.width * scale), height: Math.round(image.height * scale) });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "white" });
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(image, 0, 0, canvas.width, canvas.height);
    const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
    return blob.size < file.size ? new File([blob], file.name.replace(/(\.\w+)?$/, ".jpg"), { type: blob.type }) : file;
  } catch {
    return file;
  }
}

function preview(file) {
  const line = document.getElementById("preview").content.cloneNode(true), picture = line.querySelector("img");
  if (file.type.startsWith("image/")) Object.assign(picture, { src: URL.createObjectURL(file), alt: file.name });
  else picture.replaceWith(file.name);
  line.querySelector("button").addEventListener("click", () => {
    choose(held.filter((other) => other !== file));
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
  return line;
}

export function choose(files) {
  if (!input) return;
  const chosen = new DataTransfer();
  (held = files).forEach((file) => chosen.items.add(file));
  input.files = chosen.files;
  previews.querySelectorAll("img").forEach(({ src }) => URL.revokeObjectURL(src));
  previews.replaceChildren(...files.map(preview));
}

// A phone's camera gives one photo at a time, so each choice adds to the last. One by one, to spare its memory.
async function add(files) {
  const small = [];
  for (const file of files) small.push(await shrunk(file));
  const fits = ({ size }) => size <= input.dataset.megabytes * 2 ** 20;
  const isNew = (file) => !held.some(({ name, size }) => name === file.name && size === file.size);
  const tooLarge = document.getElementById("too-large");
  tooLarge.hidden = small.every(fits);
  tooLarge.querySelector("span").textContent = small.filter((file) => !fits(file)).map(({ name }) => name).join(", ");
  choose([...held, ...small.filter(fits).filter(isNew)]);
}

export const chosen = () => work.then(() => held);

input?.addEventListener("change", () => {
  const files = [...input.files];
  work = work.then(() => add(files));
});
input?.form.addEventListener("submit", (event) => {
  if (input.form.matches(".draft")) return; // That form waits for them itself.
  event.preventDefault();
  work.then(() => input.form.submit());
});
