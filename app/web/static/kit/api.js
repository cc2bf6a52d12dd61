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

/** A problem response, or a failure to get any response. */
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.code = problem.code;
    this.errors = problem.errors ?? [];
  }
}

export function rememberKey(key) {
  sessionStorage.setItem(KEY, key);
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
    throw new Refusal({
      code: "no_answer",
      detail: "The service did not answer. Check that it is running, and try again.",
    });
  });
  if (response.status === 401) document.dispatchEvent(new CustomEvent("key-needed", { detail: Boolean(key) }));
  if (response.ok) return response;
  throw new Refusal(
    await response.json().catch(() => ({ code: "no_answer", detail: `The service answered ${response.status}.` })),
  );
}

/** A seed can have more digits than a number here holds. The API takes it back as text. */
export async function bodyOf(response) {
  return JSON.parse((await response.text()).replace(/"seed":(\d{16,})/g, '"seed":"$1"'));
}

export async function get(path, fields = {}) {
  return bodyOf(await send("GET", path + query(fields)));
}

export async function post(path, body) {
  return bodyOf(await send("POST", path, body));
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
  const [item] = (await post("/v1/prices", { quotes: [request] })).items;
  if (item.error) throw new Refusal(item.error);
  return item;
}

/** Fetched rather than linked, since a link cannot carry the API key. */
export async function download(path, name) {
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(await (await send("GET", path)).blob()), download: name }).click();
}
