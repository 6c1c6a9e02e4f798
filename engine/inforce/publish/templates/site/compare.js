// Puts together the redline between two versions, from the parts that site/comparisons.py describes.
(() => {
  const { editions, placeOf, placeOn, stepAt } = rulebook;
  const { subjects, parts } = rulebookComparisons;
  const form = document.querySelector(".comparison");
  const message = form.querySelector("output");
  const result = document.getElementById("redline");

  // One net change where there is one, else each step in turn.
  function partsBetween({ runs, pairs }, from, to) {
    const [first, last] = [stepAt(runs, from), stepAt(runs, to)];
    if (first[2] === last[2]) return [];
    const steps = runs.slice(runs.indexOf(first), runs.indexOf(last) + 1);
    const net = pairs[`${first[1]} ${last[1]}`];
    return net ? [net] : steps.slice(1).flatMap((run, index) => pairs[`${steps[index][1]} ${run[1]}`] || []);
  }

  function partsOf({ parts: numbers, judged }) {
    const names = (judged || []).map((place) => editions[place].slug.replace("with-", "with ").replace(/^\d/, "of $&"));
    const note = judged
      ? `<p class="soft judged">That verdict, and the values beside it, are for the rules ${names.join(" and those ")}. Other things that the formula reads, or that read it, differ in the versions chosen.</p>`
      : "";
    return numbers.map((number) => ({ number, html: parts[number][0] + note, moved: parts[number][1], dates: parts[number][2] }));
  }

  function show() {
    const slugs = [form.elements.from.value, form.elements.to.value];
    const [from, to] = slugs.map(placeOf).sort((a, b) => a - b);
    if (editions[from].slug !== slugs[0]) {
      message.textContent = `Shown the other way round: from ${editions[from].slug} to ${editions[to].slug}.`;
    }
    const changed = subjects.map((own) => partsBetween(own, from, to).flatMap(partsOf)).filter((own) => own.length);
    const shown = changed.sort((a, b) => a.at(-1).number - b.at(-1).number).flat();
    const printed = (moved) => shown.filter((part) => part.moved === moved).map((part) => part.html).join("");
    result.innerHTML = printed(false) + printed(true) || "<p>Nothing changed.</p>";
    // Provisions that were only renumbered share one table.
    const [moves, ...others] = result.querySelectorAll("table.moves");
    for (const table of others) {
      moves.tBodies[0].append(...table.tBodies[0].rows);
      table.closest("#redline > *").remove();
    }
    for (const reason of new Set(shown.flatMap((part) => part.dates))) {
      const note = result.appendChild(Object.assign(document.createElement("p"), { className: "note" }));
      note.append(Object.assign(document.createElement("b"), { textContent: "Assumed." }), ` ${reason}`);
    }
    history.replaceState(null, "", `?from=${slugs[0]}&to=${slugs[1]}`);
    form.querySelector("a").href = location.href;
  }

  for (const side of ["from", "to"]) {
    // A shared link may give any day, not only the first of a version.
    const given = new URLSearchParams(location.search).get(side);
    const edition = editions[Math.max(placeOf(given), placeOn(given))];
    if (edition) form.elements[side].value = edition.slug;
    else if (given) message.textContent = `The link names ${given}, which is no version here.`;
  }
  form.addEventListener("change", () => {
    message.textContent = "";
    show();
  });
  show();
})();
