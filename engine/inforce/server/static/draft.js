// Draft: choosing a draft, or starting one from the provisions in force on a day.
import { call, refusal } from "./api.js";
import { dateInput, el, field, fill } from "./dom.js";
import { desk } from "./desk.js";
import { Panel } from "./panel.js";
import { today } from "./review.js";
import { unsaved } from "./unsaved.js";

export function draftScreen(book) {
  const panel = new Panel();
  let open = null;

  async function chooser(provision, day) {
    const { drafts } = await call("GET", "drafts");
    const item = (id) => {
      const link = el("a", { href: `#draft/${encodeURIComponent(id)}` }, id);
      return el("li", link, " ", unsaved.get(id) && el("span.tag.pending", "unsaved"));
    };
    const ids = [...new Set([...drafts, ...unsaved.ids()])].sort();
    const list = ids.length ? el("ul.plain", ids.map(item)) : el("p.soft", "There are none yet.");
    return el("div.columns", startForm(provision, day || today(book)), el("section.card", el("h2", "Your drafts"), list));
  }

  async function opened(id) {
    const { drafts } = await call("GET", "drafts");
    const local = unsaved.get(id);
    const saved = drafts.includes(id) || !local ? await call("GET", `drafts/${encodeURIComponent(id)}`) : null;
    return desk(book, id, saved, local);
  }

  async function show(id, provision, day) {
    // Coming back from another screen leaves the editor as it was.
    if (open && id === undefined) history.replaceState(null, "", `#draft/${encodeURIComponent(open)}`);
    if (open && (id ?? open) === open) return;
    open = null;
    const make = async () => (id ? opened(id).then((node) => ((open = id), node)) : chooser(provision, day));
    await panel.load("Opening", make);
    if (provision) panel.node.querySelector("input")?.focus();
    panel.node.querySelector(".desk")?.dispatchEvent(new Event("shown"));
  }

  return { node: el("div.draft", panel.node), show };
}

function startForm(provision, day) {
  const wanted = new Set(provision ? [provision] : []);
  const id = el("input", { required: true, placeholder: "MR-00500", spellcheck: false });
  const title = el("input", { placeholder: "What it does, in a few words" });
  const on = dateInput(day, () => list());
  const search = el("input", { type: "search", placeholder: "A word or a section" });
  const [provisions, outcome] = [new Panel(), new Panel()];
  search.oninput = () => {
    for (const own of provisions.node.querySelectorAll("label")) {
      own.hidden = !own.textContent.toLowerCase().includes(search.value.trim().toLowerCase());
    }
  };
  const choice = (own) => {
    const box = el("input", { type: "checkbox", value: own.id, checked: wanted.has(own.id) });
    box.onchange = () => (box.checked ? wanted.add(own.id) : wanted.delete(own.id));
    return el("label", box, el("span.section", own.section), el("span", own.title));
  };
  async function list() {
    await provisions.load("Reading the rules", async () => {
      const found = (await call("GET", `provisions?on=${on.value}`)).provisions;
      // What is ticked comes first, so that it is in sight.
      const sorted = found.toSorted((one, other) => wanted.has(other.id) - wanted.has(one.id));
      return el("div.pick", { role: "group", ariaLabel: "Provisions" }, sorted.map(choice));
    });
    search.oninput();
  }
  const onsubmit = (event) => {
    event.preventDefault();
    outcome.load("Starting", async () => {
      const asked = { id: id.value.trim(), title: title.value, on: on.value, provisions: [...wanted] };
      if (unsaved.get(asked.id)) throw refusal(`there is already an unsaved draft called ${asked.id}`, "Open it, or choose another id.");
      const draft = await call("POST", "drafts/start", asked);
      if (!unsaved.set(draft.id, draft)) throw refusal("this browser does not let the page keep text", "Allow site data.");
      location.hash = `draft/${encodeURIComponent(draft.id)}`;
      return [];
    });
  };
  on.required = true;
  list();
  return fill(
    el("form.card", { onsubmit }),
    el("h2", "Start a draft"),
    el("p.soft", "You edit the rules as they stand on a day, and your edits become the amendment."),
    el("div.toolbar", field("Number or name", id), field("Title", title, ".wide"), field("Takes effect on", on)),
    field("Provisions to edit (with none ticked, all of them)", search),
    provisions.node,
    el("p", el("button.primary", "Start the draft")),
    outcome.node,
  );
}
