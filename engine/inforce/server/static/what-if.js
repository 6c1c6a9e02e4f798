// The switches, dates and values from which a reviewer makes a scenario.
import { button, dateInput, el, field, fill, sentence } from "./dom.js";

export const noScenario = () => ({ with: {}, without: [], assume: {}, set: {} });
export const changeCount = (scenario) => Object.values(scenario).flatMap((own) => Object.keys(own)).length;

export class WhatIf {
  #parameters = el("div");
  #valuesOn = el("p.soft");
  #inputs = new Map();
  #body = el("div");

  /** `changed` is told what was changed. `startOf` gives a date for an amendment that has none. */
  constructor(scenario, changed, startOf) {
    Object.assign(this, { scenario, changed, startOf });
    this.reset = button("Reset", () => this.#reset(), ".quiet");
    this.count = el("span.tag.pending");
    // On a narrow screen it would push the results out of sight.
    const open = matchMedia("(min-width: 900px)").matches;
    const summary = el("summary", el("h2", "What if…"), " ", this.count);
    this.node = el("aside", el("details.what-if", { open }, summary, this.#body, this.reset));
  }

  /** `standing` is the timeline with no scenario. */
  draw(standing) {
    this.standing = standing;
    const { scenario } = this;
    const known = (id) => standing.amendments.some((own) => own.id === id);
    scenario.without = scenario.without.filter(known);
    for (const id of Object.keys(scenario.with)) if (!known(id)) delete scenario.with[id];
    const broken = standing.unreadable.map((id) => el("p.note", `${id} has faults, and cannot be applied.`));
    fill(
      this.#body,
      el("h3", "Amendments"),
      standing.amendments.map((own) => this.#amendment(own)),
      broken,
      standing.amendments.length === 0 && el("p.soft", "The rulebook has none."),
      standing.events.length > 0 && [el("h3", "Events"), standing.events.map((own) => this.#event(own))],
      el("h3", "Parameters"),
      this.#valuesOn,
      this.#parameters,
    );
    this.#tally();
  }

  /** The values that hold on a day. The boxes stay in place, so that one can be typed in meanwhile. */
  showValues(day, parameters) {
    this.#valuesOn.textContent = `As on ${day}. A value that you give holds on every day.`;
    if (parameters.map((own) => own.name).join() !== [...this.#inputs.keys()].join()) {
      this.#inputs.clear();
      fill(this.#parameters, parameters.map((own) => this.#parameter(own)));
    }
    for (const own of parameters) this.#inputs.get(own.name)(own.value ?? "");
  }

  #amendment(own) {
    const { scenario } = this;
    const [id, stands] = [own.id, !own.left_out];
    const row = el("div.choice");
    const box = el("input.switch", { type: "checkbox", role: "switch" });
    box.checked = Object.hasOwn(scenario.with, id) || (stands && !scenario.without.includes(id));
    const date = dateInput(scenario.with[id] ?? own.first, (day) => update(day), `Start of ${id}`);
    const from = el("label.from", "from ", date);
    const mark = () => {
      from.hidden = !box.checked;
      row.classList.toggle("changed", Object.hasOwn(scenario.with, id) || scenario.without.includes(id));
    };
    const update = (day) => {
      delete scenario.with[id];
      scenario.without = scenario.without.filter((other) => other !== id);
      if (!box.checked && stands) scenario.without.push(id);
      if (box.checked && !(stands && day === own.first)) scenario.with[id] = day;
      date.value = day;
      mark();
      this.#tell({ amendment: id, day: box.checked && day < (own.first ?? "9") ? day : own.first });
    };
    box.onchange = () => update(date.value || own.effective || this.startOf(id));
    const name = el("span", el("b", id), " ", own.status !== "approved" && el("span.tag", own.status), el("span.title", own.title));
    const why = own.left_out && own.status === "approved" && el("p.soft", `${sentence(own.left_out)}.`);
    mark();
    return fill(row, el("label", box, name), why, from);
  }

  #event(own) {
    const row = el("div.choice");
    const { assume } = this.scenario;
    const mark = () => row.classList.toggle("changed", Object.hasOwn(assume, own.name));
    const update = (day) => {
      day === own.date ? delete assume[own.name] : (assume[own.name] = day);
      mark();
      this.#tell({ day });
    };
    mark();
    return fill(row, field(own.description || own.name, dateInput(assume[own.name] ?? own.date, update)));
  }

  #parameter(own) {
    const { set } = this.scenario;
    const input = own.choices.length ? el("select", ["", ...own.choices].map((text) => el("option", text))) : el("input");
    Object.assign(input, { spellcheck: false, ariaLabel: own.name, placeholder: "no value" });
    const row = el("div.choice");
    const was = el("span.soft");
    let standing = null;
    const mark = () => {
      row.classList.toggle("changed", Object.hasOwn(set, own.name));
      was.textContent = [own.unit, Object.hasOwn(set, own.name) && standing && `(was ${standing})`].filter(Boolean).join(" ");
    };
    input.onchange = () => {
      const value = (input.value = input.value.trim() || standing);
      value === standing ? delete set[own.name] : (set[own.name] = value);
      mark();
      this.#tell({});
    };
    this.#inputs.set(own.name, (value) => {
      if (standing === null || input.value === standing) input.value = Object.hasOwn(set, own.name) ? set[own.name] : value;
      standing = value;
      mark();
    });
    return fill(row, el("b", own.name), el("span.title", own.description), el("div.value", input, was));
  }

  #reset() {
    Object.assign(this.scenario, noScenario());
    this.#inputs.clear();
    this.draw(this.standing);
    this.node.querySelector("summary").focus();
    this.#tell(null);
  }

  #tell(about) {
    this.#tally();
    this.changed(about);
  }

  #tally() {
    const count = changeCount(this.scenario);
    this.count.textContent = `${count} changed`;
    this.count.hidden = this.reset.hidden = count === 0;
  }
}
