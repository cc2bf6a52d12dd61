// What every page does: its menu, asking for an API key, and saying why it could not load.

import { lastAddress, remember } from "./address.js";
import { Refusal, rememberKey } from "./api.js";
import { loadStations } from "./catalog.js";
import { inWords } from "./dom.js";

const keyForm = document.getElementById("key-form");

// The key is kept for this tab alone.
keyForm.addEventListener("submit", (event) => {
  event.preventDefault();
  rememberKey(keyForm.elements.key.value.trim());
  location.reload();
});

document.addEventListener("key-needed", ({ detail: refused }) => {
  keyForm.hidden = false;
  keyForm.querySelector(".error").textContent = refused ? "The service did not accept the key. Enter another." : "";
  keyForm.elements.key.focus();
});

// A page that Back brings from memory would show stations and books as they were.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

export async function startPage(render) {
  remember();
  for (const link of document.querySelectorAll("nav a[data-page]:not([aria-current])"))
    link.href = lastAddress(link.dataset.page);
  await reporting(async () => {
    await loadStations();
    document.getElementById("content").hidden = false;
    await render();
  });
  document.body.dataset.ready = "";
}

/** For work that belongs to no form: a refusal is shown at the top of the page. */
export async function reporting(action) {
  const message = document.getElementById("page-error");
  message.textContent = "";
  try {
    await action();
  } catch (failure) {
    if (keyForm.hidden) message.textContent = inWords(failure.message);
    message.scrollIntoView({ block: "nearest" });
    if (!(failure instanceof Refusal)) throw failure;
  }
}
