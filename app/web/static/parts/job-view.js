// A view in which a form starts a job, and the job then has an address to come back to.

import { ApiError, call } from "../core/api.js";
import { bringUp, fill, h } from "../core/dom.js";
import { follow, isActive } from "../core/events.js";
import { Form } from "../core/form.js";
import { moment, sentence } from "../core/format.js";
import { address, currentAddress, isEmpty, replaceAddress } from "../state/address.js";
import { keep, recall } from "../state/kept.js";
import { loading, notice, workspace } from "./blocks.js";
import { JOB_STATES, jobStatus } from "./job-status.js";
import { staleGuard } from "./staleness.js";

function recentJobs(title, collection, route) {
  const list = h("ul", { class: "recent" });
  const element = h("section", { class: "card", hidden: true }, h("h2", {}, title), list);
  const entry = (job) =>
    h(
      "li",
      {},
      h("a", { href: `#/${route}/${job.id}` }, `${moment(job.created_at)} · ${job.name ?? job.id.slice(0, 6)}`),
      h("span", { class: "hint" }, JOB_STATES[job.status]),
    );
  async function refresh() {
    // Only a convenience: whatever is wrong is reported by the request that the user made.
    const page = await call(collection, { query: { limit: 6 } }).catch(() => null);
    if (page) fill(list, page.results.map(entry));
    element.hidden = !list.hasChildNodes();
  }
  return { element, refresh };
}

/**
 * `fields` has `element`, `read()` and `write(request)`, and `typed` if edits are to outlast a reload.
 * `describe(request)` gives a line of text. `present(job, onChoice)` gives {element, update(job)}, with
 * `choose(query)` if the address may name a part of the result. `start(query)` fills in the form from
 * an address that names no job.
 */
export function jobView({ title, route, noun, verb, above, fields, empty, describe, present, start }) {
  const collection = `v1/${noun}s`;
  const content = h("div", { class: "stack" }, empty);
  const form = new Form(verb, submit, fields.element);
  const guard = staleGuard(content, verb, form.submit);
  const recent = recentJobs(`Recent ${noun}s`, collection, route);
  const inputs = [above, form.element, recent.element];
  const element = h("div", { class: "workspace" }, workspace(title, inputs, guard.element));
  let shown = null; // {id, snapshot, result}: the job on the screen, and the form that describes it
  let place = null; // {id, query} of the address, once the form is as that says
  let visits = 0;
  let watching = new AbortController();

  function checkFreshness() {
    const changed = shown && shown.snapshot !== form.snapshot();
    guard.mark(changed && `The form has changed since this ${noun} was started.`);
    if (place) keep(route, { ...place, typed: shown && !changed ? null : fields.typed });
  }

  function onChoice(query) {
    place = { id: shown.id, query };
    replaceAddress(address(route, shown.id, query));
    checkFreshness();
  }
  form.element.addEventListener("input", checkFreshness);

  function stopWatching() {
    watching.abort();
    watching = new AbortController();
    return watching.signal;
  }

  function showFailure(error, signal) {
    if (signal.aborted) return;
    shown = null;
    fill(content, notice("failed", sentence(error.message)));
    checkFreshness();
    if (!(error instanceof ApiError)) throw error;
  }

  function watch(job, snapshot) {
    const signal = stopWatching();
    const path = `${collection}/${job.id}`;
    const status = jobStatus(describe(job.request), {
      cancel: () => call(`${path}/cancel`, { method: "POST" }),
      resume: async () => open(await call(collection, { json: job.request }), snapshot),
    });
    const result = present(job, onChoice);
    let lastStatus = null;
    const onJob = (latest) => {
      status.update(latest);
      result.update(latest);
      if (latest.status !== lastStatus) recent.refresh();
      lastStatus = latest.status;
    };
    shown = { id: job.id, snapshot, result };
    fill(content, status.element, result.element);
    onJob(job);
    checkFreshness();
    if (!isActive(job)) return;
    follow(path, { signal, onJob, onOutage: status.showOutage }).catch((error) =>
      showFailure(error, signal),
    );
  }

  function open(job, snapshot) {
    place = { id: job.id, query: {} };
    watch(job, snapshot);
    if (element.hidden) return;
    if (location.hash !== address(route, job.id)) history.pushState(null, "", address(route, job.id));
    bringUp(content);
  }

  async function submit() {
    const snapshot = form.snapshot();
    open(await call(collection, { json: fields.read() }), snapshot);
  }

  async function load(id, query, signal) {
    const kept = recall(route);
    const isBack = kept?.id === id && (id || JSON.stringify(kept.query) === JSON.stringify(query));
    const job = id && (await call(`${collection}/${id}`, { signal }));
    if (signal.aborted) return;
    if (job) {
      fields.write(job.request);
      watch(job, form.snapshot());
    }
    if (kept?.typed && (isBack || !job)) fields.typed = kept.typed;
    if (!job && !isBack) await start?.(query);
  }

  async function show(...asked) {
    // With nothing named, the view is as it was left.
    const left = recall(route);
    if (left && !asked[0] && isEmpty(asked[2])) replaceAddress(address(route, left.id, left.query));
    const { id, query } = currentAddress();
    const turn = ++visits;
    recent.refresh();
    if (!id || id !== shown?.id) {
      const signal = stopWatching();
      [shown, place] = [null, null];
      fill(content, id ? loading(`Loading the ${noun}…`) : empty);
      const loaded = load(id, query, signal);
      await (id ? form.lockedFor(loaded) : loaded).catch((error) => showFailure(error, signal));
      if (turn !== visits) return;
    }
    place = { id: shown?.id ?? "", query };
    shown?.result.choose?.(query);
    checkFreshness();
  }

  return { element, show, submit: form.submit };
}
