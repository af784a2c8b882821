// Shrinks chosen photos before they cross the link, and shows them.
const LONGEST_SIDE = 1600, QUALITY = 0.8, SMALL_BYTES = 300_000;
const input = document.getElementById("files"), previews = document.getElementById("previews");
let work = Promise.resolve();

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

export function choose(files) {
  if (!input) return;
  const chosen = new DataTransfer();
  files.forEach((file) => chosen.items.add(file));
  input.files = chosen.files;
  const photos = files.filter(({ type }) => type.startsWith("image/"));
  previews.replaceChildren(...photos.map((file) => Object.assign(new Image(), { src: URL.createObjectURL(file), alt: file.name, className: "thumbnail" })));
}

export const chosen = () => work.then(() => [...(input?.files ?? [])]);

input?.addEventListener("change", () => (work = Promise.all([...input.files].map(shrunk)).then(choose)));
input?.form.addEventListener("submit", (event) => {
  if (input.form.matches(".draft")) return; // That form waits for them itself.
  event.preventDefault();
  work.then(() => input.form.submit());
});
