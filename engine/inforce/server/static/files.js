// Taking files from the user into an upload.
import { call } from "./api.js";
import { button, el } from "./dom.js";

const isHidden = (name) => /(^|\/)(\.|~\$)/.test(name);
export const filePath = (upload, name) => `uploads/${upload}/files/${name.split("/").map(encodeURIComponent).join("/")}`;

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((give, fail) => entry.file(give, fail))]];
  const [reader, found] = [entry.createReader(), []];
  // A folder is read a hundred entries at a time.
  for (let some; (some = await new Promise((give, fail) => reader.readEntries(give, fail))).length; ) found.push(...some);
  return (await Promise.all(found.map(filesUnder))).flat();
}

/** A place to drop files or folders on. `taken` is given pairs of a name and a file. */
export function dropZone(words, label, taken) {
  const give = (pairs) => taken(pairs.filter(([name]) => !isHidden(name)));
  const input = el("input", { type: "file", multiple: true, hidden: true, ariaLabel: label });
  input.onchange = () => (give([...input.files].map((file) => [file.name, file])), (input.value = ""));
  const zone = el("div.drop", el("span", words), button(label, () => input.click()), input);
  zone.ondragover = () => zone.classList.add("over");
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = async ({ dataTransfer }) => {
    zone.ondragleave();
    const items = [...dataTransfer.items].filter((own) => own.kind === "file");
    const pairs = items.map((own) => [own.webkitGetAsEntry(), own.getAsFile()]);
    give((await Promise.all(pairs.map(([entry, file]) => (entry ? filesUnder(entry) : [[file.name, file]])))).flat());
  };
  return zone;
}

/** Sends each file, and gives the refusals of those that were not taken. */
export async function send(upload, pairs, watch) {
  const refused = [];
  for (const [done, [name, file]] of pairs.entries()) {
    watch.signal.throwIfAborted();
    watch.progress({ doing: name, done, total: pairs.length });
    await call("PUT", filePath(upload, name), file).catch((error) => refused.push(...error.diagnostics));
  }
  return refused;
}
