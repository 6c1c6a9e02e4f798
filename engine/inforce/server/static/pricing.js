// Who gains and who loses, for Review and for Draft: the choice of data and period, and the report.
import { call, job } from "./api.js";
import { button, debounced, el, field, fill, madeAt, options, report } from "./dom.js";
import { explain } from "./explain.js";
import { Panel } from "./panel.js";

const MOST_CHIPS = 12;
export const firstDay = (period) => period.split("..")[0].replace(/^\d{4}-\d\d$/, "$&-01");

const reaches = (period, day) => `${period.split("..").at(-1)}-99` >= day;

/** The choices of data: the server's own, and each upload. */
export function sources(book, uploads) {
  const label = (own) => `${madeAt(own.id)}: ${own.files.map((file) => file.name).slice(0, 2).join(", ") || "empty"}`;
  const uploaded = uploads.map((own) => [own.id, `Files of ${label(own)}${own.files.length > 2 ? ", …" : ""}`]);
  return [...(book.data ? [["", book.data]] : []), ...uploaded];
}

/** A box for the period, with a button for each period that the data has. */
export class PeriodInput {
  #chips = el("div.chips", { role: "group", ariaLabel: "Periods in the data" });
  #input = el("input", { placeholder: "2027-07", size: 22, required: true, spellcheck: false, title: "A month, a day, or FIRST..LAST" });
  #counts = new Map();
  node = [field("Period", this.#input), this.#chips];

  constructor(changed = () => {}) {
    this.#input.onchange = () => (this.#mark(), changed());
  }

  get value() {
    return this.#input.value.trim();
  }

  set value(period) {
    this.#input.value = period;
    this.#mark();
  }

  /** `byTable` lists the periods of each table. */
  offer(byTable) {
    this.#counts = new Map();
    for (const period of Object.values(byTable).flat().sort()) this.#counts.set(period, (this.#counts.get(period) ?? 0) + 1);
    const choose = (period) => () => ((this.value = period), this.#input.onchange());
    fill(this.#chips, this.#ranked().slice(0, MOST_CHIPS).sort().map((period) => button(period, choose(period))));
    this.#mark();
  }

  /** Of the periods that most tables have rows for, the first from a day on, or else the last. */
  best(day) {
    const onward = this.#ranked().filter((period) => day && reaches(period, day));
    return onward.findLast((period) => this.#counts.get(period) === this.#counts.get(onward[0])) ?? this.#ranked()[0] ?? "";
  }

  #ranked() {
    return [...this.#counts.keys()].reverse().sort((one, other) => this.#counts.get(other) - this.#counts.get(one));
  }

  #mark() {
    for (const chip of this.#chips.children) chip.ariaPressed = String(chip.textContent === this.value);
  }
}

export class Pricing {
  #result = new Panel();
  #source = el("select");
  #asked = null;
  #read = null;
  // Until the user chooses a period, it follows what is priced.
  #isChosen = false;

  /** `changed` is told when the period is another. */
  constructor(book, changed = () => {}) {
    this.book = book;
    this.changed = changed;
    const again = debounced(() => this.#run(), 0);
    this.period = new PeriodInput(() => ((this.#isChosen = true), again()));
    this.#source.onchange = () => ((this.#isChosen = false), again());
    this.node = el("div", el("div.toolbar", field("Data", this.#source), this.period.node), this.#result.node);
  }

  get chosen() {
    return { period: this.period.value, isChosen: this.#isChosen, upload: this.#source.value || null };
  }

  /** Lists the uploads again, since Settle may have changed them. */
  async refresh(restored = this.chosen) {
    const choices = sources(this.book, (await call("GET", "uploads")).uploads);
    fill(this.#source, options(choices));
    if (choices.some(([id]) => id === restored.upload)) this.#source.value = restored.upload;
    [this.period.value, this.#isChosen, this.#read] = [restored.period, restored.isChosen, null];
  }

  /** `rules` gives the fields of the request for a period. `about` has the amendment or the day that suggests a period. */
  price(rules, about = {}) {
    this.#asked = { rules, about };
    return this.#run();
  }

  idle(...children) {
    this.#asked = { children, about: {} };
    return this.#run();
  }

  #run() {
    const { rules, about, children } = this.#asked;
    if (!this.#source.length) return this.#result.show(el("p.empty", "There is no data yet. Add files under Settle."));
    const make = async (watch) => {
      const upload = this.#source.value || null;
      if (this.#read?.upload !== upload) this.#read = { upload, found: job("inspect", { upload, rows: false }) };
      const { periods } = await this.#read.found.catch((error) => ((this.#read = null), Promise.reject(error)));
      watch.signal.throwIfAborted();
      this.period.offer(periods);
      if (!this.#isChosen) this.period.value = this.#suggested(about, upload);
      this.changed();
      if (!rules) return children;
      if (!this.period.value) return el("p.empty", "Type the period to compare.");
      const asked = { ...rules(this.period.value), upload, period: this.period.value };
      const found = await job("impact", { ...asked, html: true }, watch);
      return Object.assign(report(found.html), { onclick: (event) => ask(event, asked, found) });
    };
    return this.#result.load("Settling both ways", make, { cancellable: true });
  }

  #suggested({ amendment, day }, upload) {
    const steps = upload ? [] : this.book.demo;
    const own = steps.find((step) => step.amendment.split("@")[0] === amendment);
    const whole = steps.find((step) => !step.amendment && reaches(step.period, day ?? ""));
    return own?.period ?? (day ? (whole?.period ?? this.period.best(day)) : this.period.value || whole?.period || this.period.best());
  }
}

function ask(event, { draft, upload, period }, found) {
  const clicked = event.target.closest("[data-ask]");
  if (!clicked) return;
  const { side: wanted, names, keys } = JSON.parse(clicked.dataset.ask);
  // An output that one side lacks cannot be asked for there.
  const [before, after] = found.sides.map(({ scenario, outputs }) => {
    return { draft, upload, period, scenario, only: names.filter((name) => outputs.includes(name)) };
  });
  const side = wanted !== "change" ? wanted : !before.only.length ? "after" : !after.only.length ? "before" : wanted;
  const sides = { before: { settle: before }, after: { settle: after }, change: { settle: after, before } }[side];
  const [first, second] = found.sides.map((own) => own.label);
  const words = { before: first, after: second, change: `${first} → ${second}` }[side];
  const question = { ...sides, name: names.length === 1 ? names[0] : null, keys };
  explain(sides.settle.only.length ? question : null, `${words}, ${period}`);
}
