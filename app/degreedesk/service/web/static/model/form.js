// A calibration's terms. What is not chosen is proposed as the fit on show had it.

import { parameters } from "../kit/address.js";
import { get, route } from "../kit/api.js";
import { CATALOGUE, ELEMENTS } from "../kit/catalogue.js";
import { button, show } from "../kit/dom.js";
import { daysBetween } from "../kit/format.js";
import { enter, fieldRefusal, readForm, showRelevantFields } from "../kit/forms.js";
import { extentOf, preferredSet, setsOf } from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { FormState } from "../kit/state.js";

export const form = document.getElementById("calibration-form");
const OF_THE_DATA = ["start", "end", "daily_mean"];
const OF_THE_MODEL = [...form.querySelectorAll("details [name]")].map(({ name }) => name);
let station;
let shownElement;
/** By daily value: the request of the fit to follow. */
let precedents = {};

const precedent = () => precedents[terms.value("element")] ?? {};
const ofThisSeries = () => `${station?.id} ${terms.value("element")}`;
const terms = FormState.of(
  form,
  {
    element: () => shownElement ?? Object.keys(ELEMENTS).find((each) => extentOf(station, each)),
    model: () => precedent().model,
    adjustments: () =>
      precedent()
        .adjustments?.map(({ date, size }) => `${date} ${size}`)
        .join("; "),
    ...Object.fromEntries(
      OF_THE_MODEL.map((name) => [name, () => (precedent().model === terms.value("model") ? precedent()[name] : null)]),
    ),
    ...Object.fromEntries(OF_THE_DATA.map((name) => [name, () => precedent()[name]])),
  },
  // A move shifts the minima, the maxima and the mean each by its own amount.
  { adjustments: ofThisSeries },
  ["station"],
);
let isLoaded = false;

form.addEventListener("input", showTerms);

/** `shown` is the set on show, if any. */
export async function proposeFor(chosenStation, shown) {
  const sets = setsOf(chosenStation.id);
  const followed = Object.keys(ELEMENTS).flatMap((element) =>
    shown?.element === element ? shown : (preferredSet(sets.filter((set) => set.element === element)) ?? []),
  );
  precedents = Object.fromEntries(await Promise.all(followed.map(async (set) => [set.element, await requestOf(set)])));
  [station, shownElement] = [chosenStation, shown?.element];
  if (!isLoaded) terms.load({ ...Object.fromEntries(parameters()), ...terms.choices() });
  isLoaded = true;
  showTerms();
  terms.unfold((name) => !["", "moments", "10"].includes(terms.value(name)));
}

/** A set from before version 1.2 has none. Its window was left open wherever it is what the service would have taken. */
async function requestOf(set) {
  if (set.request) return set.request;
  const { revision, element, daily_mean } = set;
  const eras = (await get(route`/v1/stations/${set.station_id}/coverage`, { revision, element, daily_mean }))
    .resolutions;
  const spare = 365.25 * CATALOGUE.window_years[set.model] - daysBetween(set.start, set.end);
  const isUsualStart = Math.abs(spare) < 31 || (spare > 0 && set.start === eras[0]?.start);
  return { ...set, start: isUsualStart ? null : set.start, end: set.end < eras.at(-1)?.end ? set.end : null };
}

function showTerms() {
  terms.show();
  showRelevantFields(form);
  const last = extentOf(station, terms.value("element"))?.last_date;
  const isCutShort = terms.choice("end") === undefined && terms.value("end") && terms.value("end") < last;
  const extend = button("Fit to the last day", () => enter(form.elements.end, ""));
  show(
    "window-advice",
    warningList([isCutShort && { severity: "info", content: [`The station's days run on to ${last}. `, extend] }]),
  );
}

export function readCalibration() {
  const { station: station_id, adjustments, ...options } = readForm(form);
  if (!station_id?.startsWith("stn_")) throw fieldRefusal("station", "Choose the station to calibrate.");
  return { ...options, station_id, adjustments: adjustments && readAdjustments(adjustments) };
}

function readAdjustments(text) {
  return text
    .split(";")
    .filter((each) => each.trim())
    .map((each) => {
      const [, date, size] = each.trim().match(/^(\d{4}-\d\d-\d\d)\s+([-+]?\d*\.?\d+)$/) ?? [];
      if (!date)
        throw fieldRefusal(
          "adjustments",
          "Write each step as its date and its size in °C, such as 1994-05-01 -0.77; 2008-01-01 0.4.",
        );
      return { date, size: Number(size) };
    });
}
