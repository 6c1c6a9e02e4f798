// A settled run: its totals and rows, its downloads, and its comparison with a statement.
import { call, download, job } from "./api.js";
import { button, counted, debounced, el, field, fill, grouped, names, options, sentence, table } from "./dom.js";
import { explain } from "./explain.js";
import { dropZone, send } from "./files.js";
import { inPageWords } from "./hints.js";
import { Panel, findings } from "./panel.js";
import { readingChoices } from "./reading.js";

const PAGE = 50;
const SIGNS = [["same", "As in the run"], ["opposite", "The opposite"], ["credit", "Credits are positive"], ["debit", "Debits are positive"]];

/** `asked` is the request that settled it, by which a run that was not saved is explained. */
export function runView(book, run, asked) {
  const days = run.first === run.last ? run.first : `${run.first} to ${run.last}`;
  const amount = (text, name, keys) => {
    const given = Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== null));
    const ask = () => explain({ ...(run.run ? { run: run.run } : { settle: asked }), name, keys: given }, `The run of ${days}`);
    return button(grouped(text), ask, ".amount");
  };
  const [rows, packing] = [new Panel(), new Panel()];
  const showRows = (name, offset) => async () => {
    await rows.load("Reading", async () => {
      const found = await call("GET", `runs/${run.run}/results/${encodeURIComponent(name)}?offset=${offset}&limit=${PAGE}`);
      const { keys, unit } = run.outputs[name];
      const line = ({ value, version, ...own }) => [...keys.map((key) => own[key]), amount(value ?? "", name, own), version];
      const turn = (text, to) => to >= 0 && to < found.count && button(text, showRows(name, to), ".quiet");
      const title = `${name}: rows ${offset + 1} to ${offset + found.rows.length} of ${found.count.toLocaleString("en")}`;
      const heading = el("div.toolbar", el("h3", { tabIndex: -1 }, title), turn("Previous", offset - PAGE), turn("Next", offset + PAGE));
      return [heading, table([...keys.map(sentence), `#Value (${unit})`, "Version"], found.rows.map(line))];
    });
    rows.node.querySelector("h3")?.focus();
  };
  const outputs = Object.entries(run.outputs).map(([name, own]) => [
    [el("b.name", name), el("span.title", book.outputs[name])],
    run.run && own.rows ? button(counted(own.rows, "row"), showRows(name, 0), ".link") : counted(own.rows, "row"),
    own.total && [own.rows ? amount(own.total, name, {}) : own.total, el("span.unit", ` ${own.unit}`)],
  ]);
  const pack = (kind) => () => {
    const make = async (watch) => {
      const { file, result } = await download(`runs/${run.run}/${kind}`, null, watch);
      return [el("p.done", `Downloaded ${file}.`), findings(result?.warnings ?? [])];
    };
    packing.load("Packing", make, { cancellable: true });
  };
  const hasParties = Object.keys(run.parties).length > 0;
  const isWritable = run.run && !book.read_only;
  const downloads = isWritable && [button("Download the run", pack("archive")), hasParties && button("Download statements", pack("statements"))];
  const folded = (title, items) => items.length > 0 && el("details.more", el("summary", `${title} (${items.length})`), items);
  const version = (own) => `${own.first} to ${own.last} under ${own.amendments.join(", ") || "the baseline"}`;
  return [
    el(
      "section.card",
      el("header", el("h2", { tabIndex: -1 }, el("span.count", "3"), `Settled ${days}`), el("div.actions", downloads)),
      packing.node,
      el("p.soft", `${run.versions.map(version).join("; ")}. Click any amount to see how it comes about.`),
      table(["Output", "#Rows", "#Total"], outputs),
      rows.node,
      hasParties && parties(run, amount),
      run.supplied.map((name) => el("p.note", `${name} is taken from the data, not from its formula.`)),
      run.warnings.length > 0 && el("details.more", { open: run.warnings.length <= 3 }, el("summary", `Warnings (${run.warnings.length})`), findings(run.warnings)),
      folded("Not settled", run.skipped.map((own) => el("p", el("b", own.name), ` (${own.days}): ${inPageWords(own.reason)}.`))),
      folded("Assumptions relied on", run.assumptions.map((own) => el("p.note", el("b", own.id), ` (${own.subject}). ${own.reason}`))),
    ),
    isWritable && comparer(run, amount),
  ];
}

function parties(run, amount) {
  const all = Object.entries(run.parties);
  const outputs = Object.keys(run.outputs).filter((name) => all.some(([, own]) => Object.hasOwn(own, name)));
  const list = el("div");
  const search = el("input", { type: "search", oninput: debounced(() => draw(), 100) });
  function draw() {
    const found = all.filter(([who]) => who.toLowerCase().includes(search.value.trim().toLowerCase()));
    const line = ([who, own]) => [who, ...outputs.map((name) => Object.hasOwn(own, name) && amount(own[name], name, { [run.party]: who }))];
    const more = found.length > PAGE && el("p.soft", `The first ${PAGE} of ${found.length}. Find another by its id.`);
    fill(list, table([sentence(run.party), ...outputs.map((name) => `#${name}`)], found.slice(0, PAGE).map(line)), more);
  }
  draw();
  return [el("h3", `By ${run.party}`), all.length > 10 && field("Find", search), list];
}

function comparer(run, amount) {
  const result = new Panel();
  const again = () => files && compare(files);
  const tolerance = el("input", { value: "0", size: 8, onchange: again });
  const sign = el("select", { onchange: again }, options(SIGNS));
  const only = el("input", { placeholder: "Every output", onchange: again, title: `Any of ${Object.keys(run.outputs).join(", ")}` });
  const party = el("input", { placeholder: "Everyone", onchange: again });
  const reading = readingChoices(again);
  let files = null;

  /** The statement is on the server only while it is compared. */
  async function withUpload(watch, act) {
    const { id } = await call("POST", "uploads");
    try {
      const refused = await send(id, files, watch);
      const parties = party.value.trim() ? [party.value.trim()] : [];
      const asked = { upload: id, tolerance: tolerance.value, parties, only: names(only.value), sign: sign.value };
      return findings(refused) || (await act({ ...asked, ...reading.values() }));
    } catch (error) {
      reading.offerFor(error.diagnostics ?? []);
      throw error;
    } finally {
      await call("DELETE", `uploads/${id}`);
    }
  }

  function compare(pairs) {
    files = pairs;
    const saving = new Panel();
    const file = (watch) => withUpload(watch, (asked) => download(`runs/${run.run}/compare`, { ...asked, format: "xlsx" }, watch).then(() => []));
    const show = (watch) => async (asked) => {
      const found = await job(`runs/${run.run}/compare`, asked, watch);
      const differing = Object.entries(found.outputs).filter(([, own]) => own.differences.length);
      const equal = Object.entries(found.outputs).filter(([, own]) => !own.differences.length);
      const verdict = found.agrees ? "The statement agrees with the run." : differing.length ? "They differ." : "Not everything could be confirmed.";
      const within = (own) => (own.tolerated.rows ? `, of which ${own.tolerated.rows} within the tolerance, net ${own.tolerated.net}` : "");
      return [
        el(`p.lead.outcome.${found.agrees ? "good" : "error"}`, verdict),
        el("p.soft", `Compared with ${pairs.map(([name]) => name).join(", ")}.`),
        differing.map(([name, own]) => differences(name, own, amount, within(own))),
        equal.length > 0 && el("p", `Equal: ${equal.map(([name, own]) => `${name} (${counted(own.rows, "row")}${within(own)})`).join(", ")}.`),
        found.notes.map((note) => el("p.soft", inPageWords(note))),
        findings([...found.unchecked, ...found.warnings]),
        differing.length > 0 && [el("p", button("Download the differences", () => saving.load("Writing", file))), saving.node],
      ];
    };
    result.load("Comparing", (watch) => withUpload(watch, show(watch)), { cancellable: true });
  }

  return el(
    "section.card",
    el("h2", el("span.count", "4"), "Compare with a statement"),
    dropZone("Drop the statement here, with its mapping if it needs one.", "Choose a statement", compare),
    el("div.toolbar", field("Let a row differ by", tolerance), run.party && field("Only this party", party), field("Only these outputs", only), field("Signs", sign)),
    reading.node,
    result.node,
  );
}

function differences(name, own, amount, within) {
  const keys = Object.keys(own.differences[0].keys);
  const line = (row) => [
    ...keys.map((key) => row.keys[key]),
    row.run ? amount(row.run, name, row.keys) : "no row",
    row.other ? grouped(row.other) : "no row",
    el("b", grouped(row.difference ?? "")),
  ];
  const net = own.net ? `, net ${grouped(own.net)} ${own.unit}` : "";
  return [
    el("h3", `${name}: ${counted(own.differences.length, "difference")}${net}`, " ", el("span.soft", `in ${counted(own.rows, "row")}${within}`)),
    table([...keys.map(sentence), "#Run", "#Stated", "#Difference"], own.differences.slice(0, PAGE).map(line)),
    own.differences.length > PAGE && el("p.soft", `The ${PAGE} largest. The download has them all.`),
  ];
}
