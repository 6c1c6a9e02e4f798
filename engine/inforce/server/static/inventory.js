// The list of a set of files on Settle.
import { button, counted, el, options, saveAs, table } from "./dom.js";
import { findings } from "./panel.js";

/** Which table each file was taken for, and what is wrong. `edit` can `remove` and `move` a file, where that is allowed. */
export function inventory(found, upload, edit) {
  const shorten = (file) => (file.startsWith(found.folder) && file.slice(found.folder.length + 1)) || file;
  const isIn = (name) => (own) => own.file && [name, `${name}[`].some((text, at) => (at ? shorten(own.file).startsWith(text) : shorten(own.file) === text));
  const row = (name) => {
    const taken = found.files.filter((own) => own.name === name).map((own) => (own.sheet ? `${own.table} (sheet ${own.sheet})` : own.table));
    const faults = found.findings.filter(isIn(name));
    const errors = faults.filter((own) => own.severity === "error").length;
    const [style, words] = errors ? ["error", counted(errors, "error")] : faults.length ? ["warning", counted(faults.length, "warning")] : ["good", "read"];
    const drop = edit && Object.assign(button("Remove", () => edit.remove(name), ".quiet"), { ariaLabel: `Remove ${name}` });
    const isUnused = faults.some((own) => own.code === "unused-file");
    const none = edit && isUnused ? tableChoice(name, found.tables, edit.move) : el("span.soft", "no table");
    const use = taken.join(", ") || (name === found.mapping ? "the mapping" : none);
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

/** A file in a folder named after a table is taken for that table, so the file keeps its own name. */
function tableChoice(name, tables, move) {
  const choices = options([["", "no table"], ...tables.map((own) => [own.name, own.name])]);
  const choice = el("select", { ariaLabel: `Table of ${name}`, required: true }, choices);
  const onsubmit = (event) => (event.preventDefault(), move(name, `${choice.value}/${name.split("/").at(-1)}`));
  return el("form", { onsubmit }, choice, " ", el("button.quiet", { ariaLabel: `Use ${name}` }, "Use"));
}
