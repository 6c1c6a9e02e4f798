// A part of the page that is filled by work on the server, and the list of findings that work may end in.
import { Refusal } from "./api.js";
import { button, el, fill, sentence } from "./dom.js";
import { inPageWords } from "./hints.js";

const SHOWN = 30;

export class Panel {
  #latest = null;
  #status = el("div.status", { role: "status" });
  #body = el("div.body");
  node = el("div.panel", this.#status, this.#body);

  /** Shows this, and drops whatever was being worked out. */
  show(...children) {
    this.#latest?.abort();
    this.#finish(children);
  }

  /** Shows what `make` gives, unless something newer is asked for first. Until then the old content is greyed out. */
  async load(label, make, { cancellable = false } = {}) {
    this.#latest?.abort();
    const own = (this.#latest = new AbortController());
    const text = el("span", `${label}…`);
    const bar = el("progress", { ariaLabel: label });
    const cancel = button("Cancel", () => (own.abort(), (text.textContent = "Stopping…")), ".quiet");
    fill(this.#status, bar, text, cancellable && cancel);
    this.node.ariaBusy = "true";
    this.#body.inert = !this.#body.contains(document.activeElement);
    const progress = (now) => {
      if (!now || own.signal.aborted) return;
      text.textContent = `${label}: ${now.doing}`;
      if (now.total > 1) Object.assign(bar, { max: now.total, value: now.done });
    };
    let children;
    try {
      children = await make({ signal: own.signal, progress });
    } catch (error) {
      if (!(error instanceof Refusal) && error.name !== "AbortError") reportError(error);
      const faults = error.diagnostics ?? [{ severity: "error", message: String(error) }];
      children = error.name === "AbortError" ? el("p.note", "Cancelled.") : el("div", { role: "alert" }, findings(faults));
    }
    if (this.#latest === own) this.#finish(children);
  }

  #finish(children) {
    this.#latest = this.node.ariaBusy = null;
    this.#body.inert = false;
    fill(this.#status);
    fill(this.#body, children);
  }
}

/** The folder of an upload or of the demo says nothing to the user. */
const briefly = (file) => file.replace(/^.*\/(uploads\/\d{8}-[\w-]+|demo-data)\//, "");

function placeText({ file, line, cell }, shorten) {
  return [file && shorten(file), cell ? `cell ${cell}` : line && `line ${line}`].filter(Boolean).join(", ");
}

/** `shorten` gives a file's name as it is shown. `go` may give an action that leads to a finding's place. */
export function findings(all, { shorten = briefly, go = () => null } = {}) {
  const item = (own) => {
    const [place, act] = [placeText(own, shorten), go(own)];
    return el(
      `li.finding.${own.severity}`,
      el("b", own.severity === "error" ? "Error" : "Warning"),
      " ",
      place && (act ? button(sentence(place), act, ".link") : el("span.place", place)),
      el("div.message", own.code === "usage" ? inPageWords(own.message) : own.message, own.dates && ` (${own.dates})`),
      own.related?.map((other) => el("div.soft", `${other.label}: ${placeText(other, shorten)}`)),
      own.hint && el("div.hint", inPageWords(own.hint)),
    );
  };
  const sorted = all.toSorted((one, other) => (one.severity !== "error") - (other.severity !== "error"));
  const rest = sorted.slice(SHOWN);
  const more = rest.length > 0 && el("details.more", el("summary", `${rest.length} more`), el("ul.findings", rest.map(item)));
  return all.length > 0 && [el("ul.findings", sorted.slice(0, SHOWN).map(item)), more];
}
