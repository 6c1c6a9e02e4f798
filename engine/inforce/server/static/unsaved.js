// Unsaved drafts, in the browser. A tab's own copy survives a reload, and the shared one survives the tab.
import { kept } from "./dom.js";

const [own, shared] = [kept("sessionStorage"), kept("localStorage")];

export const unsaved = {
  ids: () => [...new Set([...own.under("draft:"), ...shared.under("draft:")])],
  get: (id) => own.get(`draft:${id}`) ?? shared.get(`draft:${id}`),

  /** Says whether the browser could keep it. */
  set: (id, draft) => [own, shared].map((store) => store.set(`draft:${id}`, draft)).includes(true),

  /** The shared copy stays if another tab has written other text to it since. */
  remove(id) {
    const mine = this.get(id);
    own.remove(`draft:${id}`);
    if (shared.get(`draft:${id}`)?.text === mine?.text) shared.remove(`draft:${id}`);
  },
};
