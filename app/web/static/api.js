// The public API, as any other client would call it.

const KEY = "degreedesk-api-key";
/** A proxy's path prefix, or nothing. */
export const ROOT = document.documentElement.dataset.root;

/** A problem response, or a failure to get any response. */
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.errors = problem.errors ?? [];
  }
}

export function rememberKey(key) {
  sessionStorage.setItem(KEY, key);
}

/** `path` is without the prefix. `body` is a plain object for JSON, or form data. */
export async function send(method, path, body) {
  const headers = {};
  const key = sessionStorage.getItem(KEY);
  if (key) headers.Authorization = `Bearer ${key}`;
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(ROOT + path, { method, headers, body }).catch(() => {
    throw new Refusal({ detail: "The service did not answer. Check that it is running, and try again." });
  });
  if (response.status === 401) document.dispatchEvent(new CustomEvent("key-needed", { detail: Boolean(key) }));
  if (response.ok) return response;
  throw new Refusal(await response.json().catch(() => ({ detail: `The service answered ${response.status}.` })));
}

export async function get(path) {
  return (await send("GET", path)).json();
}

export async function getAll(path, query = {}) {
  const items = [];
  for (let cursor = {}; cursor; ) {
    const page = await get(`${path}?${new URLSearchParams({ ...query, limit: 500, ...cursor })}`);
    items.push(...page.items);
    cursor = page.next_cursor && { cursor: page.next_cursor };
  }
  return items;
}

/** Post, and if the answer is a job, follow it to its result; `onJob` sees each state of the job. */
export async function create(path, body, onJob = () => {}) {
  const response = await send("POST", path, body);
  let job = await response.json();
  if (response.status !== 202) return job;
  while (job.status === "queued" || job.status === "running") {
    onJob(job);
    await new Promise((resolve) => setTimeout(resolve, 250));
    job = await get(`/v1/jobs/${job.id}`);
  }
  if (job.status === "succeeded") return get(job.result_url.slice(ROOT.length));
  throw new Refusal(job.error ?? { detail: "The job was cancelled." });
}
