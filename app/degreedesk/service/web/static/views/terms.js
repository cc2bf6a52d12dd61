// Contracts and models in words.

import { CATALOGUE, CHOICES, ELEMENTS, INDICES, lowered, PAYOFFS, paysFixedSum } from "../kit/catalogue.js";
import { number, stated, term } from "../kit/format.js";
import { legsOf } from "../kit/lookup.js";
import { describeMoves, setName, stationName } from "../kit/names.js";

export function describeContract({ index, payoff, preset }) {
  const { label, title = label } = INDICES[index.type];
  const side = payoff.direction ? ` (at or ${payoff.direction})` : "";
  const element = ["tmax", "tmin"].includes(index.element) ? ` on ${ELEMENTS[index.element]}` : "";
  const unit = index.unit ?? CATALOGUE.presets[preset]?.unit ?? "C";
  return `${title} ${payoff.type}${side}${element} ${describeLevel(index, unit)}, ${index.start} to ${index.end}`;
}

/** The contract of an item in the list of quotes. */
export function contractOf(item) {
  return { index: { ...item, type: item.index_type }, payoff: { ...item, type: item.payoff_type } };
}

/** Its stations and models, as a request has them. */
export function placeOf({ basket, basket_parameter_set_ids: sets, ...item }) {
  const leg = ([weight, station_id], place, all) => ({
    weight: Number(weight),
    station_id,
    parameter_set_id: sets.length === all.length ? sets[place] : null,
  });
  return basket
    ? {
        basket: basket
          .split(", ")
          .map((each) => each.split(" "))
          .map(leg),
      }
    : item;
}

/** An item in the list of quotes has only its first level, as `base`. */
function describeLevel(index, unit) {
  const { reads, terms } = INDICES[index.type];
  const level = (name) => index[name] ?? (name === terms[0] ? index.base : "…");
  if (!reads || typeof level(terms[0]) !== "number") return `in °${unit}`;
  return `${index.inclusive ? "at or " : ""}${reads.replace(/\{(\w+)\}/g, (_, name) => level(name))} °${unit}`;
}

/** Of a request, a quote or a position. */
export function describePlace({ station_id, basket }) {
  if (basket) return basket.map((leg) => `${term(leg.weight)} × ${stationName(leg.station_id)}`).join(" + ");
  return station_id ? stationName(station_id) : "No station";
}

/** Of the same, once their sets are loaded. */
export function describeModels(terms) {
  const ids = legsOf(terms).flatMap((leg) => leg.parameter_set_id ?? []);
  return new Set(ids.map(setName)).size === 1 ? setName(ids[0]) : ids.map(setName).join(" + ");
}

export function strikes({ strike, lower_strike: lower, upper_strike: upper }) {
  return typeof strike === "number" ? number(strike) : `${number(lower)} and ${number(upper)}`;
}

export function describeSize({ type, tick, limit, currency }) {
  const inMoney = (amount) => `${stated(amount)}${currency ? ` ${currency}` : ""}`;
  if (paysFixedSum({ type })) return `pays ${inMoney(limit ?? tick ?? 1)}`;
  return `${inMoney(tick ?? 1)} a point, ${limit ? `up to ${inMoney(limit)}` : "with no limit"}`;
}

/** All of a contract that `describeContract` leaves out. */
export function describeDetails({ index, payoff }) {
  const quantiles = PAYOFFS[payoff.type].strikes.flatMap((name) => payoff[`${name}_quantile`] ?? []);
  const struck = quantiles.length ? `the quantile ${quantiles.join(" and ")}` : strikes(payoff);
  return [`Struck at ${struck}`, describeSize(payoff), ...describeSettlement(index)].join("; ");
}

function describeSettlement({ daily_mean, resolution, rounding, fill }) {
  return [
    daily_mean && `daily mean ${lowered(CHOICES.daily_mean[daily_mean])}`,
    resolution && `resolution: ${lowered(CHOICES.resolution[resolution])}`,
    rounding && `each day rounded half up to ${rounding}°`,
    fill && `missing days: ${lowered(CHOICES.fill[fill])}`,
  ].filter(Boolean);
}

export function describeSet(set) {
  const model = `${CHOICES.model[set.model]} model of ${ELEMENTS[set.element]}`;
  if (!set.station_id) return `${model}, given by hand`;
  const moves = describeMoves(set) && `, adjusted for steps of ${describeMoves(set)}`;
  return `${model} at ${stationName(set.station_id)}, fitted on ${set.start} to ${set.end} of revision ${set.revision}${moves}`;
}

/** A warning, unless the set was fitted on the values that its station now has. */
export function behindData(set) {
  const read = `it read revision ${set.revision} of ${stationName(set.station_id)}, up to ${set.end}`;
  return {
    older: { content: `The fit is older than the data: ${read}.` },
    undone: { content: `The fit rests on a change that has been undone: ${read}.` },
  }[set.data_status];
}
