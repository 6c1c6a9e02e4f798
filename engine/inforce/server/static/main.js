// Starts the page, and shows the screen that the address names.
import { call } from "./api.js";
import { el, fill, setScope } from "./dom.js";
import { draftScreen } from "./draft.js";
import { reviewScreen } from "./review.js";
import { settleScreen } from "./settle.js";
import { Panel } from "./panel.js";

const makers = { review: reviewScreen, draft: draftScreen, settle: settleScreen };
const screens = {};
const main = document.querySelector("main");

function route(book) {
  const [asked, ...rest] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(makers, asked) ? asked : "review";
  if (!screens[name]) {
    screens[name] = makers[name](book);
    main.append(screens[name].node);
  }
  // A screen that is out of sight stays as it is, and its jobs go on.
  for (const [own, screen] of Object.entries(screens)) screen.node.hidden = own !== name;
  for (const link of document.querySelectorAll(".top nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  screens[name].show(...rest.map(decodeURIComponent));
}

function showLocation(book) {
  fill(document.getElementById("location"), `Rulebook: ${book.location} `, book.read_only && el("span.tag.pending", "read-only"));
}

const opening = new Panel();
main.append(opening.node);
opening.load("Reading the rulebook", async () => {
  const book = await call("GET", "rulebook");
  setScope(`${book.drafts_in}:${book.title}`);
  document.title = `${book.title} · inforce`;
  document.querySelector("h1").textContent = book.title;
  showLocation(book);
  addEventListener("hashchange", () => route(book));
  // Saving a draft may have added a folder of amendments.
  addEventListener("saved", () => call("GET", "rulebook").then(showLocation, () => {}));
  route(book);
  return [];
});
// A file dropped beside the place for it would otherwise replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
