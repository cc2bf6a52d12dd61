// Asking for an API key when the service wants one. It is kept for this tab alone.

import { rememberKey } from "./api.js";

const form = document.getElementById("key-form");

document.addEventListener("key-needed", ({ detail: refused }) => {
  form.hidden = false;
  form.querySelector(".field .error").textContent = refused ? "The service did not accept the key. Enter another." : "";
  form.elements.key.focus();
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  rememberKey(form.elements.key.value.trim());
  location.reload();
});
