// A valuation's terms: one state, on which the book is valued and a quote's marginal risk is measured.

import { parameters, replace } from "../kit/address.js";
import { get, route } from "../kit/api.js";
import { offer } from "../kit/dom.js";
import { counted, daysAfter, latestOf, today } from "../kit/format.js";
import { asTyped, readForm } from "../kit/forms.js";
import { mainExtent, stored } from "../kit/lookup.js";
import { FormState } from "../kit/state.js";

const USUAL_DELAY_DAYS = 7;
const USUAL = { risk_level: 0.99, scenarios: 100_000, seed: 0, use_forecast: true, forecasts: [], accept: [] };
export const form = document.getElementById("valuation-form");
/** The book's, newest first. */
let valuations = [];
let usualDay = "";

/** The book's latest valuation on the form's date, if it has one. */
function ofThatDay() {
  return valuations.find((each) => each.valuation_date === terms.value("valuation_date"));
}

const asLast = (name) => () => asTyped(form.elements[name], ((ofThatDay() ?? valuations[0])?.request ?? USUAL)[name]);
const terms = FormState.of(form, {
  valuation_date: () => usualDay,
  risk_level: asLast("risk_level"),
  scenarios: asLast("scenarios"),
  seed: asLast("seed"),
  // These two were decided for one day.
  forecasts: () => forecastsIn(ofThatDay()?.request ?? USUAL),
  accept: () => (ofThatDay()?.request ?? USUAL).accept.join(" "),
});

terms.load(Object.fromEntries(parameters()));
form.addEventListener("input", () => {
  showTerms();
  const others = [...parameters()].filter(([name]) => !form.elements.namedItem(name));
  replace({ ...Object.fromEntries(others), ...terms.choices() });
});

/** `stationIds` are those of the book, and of any quote that it is offered. */
export async function proposeFor(stationIds, bookValuations) {
  [usualDay, valuations] = [await proposedDate(stationIds), bookValuations];
  showTerms();
  terms.unfold();
}

function showTerms() {
  const views = [
    forecastsIn(USUAL),
    forecastsIn({ ...USUAL, use_forecast: false }),
    terms.proposal("forecasts"),
    terms.value("forecasts"),
  ];
  offer(
    form.elements.forecasts,
    [...new Set(views)].map((view) => [view, describeForecasts(JSON.parse(view))]),
  );
  terms.show();
}

/** As the menu's value. */
function forecastsIn({ use_forecast, forecasts }) {
  return JSON.stringify({ use_forecast, forecasts });
}

export function describeForecasts({ use_forecast, forecasts }) {
  if (!forecasts.length) return use_forecast ? "Each station's latest" : "None";
  return `${counted(forecasts.length, "named forecast")}${use_forecast ? ", and elsewhere the latest" : " alone"}`;
}

/**
 * Yesterday, so that today's forecasts serve however late a station is. On old data it is the first day on which all
 * that is stored is known, as for a quote: the latest of their last days, or the eve of a newer forecast.
 */
async function proposedDate(stationIds) {
  const yesterday = daysAfter(today(), -1);
  const last = latestOf(stationIds.flatMap((id) => mainExtent(stored(id))?.last_date ?? [])) ?? yesterday;
  if (last >= daysAfter(yesterday, -USUAL_DELAY_DAYS)) return latestOf([last, yesterday]);
  const newer = { issued_from: daysAfter(last, 2), issued_to: today(), limit: 500 };
  const pages = await Promise.all(stationIds.map((id) => get(route`/v1/stations/${id}/forecasts`, newer)));
  return latestOf([last, ...pages.flatMap(({ items }) => items.map(({ issued }) => daysAfter(issued, -1)))]);
}

export function readValuation() {
  const { forecasts, ...request } = readForm(form);
  return { ...request, ...forecasts };
}

/** Marginal risk is measured with the forecasts of that day's valuation, so the form must not ask for others. */
export function needsValuing() {
  return Boolean(ofThatDay()) && terms.value("forecasts") !== terms.proposal("forecasts");
}
