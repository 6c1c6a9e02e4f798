// One open draft: its text with the findings, and beside it the redline, the price and the proposal.
import { call, download, job, refusal } from "./api.js";
import { button, counted, debounced, el, fill, names, report, saveAs, switcher } from "./dom.js";
import { Editor } from "./editor.js";
import { Panel, findings } from "./panel.js";
import { Pricing, firstDay } from "./pricing.js";
import { unsaved } from "./unsaved.js";

const VIEWS = [["redline", "Redline"], ["price", "Price"], ["proposal", "Proposal"]];
const TYPING_PAUSE = 120;
const THINKING_PAUSE = 1500;

/** Runs `act` one at a time. If it is asked for again meanwhile, it runs once more afterwards. */
function inTurn(act) {
  let [running, again] = [false, false];
  return async function run() {
    if (running) return void (again = true);
    [running, again] = [true, false];
    await act().finally(() => (running = false));
    if (again) run();
  };
}

/** `saved` is the draft on disk and `local` the text that the browser kept. One of them may be null. */
export function desk(book, id, saved, local) {
  const path = `drafts/${encodeURIComponent(id)}`;
  const editor = new Editor(() => edited());
  const [notice, making] = [new Panel(), new Panel()];
  const [state, verdict] = [el("span.tag"), el("p.outcome", { role: "status" })];
  const [list, redline, readers] = [el("div.found"), el("div"), el("div")];
  const pricing = new Pricing(book);
  // `seen` is the last preview, with the text that it is of.
  let [revision, savedText, seen, view, isSaving] = [(local ?? saved).revision, null, null, "redline", false];
  const typed = () => ({ id, text: editor.text });

  function edited() {
    const isSaved = editor.text === savedText;
    const isKept = isSaved ? (unsaved.remove(id), true) : unsaved.set(id, { text: editor.text, revision });
    state.textContent = isSaved ? "saved" : isKept ? "unsaved" : "unsaved, and lost if you reload";
    state.classList.toggle("pending", !isSaved);
    discard.hidden = isSaved;
    if (seen?.text === editor.text) return;
    side.classList.add("stale");
    previewSoon();
  }

  function showFindings(all, otherwise, isSure = false) {
    const here = (own) => own.file === seen.file;
    const errors = all.filter((own) => own.severity === "error").length;
    const counts = [[errors, "error"], [all.length - errors, "warning"]].filter(([count]) => count);
    verdict.textContent = counts.map((pair) => counted(...pair)).join(" and ") || otherwise;
    verdict.className = `outcome ${errors ? "error" : all.length ? "warning" : isSure ? "good" : "soft"}`;
    editor.mark(all.flatMap((own) => [own, ...(own.related ?? []).map((other) => ({ ...own, ...other }))]).filter(here));
    const go = (own) => here(own) && own.line && (() => editor.goTo(own.line, own.column ?? 1));
    fill(list, findings(all, { shorten: (file) => (file === seen.file ? "" : file), go }));
  }

  const preview = inTurn(async () => {
    const draft = typed();
    const found = await call("POST", "drafts/preview", draft).catch((error) => ({ findings: error.diagnostics, html: null }));
    if (draft.text !== editor.text) return;
    seen = { ...found, text: draft.text };
    showFindings(found.findings, found.changes ? "No mistakes so far. Checking its cases and examples…" : "No changes yet.");
    side.classList.remove("stale");
    redline.classList.toggle("outdated", found.html === null);
    if (found.html !== null) fill(redline, report(found.html));
    const others = Object.keys(found.readers ?? {});
    const bring = !book.read_only && button("Save, and add them", () => extend(others), ".link");
    fill(readers, others.length > 0 && el("p.soft", `These provisions rest on what you changed: ${others.join(", ")}. `, bring));
    if (view === "price") price();
    if (found.changes) checkSoon();
  });

  // Verdicts, proofs and worked examples take seconds, so they wait for a longer pause.
  const check = inTurn(async () => {
    const asked = seen;
    if (asked.text !== editor.text || !asked.changes || !node.isConnected) return;
    const [draft, isCurrent] = [typed(), () => seen === asked && asked.text === editor.text];
    const judged = await job("diff", { draft, first: id, html: true }).catch(() => null);
    if (!isCurrent()) return;
    if (judged) fill(redline, report(judged.html));
    const failed = (error) => error.diagnostics ?? [{ severity: "warning", message: "the check was cancelled" }];
    const all = await job("check", { draft }).then((found) => found.findings, failed);
    if (!isCurrent()) return;
    const alike = (one) => (other) => one.line === other.line && one.message === other.message;
    const more = all.filter((own) => !asked.findings.some(alike(own)));
    showFindings([...asked.findings, ...more], "No mistakes. Its cases are checked and the examples hold.", true);
  });
  const [previewSoon, checkSoon] = [debounced(preview, TYPING_PAUSE), debounced(check, THINKING_PAUSE)];

  function price() {
    const rules = (period) => ({ draft: { id, text: seen.text }, of: early.checked ? `${id}@${firstDay(period)}` : id });
    if (seen?.changes) return pricing.price(rules, { day: seen.on });
    return pricing.idle(el("p.empty", seen?.html === null ? "Mend the errors, and it is priced." : "Nothing is changed yet."));
  }

  async function write() {
    const text = editor.text;
    const found = await call("PUT", path, { text, revision });
    [revision, savedText] = [found.revision, text];
    dispatchEvent(new Event("saved"));
    edited();
    const faults = found.findings.filter((own) => own.severity === "error");
    const words = `Saved to ${found.written.join(" and ")}.${faults.length ? " The amendment was not written:" : ""}`;
    return [el(faults.length ? "p.note" : "p.done", words), findings(faults)];
  }

  async function saving(label, act) {
    if (isSaving || book.read_only) return;
    isSaving = true;
    await notice.load(label, () => act().catch((error) => (error.status === 409 ? conflict(error) : Promise.reject(error))));
    isSaving = false;
  }

  function conflict(error) {
    const mine = button("Download my text", () => saveAs(`${id}.yaml`, new Blob([editor.text])));
    const faults = error.diagnostics.map((own) => ({ ...own, hint: "Your text is still here, and survives a reload." }));
    return el("div", { role: "alert" }, findings(faults), el("p", mine, " ", button("Open the one on disk instead", revert)));
  }

  function take(draft) {
    editor.text = draft.text;
    [revision, savedText] = [draft.revision, editor.text];
    edited();
  }

  function revert() {
    if (!confirm("Throw away the text that you have not saved?")) return;
    notice.load("Opening", async () => {
      if ((await call("GET", "drafts")).drafts.includes(id)) take(await call("GET", path));
      else unsaved.remove(id), (location.hash = "draft/");
      return [];
    });
  }

  function extend(provisions) {
    saving("Adding", async () => {
      // The text is about to be replaced, so nothing may be typed meanwhile.
      editor.locked = true;
      try {
        if (editor.text !== savedText) await write();
        const found = await call("POST", `${path}/provisions`, { provisions, revision });
        take(found);
        return el("p.done", found.added.length ? `Added ${found.added.join(", ")}.` : "The draft has that already.");
      } finally {
        editor.locked = false;
      }
    });
  }

  const early = el("input", { type: "checkbox", onchange: () => price() });
  const priced = el("input", { type: "checkbox", checked: Boolean(book.data) });
  const propose = (format) => () => {
    const make = async (watch) => {
      if (seen?.changes === 0) throw refusal("the draft changes nothing yet", "Edit a text, a formula or a value.");
      if (priced.checked && !pricing.period.value) await price();
      const { period, upload } = pricing.chosen;
      if (priced.checked && !period) throw refusal("there is no period to price it on", "Choose one under Price.");
      const asked = { draft: typed(), amendment: id, format, ...(priced.checked ? { period, upload } : {}) };
      const { file } = await download("proposal", asked, watch);
      return el("p.done", `Downloaded ${file}${priced.checked ? `, priced on ${period}` : ""}.`);
    };
    making.load("Writing the proposal", make, { cancellable: true });
  };
  const views = {
    redline: el("div", redline, readers),
    price: el("div", el("p", el("label", early, " As if it had applied from the start of the period")), pricing.node),
    proposal: el(
      "section.card",
      el("h3", "The document for the panel"),
      el("p", "It has the amendment's details, your explanation and the redline, as tracked changes in Word."),
      el("p", el("label", priced, " Include who gains, on the data and period under Price")),
      el("p", button("Download for Word", propose("docx"), ".primary"), " ", button("Download as a web page", propose("html"))),
      making.node,
    ),
  };
  const choose = (name) => {
    tabs.select((view = name));
    for (const [own, node] of Object.entries(views)) node.hidden = own !== name;
    if (name === "price") price();
  };
  const tabs = switcher("Beside the draft", VIEWS, choose);
  const side = el("div.side-by", tabs.node, Object.values(views));

  const save = () => saving("Saving", write);
  const discard = button("Discard edits", revert, ".quiet");
  const wanted = el("input", { placeholder: "Another provision", ariaLabel: "Provision to add", required: true, size: 16 });
  const onsubmit = (event) => (event.preventDefault(), extend(names(wanted.value)));
  const writers = !book.read_only && [el("form", { onsubmit }, wanted, el("button", "Save and add")), button("Save", save, ".primary")];
  const heading = el("div", el("a", { href: "#draft/" }, "Drafts"), " › ", el("h2", id), " ", state);
  const node = el(
    "div.desk",
    el("header", heading, el("div.actions", discard, writers)),
    notice.node,
    el("div.halves", el("div.writing", editor.node, verdict, list), side),
  );
  node.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
    event.preventDefault();
    save();
  });
  node.addEventListener("shown", () => editor.goTo(editor.text.split("\n").indexOf("provisions:") + 2));

  editor.text = saved?.text ?? "";
  savedText = saved && editor.text;
  if (local && local.text !== savedText) editor.text = local.text;
  else revision = saved.revision;
  if (saved && revision !== saved.revision) {
    notice.show(conflict(refusal("this draft has changed on disk since you began these edits")));
  }
  choose(view);
  edited();
  return pricing.refresh().then(() => node);
}
