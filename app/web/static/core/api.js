// Requests to the service. Every one goes through fetch, so the key is only ever in a header.

import { h } from "./dom.js";
import { askForKey, currentKey, keyRequired } from "./key.js";

export class ApiError extends Error {
  /** `status` is 0 where the service never answered. */
  constructor(status, { detail, code, field, choices, deleted }) {
    super(detail);
    Object.assign(this, { status, code, field, choices, deleted });
  }
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

const unreachable = () =>
  new ApiError(0, { detail: "the service cannot be reached: check the connection and try again" });

async function needKey(refused) {
  if (await askForKey(refused)) return;
  throw new ApiError(401, { detail: "this service needs a key: press “Enter key” above" });
}

async function problemOf(response) {
  const problem = await response.json().catch(() => null); // a proxy's error is not JSON
  const plain = { detail: `the service answered with status ${response.status}` };
  return new ApiError(response.status, typeof problem?.detail === "string" ? problem : plain);
}

async function showProgress() {
  const health = await fetch("health")
    .then((response) => response.json())
    .catch(() => null);
  if (!health?.kernels) return;
  const { ready, total } = health.kernels;
  const bar = h("progress", { max: total, value: ready, "aria-hidden": "true" });
  document.getElementById("compiled").replaceChildren(`${ready} of ${total} parts are ready. `, bar);
}

/** Parameters that are blank are left to the service's defaults. A list repeats its parameter. */
export const given = (parameters) =>
  Object.entries(parameters)
    .flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
    .filter(([, value]) => value !== "" && value != null);

/** Everything goes in the body, so that no label or result is ever part of an address. */
export function multipart(file, options) {
  const body = new FormData();
  body.append("file", file, file.name ?? "results");
  for (const [name, value] of given(options)) body.append(name, value);
  return { body };
}

export async function request(path, { query = {}, json, body, method, signal, once, ifMatch } = {}) {
  const search = String(new URLSearchParams(given(query)));
  const headers = json ? { "Content-Type": "application/json" } : {};
  if (once) headers["Idempotency-Key"] = once;
  if (ifMatch) headers["If-Match"] = ifMatch;
  body = json ? JSON.stringify(json) : body;
  method ??= body ? "POST" : "GET";
  if ((await keyRequired) && !currentKey()) await needKey(false);
  for (;;) {
    const key = currentKey();
    if (key) headers.Authorization = `Bearer ${key}`;
    const options = { method, headers, body, signal };
    const response = await fetch(search ? `${path}?${search}` : path, options).catch(() => null);
    const error = response?.ok ? null : response ? await problemOf(response) : unreachable();
    document.getElementById("starting").hidden = error?.code !== "starting";
    if (!error) return response;
    if (error.code === "starting") await Promise.all([showProgress(), pause(2)]);
    else if (error.status !== 401) throw error;
    else if (key === currentKey()) await needKey(Boolean(key));
  }
}

const cutShort = () => Promise.reject(unreachable());

export const call = async (path, options) => (await request(path, options)).json().catch(cutShort);

/** The answer, and its ETag. */
export async function callTagged(path, options) {
  const response = await request(path, options);
  return [await response.json().catch(cutShort), response.headers.get("ETag")];
}

/** Every page of a list. */
export async function listAll(path) {
  const results = [];
  for (let offset = 0; offset !== null; ) {
    const page = await call(path, { query: { limit: 1000, offset } });
    results.push(...page.results);
    offset = page.next_offset;
  }
  return results;
}

/** Saves the answer as a file, under the service's name for it or else `name`. */
export async function download(path, options, name) {
  const response = await request(path, options);
  const named = response.headers.get("Content-Disposition")?.match(/filename="(.+)"/);
  const href = URL.createObjectURL(await response.blob().catch(cutShort));
  h("a", { href, download: named?.[1] ?? name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
