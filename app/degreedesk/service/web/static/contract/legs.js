// The stations that a contract is on: one, or a basket. Each has its model and perhaps a forecast.

import { addressOf } from "../kit/address.js";
import { store } from "../kit/api.js";
import { ELEMENTS } from "../kit/catalogue.js";
import { button, link, offer, show } from "../kit/dom.js";
import { attempt, enter } from "../kit/forms.js";
import {
  extentOf,
  forecastsOf,
  loadForecasts,
  loadSet,
  loadSets,
  preferredSet,
  refetch,
  setsOf,
  stations,
  stored,
} from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { forecastName, named, setName, stationName } from "../kit/names.js";
import { FormState } from "../kit/state.js";
import { behindData } from "../views/terms.js";

const MOST_LEGS = 50;
const form = document.getElementById("quote-form");
const list = document.getElementById("legs");
const adder = document.getElementById("add-leg");
const changed = () => form.dispatchEvent(new Event("input"));
export const legs = [];
/** The state of the contract's other terms. */
let terms;

class Leg {
  #fields = document.getElementById("leg").content.firstElementChild.cloneNode(true);
  #controls = Object.fromEntries(
    [...this.#fields.querySelectorAll("[data-name]")].map((each) => [each.dataset.name, each]),
  );
  #loaded = new Set();
  #advice;

  constructor(stationId) {
    const forecast = () => `${this.#stationId} ${this.state.value("forecast.id")}`;
    this.state = new FormState(
      this.#controls,
      { parameter_set_id: () => preferredSet(this.#sets)?.id ?? "" },
      {
        parameter_set_id: () => this.#scopeOf(this.#element),
        "forecast.id": () => this.#stationId,
        "forecast.bias": forecast,
        "forecast.error_sd": forecast,
      },
    );
    this.state.choose("station_id", stationId);
    this.#fields.querySelector("button").addEventListener("click", () => this.#remove());
    list.append(this.#fields);
    legs.push(this);
  }

  get #stationId() {
    return this.state.value("station_id");
  }

  get #element() {
    return terms.value("contract.index.element");
  }

  get #sets() {
    return setsOf(this.#stationId).filter((set) => set.element === this.#element);
  }

  get station() {
    return stored(this.#stationId);
  }

  get set() {
    return stored(this.state.value("parameter_set_id"));
  }

  /** The one that was chosen, if any. */
  get forecast() {
    return stored(this.state.choice("forecast.id"));
  }

  get lastDay() {
    return extentOf(this.station, this.#element)?.last_date ?? "";
  }

  get isWeighted() {
    return legs.length > 1 || this.state.value("weight") !== "1";
  }

  hasChosenModelOf(element) {
    return Boolean(this.state.choice("parameter_set_id", this.#scopeOf(element)));
  }

  #scopeOf(element) {
    return `${this.#stationId} ${element}`;
  }

  /** `values` are text by its own terms' names. */
  async choose(values) {
    const { parameter_set_id: setId } = values;
    await this.load();
    const set = setId && (stored(setId) ?? (await loadSet(setId).catch(() => null)));
    for (const name of Object.keys(this.#controls).filter((each) => each in values))
      this.state.choose(
        name,
        values[name],
        set && name === "parameter_set_id" ? this.#scopeOf(set.element) : undefined,
      );
  }

  async load() {
    const id = this.#stationId;
    if (stored(id)) await Promise.all([loadSets(id), loadForecasts(id)]);
    this.#loaded.add(id);
  }

  /** Text by control name. */
  choices() {
    return Object.fromEntries(
      Object.entries(this.state.choices()).map(([name, text]) => [this.#controls[name].name, text]),
    );
  }

  focus() {
    this.#controls.station_id.focus();
  }

  show(place) {
    // What was chosen and is gone stays in its menu, and is never replaced by another in silence.
    const menu = (name, items, nameOf, blank) => {
      const id = this.state.value(name);
      const others = id && !items.some((each) => each.id === id) ? [{ id }] : [];
      offer(this.#controls[name], [...blank, ...named([...items, ...others], nameOf)]);
    };
    const reveal = (name, isShown) => (this.#controls[name].closest(".field").hidden = !isShown);
    menu("station_id", stations(), stationName, this.#stationId ? [] : [["", "No station"]]);
    menu("parameter_set_id", this.#sets, setName, [["", "None"]]);
    menu("forecast.id", forecastsOf(this.#stationId), forecastName, [["", "The latest for the period"]]);
    this.state.show();
    reveal("forecast.id", this.#controls["forecast.id"].length > 1);
    for (const name of ["forecast.bias", "forecast.error_sd"]) reveal(name, this.state.value("forecast.id"));
    reveal("weight", this.isWeighted);
    this.#fields.querySelector(":scope > button").hidden = legs.length === 1;
    this.#number(place);
    const advice = warningList([this.#loaded.has(this.#stationId) && this.#advise()]);
    // Made anew on each key, its button would lose the focus, and a click that had begun.
    if (advice.outerHTML !== this.#advice) show(this.#fields.querySelector(".advice"), advice);
    this.#advice = advice.outerHTML;
  }

  #number(place) {
    this.#fields.setAttribute("aria-label", `Leg ${place + 1}`);
    for (const [name, control] of Object.entries(this.#controls)) {
      const [label, error] = [control.previousElementSibling, control.nextElementSibling];
      label.htmlFor = control.id = control.name = `basket.${place}.${name}`;
      control.setAttribute("aria-describedby", (error.id = `${control.id}-error`));
    }
  }

  #advise() {
    const { station, set } = this;
    if (!station) return this.#stationId && "This station has been deleted. Choose another.";
    if (!this.lastDay)
      return [
        `This station has no ${ELEMENTS[this.#element]}. `,
        link(addressOf("stations", { station: station.id }), "Upload some"),
      ];
    if (this.state.value("forecast.id") && !this.forecast)
      return [
        "This forecast has been deleted. ",
        button("Use the latest", () => enter(this.#controls["forecast.id"], "")),
      ];
    if (!preferredSet(this.#sets) && (!set || set.data_status === "undone"))
      return [
        `This station has no model of its ${ELEMENTS[this.#element]}${this.#sets.length ? " as they are now" : " yet"}. `,
        button("Calibrate", () => attempt(form, () => this.#calibrate())),
      ];
    if (this.state.value("parameter_set_id") && !set) return "This model has been deleted. Choose another.";
    const behind = set && behindData(set);
    const again = behind && link(addressOf("models", { station: set.station_id, set: set.id }), "Calibrate again");
    return behind && { ...behind, content: [behind.content, " ", again] };
  }

  async #calibrate() {
    const [station_id, element, scope] = [this.#stationId, this.#element, this.#scopeOf(this.#element)];
    const set = await store("/v1/calibrations", { station_id, element, end: terms.choice("valuation_date") || null });
    refetch();
    await this.load();
    if (this.state.choice("parameter_set_id", scope) !== undefined)
      this.state.choose("parameter_set_id", set.id, scope);
    this.#controls.parameter_set_id.focus();
    changed();
  }

  #remove() {
    this.#fields.remove();
    legs.splice(legs.indexOf(this), 1);
    adder.focus();
    changed();
  }
}

adder.addEventListener("click", () => {
  const leg = new Leg(firstStation(legs.map(({ station }) => station)));
  changed();
  leg.focus();
});

/** The newest that has observations, and is not among those `taken`. */
function firstStation(taken) {
  return (stations().find((each) => each.revision && !taken.includes(each)) ?? stations()[0])?.id ?? "";
}

/** `values` are text by control name, such as `basket.0.weight`. */
export async function loadLegs(values, contractTerms) {
  terms = contractTerms;
  list.replaceChildren();
  legs.length = 0;
  const ownOf = (prefix) =>
    Object.entries(values).flatMap(([name, text]) =>
      name.startsWith(prefix) ? [[name.slice(prefix.length), text]] : [],
    );
  const wanted = Array.from({ length: MOST_LEGS }, (_, place) => ownOf(`basket.${place}.`))
    .filter((own, place) => own.length || place === 0)
    .map(Object.fromEntries);
  await Promise.all(wanted.map((own) => new Leg(own.station_id ?? firstStation([])).choose(own)));
}

export function showLegs() {
  for (const [place, leg] of legs.entries()) leg.show(place);
  adder.disabled = legs.length >= MOST_LEGS;
}
