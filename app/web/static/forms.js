// A control's name is the dotted path of its field in the request, which is also how a problem names it.

import { Refusal } from "./api.js";

/** The request that the form's visible, filled controls describe. */
export function readForm(form) {
  const request = {};
  for (const control of form.elements) {
    if (!control.name || control.type === "file" || control.closest("[hidden]")) continue;
    // A number field holding "1,5o" reports itself empty, and the term would silently take its default.
    if (control.validity.badInput) throw fieldRefusal(control.name, `This is not a complete ${control.type}.`);
    if (control.value === "") continue;
    const path = control.name.split(".");
    const holder = path.slice(0, -1).reduce((parent, key) => (parent[key] ??= {}), request);
    const numeric = control.type === "number" || "number" in control.dataset;
    holder[path.at(-1)] = numeric ? Number(control.value) / Number(control.dataset.per ?? 1) : control.value;
  }
  return request;
}

export function fieldRefusal(field, message) {
  return new Refusal({ detail: message, errors: [{ field, message }] });
}

/** Run `action` with the form's buttons off, and put each refusal beside the field that caused it. */
export async function attempt(form, action) {
  const buttons = form.querySelectorAll("button[type=submit]");
  for (const message of form.querySelectorAll(".error")) message.textContent = "";
  for (const control of form.elements) control.removeAttribute("aria-invalid");
  for (const button of buttons) button.disabled = true;
  try {
    await action();
  } catch (failure) {
    const errors = failure.errors?.length ? failure.errors : [{ message: failure.message }];
    for (const error of errors) place(form, error);
    form.querySelector("[aria-invalid]")?.focus();
    if (!(failure instanceof Refusal)) throw failure;
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form, () => action(event.submitter));
  });
}

function place(form, { field, message }) {
  const control = field && form.elements[field];
  if (!control || control.closest("[hidden]")) {
    form.querySelector(":scope > .error").append(field ? `${field}: ${message} ` : `${message} `);
    return;
  }
  control.setAttribute("aria-invalid", "true");
  control.closest("details")?.setAttribute("open", "");
  control.closest(".field").querySelector(".error").append(`${message} `);
}

/** Show each `data-when="name:A B"` field only while the control of that name has one of those values. */
export function showRelevantFields(form) {
  for (const field of form.querySelectorAll("[data-when]")) {
    field.hidden = !field.dataset.when.split(";").every((condition) => {
      const [name, values] = condition.split(":");
      return values.split(" ").includes(form.elements[name].value);
    });
  }
}
