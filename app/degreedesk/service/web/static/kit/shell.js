// What every page does: its menu, the API key, and saying why something could not be done.

import { forget, lastAddress, note, parameters, remember } from "./address.js";
import { change, download, get, Refusal, rememberKey } from "./api.js";
import { button, confirmed, element, quiet, show } from "./dom.js";
import { loadStationsAndBooks, refetch } from "./lookup.js";
import { inWords } from "./messages.js";

const keyForm = document.getElementById("key-form");
const pageError = document.getElementById("page-error");

// The key is kept for this tab alone.
keyForm.addEventListener("submit", (event) => {
  event.preventDefault();
  useKey(keyForm.elements.key.value.trim());
});

document.addEventListener("key-needed", ({ detail: refused }) =>
  askForKey(refused ? "The service did not accept the key. Enter another." : ""),
);

// The second click of a double click would land on whatever the first has put in the button's place.
addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest("button")) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

// A page that Back brings from memory would show stations and books as they were.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

function useKey(key) {
  rememberKey(key);
  location.reload();
}

function askForKey(error) {
  keyForm.hidden = false;
  keyForm.querySelector(".error").textContent = error;
  keyForm.elements.key.focus();
}

function showKey({ name, role }) {
  if (name === null) return;
  show(
    "key-in-use",
    element("span", { class: "quiet" }, `Key: ${name}${role === "read" ? ", read only" : ""}`),
    button("Change", () => askForKey(""), { class: "plain", "aria-label": "Change the key" }),
    button("Clear", () => useKey(null), { class: "plain", "aria-label": "Clear the key" }),
  );
}

function leadMenuBack() {
  for (const link of document.querySelectorAll("nav a[data-page]:not([aria-current])"))
    link.href = lastAddress(link.dataset.page);
}

export async function startPage(render) {
  remember();
  leadMenuBack();
  await reporting(async () => {
    await Promise.all([get("/v1/key").then(showKey), loadStationsAndBooks()]);
    document.getElementById("content").hidden = false;
    await render();
  });
  document.body.dataset.ready = "";
}

/** For work that belongs to no form: a refusal is shown at the top of the page. */
export async function reporting(work) {
  show(pageError);
  try {
    await work();
  } catch (failure) {
    report(failure);
    if (!(failure instanceof Refusal)) throw failure;
  }
}

function report(failure) {
  if (keyForm.hidden) show(pageError, inWords(failure.message));
  pageError.scrollIntoView({ block: "nearest" });
}

/** What `fetch` gives for the id that the address has under `name`. If that is gone, the page says so and goes on. */
export async function ifStillThere(name, fetch) {
  const id = parameters().get(name);
  try {
    return id === null ? undefined : await fetch(id);
  } catch (failure) {
    if (!/not_found|invalid_request/.test(failure.code)) throw failure;
    report(failure.code === "invalid_request" ? { message: "The link that led here is wrong." } : failure);
    note({ [name]: null });
    return null;
  }
}

/** A button outside a form, which does nothing while its `work` is under way. */
export function action(label, work, attributes) {
  const run = async () => {
    if (node.ariaDisabled === "true") return;
    node.ariaDisabled = true;
    await reporting(work).finally(() => (node.ariaDisabled = false));
  };
  const node = button(label, run, attributes);
  return node;
}

/** A button that asks, deletes what is at `path`, and goes on with `then`. `cost` says what goes with it. */
export function deleter(name, cost, path, then) {
  const remove = async () => {
    if (!(await confirmed(`Delete ${name}?`, "Delete", quiet(cost)))) return;
    await change("DELETE", path);
    forget(path.split("/").at(-1));
    leadMenuBack();
    refetch();
    await then();
  };
  return action("Delete", remove, { class: "danger", "aria-label": `Delete ${name}` });
}

export function exporter(label, path, name) {
  return action(label, () => download(path, `${name}.csv`));
}
