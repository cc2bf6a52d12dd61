// A control's name is the dotted path of its field in the request, which is also how a problem names it.

import { post, Refusal } from "./api.js";
import { button, inWords } from "./dom.js";
import { term } from "./format.js";

/** Those that are named and shown. */
export function controls(form) {
  return [...form.elements].filter(
    (control) => control.name && control.type !== "file" && !control.closest("[hidden]"),
  );
}

/** The request that the form's visible, filled controls describe. */
export function readForm(form) {
  const request = {};
  for (const control of controls(form)) {
    // A number field holding "1,5o" reports itself empty, and the term would silently take its default.
    if (control.validity.badInput) throw fieldRefusal(control.name, `This is not a complete ${control.type}.`);
    if (control.value.trim() === "") continue;
    const path = control.name.split(".");
    path.slice(0, -1).reduce((parent, key) => (parent[key] ??= {}), request)[path.at(-1)] = requestValue(control);
  }
  return request;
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

/** `values` are text, by name. A choice that a menu lacks is added to it rather than lost. */
export function fillForm(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = form.elements.namedItem(name);
    if (!control || control.type === "file") continue;
    if (control.options && ![...control.options].some((option) => option.value === value))
      control.add(new Option(value, value));
    control.value = value;
    if (value) reveal(control);
  }
  showRelevantFields(form);
}

function reveal(control) {
  control.closest("details")?.setAttribute("open", "");
}

export function chosenFiles(form) {
  const body = new FormData();
  for (const file of form.elements.file.files) body.append("file", file);
  if (!body.has("file")) throw fieldRefusal("file", "Choose a file to upload.");
  return body;
}

/** A refusal that names no option is the file's. */
export function sendFiles(path, files) {
  return post(path, files).catch((refusal) => {
    if (refusal.errors?.length === 0) refusal.errors = [{ field: "file", message: refusal.message }];
    throw refusal;
  });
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

/** A button that overrides a refusal, where the service and the form allow that. `then` goes on from there. */
export function overrider(form, refusal, then = () => {}) {
  const { accept } = form.elements;
  if (!accept || !refusal.message.includes("`accept`")) return null;
  const override = () => {
    fillForm(form, { accept: `${accept.value} ${refusal.code}`.trim() });
    form.dispatchEvent(new Event("input"));
    then();
  };
  return button("Go ahead all the same", override, { class: "danger" });
}

/** Runs `action` with the form's buttons off. */
export async function attempt(form, action) {
  const buttons = form.querySelectorAll("button[type=submit]");
  clearErrors(form);
  for (const each of buttons) each.disabled = true;
  try {
    await action();
  } catch (failure) {
    showErrors(form, failure);
    form.querySelector(":scope > .error").append(overrider(form, failure, () => form.requestSubmit()) ?? "");
    form.querySelector("[aria-invalid]")?.focus();
  } finally {
    for (const each of buttons) each.disabled = false;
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
  const text = inLabels(form, control && "percent" in control.dataset ? inPercent(message) : message);
  if (!control) {
    form.querySelector(":scope > .error").append(`${text} `);
    return;
  }
  control.setAttribute("aria-invalid", "true");
  reveal(control);
  control.closest(".field").querySelector(".error").append(`${text} `);
}

/** A message may name a field by the end of its path alone. */
function controlFor(form, field) {
  const shown = [...form.elements].filter((control) => control.name && !control.closest("[hidden]"));
  return shown.find(({ name }) => name === field) ?? shown.find(({ name }) => name.endsWith(`.${field}`));
}

function inLabels(form, message) {
  const labelled = (whole, field) => {
    const label = controlFor(form, field)?.labels[0];
    return label ? `“${label.textContent}”` : whole;
  };
  const plain = message.replace(/^Input should/, "This must").replace(/ To go ahead all the same.*/, "");
  return inWords(plain.replace(/`([\w.]+)`/g, labelled));
}

function inPercent(message) {
  return message.replace(/(?<=than |equal to )-?\d*\.?\d+(e-?\d+)?/, (bound) => `${term(scaled(bound, 100))}%`);
}

/** Shows each `data-when="name:A B"` part only while the control of that name has one of those values. */
export function showRelevantFields(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(";").every((condition) => {
      const [name, values] = condition.split(":");
      return values.split(" ").includes(form.elements[name].value);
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
