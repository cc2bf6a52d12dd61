// A form's terms. Each is either chosen, and then changes only when it is chosen again, or else is proposed.

import { button } from "./dom.js";
import { reveal } from "./forms.js";

export class FormState {
  /** Text by name and scope. */
  #chosen = new Map();
  #controls;
  #proposals;
  #scopes;

  /**
   * `controls` are by name. `proposals` give a term's text from the others, and any other term has its control's
   * default. A term in `scopes` is chosen for one scope, such as a station, and is there again when that comes back.
   */
  constructor(controls, proposals, scopes = {}) {
    this.#controls = controls;
    this.#proposals = proposals;
    this.#scopes = scopes;
    for (const [name, control] of Object.entries(controls))
      control.addEventListener("input", () => this.choose(name, control.value));
  }

  /** Of a form's controls, but for those that are `apart`. */
  static of(form, proposals, scopes, apart = []) {
    const named = [...form.elements].filter(({ name }) => name && !apart.includes(name));
    return new FormState(Object.fromEntries(named.map((control) => [control.name, control])), proposals, scopes);
  }

  choose(name, text, scope) {
    this.#chosen.set(this.#key(name, scope), String(text));
  }

  /** From an address or a stored result, in place of all that was chosen. */
  load(values) {
    this.#chosen.clear();
    const names = Object.keys(this.#controls).filter((name) => name in values);
    for (const name of names.toSorted((one, other) => (one in this.#scopes) - (other in this.#scopes)))
      this.choose(name, values[name]);
  }

  /** Undefined if it is only proposed. */
  choice(name, scope) {
    return this.#chosen.get(this.#key(name, scope));
  }

  /** Text by name. */
  choices() {
    const all = Object.keys(this.#controls).map((name) => [name, this.choice(name)]);
    return Object.fromEntries(all.filter(([, text]) => text !== undefined));
  }

  proposal(name) {
    const { options, defaultValue } = this.#controls[name];
    return String(this.#proposals[name]?.() ?? options?.[0]?.value ?? defaultValue ?? "");
  }

  value(name) {
    return this.choice(name) ?? this.proposal(name);
  }

  /** Writes the terms into their controls. Nothing else does. */
  show() {
    for (const [name, control] of Object.entries(this.#controls)) {
      const text = this.value(name);
      if (control.options && ![...control.options].some(({ value }) => value === text))
        control.add(new Option(text, text));
      if (control.value !== text) control.value = text;
      if (name in this.#proposals) this.#mark(name, control);
    }
  }

  /** Opens the folded parts that hold a term which `isNotable`, by default for not being as proposed. */
  unfold(isNotable = (name) => this.value(name) !== this.proposal(name)) {
    for (const [name, control] of Object.entries(this.#controls)) if (isNotable(name)) reveal(control);
  }

  #mark(name, control) {
    const [field, proposed] = [control.closest(".field"), this.proposal(name)];
    field.classList.toggle("proposed", this.choice(name) === undefined && proposed !== "");
    if (control.options) return;
    const release = () => {
      this.#chosen.delete(this.#key(name));
      control.focus();
      control.form.dispatchEvent(new Event("input"));
    };
    const reset = field.querySelector(".reset") ?? field.appendChild(button("↺", release, { class: "reset" }));
    reset.hidden = proposed === "" || proposed === this.value(name);
    reset.title = reset.ariaLabel = `Go back to the proposal, ${proposed}`;
  }

  #key(name, scope = this.#scopes[name]?.()) {
    return `${name} ${scope ?? ""}`;
  }
}
