// The date box and the comparison. `window.rulebook` lists the versions in force.
(() => {
  const root = new URL("..", document.currentScript.src);
  const asked = new URLSearchParams(location.search);
  const versionOn = (day) => rulebook.versions.find((own) => own.first <= day && (!own.last || day <= own.last));

  // The provision in the address while it is on screen, else the first one that is.
  function currentProvision(box) {
    if (box.dataset.provision) return box.dataset.provision;
    const named = decodeURIComponent(location.hash.slice(1));
    const top = box.getBoundingClientRect().bottom + 20;
    const visible = [...document.querySelectorAll(".provision")].filter((section) => {
      const edges = section.getBoundingClientRect();
      return edges.bottom > top && edges.top < innerHeight;
    });
    const absent = Object.hasOwn(rulebook.provisions, named) && !document.getElementById(named) && scrollY < 100;
    if (absent || visible.some((section) => section.id === named)) return named;
    return scrollY > 100 && visible.length ? visible[0].id : "";
  }

  function setUpDateBox(box) {
    const message = box.querySelector("output");
    box.elements.on.value = asked.get("on") || "";
    box.addEventListener("submit", (event) => {
      event.preventDefault();
      const day = box.elements.on.value;
      const version = versionOn(day);
      const provision = currentProvision(box);
      if (version) location.href = new URL(`versions/${version.slug}.html?on=${day}${provision && "#" + provision}`, root);
      else message.textContent = `No rules are in force on ${day}. They start on ${rulebook.versions[0].first}.`;
    });
    const named = decodeURIComponent(location.hash.slice(1));
    if (Object.hasOwn(rulebook.provisions, named) && !document.getElementById(named)) {
      const history = Object.assign(document.createElement("a"), { textContent: "See its history." });
      history.href = new URL(`${rulebook.provisions[named].path}.html`, root);
      message.replaceChildren(`${rulebook.provisions[named].title} is not in this version. `, history);
    }
  }

  function setUpComparison(form) {
    const result = document.getElementById("redline");
    for (const side of ["from", "to"]) {
      // A shared link may give any day, not only the first of a version.
      const given = asked.get(side) || "";
      const slug = /^\d{4}-\d\d-\d\d$/.test(given) ? versionOn(given)?.slug : given;
      if ([...form.elements[side].options].some((option) => option.value === slug)) form.elements[side].value = slug;
      else if (given) form.querySelector("output").textContent = `The link names ${given}, which is no version here.`;
    }
    const show = () => {
      const [from, to] = [form.elements.from.value, form.elements.to.value];
      const parts = rulebookComparisons.pairs[`${from} ${to}`] || [];
      result.innerHTML = parts.map((index) => rulebookComparisons.parts[index]).join("") || "<p>Nothing changed.</p>";
      history.replaceState(null, "", `?from=${from}&to=${to}`);
      form.querySelector("a").href = location.href;
    };
    form.addEventListener("change", () => {
      form.querySelector("output").textContent = "";
      show();
    });
    show();
  }

  document.querySelectorAll(".date-box").forEach(setUpDateBox);
  document.querySelectorAll(".comparison").forEach(setUpComparison);
})();
