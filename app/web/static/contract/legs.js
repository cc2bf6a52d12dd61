// The stations that a contract is on: one, or a basket. Each has its model and perhaps a forecast.

import { addressOf } from "../kit/address.js";
import { post } from "../kit/api.js";
import { forecastsOf, parameterSet, refetch, setsOf, station, stationOptions, stations } from "../kit/catalog.js";
import { button, link, notices, offer, show } from "../kit/dom.js";
import { attempt } from "../kit/forms.js";
import { ELEMENTS, nameSet, olderThanData } from "../views/terms.js";

const MOST_LEGS = 50;
const form = document.getElementById("quote-form");
const list = document.getElementById("legs");
const adder = document.getElementById("add-leg");
/** By each leg's element: the station and daily value that its menus are of, their sets, and the choices to make. */
const menus = new WeakMap();

const control = (leg, name) => leg.querySelector(`[data-name="${name}"]`);
const changed = () => form.dispatchEvent(new Event("input"));

adder.addEventListener("click", () => {
  const taken = [...list.children].map((leg) => control(leg, "station_id").value);
  const leg = addLeg({ station_id: stations().find(({ id }) => !taken.includes(id))?.id });
  control(leg, "station_id").focus();
  changed();
});

/** `values` are text by control name, such as `basket.0.weight`. */
export function loadLegs(values) {
  list.replaceChildren();
  for (let place = 0; place < MOST_LEGS; place++) {
    const prefix = `basket.${place}.`;
    const own = Object.entries(values).filter(([name]) => name.startsWith(prefix));
    if (own.length || place === 0)
      addLeg(Object.fromEntries(own.map(([name, value]) => [name.slice(prefix.length), value])));
  }
}

function addLeg(wanted) {
  const leg = document.getElementById("leg").content.firstElementChild.cloneNode(true);
  const options = stationOptions();
  const chosen = wanted.station_id ?? (stations().find((each) => each.revision) ?? stations()[0])?.id ?? "";
  // A station that is gone is refused by name, and never replaced by another in silence.
  if (!station(chosen)) options.unshift([chosen, chosen || "No station"]);
  offer(control(leg, "station_id"), options, chosen);
  for (const name of ["weight", "forecast.bias", "forecast.error_sd"])
    control(leg, name).value = wanted[name] ?? control(leg, name).value;
  leg.querySelector("button").addEventListener("click", () => {
    leg.remove();
    if (list.children.length === 1) control(list.children[0], "weight").value = 1;
    renumber();
    adder.focus();
    changed();
  });
  menus.set(leg, { wanted, sets: [] });
  list.append(leg);
  renumber();
  return leg;
}

function renumber() {
  const isBasket = list.children.length > 1;
  for (const [place, leg] of [...list.children].entries()) {
    leg.setAttribute("aria-label", `Leg ${place + 1}`);
    leg.querySelector("button").hidden = !isBasket;
    control(leg, "weight").closest(".field").hidden = !isBasket && control(leg, "weight").value === "1";
    for (const each of leg.querySelectorAll("[data-name]")) {
      const [label, error] = [each.previousElementSibling, each.nextElementSibling];
      label.htmlFor = each.id = each.name = `basket.${place}.${each.dataset.name}`;
      each.setAttribute("aria-describedby", (error.id = `${each.id}-error`));
    }
  }
  adder.disabled = list.children.length >= MOST_LEGS;
}

/** Brings each leg's menus into line with its station and with the daily value that the index reads. */
export async function settleLegs(readElement) {
  const keyOf = (leg) => `${control(leg, "station_id").value} ${readElement()}`;
  for (let leg; (leg = [...list.children].find((each) => menus.get(each).key !== keyOf(each))); ) {
    await fillMenus(leg, keyOf(leg), readElement());
  }
  for (const leg of list.children) {
    const hasForecast = control(leg, "forecast.id").value !== "";
    for (const name of ["forecast.bias", "forecast.error_sd"])
      control(leg, name).closest(".field").hidden = !hasForecast;
    show(leg.querySelector(".advice"), notices([advice(leg, readElement())]));
  }
}

async function fillMenus(leg, key, element) {
  const { wanted = {} } = menus.get(leg);
  const id = control(leg, "station_id").value;
  const [own, forecasts] = station(id) ? await Promise.all([setsOf(id), forecastsOf(id)]) : [[], []];
  const sets = own.filter((set) => set.element === element);
  const { parameter_set_id: setId, "forecast.id": forecastId } = wanted;
  if (setId && !sets.some((set) => set.id === setId)) sets.push(await parameterSet(setId).catch(() => ({ id: setId })));
  const setOptions = sets.map((set) => [set.id, set.model ? nameSet(set) : set.id]);
  offer(control(leg, "parameter_set_id"), [...setOptions, ["", "None"]], setId ?? furthest(sets)?.id);
  const forecastOptions = forecasts.map((each) => [
    each.id,
    `Issued ${each.issued}${each.source ? `, ${each.source}` : ""}`,
  ]);
  if (forecastId && !forecasts.some((each) => each.id === forecastId)) forecastOptions.push([forecastId, forecastId]);
  offer(control(leg, "forecast.id"), [["", "The latest for the period"], ...forecastOptions], forecastId);
  control(leg, "forecast.id").closest(".field").hidden = forecastOptions.length === 0;
  menus.set(leg, { key, sets });
}

/** The newest of those whose fit ends last, since one may have been made for a price as of a past day. */
function furthest(sets) {
  return sets.toSorted((one, other) => other.end.localeCompare(one.end))[0];
}

function advice(leg, element) {
  const [place, set] = legOf(leg);
  if (!place) return null;
  if (!place.revision)
    return ["This station has no observations. ", link(addressOf("stations", { station: place.id }), "Upload some")];
  if (!menus.get(leg).sets.length) {
    return [
      `This station has no model of its ${ELEMENTS[element]} yet. `,
      button("Calibrate", () => calibrate(leg, place, element)),
    ];
  }
  const older = set && olderThanData(set);
  return older && [`${older} `, link(addressOf("models", { station: set.station_id, set: set.id }), "Calibrate again")];
}

function calibrate(leg, place, element) {
  attempt(form, async () => {
    await post("/v1/calibrations", { station_id: place.id, element, end: form.elements.valuation_date.value || null });
    refetch();
    menus.set(leg, { sets: [] });
    changed();
  });
}

function legOf(leg) {
  const setId = control(leg, "parameter_set_id").value;
  return [station(control(leg, "station_id").value), menus.get(leg).sets.find((set) => set.id === setId)];
}

/** Each is [station, set], of which either may be missing. */
export function legs() {
  return [...list.children].map(legOf);
}
