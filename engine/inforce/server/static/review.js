// Review: the rules of a day, the redline between two, and who gains under a scenario.
import { call, job, query } from "./api.js";
import { button, dateInput, debounced, el, field, fill, kept, options, report, switcher } from "./dom.js";
import { Panel } from "./panel.js";
import { Pricing, firstDay } from "./pricing.js";
import { WhatIf, changeCount, noScenario } from "./what-if.js";

const VIEWS = [["rules", "The rules"], ["changes", "What changed"], ["gains", "Who gains"]];
const store = kept("sessionStorage");

/** Today, or for the demo the start of its latest period, on which an edit can be priced. */
export function today(book) {
  if (book.demo.length) return book.demo.map((step) => firstDay(step.period)).sort().at(-1);
  const now = new Date();
  const day = new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return day < book.start ? book.start : day;
}

export function reviewScreen(book) {
  const state = store.get("review") ?? { view: "rules", on: today(book), amendment: "", scenario: noScenario(), about: {} };
  const remember = () => store.set("review", state);
  const set = (fields) => (Object.assign(state, fields), draw());

  const pricing = new Pricing(book, () => ((state.pricing = pricing.chosen), remember(), showValues()));
  const startOf = (id) => {
    const step = book.demo.find((own) => own.amendment.startsWith(`${id}@`));
    return step?.amendment.split("@")[1] ?? (pricing.period.value ? firstDay(pricing.period.value) : state.on);
  };
  // A first change leads to its effect. After that the reviewer stays where they are.
  let wasChanged = changeCount(state.scenario) > 0;
  const changed = (about) => {
    const view = about && !wasChanged ? "gains" : state.view;
    wasChanged = changeCount(state.scenario) > 0;
    set({ view, about: about ?? {} });
  };
  const whatIf = new WhatIf(state.scenario, changed, startOf);
  const tabs = switcher("View", VIEWS, (view) => set({ view }));
  const [frame, rules, changes] = [new Panel(), new Panel(), new Panel()];

  const on = dateInput(state.on, (day) => set({ on: day }));
  const search = el("input", { type: "search", placeholder: "A word or a section", oninput: debounced(() => filter(), 100) });
  const versions = el("div.chips", { role: "group", ariaLabel: "Versions" });
  const none = el("p.empty", { hidden: true }, "No provision has that in it.");
  const [first, last] = ["first", "last"].map((name) => dateInput("", (day) => set({ [name]: day })));
  const dates = [field("From", first), field("To", last)];
  const amendment = el("select", { onchange: () => set({ amendment: amendment.value }) });
  const views = {
    rules: el("div", el("div.toolbar", field("In force on", on), field("Find", search), versions), rules.node, none),
    changes: el("div", el("div.toolbar", field("Show", amendment), dates), changes.node),
    gains: pricing.node,
  };
  const content = el("div.content", tabs.node, frame.node, Object.values(views));

  function filter() {
    const wanted = search.value.trim().toLowerCase();
    for (const own of rules.node.querySelectorAll(".provision")) own.hidden = !own.textContent.toLowerCase().includes(wanted);
    for (const own of rules.node.querySelectorAll(".chapter")) own.hidden = !own.querySelector(".provision:not([hidden])");
    none.hidden = !wanted || Boolean(rules.node.querySelector(".chapter:not([hidden])"));
  }

  rules.node.onclick = (event) => {
    const [amend, cited] = ["[data-amend]", "a"].map((selector) => event.target.closest(selector));
    if (amend) location.hash = `draft//${encodeURIComponent(amend.dataset.amend)}/${state.on}`;
    if (!cited) return;
    event.preventDefault();
    search.value = "";
    filter();
    document.getElementById(decodeURIComponent(cited.hash.slice(1)))?.focus();
  };

  let valuesAsked = 0;
  async function showValues() {
    const wanted = { rules: state.on, changes: state.last, gains: firstDay(pricing.period.value) }[state.view];
    const [day, asked] = [/^\d{4}-\d\d-\d\d$/.test(wanted) && wanted >= book.start ? wanted : book.start, ++valuesAsked];
    // Each box starts from the value that the chosen amendments give. The view itself says what is wrong with a day.
    const found = await call("GET", `provisions?${query({ ...state.scenario, set: {} }, { on: day })}`).catch(() => null);
    if (found && asked === valuesAsked) whatIf.showValues(day, found.parameters);
  }

  async function loadRules(watch) {
    const timeline = await call("GET", `versions?${query(state.scenario, {})}`);
    const focused = versions.contains(document.activeElement);
    const chips = timeline.versions.map((own) => {
      const chip = button([own.first, el("small", own.causes.join(", "))], () => set({ on: own.first }));
      return Object.assign(chip, { ariaPressed: String(own.first <= state.on && state.on <= (own.last ?? state.on)) });
    });
    watch.signal.throwIfAborted();
    fill(versions, chips);
    if (focused) versions.querySelector("[aria-pressed=true]")?.focus();
    return report((await call("GET", `provisions?${query(state.scenario, { on: state.on, html: true })}`)).html);
  }

  async function loadChanges(watch) {
    const asked = state.amendment ? { first: state.amendment } : { first: state.first, last: state.last };
    const { html } = await job("diff", { ...asked, scenario: state.scenario, html: true }, watch);
    const words = "Your “What if…” choices hold on both dates, so this does not show what they change. For that, see Who gains.";
    return [!state.amendment && changeCount(state.scenario) > 0 && el("p.note", words), report(html)];
  }

  function invitation() {
    const toggle = (id) => () => {
      const row = [...whatIf.node.querySelectorAll(".choice")].find((own) => own.querySelector("b")?.textContent === id);
      row?.querySelector(".switch").click();
    };
    const example = (id, step) => button([step.title, el("small", `Switch ${id}`)], toggle(id));
    const examples = book.demo.filter((own) => own.amendment).map((own) => example(own.amendment.split("@")[0], own));
    const words = "Under “What if…”, switch an amendment, move its date or change a parameter, and see who gains and who loses.";
    return [el("p.empty", words), examples.length > 0 && el("div.examples", examples)];
  }

  function draw() {
    remember();
    tabs.select(state.view);
    for (const [name, view] of Object.entries(views)) view.hidden = name !== state.view;
    for (const own of dates) own.hidden = Boolean(state.amendment);
    for (const [input, value] of [[on, state.on], [first, state.first], [last, state.last]]) {
      if (input !== document.activeElement) input.value = value;
    }
    if (state.view === "rules") rules.load("Reading the rules", loadRules).then(filter);
    if (state.view === "changes") changes.load("Comparing", loadChanges, { cancellable: true });
    if (state.view !== "gains") showValues();
    else if (changeCount(state.scenario)) pricing.price(() => ({ scenario: structuredClone(state.scenario) }), state.about);
    else pricing.idle(invitation());
  }

  // Each time, since a draft may have been saved meanwhile.
  async function refresh() {
    const [standing] = await Promise.all([call("GET", "versions"), pricing.refresh(state.pricing)]);
    whatIf.draw(standing);
    const begin = book.demo.length ? book.demo[0].period.split("..").at(-1) : state.on;
    const latest = standing.versions.findLastIndex((own) => own.first <= firstDay(begin));
    const after = Math.min(Math.max(latest, 1), standing.versions.length - 1);
    state.first ??= standing.versions[after - 1]?.last ?? book.start;
    state.last ??= standing.versions[after].first;
    const each = standing.amendments.map((own) => [own.id, `${own.id}: ${own.title}`]);
    fill(amendment, options([["", "Changes between two dates"], ...each]));
    amendment.value = state.amendment = each.some(([id]) => id === state.amendment) ? state.amendment : "";
    draw();
    return [];
  }

  for (const view of Object.values(views)) view.hidden = true;
  return { node: el("div.review", whatIf.node, content), show: () => frame.load("Reading the rules", refresh) };
}
