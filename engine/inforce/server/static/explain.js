// The explanation of an amount, in a drawer. Each step is fetched when it is opened.
import { job } from "./api.js";
import { button, el, report } from "./dom.js";
import { Panel } from "./panel.js";

/** `question` is the body of a request to explain, or null if there is no run to ask. `side` says in words which run it is about. */
export function explain(question, side = "") {
  const tree = new Panel();
  const every = el("input", { type: "checkbox", onchange: () => open() });
  const step = (fields) => async (watch) => {
    const terms = every.checked ? null : 5;
    return report((await job("explain/step", { ...question, terms, ...fields }, watch)).html);
  };
  const nothing = el("p.lead", "It is not settled on this side, and so counts as zero.");
  const open = () => (question ? tree.load("Working it out", step({}), { cancellable: true }) : tree.show(nothing));
  const title = question?.before ? "Why it changes" : "How this amount comes about";
  const dialog = el(
    "dialog.drawer",
    { ariaLabel: title },
    el(
      "div.sheet",
      el("header", el("div", el("h2", title), el("p.soft", side)), button("Close", () => dialog.close())),
      tree.node,
      el("p.soft", "Open a line to follow it down to a row of the data. ", el("label", every, " List every term of each sum")),
    ),
  );
  dialog.onclose = () => (tree.show(), dialog.remove());
  const unfold = ({ target }) => {
    if (!target.open || !target.dataset.path) return;
    const inside = new Panel();
    inside.node.classList.add("inside");
    target.append(inside.node);
    inside.load("Opening", step({ path: JSON.parse(target.dataset.path), source: "source" in target.dataset }));
    delete target.dataset.path;
  };
  dialog.addEventListener("toggle", unfold, true);
  dialog.addEventListener("click", (event) => {
    if (event.target === dialog) dialog.close();
    // A citation in a provision leads nowhere from here.
    if (event.target.closest("a")) event.preventDefault();
  });
  document.body.append(dialog);
  dialog.showModal();
  open();
}
