// The only place that talks to the server.
import { saveAs } from "./dom.js";

const token = new URLSearchParams(location.search).get("token");

export class Refusal extends Error {
  constructor(diagnostics, status = 0) {
    super(diagnostics[0]?.message);
    Object.assign(this, { diagnostics, status });
  }
}

export const refusal = (message, hint, status) => new Refusal([{ severity: "error", message, hint }], status);

async function send(method, path, body) {
  const headers = { Authorization: `Bearer ${token}` };
  if (body && !(body instanceof Blob)) [body, headers["Content-Type"]] = [JSON.stringify(body), "application/json"];
  const response = await fetch(`api/v1/${path}`, { method, headers, body }).catch(() => {
    throw refusal("the server does not answer", "Start inforce serve again, and open the link that it prints.");
  });
  if (response.ok) return response;
  const { diagnostics } = await response.json().catch(() => ({}));
  throw diagnostics ? new Refusal(diagnostics, response.status) : refusal(`the server answered ${response.status}`);
}

export async function call(method, path, body) {
  const response = await send(method, path, body);
  return response.status === 204 ? null : response.json();
}

/** Starts a job and polls it to its end. `watch` has a `signal` that cancels it, and is told of its `progress`. */
async function finished(path, body, watch) {
  let found = await call("POST", path, body);
  const cancel = () => call("DELETE", `jobs/${found.id}`).catch(() => {});
  if (watch?.signal.aborted) cancel();
  watch?.signal.addEventListener("abort", cancel);
  while (["waiting", "running"].includes(found.state)) {
    watch?.progress(found.progress ?? (found.state === "waiting" ? { doing: "waiting its turn" } : null));
    found = await call("GET", `jobs/${found.id}?wait=0.3`);
  }
  watch?.signal.removeEventListener("abort", cancel);
  if (found.state === "cancelled") throw new DOMException("The job was cancelled.", "AbortError");
  if (found.state === "failed") throw new Refusal(found.diagnostics);
  return found;
}

export const job = async (path, body, watch) => (await finished(path, body, watch)).result;

export async function download(path, body, watch) {
  const found = await finished(path, body, watch);
  saveAs(found.file, await (await send("GET", `jobs/${found.id}/file`)).blob());
  return found;
}

/** A scenario and some further fields as a query. */
export function query(scenario, fields) {
  const pairs = (name) => Object.entries(scenario[name]);
  return new URLSearchParams([
    ...pairs("with").map(([id, day]) => ["with", day ? `${id}@${day}` : id]),
    ...scenario.without.map((id) => ["without", id]),
    ...["assume", "set"].flatMap((name) => pairs(name).map((pair) => [name, pair.join("=")])),
    ...Object.entries(fields),
  ]);
}
