// The public API, as any other client would call it.

const KEY = "degreedesk-api-key";
/** A proxy's path prefix, or nothing. */
export const ROOT = document.documentElement.dataset.root;
/** What a quote, a study and an outlook share: the model, and what is known of the weather. */
export const MARKET_FIELDS = [
  "parameter_set_id",
  "station_id",
  "revision",
  "valuation_date",
  "state",
  "forecast",
  "use_forecast",
  "accept",
];
const REPEAT_MILLISECONDS = 3000;
/** Idempotency keys, by action. */
const unanswered = new Map();
let lastStored = null;

/** A problem response, or a failure to get any response. */
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

/** Null forgets it. */
export function rememberKey(key) {
  key === null ? sessionStorage.removeItem(KEY) : sessionStorage.setItem(KEY, key);
}

/** A path whose values are escaped, since ids come from the page's address: route`/v1/quotes/${id}`. */
export function route(parts, ...values) {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

/** With "?" before it, or nothing. An array repeats its name, and what is empty is left out. */
export function query(fields) {
  const pairs = Object.entries(fields).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const text = String(new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== "")));
  return text && `?${text}`;
}

/** The named fields of a request, to start another from. */
export function pick(request, names) {
  return Object.fromEntries(names.map((name) => [name, request[name]]));
}

/** Resolves to the answer's body. `path` is without the prefix, and `body` is a plain object for JSON, or form data. */
async function send(method, path, body, { headers = {}, onProgress } = {}) {
  const key = sessionStorage.getItem(KEY);
  const isJson = body && !(body instanceof FormData);
  // Unlike fetch, this tells how much of an upload has gone.
  const request = Object.assign(new XMLHttpRequest(), { responseType: "blob" });
  request.open(method, ROOT + path);
  if (key) request.setRequestHeader("Authorization", `Bearer ${key}`);
  if (isJson) request.setRequestHeader("Content-Type", "application/json");
  for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
  if (onProgress) request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(isJson ? JSON.stringify(body) : body);
  });
  const { status, response } = request;
  if (status === 401) document.dispatchEvent(new CustomEvent("key-needed", { detail: Boolean(key) }));
  if (status >= 200 && status < 300) return response;
  const problem = await parsed(response).catch(() => null);
  const cause = status ? `The service answered ${status}.` : "The service did not answer.";
  throw new Refusal(problem?.code ? problem : { code: "no_answer", detail: `${cause} Try again.` });
}

/** A seed can have more digits than a number here holds. The API takes it back as text. */
async function parsed(body) {
  return body.size ? JSON.parse((await body.text()).replace(/"seed":(\d{16,})/g, '"seed":"$1"')) : null;
}

export async function get(path, fields = {}) {
  return parsed(await send("GET", path + query(fields)));
}

/** A POST that stores nothing. */
export async function ask(path, body, onProgress) {
  return parsed(await send("POST", path, body, { onProgress }));
}

/** A PATCH or a DELETE, which does no more the second time. */
export async function change(method, path, body) {
  forgetStored();
  return parsed(await send(method, path, body));
}

/**
 * A POST that stores something. The same one keeps its idempotency key until it has been answered, and for a moment
 * after, so that neither a retry nor a second click stores it twice.
 */
export async function store(path, body, onProgress) {
  const action = path + JSON.stringify(body instanceof FormData ? body.getAll("file").map(describeFile) : body);
  const isRepeat = lastStored?.action === action && performance.now() < lastStored.at + REPEAT_MILLISECONDS;
  const key =
    unanswered.get(action) ?? (isRepeat ? lastStored.key : crypto.getRandomValues(new Uint32Array(4)).join("-"));
  unanswered.set(action, key);
  try {
    const answer = await parsed(await send("POST", path, body, { headers: { "Idempotency-Key": key }, onProgress }));
    unanswered.delete(action);
    lastStored = { action, key, at: performance.now() };
    return answer;
  } catch (refusal) {
    if (refusal.code === "no_answer") refusal.message += " If it did arrive, it will not be stored twice.";
    if (refusal.code !== "idempotency_key_reused") throw refusal;
    // Another file of the same name and size.
    unanswered.delete(action);
    forgetStored();
    return store(path, body, onProgress);
  }
}

/** What was last stored has come to nothing, so the same request is a new action. */
export function forgetStored() {
  lastStored = null;
}

function describeFile({ name, size }) {
  return [name, size];
}

export async function getAll(path, fields = {}) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { ...fields, limit: 500, cursor });
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

/** One price, with nothing stored. */
export async function price(request) {
  const [item] = (await ask("/v1/prices", { quotes: [request] })).items;
  if (item.error) throw new Refusal(item.error);
  return item;
}

/** Fetched rather than linked, since a link cannot carry the API key. */
export async function download(path, name) {
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(await send("GET", path)), download: name }).click();
}
