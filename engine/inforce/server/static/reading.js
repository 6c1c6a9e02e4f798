// The choices for files that could be read two ways. Findings name them by their flags, so the labels do too.
import { el, field, options } from "./dom.js";

export function readingChoices(changed) {
  const choice = (pairs) => el("select", { onchange: changed }, options([["", "As each file shows"], ...pairs]));
  const inputs = {
    dates: choice([["dmy", "Day first (dmy)"], ["mdy", "Month first (mdy)"]]),
    decimal: choice([["point", "Point"], ["comma", "Comma"]]),
    encoding: el("input", { onchange: changed, placeholder: "Unicode", size: 10 }),
  };
  const labels = { dates: "Dates (--dates)", decimal: "Decimal mark (--decimal)", encoding: "Code page (--encoding)" };
  const fields = Object.entries(inputs).map(([name, input]) => field(labels[name], input));
  const node = el("details.more", el("summary", "How to read the files"), el("div.toolbar", fields));
  return {
    node,
    values: () => Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.value.trim() || null])),
    /** Opens them if a finding's mend is one of them. */
    offerFor: (findings) => (node.open ||= findings.some((own) => /--(dates|decimal|encoding)/.test(own.hint))),
  };
}
