// A control's name is the dotted path of its field in the request, which is also how a problem names it.

import { Refusal } from "./api.js";
import { button, element } from "./dom.js";
import { percent, term } from "./format.js";
import { inWords } from "./messages.js";

/** Those that are named and shown. */
function controls(form) {
  return [...form.elements].filter(
    (control) => control.name && control.type !== "file" && !control.closest("[hidden]"),
  );
}

/** The request that the form's visible, filled controls describe, without those that are named in `unsaid`. */
export function readForm(form, unsaid = []) {
  const request = {};
  for (const control of controls(form)) {
    // A number field holding "1,5o" reports itself empty, and the term would silently take its default.
    if (control.validity.badInput) throw fieldRefusal(control.name, `This is not a complete ${control.type}.`);
    if (control.value.trim() === "" || unsaid.includes(control.name)) continue;
    const path = pathOf(control).split(".");
    path.slice(0, -1).reduce((parent, key) => (parent[key] ??= {}), request)[path.at(-1)] = requestValue(control);
  }
  return request;
}

function pathOf(control) {
  return control.dataset.field ?? control.name;
}

function requestValue({ name, type, value, dataset }) {
  if ("json" in dataset) return JSON.parse(value);
  if ("percent" in dataset) return scaled(value, 0.01);
  if ("words" in dataset) return value.trim().split(/\s+/);
  if (!("numbers" in dataset)) return type === "number" ? Number(value) : value;
  const values = value.trim().split(/\s+/).map(Number);
  if (!values.every(Number.isFinite))
    throw fieldRefusal(name, "Write plain numbers with spaces between them, such as 350 362.5.");
  return values;
}

/** Without the binary noise, so that 1.1% is 0.011. */
function scaled(value, factor) {
  return Number((Number(value) * factor).toPrecision(15));
}

/** What to type in a control for a request's value. */
export function asTyped({ dataset }, value) {
  return "percent" in dataset ? String(scaled(value, 100)) : [value].flat().join(" ");
}

/** `values` are text, by name. For a form that proposes nothing. */
export function fillForm(form, values) {
  for (const [name, value] of Object.entries(values))
    if (form.elements.namedItem(name)) form.elements[name].value = value;
}

export function reveal(control) {
  control.closest("details")?.setAttribute("open", "");
}

function chosenFiles(form) {
  const body = new FormData();
  for (const file of form.elements.file.files) body.append("file", file);
  if (!body.has("file")) throw fieldRefusal("file", "Choose a file to upload.");
  return body;
}

/** `send` is `ask` or `store`. A refusal that names no option is the file's. */
export async function sendFiles(form, send, path) {
  const [files, bar] = [chosenFiles(form), form.querySelector(".progress")];
  const tell = (share) =>
    showProgress(bar, share < 1 ? `Sending, ${percent(share, 0)}` : "Reading it", share < 1 ? share : null);
  tell(0);
  try {
    return await send(path, files, tell);
  } catch (refusal) {
    if (refusal.errors?.length === 0) refusal.errors = [{ field: "file", message: refusal.message }];
    throw refusal;
  } finally {
    bar.hidden = true;
  }
}

/** `share` is null where it is not known. */
export function showProgress(bar, text, share) {
  bar.hidden = false;
  bar.querySelector("span").textContent = text;
  bar.querySelector("progress").removeAttribute("value");
  if (share !== null) bar.querySelector("progress").value = share;
}

export function fieldRefusal(field, message) {
  return new Refusal({ detail: message, errors: [{ field, message }] });
}

function clearErrors(form) {
  for (const message of form.querySelectorAll(".error")) message.textContent = "";
  for (const control of form.elements) control.removeAttribute("aria-invalid");
}

/** Puts each cause beside its field, in the form's own words. */
export function showErrors(form, failure) {
  clearErrors(form);
  for (const error of failure.errors?.length ? failure.errors : [{ message: failure.message }]) place(form, error);
  if (!(failure instanceof Refusal)) throw failure;
}

/** Each with its field's label, to be read away from the form. */
export function shownErrors(form) {
  const labelled = (error) =>
    [error.closest(".field")?.querySelector("label").textContent, error.textContent].filter(Boolean).join(": ");
  return [...form.querySelectorAll(".error:not(:empty)")].map(labelled);
}

/** As if the user had typed it. */
export function enter(control, text) {
  control.value = text;
  control.dispatchEvent(new Event("input", { bubbles: true }));
}

/** A button that overrides a refusal, where the service and the form allow that. `then` goes on from there. */
export function overrider(form, refusal, then = () => {}) {
  const { accept } = form.elements;
  if (!accept || !refusal.message.includes("`accept`")) return null;
  const override = () => {
    enter(accept, `${accept.value} ${refusal.code}`.trim());
    reveal(accept);
    then();
  };
  return button("Go ahead all the same", override, { class: "danger" });
}

/** Runs `action`, unless the form is at work already. Its buttons are not disabled, which would drop the focus. */
export async function attempt(form, action) {
  if (form.ariaBusy === "true") return;
  const setBusy = (isBusy) => {
    form.ariaBusy = isBusy;
    for (const each of form.querySelectorAll("button[type=submit]")) each.ariaDisabled = isBusy;
  };
  clearErrors(form);
  setBusy(true);
  try {
    await action();
  } catch (failure) {
    showErrors(form, failure);
    const override = overrider(form, failure, () => form.requestSubmit());
    if (override) form.querySelector(":scope > .error").append(element("span", { class: "actions" }, override));
    form.querySelector("[aria-invalid]")?.focus();
  } finally {
    setBusy(false);
  }
}

/** Sets a form going. Its errors go as soon as anything in it is changed, since they may no longer hold. */
export function onSubmit(form, action) {
  showRelevantFields(form);
  form.addEventListener("input", () => {
    showRelevantFields(form);
    clearErrors(form);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form, () => action(event.submitter?.value));
  });
}

function place(form, { field, message }) {
  const control = field && controlFor(form, field.replace(/\.\d+$/, ""));
  const words = inWords(control && "percent" in control.dataset ? inPercent(message) : message);
  (control?.closest(".field").querySelector(".error") ?? form.querySelector(":scope > .error")).append(...words, " ");
  if (!control) return;
  control.setAttribute("aria-invalid", "true");
  reveal(control);
}

/** A problem may name a field by the end of its path alone. */
function controlFor(form, field) {
  const shown = [...form.elements].filter((control) => control.name && !control.closest("[hidden]"));
  return shown.find((each) => pathOf(each) === field) ?? shown.find((each) => pathOf(each).endsWith(`.${field}`));
}

function inPercent(message) {
  return message.replace(/(?<=than |equal to )-?\d*\.?\d+(e-?\d+)?/, (bound) => `${term(scaled(bound, 100))}%`);
}

/** Shows each `data-when="name:A B"` part only while that control has one of those values, or after "not " none. */
export function showRelevantFields(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(";").every((condition) => {
      const [, not, name, values] = condition.match(/^(not )?(.*):(.*)$/);
      return values.split(" ").includes(form.elements[name].value) !== Boolean(not);
    });
  }
}

/** Runs `work` on each call, but one at a time: calls that come meanwhile make one more run, and all wait for it. */
export function oneAtATime(work) {
  let last = Promise.resolve();
  let waiting = null;
  const run = () => {
    waiting = null;
    return work();
  };
  return () => (waiting ??= last = last.then(run, run));
}
