// Every call that the page makes. All of it is the public API, which /docs describes.
// Paths are relative, so the page also works behind a proxy that serves it under a prefix.

let keys = null;

/** Says where keys come from: `storedKey()`, and `askForKey(refusedKey)` for when the service wants another. */
export function useKeys(source) {
  keys = source;
}

/** An RFC 9457 problem document. A 422 has `errors`: one {path, value, message} for each fault. */
export class Problem extends Error {
  constructor({ status, title, detail, errors }) {
    super(detail ?? title);
    this.status = status;
    this.errors = errors ?? [];
  }
}

const UNREACHABLE = 0; // In place of an HTTP status.
const POLL_S = 0.5;
const RETRY_MS = 2000;
const JSON_BODY = { "Content-Type": "application/json" };
export const LONG_POLL_S = 25;

export const getCaller = () => get("v1/caller");
export const getExampleNetwork = () => get("v1/example-network");
export const getLevels = (objective, stability) =>
  get("v1/levels", { objective, stability }).then(({ items }) => items);
export const readQuantity = (kind, text, unit) =>
  get("v1/quantity", { kind, text, unit }).then(({ value }) => value);
export const importFiles = (form) => upload("v1/imports", form);
export const predictPasses = (form) => upload("v1/passes", form);
export const findSatellites = (form) => upload("v1/satellites", form);
export const getTemplate = () => download("v1/template");
export const listPlans = (cursor) => get("v1/plans", { cursor, limit: 10 });
export const getPlan = (id) => get(planPath(id));
export const downloadPlan = (id) => download(`${planPath(id)}/document`);
export const derivePlan = (id, changes) => post(`${planPath(id)}/derive`, changes);

export const startJob = (planId, options) => post(`${planPath(planId)}/jobs`, options);
export const listJobs = (planId, cursor) => get("v1/jobs", { plan: planId, cursor, limit: 10 });
export const getJob = (id, wait) => get(jobPath(id), { wait });
export const cancelJob = (id) => post(`${jobPath(id)}/cancel`);
export const getSchedule = (id) => get(`${jobPath(id)}/schedule`);
export const getDifference = (id) => get(`${jobPath(id)}/difference`);
export const exportSchedule = (id, format, filters) =>
  format === "json"
    ? download(`${jobPath(id)}/schedule`, filters)
    : download(`${jobPath(id)}/export`, { format, ...filters });

export const listNetworks = (cursor) => get("v1/networks", { cursor, limit: 10 });
export const getNetwork = (name) => get(networkPath(name));
export const getOwnPlan = (name, revision) => get(`${networkPath(name)}/own-plan`, { revision });
export const getNetworkSchedule = (name, revision) => get(`${networkPath(name)}/schedule`, { revision });
export const getRevision = (name, revision) => get(`${networkPath(name)}/revisions/${revision}`);
export const listRevisions = (name, query, signal) => get(`${networkPath(name)}/revisions`, query, signal);
export const exportNetwork = (name, revision, format, filters) =>
  download(`${networkPath(name)}/schedule`, { revision, format, ...filters });

export const listPasses = (name, query) => get(`${networkPath(name)}/passes`, query);
export const getGroundTrack = (name, query) => get(`${networkPath(name)}/ground-track`, query);
export const deleteNetwork = (name) => request(networkPath(name), { method: "DELETE" });

/** `list` is "log", "usage" or "providers". */
export const getList = (name, list, query) => get(`${networkPath(name)}/${list}`, query);
export const downloadList = (name, list, query) =>
  download(`${networkPath(name)}/${list}`, { ...query, format: "csv" });

export const keyRoutes = () => collection("v1/keys");
export const webhookRoutes = (name) => collection(`${networkPath(name)}/webhooks`);
export const calendarRoutes = (name) => collection(`${networkPath(name)}/calendars`);

function collection(path) {
  const pathOf = (id) => `${path}/${encodeURIComponent(id)}`;
  return {
    listAll: () => everyItem((cursor) => get(path, { cursor })),
    add: (document) => post(path, document),
    change: (id, document) => post(pathOf(id), document, "PATCH"),
    act: (id, action) => post(`${pathOf(id)}/${action}`),
    remove: (id) => request(pathOf(id), { method: "DELETE" }),
  };
}

/** The items of a list's pages, one after the other. */
export async function everyItem(getPage) {
  const items = [];
  let cursor = null;
  do {
    const page = await getPage(cursor);
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

export const PRECONDITION_FAILED = 412;

/** It is refused with 412 if there is a network with this name. */
export const createNetwork = (name, plan, query) =>
  change(name, "PUT", "", JSON.stringify(plan), query, { ...JSON_BODY, "If-None-Match": "*" });

// With a `tag`, these three are refused with 412 unless that revision is still in force.
export const changeNetwork = (name, changes, query, tag) =>
  change(name, "POST", "/changes", JSON.stringify(changes), query, { ...JSON_BODY, ...ifMatch(tag) });
export const changeSettings = (name, settings, query, tag) =>
  change(name, "PATCH", "", JSON.stringify(settings), query, { ...JSON_BODY, ...ifMatch(tag) });
export const giveOrbits = (name, file, query, tag) =>
  change(name, "POST", "/orbits", file, query, {
    "Content-Type": "application/octet-stream",
    ...ifMatch(tag),
  });

const ifMatch = (tag) => tag && { "If-Match": `"${tag}"` };

/** Resolves to the revision, however long the change has to wait for its turn. */
async function change(name, method, path, body, query, headers) {
  let response = await request(withQuery(networkPath(name) + path, query), { method, headers, body });
  while (response.status === 202) {
    const { id } = await response.json();
    response = await request(`${networkPath(name)}/changes/${id}?wait=${LONG_POLL_S}`);
  }
  return response.json();
}

export const isOutOfTouch = (problem) => problem.status === UNREACHABLE || problem.status >= 500;
export const pauseBeforeRetry = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));

export const isLive = (job) => job.status === "queued" || job.status === "running";

/** Yields the job twice a second until it has ended. A restart of the service only delays it. */
export async function* watchJob(job, signal) {
  while (isLive(job) && !signal.aborted) {
    try {
      job = await getJob(job.id, POLL_S); // With `wait`, the answer comes the moment that the job ends.
      yield job;
    } catch (problem) {
      if (!isOutOfTouch(problem)) throw problem;
      yield { ...job, outOfTouch: true };
      await pauseBeforeRetry();
    }
  }
}

const planPath = (id) => `v1/plans/${encodeURIComponent(id)}`;
const networkPath = (name) => `v1/networks/${encodeURIComponent(name)}`;
const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

async function get(path, query = {}, signal = undefined) {
  return (await request(withQuery(path, query), { signal })).json();
}

async function post(path, document = {}, method = "POST") {
  return (await request(path, { method, headers: JSON_BODY, body: JSON.stringify(document) })).json();
}

async function upload(path, formData) {
  return (await request(path, { method: "POST", body: formData })).json();
}

/** A file as a Blob. A plain link would not do, because it cannot carry the key. */
async function download(path, query = {}) {
  return (await request(withQuery(path, query))).blob();
}

function withQuery(path, query) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value || value === 0));
  return given.size ? `${path}?${given}` : path;
}

/** Sends a request, asking for a key as often as the service refuses it. Throws a Problem for any other error. */
async function request(url, init = {}) {
  for (;;) {
    const key = keys.storedKey();
    const headers = { ...init.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    const response = await fetch(url, { ...init, headers }).catch(() => {
      throw new Problem({ status: UNREACHABLE, detail: "The service cannot be reached." });
    });
    if (response.ok) return response;
    if (response.status === 401 && (await keys.askForKey(key))) continue;
    // A proxy's error page is not JSON.
    const problem = await response.json().catch(() => ({}));
    throw new Problem({
      title: `The service answered ${response.status}.`,
      ...problem,
      status: response.status,
    });
  }
}
