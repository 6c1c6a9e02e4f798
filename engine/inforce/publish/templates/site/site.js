// Follows the day that the reader has chosen from page to page. `window.rulebook` is described in site/chapters.py.
(() => {
  const root = new URL("..", document.currentScript.src);
  const asked = new URLSearchParams(location.search);
  const { editions, provisions, slots, pages } = rulebook;
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);
  const anchorOf = (address) => new URLSearchParams(`a=${address.hash.slice(1)}`).get("a");

  // An edition is known by its place in the list, and -1 is none.
  const placeOf = (slug) => editions.findIndex((each) => each.slug === slug);
  const placeOn = (day) =>
    /^\d{4}-\d\d-\d\d$/.test(day) ? editions.findIndex((each) => each.first <= day && (!each.last || day <= each.last)) : -1;
  const stepAt = (steps, place) => (steps || []).findLast((step) => step[0] <= place) || [];
  const pageOf = (slot, place) => stepAt(own(pages, slot), place)[1];
  const pageWith = (anchor, place) => pageOf(stepAt(own(slots, anchor), place)[1], place);
  const contentsOf = (place) => `versions/${editions[place].slug}`;
  const nameOf = (place) => `rules ${editions[place].pending ? "with " + editions[place].pending : "from " + editions[place].first}`;
  Object.assign(rulebook, { placeOf, placeOn, stepAt });

  const heading = document.querySelector(".rules h1")?.dataset || {};
  let day = placeOn(asked.get("on")) < 0 ? "" : asked.get("on");
  let chosen = day ? placeOn(day) : placeOf(asked.get("in"));
  // A page of the rules never claims a day on which it does not hold.
  const holds = heading.slot ? pageOf(heading.slot, chosen) === heading.page : chosen === placeOf(heading.edition);
  if (heading.edition && !holds) [day, chosen] = ["", placeOf(heading.edition)];

  const query = () => (day ? `?on=${day}` : chosen < 0 ? "" : `?in=${editions[chosen].slug}`);
  const address = (path, anchor, search = query()) => new URL(`${path}.html${search}${anchor ? "#" + anchor : ""}`, root);

  // A link is written for the first version that has its words. Here it is led to the version chosen.
  function leadLinks() {
    for (const link of all(".rules a[href]:not([href^='#'], [href^='?'], [data-fixed], .stage a)")) {
      const target = new URL(link.getAttribute("href"), location);
      const path = target.href.slice(root.href.length).replace(/\.html.*/, "");
      const anchor = anchorOf(target);
      const page = path.startsWith("versions/") && anchor ? pageWith(anchor, chosen) : null;
      if (page) link.setAttribute("href", address(page, anchor));
      else if ("contents" in link.dataset) link.href = address(contentsOf(chosen));
      else if (path.startsWith("outputs/") || link.closest(".contents")) link.setAttribute("href", address(path, anchor));
    }
    for (const link of all("[data-contents]")) link.textContent = `Contents of the ${nameOf(chosen)}`;
  }

  // The provision in the address while it is on screen, else the first one that is.
  function currentProvision(box) {
    if (box.dataset.provision) return box.dataset.provision;
    const named = anchorOf(location);
    const top = box.getBoundingClientRect().bottom + 20;
    const visible = all(".provision").filter((section) => {
      const edges = section.getBoundingClientRect();
      return edges.bottom > top && edges.top < innerHeight;
    });
    const absent = own(provisions, named) && !document.getElementById(named);
    if (absent || visible.some((section) => section.id === named)) return named;
    return scrollY > 100 && visible.length ? visible[0].id : "";
  }

  function setUpDateBox(box) {
    box.elements.on.value = day;
    box.addEventListener("submit", (event) => {
      event.preventDefault();
      const wanted = box.elements.on.value;
      const place = placeOn(wanted);
      const message = box.querySelector("output");
      message.textContent = place < 0 ? `No rules are in force on ${wanted}. They start on ${editions[0].first}.` : "";
      if (place < 0) return;
      if (document.getElementById("behind")) {
        [day, chosen] = [wanted, place];
        history.replaceState(null, "", query());
        showOutput();
        return leadLinks();
      }
      const provision = currentProvision(box);
      const page = box.elements.what?.value || (provision ? pageWith(provision, place) : pageOf(heading.slot, place));
      location.href = address(page || contentsOf(place), provision, `?on=${wanted}`);
    });
  }

  // A version was once a single page, so any of its anchors may be asked of its contents.
  function setUpContents() {
    const named = anchorOf(location);
    if (pageWith(named, chosen)) return location.replace(address(pageWith(named, chosen), named));
    if (own(provisions, named)) {
      const link = element("a", { textContent: "See its history.", href: address(provisions[named].path, "", "") });
      document.querySelector(".date-box output").replaceChildren(`${provisions[named].title} is not in this version. `, link);
    }
  }

  function listProvisions() {
    const listed = Object.entries(slots).map(([anchor, steps]) => [anchor, ...stepAt(steps, chosen).slice(1)]);
    const titled = listed.filter(([, , label]) => label);
    const order = new Intl.Collator("en", { numeric: true });
    for (const item of all(".contents [data-slot]")) {
      const held = titled.filter(([, slot]) => slot === item.dataset.slot).map(([anchor, , label]) => [anchor, ...label.split("\t")]);
      if (!held.length) continue;
      const list = element("details", { open: titled.length <= 200 });
      list.append(element("summary", { textContent: held.length === 1 ? "1 provision" : `${held.length} provisions` }));
      for (const [anchor, section, title] of held.sort((a, b) => order.compare(a[1], b[1]))) {
        const link = element("a", { href: address(pageWith(anchor, chosen), anchor) });
        link.append(element("span", { textContent: `${section} ` }), title);
        list.append(link);
      }
      item.append(list);
    }
  }

  function showOutput() {
    const behind = document.getElementById("behind");
    const shown = stepAt(JSON.parse(behind.dataset.shown), chosen)[1];
    for (const piece of behind.children) piece.hidden = true;
    for (const number of shown) behind.appendChild(behind.querySelector(`[data-piece="${number}"]`)).hidden = false;
    const when = day ? `On ${day}, in the ${nameOf(chosen)}` : `In the ${nameOf(chosen)}`;
    document.getElementById("behind-when").textContent = shown.length ? `${when}.` : `${when}, there is no such amount.`;
    all(".chosen-note").forEach((note) => note.remove());
    let current = null;
    for (const stage of all(".stage")) {
      const isChosen = placeOf(stage.dataset.from) <= chosen && chosen <= placeOf(stage.dataset.to);
      if (stage.classList.toggle("chosen", isChosen)) current = stage;
    }
    document.querySelector(".date-box output").textContent = shown.length ? "" : `${when}, there is no such amount.`;
    if (!current) return;
    const note = element("p", { className: "chosen-note", textContent: day ? `This applied on ${day}. ` : "" });
    note.append(element("a", { href: "#provisions", textContent: "Read the provisions behind it." }));
    current.querySelector("h3").after(note);
    if (!location.hash) current.scrollIntoView();
  }

  all(".date-box").forEach(setUpDateBox);
  for (const list of all(".on-this-page details")) list.open = matchMedia("(min-width: 76.25em)").matches;
  if (document.querySelector(".rules .contents")) {
    setUpContents();
    addEventListener("hashchange", setUpContents);
    listProvisions();
  }
  if (chosen >= 0 && document.getElementById("behind")) showOutput();
  if (chosen >= 0) leadLinks();
})();
