// Settle: the files and what is wrong in them, then the period and the run.
import { call, job } from "./api.js";
import { button, counted, el, field, fill, kept, madeAt, names, options, saveAs, table } from "./dom.js";
import { dropZone, filePath, send } from "./files.js";
import { Panel, findings } from "./panel.js";
import { PeriodInput, sources } from "./pricing.js";
import { readingChoices } from "./reading.js";
import { runView } from "./run.js";

const store = kept("sessionStorage");
const span = (run) => (run.first === run.last ? run.first : `${run.first} to ${run.last}`);

export function settleScreen(book) {
  const state = store.get("settle") ?? { upload: null, run: null };
  const set = (fields) => store.set("settle", Object.assign(state, fields));
  const [sending, files, run] = [new Panel(), new Panel(), new Panel()];
  const source = el("select", { onchange: () => (set({ upload: source.value || null }), sending.show(), inspect()) });
  const reading = readingChoices(() => inspect());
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

  const openRun = (id) => run.load("Opening the run", async () => (set({ run: id }), runView(book, await call("GET", `runs/${id}`))));

  function deleteRun(id) {
    if (!confirm("Delete this run for good?")) return;
    run.load("Deleting", async () => (await call("DELETE", `runs/${id}`), set({ run: null }), await listRuns(), []));
  }

  function add(pairs) {
    // A whole data folder was dropped, and not the folder of one table.
    const top = pairs[0]?.[0].match(/^([^/]+)\//)?.[1];
    const fold = (name) => name.toLowerCase().replace(/[\s_-]/g, "");
    const isWhole = top && !tables.some((own) => fold(own.name) === fold(top)) && pairs.every(([name]) => name.startsWith(`${top}/`));
    const named = isWhole ? pairs.map(([name, file]) => [name.slice(top.length + 1), file]) : pairs;
    const make = async (watch) => {
      if (!state.upload) set({ upload: (await call("POST", "uploads")).id });
      return findings(await send(state.upload, named, watch).finally(inspect));
    };
    if (pairs.length) sending.load("Sending", make, { cancellable: true });
  }

  const change = (method, path, then = () => {}) => () => {
    sending.load("Working", async () => (then(await call(method, path())), inspect(), []));
  };
  const fresh = button("New set of files", change("POST", () => "uploads", (own) => set({ upload: own.id })), ".quiet");
  const deleteUpload = change("DELETE", () => `uploads/${state.upload}`);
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
      return inventory(found, upload, upload && !book.read_only && ((name) => change("DELETE", () => filePath(upload.id, name))));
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
    const done = run.load("Settling", make, { cancellable: true });
    run.node.scrollIntoView({ block: "nearest" });
    await done;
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
    run.node,
  );
  inspect();
  run.load("Opening", async () => {
    const isThere = (await listRuns()).some((own) => own.run === state.run);
    return isThere ? runView(book, await call("GET", `runs/${state.run}`)) : [];
  });
  return { node, show: () => {} };
}

/** Which table each file was taken for, and what is wrong. `remover` gives the action that deletes a file. */
function inventory(found, upload, remover) {
  const shorten = (file) => (file.startsWith(found.folder) && file.slice(found.folder.length + 1)) || file;
  const isIn = (name) => (own) => own.file && [name, `${name}[`].some((text, at) => (at ? shorten(own.file).startsWith(text) : shorten(own.file) === text));
  const row = (name) => {
    const taken = found.files.filter((own) => own.name === name).map((own) => (own.sheet ? `${own.table} (sheet ${own.sheet})` : own.table));
    const faults = found.findings.filter(isIn(name));
    const errors = faults.filter((own) => own.severity === "error").length;
    const [style, words] = errors ? ["error", counted(errors, "error")] : faults.length ? ["warning", counted(faults.length, "warning")] : ["good", "read"];
    const drop = remover && Object.assign(button("Remove", remover(name), ".quiet"), { ariaLabel: `Remove ${name}` });
    const use = taken.join(", ") || (name === found.mapping ? "the mapping" : el("span.soft", "no table"));
    return [name, use, (taken.length > 0 || faults.length > 0) && el(`span.outcome.${style}`, words), drop];
  };
  const listed = upload?.files.map((own) => own.name) ?? [...new Set(found.files.map((own) => own.name))];
  const list = listed.length > 0 && table(["File", "Taken for", "State", ""], listed.map(row));
  const absent = found.tables.filter((own) => !found.files.some((file) => file.table === own.name));
  const blank = (own) => () => saveAs(`${own.name}.csv`, new Blob([`${[...new Set(own.columns.map((column) => column.heading))]}\n`]));
  const wanted = absent.map((own) => [own.name, [own.description, own.optional && " (optional)"], button("Blank file", blank(own), ".link")]);
  return [
    listed.length > 8 ? el("details.more", el("summary", `${counted(listed.length, "file")}, and the table of each`), list) : list,
    findings(found.findings, { shorten }) || (listed.length > 0 && el("p.outcome.good", "Every file can be read.")),
    absent.length > 0 && el("details.more", el("summary", `Tables with no file (${absent.length})`), table(["Table", "Holds", ""], wanted)),
  ];
}
