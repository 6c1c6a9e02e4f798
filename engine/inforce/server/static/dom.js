// Builds elements. A string always goes in as text, and only `report` takes markup.

/** `el("p.soft", {hidden: true}, "text", child)`. Children that are empty, false or null are left out. */
export function el(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  if (children[0]?.constructor === Object) Object.assign(node, children.shift());
  return children.length ? fill(node, ...children) : node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

// The content security policy lets markup in through this alone. The server's templates have escaped users' text.
const policy = window.trustedTypes?.createPolicy("report", { createHTML: (html) => html });
export const report = (html) => el("div.report", { innerHTML: policy ? policy.createHTML(html) : html });

export const button = (text, onclick, style = "") => el(`button${style}`, { type: "button", onclick }, text);
export const field = (label, input, style = "") => el(`label.control${style}`, el("span", label), input);
export const options = (pairs) => pairs.map(([value, text]) => el("option", { value }, text));
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);
export const names = (text) => text.split(",").map((own) => own.trim()).filter(Boolean);

/** Amounts stay text, so that no digit is lost. */
export const grouped = (amount) => amount.replace(/^-?\d+(?=\.|$)/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

/** A heading that starts with # is that of a column of numbers. */
export function table(headings, rows) {
  const style = (at) => (headings[at].startsWith("#") ? ".number" : "");
  const head = el("tr", headings.map((text, at) => el(`th${style(at)}`, text.replace(/^#/, ""))));
  const body = rows.map((row) => el("tr", row.map((cell, at) => el(`td${style(at)}`, [cell]))));
  return el("div.scrolls", el("table", el("thead", head), el("tbody", body)));
}

/** Calls `changed` only with a whole date, and not with the years 0002, 0020 and 0202 on the way to typing one. */
export function dateInput(value, changed, ariaLabel = null) {
  const input = el("input", { type: "date", value: value ?? "", max: "9999-12-31", ariaLabel });
  input.onchange = debounced(() => input.value >= "1000" && changed(input.value), 250);
  return input;
}

export function debounced(act, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, milliseconds);
  };
}

/** Buttons of which one is pressed. */
export function switcher(label, pairs, chosen) {
  const buttons = pairs.map(([name, text]) => button(text, () => chosen(name)));
  const select = (name) => buttons.forEach((own, at) => (own.ariaPressed = String(pairs[at][0] === name)));
  return { node: el("div.switcher", { role: "group", ariaLabel: label }, buttons), select };
}

/** Uploads and runs are named for the time at which they were made. */
export const madeAt = (id) => id.replace(/^(....)(..)(..)-(..)(..)(..).*/, "$1-$2-$3 $4:$5:$6");

let scope = "";
export const setScope = (text) => (scope = `inforce:${text}:`);

/** What the browser keeps for this rulebook. `set` says whether it could. */
export function kept(storage) {
  const attempt = (act, otherwise) => {
    try {
      return act(window[storage]);
    } catch {
      return otherwise;
    }
  };
  const keys = (own, lead) => Object.keys(own).filter((key) => key.startsWith(lead)).map((key) => key.slice(lead.length));
  return {
    get: (key) => attempt((own) => JSON.parse(own.getItem(scope + key)), null),
    set: (key, value) => attempt((own) => (own.setItem(scope + key, JSON.stringify(value)), true), false),
    remove: (key) => attempt((own) => own.removeItem(scope + key)),
    under: (lead) => attempt((own) => keys(own, scope + lead), []),
  };
}

export function saveAs(name, blob) {
  const link = el("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
