// The choices for files that could be read two ways.
import { el, field, options } from "./dom.js";

export function readingChoices(changed) {
  const choice = (pairs) => el("select", { onchange: changed }, options([["", "As each file shows"], ...pairs]));
  const inputs = {
    dates: choice([["dmy", "Day first"], ["mdy", "Month first"]]),
    decimal: choice([["point", "Point"], ["comma", "Comma"]]),
    encoding: el("input", { onchange: changed, placeholder: "Unicode", size: 10 }),
  };
  const labels = { dates: "Dates", decimal: "Decimal mark", encoding: "Code page" };
  const fields = Object.entries(inputs).map(([name, input]) => field(labels[name], input));
  const node = el("details.more", el("summary", "How to read the files"), el("div.toolbar", fields));
  return {
    node,
    values: () => Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.value.trim() || null])),
    /** Opens them if a finding's mend is one of them. */
    offerFor: (findings) => (node.open ||= findings.some((own) => /--(dates|decimal|encoding)/.test(own.hint))),
  };
}
