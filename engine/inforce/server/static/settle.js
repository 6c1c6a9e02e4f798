// Settle: the files and what is wrong in them, then the period and the run.
import { call, job } from "./api.js";
import { button, el, field, fill, kept, madeAt, names, options } from "./dom.js";
import { dropZone, filePath, send } from "./files.js";
import { inventory } from "./inventory.js";
import { Panel, findings } from "./panel.js";
import { PeriodInput, sources } from "./pricing.js";
import { readingChoices } from "./reading.js";
import { runView } from "./run.js";

const store = kept("sessionStorage");
const span = (run) => (run.first === run.last ? run.first : `${run.first} to ${run.last}`);

export function settleScreen(book) {
  const state = store.get("settle") ?? { upload: null, run: null };
  const words = "The files above, or how they are read, have changed. The run below does not follow them until you click Settle.";
  const outdated = el("p.note", { hidden: true }, words);
  const showOutdated = () => (outdated.hidden = !state.isOutdated || !run.node.querySelector(".card"));
  const set = (fields) => (store.set("settle", Object.assign(state, fields)), showOutdated());
  const filesChanged = () => (set({ isOutdated: true }), inspect());
  const [sending, files, run] = [new Panel(), new Panel(), new Panel()];
  const source = el("select", { onchange: () => (set({ upload: source.value || null }), sending.show(), filesChanged()) });
  const reading = readingChoices(filesChanged);
  const period = new PeriodInput(() => (isChosen = true));
  const only = el("input", { placeholder: "Every output", title: `Any of ${Object.keys(book.outputs).join(", ")}` });
  const [opening, strict] = [el("select"), el("input", { type: "checkbox" })];
  const accept = el("input", { placeholder: "None" });
  const earlier = el("div");
  let [uploads, tables, isChosen] = [[], [], false];

  async function listUploads() {
    ({ uploads } = await call("GET", "uploads"));
    fill(source, options(sources(book, uploads)));
    if (uploads.some((own) => own.id === state.upload)) source.value = state.upload;
    set({ upload: source.value || null });
    source.parentNode.hidden = source.length === 0;
    remove.hidden = fresh.hidden = !state.upload || book.read_only;
  }

  async function listRuns() {
    const { runs } = await call("GET", "runs");
    const label = (own) => `${span(own)}, settled ${madeAt(own.run)}`;
    const chosen = opening.value;
    fill(opening, options([["", "The data's own"], ...runs.map((own) => [own.run, label(own)])]));
    if (runs.some((own) => own.run === chosen)) opening.value = chosen;
    const item = (own) => {
      const drop = Object.assign(button("Delete", () => deleteRun(own.run), ".quiet"), { ariaLabel: `Delete ${label(own)}` });
      return el("li", button(label(own), () => openRun(own.run), ".link"), " ", !book.read_only && drop);
    };
    const list = el("details.more", el("summary", `Saved runs (${runs.length})`), el("ul.plain", runs.map(item)));
    fill(earlier, runs.length > 0 && Object.assign(list, { open: Boolean(earlier.firstChild?.open) }));
    return runs;
  }

  const openRun = (id) => run.load("Opening the run", async () => (set({ run: id, isOutdated: false }), runView(book, await call("GET", `runs/${id}`))));

  function deleteRun(id) {
    if (!confirm("Delete this run for good?")) return;
    run.load("Deleting", async () => (await call("DELETE", `runs/${id}`), set({ run: null, isOutdated: false }), await listRuns(), []));
  }

  function add(pairs) {
    // A whole data folder was dropped, and not the folder of one table.
    const top = pairs[0]?.[0].match(/^([^/]+)\//)?.[1];
    const fold = (name) => name.toLowerCase().replace(/[\s_-]/g, "");
    const isWhole = top && !tables.some((own) => fold(own.name) === fold(top)) && pairs.every(([name]) => name.startsWith(`${top}/`));
    const named = replacing(isWhole ? pairs.map(([name, file]) => [name.slice(top.length + 1), file]) : pairs);
    const make = async (watch) => {
      if (!state.upload) set({ upload: (await call("POST", "uploads")).id });
      return findings(await send(state.upload, named, watch).finally(filesChanged));
    };
    if (pairs.length) sending.load("Sending", make, { cancellable: true });
  }

  /** A corrected file comes without the folder that its first version is in. Only the user knows that it is the same file. */
  function replacing(pairs) {
    const held = uploads.find((own) => own.id === state.upload)?.files.map((own) => own.name) ?? [];
    const earlierOf = (name) => {
      const alike = held.includes(name) ? [] : held.filter((own) => own.endsWith(`/${name}`));
      return alike.length === 1 ? alike[0] : null;
    };
    const replaced = pairs.map(([name]) => earlierOf(name)).filter(Boolean);
    const isMeant = replaced.length > 0 && confirm(`Replace ${replaced.join(", ")}? With Cancel, both old and new are kept.`);
    return isMeant ? pairs.map(([name, file]) => [earlierOf(name) ?? name, file]) : pairs;
  }

  const change = (act) => sending.load("Working", async () => (await act(), filesChanged(), []));
  const edit = {
    remove: (name) => change(() => call("DELETE", filePath(state.upload, name))),
    move: (name, to) => change(() => call("PATCH", filePath(state.upload, name), { to })),
  };
  const fresh = button("New set of files", () => change(async () => set({ upload: (await call("POST", "uploads")).id })), ".quiet");
  const deleteUpload = () => change(() => call("DELETE", `uploads/${state.upload}`));
  const remove = button("Delete these files", () => confirm("Delete these files from the server?") && deleteUpload(), ".quiet");

  function inspect() {
    const make = async (watch) => {
      await listUploads();
      if (!source.length) return [];
      const found = await job("inspect", { upload: state.upload, ...reading.values() }, watch);
      watch.signal.throwIfAborted();
      ({ tables } = found);
      period.offer(found.periods);
      const demo = !state.upload && book.demo.find((own) => !own.amendment)?.period;
      if (!isChosen) period.value = demo || period.best();
      reading.offerFor(found.findings);
      const upload = uploads.find((own) => own.id === state.upload);
      return inventory(found, upload, upload && !book.read_only && edit);
    };
    return files.load("Reading the files", make, { cancellable: true });
  }

  async function settle(event) {
    event.preventDefault();
    const tablesAsked = { upload: state.upload, ...reading.values() };
    const asked = { ...tablesAsked, period: period.value, only: names(only.value), opening: opening.value || null };
    const make = async (watch) => {
      const found = await job("settle", { ...asked, strict: strict.checked, accept: names(accept.value) }, watch);
      set({ run: found.run });
      await listRuns();
      return runView(book, found, asked);
    };
    run.show();
    set({ isOutdated: false });
    const done = run.load("Settling", make, { cancellable: true });
    run.node.scrollIntoView({ block: "nearest" });
    await done;
    showOutdated();
    if (node.contains(document.activeElement) || document.activeElement === document.body) run.node.querySelector("h2")?.focus();
  }

  const more = el(
    "details.more",
    el("summary", "More choices"),
    el("div.toolbar", field("Only these outputs", only), field("Opening position", opening), field("Assumptions accepted", accept)),
    el("label", strict, " Refuse to depend on any other assumption"),
  );
  const node = el(
    "div.settle",
    el(
      "section.card",
      el("h2", el("span.count", "1"), "The files"),
      el("div.toolbar", field("Data", source), fresh, remove),
      !book.read_only && dropZone("Drop your own files or a folder here: CSV, Excel or Parquet.", "Choose files", add),
      sending.node,
      files.node,
      reading.node,
    ),
    el(
      "form.card",
      { onsubmit: settle },
      el("h2", el("span.count", "2"), "The period"),
      el("div.toolbar", period.node),
      more,
      el("p", el("button.primary", "Settle")),
      earlier,
    ),
    outdated,
    run.node,
  );
  inspect();
  run.load("Opening", async () => {
    const isThere = (await listRuns()).some((own) => own.run === state.run);
    return isThere ? runView(book, await call("GET", `runs/${state.run}`)) : [];
  }).then(showOutdated);
  return { node, show: () => {} };
}
