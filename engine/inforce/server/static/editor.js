// A plain text area over a copy of its lines, which carries the colours, the line numbers and the marks.
import { el, fill } from "./dom.js";

function coloured(text) {
  if (/^(\s*#|started:)/.test(text)) return [el("span.comment", text)];
  const [, lead, key, rest] = text.match(/^(\s*(?:- )?)([\w.-]+:)(\s.*|)$/) ?? [];
  return key ? [lead, el("span.key", key), rest] : [text];
}

export class Editor {
  #copy = el("div.lines", { ariaHidden: "true" });
  #texts = [];
  #area = el("textarea", { ariaLabel: "The draft", spellcheck: false, autocapitalize: "off", autocomplete: "off" });
  node = el("div.editor", el("div.page", this.#copy, this.#area));

  constructor(edited) {
    this.#area.oninput = () => (this.#mirror(), edited());
    // Tab is left to move on from the editor, as it does everywhere else.
    this.#area.onkeydown = (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      const line = this.text.slice(0, this.#area.selectionStart).split("\n").at(-1);
      // Unlike setting the value, this can be undone.
      document.execCommand("insertText", false, `\n${" ".repeat(line.match(/^ *(- )?/)[0].length)}`);
    };
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    this.#area.value = text;
    this.#mirror();
  }

  set locked(locked) {
    this.#area.readOnly = locked;
  }

  /** Marks the line of each finding, and clears the rest. */
  mark(findings) {
    for (const line of this.#copy.querySelectorAll(".error, .warning")) line.className = "";
    for (const own of findings) this.#copy.children[own.line - 1]?.classList.add(own.severity);
  }

  goTo(line, column = 1) {
    const before = this.#texts.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
    const at = before + Math.min(column - 1, this.#texts[line - 1]?.length ?? 0);
    this.#area.setSelectionRange(at, at);
    this.#area.focus({ preventScroll: true });
    this.node.scrollIntoView({ block: "nearest" });
    this.node.scrollTop = (this.#copy.children[line - 1]?.offsetTop ?? 0) - this.node.clientHeight / 4;
  }

  /** Replaces only the lines that differ, so that a long draft keeps up with typing and its marks move along. */
  #mirror() {
    const [was, now] = [this.#texts, this.text.split("\n")];
    const most = Math.min(was.length, now.length);
    let [start, end] = [0, 0];
    while (start < most && was[start] === now[start]) start++;
    while (end < most - start && was.at(-1 - end) === now.at(-1 - end)) end++;
    for (let count = was.length - end - start; count > 0; count--) this.#copy.children[start].remove();
    const lines = now.slice(start, now.length - end).map((text) => el("div", coloured(text)));
    this.#copy.insertBefore(fill(new DocumentFragment(), lines), this.#copy.children[start] ?? null);
    this.#texts = now;
  }
}
